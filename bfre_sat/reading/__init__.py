"""Problem files."""

from __future__ import annotations

import io
import os
from pathlib import Path
from typing import Any

from bfre_sat.errors import InputError, quoted
from bfre_sat.problem import Problem
from bfre_sat.reading import json_file, npz_file

ZIP_SIGNATURE = b"PK"


def load(path: str | os.PathLike[str]) -> Problem:
    """Read a problem file: JSON or NumPy's .npz, with `Problem`'s arguments as its keys.

    Raises:
        InputError: naming the file and what is wrong in it.
    """
    return load_with(path, {})


def load_with(path: str | os.PathLike[str], overrides: dict[str, Any]) -> Problem:
    """`load`, with some of the file's arguments replaced."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path is {quoted(path)}, but it must be the name of a file")
    try:
        return Problem(**(_arguments(Path(path)) | overrides))
    except OSError as error:
        raise InputError(f"{path}: cannot read the file: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _arguments(path: Path) -> dict[str, Any]:
    """The content tells the format, so that a pipe works too."""
    content = path.read_bytes()
    if content.startswith(ZIP_SIGNATURE):
        return npz_file.arguments(io.BytesIO(content))
    return json_file.arguments(content)
