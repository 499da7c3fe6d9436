"""MATLAB's .mat files up to -v7, with variables named as `Problem`'s arguments."""

import io
import math
import warnings
from typing import Any

import numpy as np

from bfre_sat.base import optional_imports
from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact.conversion import checked_shape
from bfre_sat.io.read import mat_layout
from bfre_sat.io.read.file_bytes import Warn, damage_reported
from bfre_sat.io.read.vocabulary import KEYS, MATRICES, REQUIRED, argument_called

LISTS = ("b", "c", "variable_names", "row_names")
USE_CHARACTERS = "save text as 'char' or with cellstr, and tables with table2array"


def has_signature(content: bytes) -> bool:
    return content[124:128] in (b"\0\1IM", b"\1\0MI", b"\0\2IM", b"\2\0MI")


def arguments(content: bytes, warn: Warn) -> dict[str, Any]:
    variables = _variables(content)
    given: dict[str, Any] = {}
    source: dict[str, str] = {}
    unused = {}
    for name, value in variables.items():
        key = argument_called(name)
        # MATLAB tells b from B.
        if key is None or (key != name and key in variables):
            unused[name] = value
        elif source.setdefault(key, name) != name:
            raise InputError(f"both {source[key]} and {name} stand for {key}")
        elif (plain := _plain(value, key, name)) is not None:
            given[key] = plain
    if missing := [key for key in REQUIRED if key not in given]:
        found = quoted(", ".join(variables))
        raise InputError(f"the variable {missing[0]} is missing; the file has {found}")
    _account_for(unused, given, warn)
    return given


def _variables(content: bytes) -> dict[str, Any]:
    """Those of the file, or the fields of its only struct."""
    if content[124:128] in (b"\0\2IM", b"\2\0MI"):
        raise InputError("MATLAB's -v7.3 is not read; save the file with -v7")
    matlab = optional_imports.require("scipy.io", "a MATLAB file")
    with damage_reported("MATLAB file"), warnings.catch_warnings():
        warnings.simplefilter("error")
        # These are about SciPy's interface, and not about the file.
        warnings.simplefilter("ignore", DeprecationWarning)
        warnings.simplefilter("ignore", FutureWarning)
        if has_signature(content):
            mat_layout.require_sound(content)
        loaded = matlab.loadmat(io.BytesIO(content))
    variables = {name: value for name, value in loaded.items() if not name.startswith("__")}
    if len(variables) == 1:
        (only,) = variables.values()
        if isinstance(only, np.ndarray) and only.dtype.names and only.size == 1:
            return {field: only[field].item() for field in only.dtype.names}
    return variables


def _plain(value: Any, key: str, name: str) -> Any:
    """MATLAB has only matrices, and [] for nothing."""
    if hasattr(value, "tocoo"):
        checked_shape(value.shape, name)
        with damage_reported("MATLAB file"):
            if hasattr(value, "check_format"):
                value.check_format(full_check=True)
        if key in MATRICES:
            return value
        if min(value.shape) > 1:
            raise InputError(f"{name} is {value.shape[0]} by {value.shape[1]}, which is no vector")
        value = value.toarray()
    if not isinstance(value, np.ndarray) or value.dtype.kind not in "biufUO":
        raise InputError(f"{name} must hold real numbers or text; {USE_CHARACTERS}")
    if key in MATRICES and value.dtype.kind in "biuf":
        return value if value.size or key == "a_plus" else None
    if key in MATRICES or (value.size and value.size != max(value.shape, default=1)):
        kind = "a matrix of numbers" if key in MATRICES else "a vector"
        raise InputError(f"{name} has the shape {value.shape} and must be {kind}")
    items: Any = value.ravel()
    if value.dtype.kind in "UO":
        items = [_item(item, name) for item in items]
    if not len(items):
        return [] if key == "b" else None
    if key in LISTS or len(items) > 1:
        return items
    return bool(items[0]) if key == "exact" and items[0] in (0, 1) else items[0]


def _item(cell: Any, name: str) -> Any:
    item = cell.ravel()[0] if isinstance(cell, np.ndarray) and cell.size == 1 else cell
    if not isinstance(item, str | np.number):
        raise InputError(f"each cell of {name} must hold one number or one text")
    # The rows of a character matrix are padded.
    return item.strip() if isinstance(item, str) else item


def _account_for(unused: dict[str, Any], given: dict[str, Any], warn: Warn) -> None:
    """A saved workspace has other variables, but one of them may be a misnamed matrix."""
    shape = given["a_plus"].shape
    absent = {"a_minus": shape, "Q": shape[-1:] * 2}
    for name, value in unused.items():
        for key in absent.keys() - given.keys():
            if getattr(value, "shape", None) == absent[key] and math.prod(shape) > 1:
                raise InputError(f"{name} could be {key}; rename it, or save the file without it")
    if unused:
        warn(f"not read: {quoted(', '.join(unused))}; the names that are read: {', '.join(KEYS)}")
