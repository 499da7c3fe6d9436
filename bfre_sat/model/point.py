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


def point_of(problem: Problem, x: Any) -> tuple[Numbers, list[str]]:
    """The point, and any doubts about its labels."""
    if isinstance(x, Mapping) and not hasattr(x, "tocoo"):
        x = _in_order(x, problem.variable_names)
    numbers, (_, variables) = conversion.vector(x, "x"), problem._axes()
    if len(numbers) != variables.size:
        has = counted(variables.size, "variable")
        raise InputError(f"x has {counted(len(numbers), 'value')}, but the problem has {has}")
    _, found = aligned_axis("variable", {"x": vector_labels(x)}, variables.size, None, variables)
    return reordered(numbers, found.moves.get("x")), found.doubts


def _in_order(x: Mapping[Any, Any], names: tuple[str, ...]) -> list[Any]:
    """A mapping has no positions to fall back on."""
    keys = checked_names(map(str, x), lambda k: f"key {k + 1} of x")
    values, known = dict(zip(keys, x.values(), strict=True)), set(names)
    if unknown := [key for key in keys if key not in known]:
        raise InputError(
            f"x has a value for {quoted(unknown[0])}, but the variables are "
            f"{quoted(', '.join(names[:30]))}"
        )
    if lacking := [name for name in names if name not in values]:
        raise InputError(f"x has no value for {quoted(lacking[0])}")
    return [values[name] for name in names]
