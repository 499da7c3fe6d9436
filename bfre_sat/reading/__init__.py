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
COEFFICIENTS = ("c", "Q", "constant")


def load(path: str | os.PathLike[str], **overrides: Any) -> Problem:
    """Read a problem file: JSON or NumPy's .npz, with `Problem`'s arguments as its keys.

    Args:
        overrides: `Problem`'s arguments, which replace the file's.

    Raises:
        InputError: naming the file and what is wrong in it.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path is {quoted(path)}, but it must be the name of a file")
    try:
        return Problem(**_merged(_arguments(Path(path)), overrides))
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


def _merged(arguments: dict[str, Any], overrides: dict[str, Any]) -> dict[str, Any]:
    """An objective in one form replaces the file's in the other."""
    if "objective" in overrides:
        if "variable_names" not in arguments and _has_no_columns(arguments["a_plus"]):
            # The file's objective alone says how many variables there are.
            arguments["variable_names"] = Problem(**arguments).variable_names
        arguments = {key: value for key, value in arguments.items() if key not in COEFFICIENTS}
    elif overrides.keys() & {"c", "Q"}:
        arguments.pop("objective", None)
    return arguments | overrides


def _has_no_columns(matrix: Any) -> bool:
    return (isinstance(matrix, list) and not matrix) or getattr(matrix, "shape", 0) in (
        (0,),
        (0, 0),
    )
