"""Bounds and side constraints in a workspace: under our names, or under quadprog's."""

from numbers import Number
from types import SimpleNamespace
from typing import Any

import numpy as np

from bfre_sat.base.errors import InputError
from bfre_sat.base.exact import conversion
from bfre_sat.io.read.matlab.values import Sparse
from bfre_sat.io.read.vocabulary import side_firmly_called
from bfre_sat.model.expressions.relations import is_statement

# Each matrix, its right-hand side, and the limits that this is. A and b are the rows' own.
SYSTEMS = (("aineq", "bineq", ("ub",)), ("aeq", "beq", ("lb", "ub")))
# The test of an entry that constrains nothing here.
IS_IDLE = {
    "lb": lambda entries: entries <= 0,
    "ub": lambda entries: entries >= 1,
    **dict.fromkeys(("aineq", "aeq"), lambda entries: entries == 0),
}
NAMES = ("bineq", "beq", *IS_IDLE)


def side_arguments(variables: dict[str, Any]) -> tuple[dict[str, Any], set[str]]:
    """The arguments, and the names of the variables that they account for."""
    names: dict[str, str] = {}
    numbers: dict[str, Any] = {}
    idle = set()
    for name, value in variables.items():
        key = side_firmly_called(name) or name.lower()
        if key not in NAMES and not side_firmly_called(name):
            continue
        entries = _numbers(value)
        if entries is not None and not (entries.size and _constrains(key, entries)):
            idle.add(name)
        elif names.setdefault(key, name) != name:
            raise InputError(f"both {names[key]} and {name} stand for {key}")
        elif entries is not None:
            numbers[key] = entries
    given: dict[str, Any] = {}
    for key in ("bounds", "constraints"):
        if key in names and (texts := _statements(variables[names[key]])):
            given[key] = texts
    if "bounds" in numbers and numbers["bounds"].shape[-1] == 2:
        given["bounds"] = numbers["bounds"]
    taken = set(given) | (numbers.keys() & {"lb", "ub"})

    # quadprog has no [0, 1] of its own, so its bounds may be wider.
    lower, upper = numbers.get("lb", np.zeros(1)).ravel(), numbers.get("ub", np.ones(1)).ravel()
    if numbers.keys() & {"lb", "ub"}:
        if "bounds" in given:
            raise InputError("give either variable_bounds, or lb and ub, but not both")
        given["bounds"] = SimpleNamespace(
            lb=np.where(lower < 0, 0, lower), ub=np.where(upper > 1, 1, upper)
        )
    for matrix, side, limits in SYSTEMS:
        if matrix in numbers and side in numbers:
            rows = {"A": numbers[matrix]} | dict.fromkeys(limits, numbers[side].ravel())
            given["constraints"] = [*given.get("constraints", []), rows]
            taken |= {matrix, side}
        elif matrix in numbers:
            raise InputError(f"{names[matrix]} is a further constraint, but {side} is missing")
    return given, idle | {names[key] for key in taken}


def _constrains(key: str, entries: Any) -> bool:
    return key not in IS_IDLE or not IS_IDLE[key](entries).all()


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
