"""The examples that come with the package."""

import os
from pathlib import Path

from bfre_sat.base.atomic_write import replacing
from bfre_sat.base.errors import InputError, quoted

PACKAGE = Path(__file__).parents[1]
# The wheel has its own copy of a clone's folder.
FOLDER = PACKAGE / "samples" if (PACKAGE / "samples").is_dir() else PACKAGE.parent / "examples"


def example_names() -> list[str]:
    return sorted(path.name for path in FOLDER.iterdir() if not path.name.startswith((".", "_")))


def write_example(name: str, destination: str | None) -> Path:
    """Copies a file or a folder of tables. A file that differs from the example is left alone."""
    source = _find(name)
    target = Path(destination or "")
    if os.path.isdir(target):
        target /= source.name
    elif source.is_file() and target.suffix.lower() != source.suffix:
        raise InputError(f"{target} must be a folder that exists, or end in {source.suffix}")
    files = sorted(source.iterdir()) if source.is_dir() else [source]
    copies = {target / file.relative_to(source): file.read_bytes() for file in files}
    try:
        for path, content in copies.items():
            if os.path.lexists(path) and not (path.is_file() and path.read_bytes() == content):
                raise InputError(f"{path} exists already; remove it, or give --output another name")
        if source.is_dir():
            target.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"{target}: cannot write the example: {error.strerror}") from None
    for path, content in copies.items():
        with replacing(path) as file:
            file.write(content)
    return target


def _find(name: str) -> Path:
    names = example_names()
    for wanted in (name, f"{name}.json", *(full for full in names if Path(full).stem == name)):
        if wanted in names:
            return FOLDER / wanted
    raise InputError(f"there is no example {quoted(name)}; there are {', '.join(names)}")


def source_of(name: str) -> str | None:
    """If the example is a certificate, the example that it is for."""
    problem, is_certificate, _ = name.partition("_certificate")
    return f"{problem}.json" if is_certificate else None
