"""Problem files. Each reader gives `Problem`'s arguments, and warns of what it leaves unread.

An argument that the file leaves in doubt has an InputError as its value. That is raised unless the
caller overrides the argument.
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.io.read import formats
from bfre_sat.io.read.file_bytes import file_content, piped_content
from bfre_sat.io.read.text_encoding import require_encoding
from bfre_sat.model.interval_data import SOLUTIONS, interval_problem
from bfre_sat.model.problem import Problem

COEFFICIENTS = ("c", "Q", "constant")
ROWS = ("a_plus", "a_minus", "b")


def load(path: str | os.PathLike[str], *, encoding: str | None = None, **overrides: Any) -> Problem:
    """Read JSON, a table, a workbook, a folder of tables, or a MATLAB, Octave or NumPy file.

    Args:
        path: "-" stands for standard input.
        encoding: of text that is not Unicode, such as "cp1251".
        overrides: `Problem`'s arguments, which replace the file's, and `solutions`.

    Raises:
        InputError: naming the file, the place in it and the cause.

    Warns:
        UserWarning: of a column, a table or a variable that is not read, or a guessed encoding.
    """
    return read(path, encoding, overrides)


def read(
    path: str | os.PathLike[str],
    encoding: str | None,
    overrides: dict[str, Any],
    on_replacing: Callable[[str], None] = lambda key: None,
) -> Problem:
    """`load`, which also tells `on_replacing` each argument of the file that is overridden."""
    if not isinstance(path, str | os.PathLike) or not os.fspath(path) or "\0" in str(path):
        raise InputError(f"path is {quoted(path)}, but it must be the name of a file")
    require_encoding(encoding)
    name = "standard input" if path == "-" else path
    doubts: list[str] = []
    warn = doubts.append
    try:
        if path == "-":
            arguments = formats.of_content(piped_content(), "", encoding, warn)
        elif (file := Path(path)).is_dir():
            arguments = formats.of_folder(file, encoding, warn)
        else:
            arguments = formats.of_content(file_content(file), file.suffix, encoding, warn)
        for key in sorted(overrides.keys() & arguments.keys()):
            on_replacing(key)
        return _problem(_merged({"a_minus": None} | arguments, overrides))
    except OSError as error:
        raise InputError(f"{name}: cannot read the file: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    finally:
        # Not a log record, which nobody sees by default: the answer may be to another problem.
        for doubt in dict.fromkeys(doubts):
            warnings.warn(f"{name}: {doubt}", stacklevel=3)


def _problem(arguments: dict[str, Any]) -> Problem:
    for value in arguments.values():
        if isinstance(value, InputError):
            raise value
    if arguments.get("solutions") is not None:
        return interval_problem(**arguments)
    if any(isinstance(value, dict) and "lower" in value for value in map(arguments.get, ROWS)):
        raise InputError(f"interval data needs the key solutions: {', '.join(SOLUTIONS)}")
    return Problem(**{key: value for key, value in arguments.items() if key != "solutions"})


def _merged(arguments: dict[str, Any], overrides: dict[str, Any]) -> dict[str, Any]:
    """An objective in one form replaces the file's in the other."""
    if overrides.get("objective") is not None:
        if "variable_names" not in arguments and _has_no_columns(arguments["a_plus"]):
            # The file's objective alone says how many variables there are.
            arguments["variable_names"] = _problem(arguments).variable_names
        arguments = {key: value for key, value in arguments.items() if key not in COEFFICIENTS}
    elif overrides.keys() & {"c", "Q"}:
        arguments.pop("objective", None)
    return arguments | overrides


def _has_no_columns(matrix: Any) -> bool:
    return not matrix if isinstance(matrix, list) else getattr(matrix, "shape", 0) in ((0,), (0, 0))
