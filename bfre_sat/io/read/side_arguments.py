"""`bounds` and `constraints` from the pieces that a file names, such as lb, Aeq and beq."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from bfre_sat.base.errors import InputError
from bfre_sat.io.read.side_names import LIMITS, SIDE, SYSTEMS, side_called


def side_arguments(
    named: Mapping[str, Any], row_names: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """Every name must be one that `side_called` knows. `row_names` has some for each matrix."""
    names: dict[str | None, str] = {}
    for name in named:
        if (first := names.setdefault(key := side_called(name), name)) != name:
            raise InputError(f"both {first} and {name} stand for {key}")
    given = {key: named[names[key]] for key in SIDE if key in names}
    if limits := {key: _within_unit(named[names[key]], key) for key in LIMITS if key in names}:
        if "bounds" in given:
            raise InputError(f"give either {names['bounds']}, or lb and ub, but not both")
        given["bounds"] = limits
    systems = []
    for matrix, (side, ends) in SYSTEMS.items():
        if matrix in names and side in names:
            rows = {"A": named[names[matrix]]} | dict.fromkeys(ends, named[names[side]])
            labels = (row_names or {}).get(matrix)
            systems.append(rows | ({"names": labels} if labels else {}))
        elif lone := names.get(matrix) or names.get(side):
            missing = side if matrix in names else matrix
            raise InputError(f"{lone} is a further constraint, but {missing} is missing")
    if systems:
        stated = given.get("constraints", [])
        given["constraints"] = [*stated, *systems] if _is_list(stated) else [stated, *systems]
    return given


def _is_list(value: Any) -> bool:
    return isinstance(value, list | np.ndarray)


def _within_unit(limits: Any, key: str) -> Any:
    """Other solvers have no [0, 1] of their own, so bounds written for them may be wider."""
    if _is_list(limits):
        return [_within_unit(limit, key) for limit in limits]
    if not isinstance(limits, Real):
        return limits
    return None if (limits < 0 if key == "lb" else float(limits) > 1) else limits
