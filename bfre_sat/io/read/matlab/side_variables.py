"""The variables of a workspace that hold bounds and side constraints."""

from numbers import Number
from typing import Any

import numpy as np

from bfre_sat.base.errors import InputError
from bfre_sat.io.read.comparisons import has_amount, may_restrict
from bfre_sat.io.read.matlab.values import Sparse, dense
from bfre_sat.io.read.side_arguments import side_arguments
from bfre_sat.io.read.side_names import CAPTIONS, SIDE, SYSTEMS, side_called, suggests_side

EXPECTED = {
    "bounds": "an n by 2 matrix, text, or a struct with lb and ub",
    "constraints": "text, or a struct with A_ub and b_ub or with A_eq and b_eq",
}
# What other solvers call a matrix of constraints and its right-hand side, or the two bounds.
PAIRS = (("G", "h"), ("C", "d"), ("l", "u"), ("L", "U"), ("lo", "hi"), ("low", "high"))


def side_variables(variables: dict[str, Any]) -> dict[str, Any]:
    """The arguments that variables with the names of `side_called` give, or refusals."""
    named: dict[str, Any] = {}
    refusals = {}
    for name, value in variables.items():
        key = str(side_called(name))
        if isinstance(value, dict) and key in SIDE and all(map(side_called, value)):
            named |= side_variables(value)
        elif isinstance(value, dict) and key == "constraints":
            named[name] = {field: _field(one) for field, one in value.items()}
        elif (texts := _texts(value)) and key in SIDE:
            if any(may_restrict(text, ()) or has_amount(text, ()) for text in texts):
                named[name] = texts
        elif (numbers := _numbers(value)) is None or (key == "constraints" and numbers.size):
            expected = EXPECTED.get(key, "numbers")
            refusals[key if key in SIDE else "constraints"] = InputError(
                f"{name} must be {expected}"
            )
        elif key == "bounds" and numbers.size:
            # Each row is a variable's, unless the shape shows that each column is.
            pairs = numbers.T if numbers.shape[1] != 2 else numbers
            named |= {"lb": pairs[:, 0], "ub": pairs[:, -1]}
            if pairs.shape[1] != 2 or any(
                side_called(other) in ("lb", "ub") for other in variables
            ):
                raise InputError(f"give either {name}, as an n by 2 matrix, or lb and ub")
        elif numbers.size and not (
            (key == "lb" and (numbers <= 0).all()) or (key == "ub" and (numbers >= 1).all())
        ):
            named[name] = numbers if key in SYSTEMS else numbers.ravel()
    return side_arguments(_without_idle_systems(named)) | refusals


def doubt_about(name: str, value: Any, unused: dict[str, Any]) -> InputError | None:
    """The refusal of a variable that is not read, if it may hold bounds or constraints."""
    if isinstance(value, dict):
        doubts = (doubt_about(field, one, value) for field, one in value.items())
        is_doubtful = any(doubts)
    elif texts := _texts(value):
        is_doubtful = any(may_restrict(text, ()) for text in texts)
    else:
        is_paired = any(name == first and second in unused for first, second in PAIRS)
        is_paired |= name[0] == "A" and f"b{name[1:]}" in unused
        is_doubtful = 0 not in getattr(value, "shape", ()) and (is_paired or suggests_side(name))
    names = f"lb, ub, A_ub, b_ub, A_eq, b_eq, {' and '.join(CAPTIONS.values())}"
    message = f"{name} may hold bounds or constraints, which are read under the names {names}"
    return InputError(f"{message}; rename it, or save the file without it") if is_doubtful else None


def _without_idle_systems(named: dict[str, Any]) -> dict[str, Any]:
    """People fill an argument of quadprog that they do not need with zeros."""
    keys = {side_called(name): name for name in named}
    for matrix, (side, _) in SYSTEMS.items():
        names = [keys[key] for key in (matrix, side) if key in keys]
        if not any(named[name].any() for name in names):
            named = {name: value for name, value in named.items() if name not in names}
    return named


def _field(value: Any) -> Any:
    """A struct's text or numbers, with a vector as a list."""
    if texts := _texts(value):
        return texts if texts[1:] else texts[0]
    numbers = _numbers(value)
    return numbers.ravel() if numbers is not None and min(numbers.shape) == 1 else numbers


def _numbers(value: Any) -> Any:
    """A matrix, or None if it holds anything else."""
    entries = np.atleast_2d(dense(value) if isinstance(value, Sparse) else value)
    is_numeric = entries.dtype.kind in "biuf" or all(isinstance(e, Number) for e in entries.flat)
    return entries if is_numeric and entries.ndim == 2 else None


def _texts(value: Any) -> list[str]:
    """Of one text, a cell array of them, or a character matrix."""
    is_text = isinstance(value, str) or getattr(value, "dtype", np.dtype(float)).kind in "UO"
    cells = np.ravel(value) if is_text else ()
    items = [c.item() if isinstance(c, np.ndarray) and c.size == 1 else c for c in cells]
    return list(map(str, items)) if any(isinstance(item, str) for item in items) else []
