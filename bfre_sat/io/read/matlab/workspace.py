"""`Problem`'s arguments from a workspace's variables, which may include unrelated ones."""

import math
import re
from collections.abc import Sequence
from itertools import product
from numbers import Number
from typing import Any

import numpy as np

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.io.read.file_bytes import Warn
from bfre_sat.io.read.matlab.side_variables import doubt_about, side_variables
from bfre_sat.io.read.matlab.values import Sparse
from bfre_sat.io.read.prose import CHOICES, HINTS, is_formula, setting_meant
from bfre_sat.io.read.side_names import CAPTIONS, side_called
from bfre_sat.io.read.vocabulary import (
    KEYS,
    MATRICES,
    REQUIRED,
    argument_called,
    fallback_called,
    folded,
    sources_of,
)

LISTS = ("b", "c", "variable_names", "row_names")
USE_CHARACTERS = "save text as 'char' or with cellstr, and tables with table2array"
_POINT = re.compile(r"x|sol", re.IGNORECASE)


def arguments(
    variables: dict[str, Any], warn: Warn, comments: Sequence[str] = ()
) -> dict[str, Any]:
    """The variables may also be the fields of the only struct. `comments` are a script's."""
    if len(variables) == 1 and isinstance(only := next(iter(variables.values())), dict):
        variables = only
    variables = {name: _text_or_same(value) for name, value in variables.items()}
    side = side_variables(
        {name: variables.pop(name) for name in list(variables) if side_called(name)}
    )
    sources = sources_of({name: v for name, v in variables.items() if _size(v) and _fits(name, v)})
    given = {key: _plain(variables[name], key, name) for key, name in sources.items()}
    # MATLAB has [] for nothing, which for A+ and b means that there are no rows.
    empty = sources_of({k: v for k, v in variables.items() if not _size(v)})
    for key in empty.keys() & set(REQUIRED):
        given.setdefault(key, np.zeros(variables[empty[key]].shape) if key == "a_plus" else [])
    if missing := [key for key in REQUIRED if key not in given]:
        found = quoted(", ".join(variables))
        raise InputError(f"the variable {missing[0]} is missing; the file has {found}")
    used = {*sources.values(), *empty.values()}
    unused = {name: value for name, value in variables.items() if name not in used}
    if unused:
        names = ", ".join(CAPTIONS.get(key, key) for key in KEYS)
        warn(f"not read: {quoted(', '.join(unused))}; the names that are read: {names}")
    for (key, hint), comment in product(HINTS.items(), comments):
        if key not in given and hint.search(comment):
            warn(f"the comment {quoted(comment)} is not read; set the variable {key} if it matters")
    doubts = (doubt_about(name, value, unused) for name, value in unused.items())
    refusal = next(filter(None, doubts), None)
    return _doubts(unused, given) | given | side | ({"constraints": refusal} if refusal else {})


def _text_or_same(value: Any) -> Any:
    is_text = isinstance(value, np.ndarray) and value.dtype.kind == "U" and value.size == 1
    return value.item().strip() if is_text else value


def _fits(name: str, value: Any) -> bool:
    """A workspace's f, h or goal is often a step, a file's name or the like."""
    key = fallback_called(name)
    if key == "relation":
        return all(folded(str(sign)).strip("[]'") in CHOICES[key] for sign in np.ravel(value))
    if isinstance(value, str) and key:
        return folded(value) in CHOICES[key] if key in CHOICES else is_formula(value)
    return key not in ("c", "Q") or _size(value) > 1


def _size(value: Any) -> int:
    return math.prod(getattr(value, "shape", ()))


def _plain(value: Any, key: str, name: str) -> Any:
    """MATLAB has only matrices."""
    if isinstance(value, Sparse):
        if key in MATRICES:
            return value._asdict()
        if min(value.shape) > 1:
            raise InputError(f"{name} is {value.shape[0]} by {value.shape[1]}, which is no vector")
        if ((places := value.row + value.col) < 0).any() or (places >= _size(value)).any():
            raise InputError(f"{name} is damaged")
        value, data = np.zeros(_size(value), dtype=value.data.dtype), value.data
        value[places] = data
    value = np.array([value]) if isinstance(value, str) else value
    if not isinstance(value, np.ndarray) or value.dtype.kind not in "biufUO":
        raise InputError(f"{name} must hold real numbers or text; {USE_CHARACTERS}")
    if key in MATRICES and value.dtype.kind != "U":
        return np.atleast_2d(value)
    if key in MATRICES or value.size != max(value.shape, default=1):
        kind = "a matrix of numbers" if key in MATRICES else "a vector"
        raise InputError(f"{name} has the shape {value.shape} and must be {kind}")
    items: Any = value.ravel()
    if value.dtype.kind in "UO":
        items = [_item(item, name) for item in items]
    if key in LISTS or len(items) > 1:
        return items
    if isinstance(items[0], str):
        return CHOICES.get(key, {}).get(folded(items[0]), items[0])
    return bool(items[0]) if key == "exact" and items[0] in (0, 1) else items[0]


def _item(cell: Any, name: str) -> Any:
    item = cell.ravel()[0] if isinstance(cell, np.ndarray) and cell.size == 1 else cell
    if not isinstance(item, str | Number):
        raise InputError(f"each cell of {name} must hold one number or one text")
    # The rows of a character matrix are padded.
    return item.strip() if isinstance(item, str) else item


def _doubts(unused: dict[str, Any], given: dict[str, Any]) -> dict[str, InputError]:
    """For each missing argument that an unused variable could be, the refusal."""
    plus = given["a_plus"]
    m, n = (plus["shape"] if isinstance(plus, dict) else (*plus.shape, 0))[:2]
    doubts = {}
    for name, value in unused.items():
        shape = getattr(value, "shape", None)
        keys: list[str | None] = [setting_meant(name, value)] if isinstance(value, str) else []
        if isinstance(value, dict):
            keys += map(argument_called, value)
        if name.lower() in ("maximise", "maximize"):
            keys.append("sense")
        if m * n > 1 and shape == (m, n):
            keys.append("a_minus")
        if "objective" not in given:
            keys += ["Q"] * (n > 1 and shape == (n, n))
            keys += ["c"] * (n > 1 and shape in ((1, n), (n, 1)) and not _POINT.match(name))
            is_lacking = not given.keys() & {"c", "Q"}
            keys += ["objective"] * (is_lacking and isinstance(value, str) and is_formula(value))
        for key in filter(None, keys):
            doubts[key] = InputError(
                f"{name} could be {key}; rename it, or save the file without it"
            )
    return doubts
