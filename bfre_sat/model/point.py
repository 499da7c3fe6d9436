"""A user's point as exact numbers, in the order of a problem's variables."""

from collections.abc import Mapping
from typing import Any

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact import conversion
from bfre_sat.base.exact.numbers import Numbers
from bfre_sat.model.arguments import aligned_axis, reordered
from bfre_sat.model.axis_labels import vector_labels
from bfre_sat.model.labels import checked_names, counted
from bfre_sat.model.problem import Problem

_INDEX_MARKS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789", "_{}")


def point_of(problem: Problem, x: Any) -> tuple[Numbers, list[str]]:
    """The point, and any doubts about its labels."""
    if isinstance(x, Mapping) and not hasattr(x, "tocoo"):
        x = _in_order(x, problem)
    numbers, (_, variables) = conversion.vector(x, "x"), problem._axes()
    if len(numbers) != variables.size:
        has = counted(variables.size, "variable")
        raise InputError(f"x has {counted(len(numbers), 'value')}, but the problem has {has}")
    _, found = aligned_axis("variable", {"x": vector_labels(x)}, variables.size, None, variables)
    return reordered(numbers, found.moves.get("x")), found.doubts


def _plain(name: str) -> str:
    return name.translate(_INDEX_MARKS)


def _in_order(x: Mapping[Any, Any], problem: Problem) -> list[Any]:
    """A mapping has no positions to fall back on."""
    keys = checked_names(map(str, x), lambda k: f"key {k + 1} of x")
    names, labels = problem.variable_names, problem._axes()[1].labels or ()
    if set(keys) != set(names) and set(keys) == set(labels):
        names = labels
    known = set(names)
    # Papers write x_1 or x_{1} for x1.
    keys = tuple(key if key in known or _plain(key) not in known else _plain(key) for key in keys)
    if len(set(keys)) < len(keys):
        raise InputError("x has two values for one variable")
    values = dict(zip(keys, x.values(), strict=True))
    if unknown := [key for key in keys if key not in known]:
        raise InputError(
            f"x has a value for {quoted(unknown[0])}, but the variables are "
            f"{quoted(', '.join(names[:30]))}"
        )
    if lacking := [name for name in names if name not in values]:
        raise InputError(f"x has no value for {quoted(lacking[0])}")
    return [values[name] for name in names]
