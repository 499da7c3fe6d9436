"""Bounds and side constraints in a workspace: under our names, or under quadprog's."""

from numbers import Number
from types import SimpleNamespace
from typing import Any

import numpy as np

from bfre_sat.base.errors import InputError
from bfre_sat.base.exact import conversion
from bfre_sat.io.read.matlab.values import Sparse
from bfre_sat.model.expressions.relations import is_statement

# Each matrix, its right-hand side, and the limits that this is. A and b are the rows' own.
SYSTEMS = (("aineq", "bineq", ("ub",)), ("aeq", "beq", ("lb", "ub")))
NAMES = ("bounds", "constraints", "lb", "ub", "aineq", "bineq", "aeq", "beq")


def side_arguments(variables: dict[str, Any]) -> tuple[dict[str, Any], set[str]]:
    """The arguments, and the names of the variables that they account for."""
    names: dict[str, str] = {}
    for name in variables:
        if (key := name.lower().replace("_", "")) in NAMES and names.setdefault(key, name) != name:
            raise InputError(f"both {names[key]} and {name} stand for {key}")
    numbers = {key: _numbers(variables[name]) for key, name in names.items()}
    numbers = {key: value for key, value in numbers.items() if value is not None and value.size}
    given: dict[str, Any] = {}
    for key in ("bounds", "constraints"):
        if key in names and (texts := _statements(variables[names[key]])):
            given[key] = texts
    if "bounds" in numbers and numbers["bounds"].shape[-1] == 2:
        given["bounds"] = numbers["bounds"]
    taken = set(given) | (numbers.keys() & {"lb", "ub"})

    # quadprog has no [0, 1] of its own, so its bounds may be wider.
    lower, upper = numbers.get("lb", np.zeros(1)).ravel(), numbers.get("ub", np.ones(1)).ravel()
    if not ((lower <= 0).all() and (upper >= 1).all()):
        if "bounds" in given:
            raise InputError("give either bounds, or lb and ub, but not both")
        given["bounds"] = SimpleNamespace(
            lb=np.where(lower < 0, 0, lower), ub=np.where(upper > 1, 1, upper)
        )
    for matrix, side, limits in SYSTEMS:
        if matrix in numbers and side in numbers:
            rows = {"A": numbers[matrix]} | dict.fromkeys(limits, numbers[side].ravel())
            is_idle = not (numbers[matrix] != 0).any() and not (numbers[side] != 0).any()
            given["constraints"] = given.get("constraints", []) + [rows] * (not is_idle)
            taken |= {matrix, side}
        elif matrix in numbers and (numbers[matrix] != 0).any():
            raise InputError(f"{names[matrix]} is a further constraint, but {side} is missing")
    return given, {names[key] for key in taken}


def _numbers(value: Any) -> Any:
    """A matrix, or None if it holds anything else."""
    if isinstance(value, Sparse):
        matrix = conversion.matrix(value._asdict(), "a sparse constraint")
        dense = np.zeros(conversion.dense_shape(matrix.shape, "a sparse constraint"))
        dense[matrix.row, matrix.col] = matrix.values.floats
        return dense
    entries = np.atleast_2d(value)
    is_numeric = entries.dtype.kind in "biuf" or all(isinstance(e, Number) for e in entries.flat)
    return entries if is_numeric else None


def _statements(value: Any) -> list[str]:
    """One text, a cell array of them, or a character matrix."""
    cells = np.ravel(value) if isinstance(value, str | np.ndarray) else ()
    items = [
        cell.item() if isinstance(cell, np.ndarray) and cell.size == 1 else cell for cell in cells
    ]
    return list(map(str, items)) if any(map(is_statement, items)) else []
