"""Linear side constraints, from any of the ways in which users state them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from bfre_encoders.models import SideRows
from bfre_encoders.program import Triplets
from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact import conversion
from bfre_sat.base.exact.frames import is_pandas
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.base.exact.scalars import fraction
from bfre_sat.base.pickles import PickledByName
from bfre_sat.model.bounds import is_no_limit
from bfre_sat.model.expressions import symbolic
from bfre_sat.model.expressions.polynomials import Algebra
from bfre_sat.model.expressions.relations import Relation, is_statement, relations_of, statements
from bfre_sat.model.labels import Labels, counted, exact_text, fraction_text

EXPECTED = "a list of relations such as 'x1 + 2*x2 <= 1', or a LinearConstraint"
LONGEST_WHOLE = 10**90
_PLAIN_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_QUOTES = [tuple(pair) for pair in ('""', "''", "``", "“”", "‘’")]


@dataclass(frozen=True)
class SideConstraint(PickledByName):
    """lower ≤ Σ coefficients[k] · x[variables[k]] ≤ upper. None is no limit, and one at most is."""

    variables: tuple[int, ...]
    coefficients: tuple[Fraction, ...]
    lower: Fraction | None
    upper: Fraction | None

    def level(self, x: Sequence[Fraction]) -> Fraction:
        terms = zip(self.variables, self.coefficients, strict=True)
        return sum((a * x[j] for j, a in terms), Fraction(0))

    def shortfall(self, x: Sequence[Fraction]) -> Fraction:
        level = self.level(x)
        below = 0 if self.lower is None else self.lower - level
        return Fraction(max(0, below, 0 if self.upper is None else level - self.upper))

    def text(self, labels: Labels) -> str:
        """It reads back as this constraint."""
        total = ""
        for j, a in zip(self.variables, self.coefficients, strict=True):
            factor = "" if abs(a) == 1 else f"{number_in_text(abs(a))}*"
            total += f" {'-' if a < 0 else '+'} {factor}{name_in_text(labels.variable(j))}"
        total = re.sub(r"^ \+ |^ (-) ", r"\1", total) or "0"
        if self.upper is None:
            return f"{total} >= {number_in_text(self.lower or Fraction(0))}"
        if self.lower == self.upper:
            return f"{total} = {number_in_text(self.upper)}"
        opening = "" if self.lower is None else f"{number_in_text(self.lower)} <= "
        return f"{opening}{total} <= {number_in_text(self.upper)}"


def missed_constraints(constraints: Sequence[SideConstraint], x: Ratios) -> list[int]:
    point = x.fractions() if constraints else ()
    return [k for k, one in enumerate(constraints) if one.shortfall(point)]


def side_rows(constraints: Sequence[SideConstraint], is_scaled: bool = False) -> SideRows:
    """For outside solvers: in floats, and with a row for each end of a range."""
    sides = []
    for k, one in enumerate(constraints):
        scale = max(map(abs, one.coefficients), default=1) if is_scaled else 1
        lower = -np.inf if one.lower is None else float(one.lower / scale)
        upper = np.inf if one.upper is None else float(one.upper / scale)
        is_range = -np.inf < lower < upper < np.inf
        for ends in [(lower, np.inf), (-np.inf, upper)] if is_range else [(lower, upper)]:
            sides.append((k, [float(a / scale) for a in one.coefficients], *ends))
    source = np.array([side[0] for side in sides], dtype=np.int64)
    a = Triplets(
        np.repeat(np.arange(len(sides)), [len(side[1]) for side in sides]),
        np.array([j for k in source for j in constraints[k].variables], dtype=np.int64),
        np.array([value for side in sides for value in side[1]]),
    )
    return SideRows(
        a, np.array([side[2] for side in sides]), np.array([side[3] for side in sides]), source
    )


def number_in_text(value: Fraction) -> str:
    """With no exponent, whose e could be taken for a variable, and no part too large to read."""
    num, den = value.as_integer_ratio()
    if den == 1 or max(abs(num), den) < LONGEST_WHOLE:
        return text if "e" not in (text := exact_text(value)) else fraction_text(value)
    # The divisor is near 1, on the side that keeps the dividend within the limits too.
    shift = len(str(den)) - (abs(value) < 1)
    return "/".join(f"{Decimal(f'{part}e-{shift}'):f}" for part in (num, den))


def name_in_text(name: str) -> str:
    if _PLAIN_NAME.fullmatch(name):
        return name
    for opening, closing in _QUOTES:
        if closing not in name:
            return f"{opening}{name}{closing}"
    raise InputError(f"the name {quoted(name)} has every kind of quote, so no text can hold it")


def constraints_of(value: Any, labels: Labels, n: int) -> tuple[SideConstraint, ...]:
    if value is None:
        return ()
    is_one = isinstance(value, str) or symbolic.is_symbolic(value) or _is_matrix_form(value)
    items = [value] if is_one else conversion.line_of(value, "constraints", EXPECTED)
    algebra, found = Algebra(labels, n, degree=1), []
    for k, item in enumerate(items):
        name = "constraints" if is_one else f"constraints[{k}]"
        if isinstance(item, SideConstraint):
            if max(item.variables, default=0) >= n:
                has = counted(n, "variable")
                raise InputError(f"the constraints need more than {has}; replace them too")
            found.append(item)
        else:
            found += [_checked(one, name) for one in _relations(item, algebra, n, name)]
    return tuple(found)


def _is_matrix_form(value: Any) -> bool:
    return isinstance(value, Mapping) or (hasattr(value, "A") and hasattr(value, "ub"))


def _relations(item: Any, algebra: Algebra, n: int, name: str) -> Iterator[Relation]:
    if _is_matrix_form(item):
        yield from _rows(item, algebra, n, name)
    elif isinstance(item, str) or is_statement(item):
        for statement in statements(item) if isinstance(item, str) else [item]:
            yield from relations_of(statement, algebra, name)
    else:
        is_decided = str(item) in ("True", "False")
        hint = "; SymPy writes an equation as Eq(left, right), not with ==" * is_decided
        raise InputError(f"{name} is {quoted(item)}, but it must be a linear relation{hint}")


def _rows(item: Any, algebra: Algebra, n: int, name: str) -> Iterator[Relation]:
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
        if (lower[i], upper[i]) != (None, None):
            yield Relation({columns[matrix.col[k]]: values[k] for k in entries}, lower[i], upper[i])


def _limits(given: Mapping[str, Any], key: str, count: int, name: str) -> list[Fraction | None]:
    value: Any = given.get(key)
    place = f"{name}'s {key}"
    if is_pandas(value) and is_pandas(given["A"]) and not value.index.equals(given["A"].index):
        raise InputError(f"{place} must have the labels of A's rows, in their order")
    is_single = value is None or np.ndim(value) == 0
    items = [value] if is_single else conversion.line_of(value, place, "a list of numbers")
    if len(items) not in (1, count):
        raise InputError(f"{place} has {len(items)} entries, but A has {counted(count, 'row')}")
    limits = [None if is_no_limit(one, key == "ub") else fraction(one, place) for one in items]
    return limits * count if len(limits) == 1 else limits


def _checked(relation: Relation, name: str) -> SideConstraint:
    terms, lower, upper = relation
    if lower is not None and upper is not None and lower > upper:
        limits = f"{exact_text(lower)} and {exact_text(upper)}"
        raise InputError(f"{name} has the limits {limits}, but the lower one cannot be the greater")
    for value in (*terms.values(), lower or 0, upper or 0):
        fraction(value, f"a number of {name}")
    variables = tuple(sorted(terms))
    return SideConstraint(variables, tuple(terms[j] for j in variables), lower, upper)
