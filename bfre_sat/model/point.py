"""A user's point as exact numbers, in the order of a problem's variables."""

from collections.abc import Callable, Mapping
from typing import Any

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact import conversion
from bfre_sat.base.exact.numbers import Numbers
from bfre_sat.model.arguments import aligned_axis, reordered
from bfre_sat.model.axis_labels import vector_labels
from bfre_sat.model.labels import checked_names, counted, tidy
from bfre_sat.model.problem import Problem

_INDEX_MARKS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789", "_{}")


def point_of(problem: Problem, x: Any) -> tuple[Numbers, list[str]]:
    """The point, and any doubts about its labels."""
    if isinstance(x, Mapping) and not hasattr(x, "tocoo"):
        x = _in_order(x, problem)
    _, variables = problem._axes()
    if isinstance(x, list) and len(x) > variables.size:
        # Before the numbers are read, which is slow for millions.
        require_length(len(x), variables.size)
    numbers = conversion.vector(x, "x")
    require_length(len(numbers), variables.size)
    _, found = aligned_axis("variable", {"x": vector_labels(x)}, variables.size, None, variables)
    return reordered(numbers, found.moves.get("x")), found.doubts


def require_length(n_values: int, n_variables: int) -> None:
    if n_values != n_variables:
        has = counted(n_variables, "variable")
        raise InputError(f"x has {counted(n_values, 'value')}, but the problem has {has}")


def name_finder(problem: Problem) -> Callable[[str], str | None]:
    """A function from a text to the variable's name or label that it spells, or else to None."""
    known = {*problem.variable_names, *(problem._axes()[1].labels or ())}
    return lambda text: next((name for name in _spellings(text) if name in known), None)


def _spellings(text: str) -> tuple[str, str]:
    return (name := tidy(text)), _plain(name)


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
