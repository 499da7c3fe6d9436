"""Linear side constraints, from any of the ways in which users state them."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact import conversion
from bfre_sat.base.exact.frames import is_pandas
from bfre_sat.base.exact.scalars import fraction, scalar
from bfre_sat.model.bounds import is_no_limit
from bfre_sat.model.computed import is_long_decimal
from bfre_sat.model.expressions import symbolic
from bfre_sat.model.expressions.relations import (
    LinearAlgebra,
    Relation,
    is_statement,
    relations_of,
    statements,
)
from bfre_sat.model.labels import Labels, counted, exact_text
from bfre_sat.model.side_constraints import SideConstraint

EXPECTED = "a list of relations such as 'x1 + 2*x2 <= 1', or a LinearConstraint"


def constraints_of(value: Any, labels: Labels, n: int) -> tuple[SideConstraint, ...]:
    if value is None:
        return ()
    is_one = isinstance(value, str) or symbolic.is_symbolic(value) or _is_matrix_form(value)
    items = [value] if is_one else conversion.line_of(value, "constraints", EXPECTED)
    algebra, found = LinearAlgebra(labels, n), []
    for k, item in enumerate(items):
        name = "constraints" if is_one else f"constraints[{k}]"
        if isinstance(item, SideConstraint):
            if max(item.variables, default=0) >= n:
                has = counted(n, "variable")
                raise InputError(f"the constraints need more than {has}; replace them too")
            found.append(item.stated)
        else:
            found += [_checked(one, name) for one in _relations(item, algebra, n, name)]
    return tuple(found)


def _is_matrix_form(value: Any) -> bool:
    return isinstance(value, Mapping) or (hasattr(value, "A") and hasattr(value, "ub"))


def _relations(item: Any, algebra: LinearAlgebra, n: int, name: str) -> Iterator[Relation]:
    if _is_matrix_form(item):
        yield from _rows(item, algebra, n, name)
    elif isinstance(item, str) or is_statement(item):
        for statement in statements(item) if isinstance(item, str) else [item]:
            yield from relations_of(statement, algebra, name)
    else:
        is_decided = str(item) in ("True", "False")
        hint = "; SymPy writes an equation as Eq(left, right), not with ==" * is_decided
        raise InputError(f"{name} is {quoted(item)}, but it must be a linear relation{hint}")


def _rows(item: Any, algebra: LinearAlgebra, n: int, name: str) -> Iterator[Relation]:
    """Of lb ≤ Ax ≤ ub, as SciPy's LinearConstraint or as a mapping with those keys."""
    given = item if isinstance(item, Mapping) else {"A": item.A, "lb": item.lb, "ub": item.ub}
    if "A" not in given or not {"A"} < set(given) <= {"A", "lb", "ub"}:
        keys = quoted(", ".join(map(str, given)))
        raise InputError(f"{name} has the keys {keys}, but it needs A, and lb or ub or both")
    a, columns = given["A"], list(range(n))
    if is_pandas(a) and (headings := a.axes[-1].tolist()) != columns:
        columns = [algebra.find(str(heading)) for heading in headings]  # type: ignore[misc]
        if None in columns or len(set(columns)) < len(columns):
            raise InputError(f"the labels of {name}'s A must be distinct names of variables")
    is_one_row = isinstance(a, list | tuple) and len(a) > 0 and np.isscalar(a[0])
    is_one_row |= getattr(a, "ndim", 2) == 1
    matrix = conversion.matrix([a] if is_one_row else a, f"{name}'s A")
    if matrix.shape[1] != len(columns) and matrix.shape != (0, 0):
        has = counted(n, "variable")
        raise InputError(f"{name}'s A has {matrix.shape[1]} columns, but there are {has}")
    lower, upper = (_limits(given, key, matrix.shape[0], name) for key in ("lb", "ub"))
    start, values = matrix.row_starts().tolist(), matrix.values.ratios().fractions()
    for i in range(matrix.shape[0]):
        entries = range(start[i], start[i + 1])
        (low, is_low_long), (high, is_high_long) = lower[i], upper[i]
        if (low, high) != (None, None):
            decimals = (
                k for k in entries if not isinstance(matrix.values.special.get(k), Fraction)
            )
            is_long = (
                is_low_long or is_high_long or any(is_long_decimal(values[k]) for k in decimals)
            )
            yield Relation({columns[matrix.col[k]]: values[k] for k in entries}, low, high, is_long)


def _limits(
    given: Mapping[str, Any], key: str, count: int, name: str
) -> list[tuple[Fraction | None, bool]]:
    value: Any = given.get(key)
    place = f"{name}'s {key}"
    if is_pandas(value) and is_pandas(given["A"]) and not value.index.equals(given["A"].index):
        raise InputError(f"{place} must have the labels of A's rows, in their order")
    is_single = value is None or np.ndim(value) == 0
    items = [value] if is_single else conversion.line_of(value, place, "a list of numbers")
    if len(items) not in (1, count):
        raise InputError(f"{place} has {len(items)} entries, but A has {counted(count, 'row')}")
    limits = [
        (None, False) if is_no_limit(one, key == "ub") else _limit(one, place) for one in items
    ]
    return limits * count if len(limits) == 1 else limits


def _limit(item: object, place: str) -> tuple[Fraction, bool]:
    value = fraction(item, place)
    return value, not isinstance(scalar(item), Fraction) and is_long_decimal(value)


def _checked(relation: Relation, name: str) -> SideConstraint:
    terms, lower, upper, looks_computed = relation
    if lower is not None and upper is not None and lower > upper:
        limits = f"{exact_text(lower)} and {exact_text(upper)}"
        raise InputError(f"{name} has the limits {limits}, but the lower one cannot be the greater")
    for value in (*terms.values(), lower or 0, upper or 0):
        fraction(value, f"a number of {name}")
    variables = tuple(sorted(terms))
    return SideConstraint(
        variables, tuple(terms[j] for j in variables), lower, upper, looks_computed
    )
