"""Files of machine code: one for each target and each state of the kernels' source.

A file is a checksum and a list of object files. The checksum covers the file's name too, so one
that is damaged, cut short or put under another's name counts as missing.
"""

import contextlib
import hashlib
import marshal
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from bfre_sat.base.atomic_write import replacing
from bfre_sat.base.errors import InputError
from bfre_sat.methods.compiled.targets import Target

# Wheels bring their files here.
PACKAGE_FOLDER = Path(__file__).with_name("machine_code")
CHECKSUM_BYTES = 32
MOST_LOCK_SECONDS = 180
# Modules of the search that no kernel reads, so that a change to them needs no compiling.
UNCOMPILED = "__init__ distributed objective_step searcher subdivision threads"


@cache
def source_digest() -> str:
    compiled = Path(__file__).parent
    branch = compiled.with_name("branch")
    uncompiled = {branch / f"{name}.py" for name in UNCOMPILED.split()}
    sources = {*compiled.rglob("*.py"), *branch.rglob("*.py")}
    # A wrong path would give no error, and edited kernels would then run from stale code.
    assert uncompiled < sources
    ordered = sorted(sources - uncompiled, key=Path.as_posix)
    return hashlib.sha256(b"".join(path.read_bytes() for path in ordered)).hexdigest()[:12]


def require_source(digest: str) -> None:
    """For a child, after its imports: code of other kernels must not pass for its parent's."""
    if source_digest() != digest:
        raise RuntimeError("the kernels' source changed while it was being compiled")


def file_name(target: Target) -> str:
    return f"{target.name}.{source_digest()}.bin"


def folders() -> Iterator[Path]:
    if chosen := os.getenv("NUMBA_CACHE_DIR"):
        yield Path(chosen, "bfre-sat")
    yield PACKAGE_FOLDER
    from platformdirs import user_cache_path

    with contextlib.suppress(RuntimeError):  # There is no home folder.
        yield user_cache_path("bfre-sat", appauthor=False)


def read(target: Target) -> list[bytes] | None:
    for folder in folders():
        with contextlib.suppress(OSError):
            content = (folder / file_name(target)).read_bytes()
            if content[:CHECKSUM_BYTES] == _checksum(target, content[CHECKSUM_BYTES:]):
                return list(marshal.loads(content[CHECKSUM_BYTES:]))
    return None


def write(target: Target, objects: list[bytes], folder: Path) -> None:
    code = marshal.dumps(objects, 2)  # Every Python reads this version.
    folder.mkdir(parents=True, exist_ok=True)
    with replacing(folder / file_name(target)) as file:
        file.write(_checksum(target, code) + code)
    # Other folders may serve several installations.
    if folder == PACKAGE_FOLDER:
        for stale in set(folder.glob(f"{target.name}.*.bin")) - {folder / file_name(target)}:
            stale.unlink(missing_ok=True)


def keep(target: Target, objects: list[bytes]) -> None:
    """In the first folder that takes it, if any does."""
    for folder in folders():
        with contextlib.suppress(OSError, InputError):
            return write(target, objects, folder)


@contextlib.contextmanager
def turn_to_compile(target: Target) -> Iterator[None]:
    """Waits while another process compiles. The lock only saves work, so none is fine too."""
    from filelock import FileLock

    with contextlib.ExitStack() as held:
        for folder in folders():
            with contextlib.suppress(OSError, NotImplementedError):
                # On Windows, a folder that cannot be written to looks like a lock that is taken.
                held.enter_context(FileLock(folder / f"{target.name}.lock", MOST_LOCK_SECONDS))
                break
        yield


def _checksum(target: Target, code: bytes) -> bytes:
    return hashlib.sha256(file_name(target).encode() + code).digest()
