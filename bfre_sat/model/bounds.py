"""The bounds that the user gives the variables, within [0, 1]."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from bfre_encoders.arrays import Bools
from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact import conversion
from bfre_sat.base.exact.frames import is_pandas
from bfre_sat.base.exact.numbers import Numbers
from bfre_sat.base.pickles import PickledByName
from bfre_sat.model.axis_labels import Names, matrix_labels, vector_labels
from bfre_sat.model.computed import decimal_of
from bfre_sat.model.expressions.polynomials import Algebra
from bfre_sat.model.expressions.relations import (
    LinearAlgebra,
    is_statement,
    relations_of,
    statements,
)
from bfre_sat.model.labels import Labels, counted, exact_text, tidy

EXPECTED = "a (lower, upper) pair, one for each variable, or text such as '0.2 <= x1 <= 0.8'"
_PAIR = re.compile(r"\s*[\[(]?([^,]*),([^,\])]*)[\])]?\s*")
_NO_LIMIT = re.compile(r"\s*(?:none|null|([+-]?)inf(?:inity)?)?\s*", re.IGNORECASE)
_UPPER_FIRST = re.compile(r"(?:upper|ub|high|max)\S* (?:low|lb|min)\S*", re.IGNORECASE)


@dataclass(frozen=True)
class Bounds(PickledByName):
    """0 ≤ lower ≤ upper ≤ 1. They are literal, even in computed data."""

    lower: Numbers
    upper: Numbers
    # Whether their text had a long decimal, which arithmetic may have hidden from the numbers.
    has_long_text: bool = False

    def looks_computed(self) -> bool:
        return self.has_long_text or self.lower.looks_computed() or self.upper.looks_computed()

    @property
    def is_binding(self) -> Bools:
        upper = self.upper.ratios()
        return np.asarray((self.lower.floats > 0) | (upper.num < upper.den))

    def only(self, kept: Bools) -> Bounds:
        """The other variables have all of [0, 1]."""
        lower, upper = (
            Numbers(
                np.where(kept, side.floats, free),
                {k: value for k, value in side.special.items() if kept[k]},
            )
            for free, side in enumerate((self.lower, self.upper))
        )
        return Bounds(lower, upper)


def bounds_labels(value: Any) -> Names | None:
    """Those of a DataFrame's rows, or of a Series of pairs."""
    if not is_pandas(value):
        return vector_labels(getattr(value, "lb", None)) or vector_labels(
            getattr(value, "ub", None)
        )
    if value.ndim == 2:
        return matrix_labels(value)[0]
    return None if _is_pair(list(value)) else vector_labels(value)


def bounds_of(value: Any, labels: Labels, n: int, order: Any = None) -> Bounds | None:
    """None if they allow all of [0, 1]ⁿ. `order` is the permutation that labels call for."""
    if value is None:
        return None
    if isinstance(value, Bounds):
        if len(value.lower) != n:
            has = counted(len(value.lower), "variable")
            raise InputError(f"the bounds are for {has}, but there are {n:,}; replace them too")
        return value
    index = np.arange(n) if order is None else order
    algebra = LinearAlgebra(labels, n)
    sides = _lower_and_upper(value, algebra, labels, n)
    lower, upper = (_side(side, k, n)[index] for k, side in enumerate(sides))
    if len(crossed := np.flatnonzero(lower.ratios().compare(upper.ratios()) > 0)):
        j = int(crossed[0])
        low, high = exact_text(lower.fraction(j)), exact_text(upper.fraction(j))
        raise InputError(
            f"the bounds of {labels.variable(j)} are {low} and {high}, but the lower one cannot "
            "be above the upper one"
        )
    bounds = Bounds(lower, upper, algebra.long_decimals > 0)
    return bounds if bounds.is_binding.any() else None


def _lower_and_upper(value: Any, algebra: LinearAlgebra, labels: Labels, n: int) -> tuple[Any, Any]:
    """Each has one entry, or n."""
    if hasattr(value, "lb") and hasattr(value, "ub") and not hasattr(value, "A"):
        if vector_labels(value.lb) not in (None, vector_labels(value.ub) or bounds_labels(value)):
            raise InputError("the lower and the upper bounds must have the same labels")
        return np.ravel(value.lb), np.ravel(value.ub)
    if isinstance(value, Mapping):
        return _by_name(value, labels, n)
    if is_statement(value):
        return _stated([value], algebra, n)
    if isinstance(value, str) and (pair := _PAIR.fullmatch(value)):
        value = pair.groups()
    if is_pandas(value) and _UPPER_FIRST.fullmatch(" ".join(map(str, value.axes[-1]))):
        raise InputError("the first column of bounds must be the lower one")
    items = conversion.items_of(value, "bounds", EXPECTED)
    if isinstance(items, np.ndarray) and items.shape == (n, 2):
        return items[:, 0], items[:, 1]
    if not len(items) or any(map(is_statement, items)):
        return _stated(items, algebra, n)
    if _is_pair(items):
        items = [items]
    if len(items) not in (1, n):
        has = counted(n, "variable")
        raise InputError(f"bounds has {len(items)} entries, but there are {has}; give {EXPECTED}")
    pairs = [_pair(item, f"bounds[{j}]") for j, item in enumerate(items)]
    return [pair[0] for pair in pairs], [pair[1] for pair in pairs]


def _is_pair(items: Any) -> bool:
    return len(items) == 2 and all(np.isscalar(x) or not hasattr(x, "__len__") for x in items)


def _pair(item: Any, place: str) -> Any:
    expected = "a (lower, upper) pair"
    pair = (None, None) if item is None else conversion.items_of(item, place, expected)
    if not _is_pair(pair):
        raise InputError(f"{place} is {quoted(item)}, but it must be {expected}")
    return pair


def _by_name(pairs: Mapping[Any, Any], labels: Labels, n: int) -> tuple[list[Any], list[Any]]:
    algebra, found = Algebra(labels, n), {}
    for name, item in pairs.items():
        if (j := algebra.find(tidy(str(name)))) is None:
            raise InputError(f"bounds has the key {quoted(name)}, but no variable is called that")
        if j in found:
            raise InputError(f"bounds has two keys for {labels.variable(j)}")
        found[j] = _pair(item, f"bounds[{quoted(name)}]")
    lower, upper = ([found[j][k] if j in found else None for j in range(n)] for k in (0, 1))
    return lower, upper


def _stated(items: Any, algebra: LinearAlgebra, n: int) -> tuple[list[Any], list[Any]]:
    """Every statement holds, so the tightest counts."""
    sides = ({}, {})  # type: ignore[var-annotated]
    for k, item in enumerate(items):
        name = f"bounds[{k}]" if len(items) > 1 else "bounds"
        for statement in statements(item) if isinstance(item, str) else [item]:
            for terms, *limits, is_long in relations_of(statement, algebra, name):
                if len(terms) != 1:
                    raise InputError(
                        f"{name} has {quoted(statement)}, but a bound is on one variable; "
                        "a relation of several belongs in constraints"
                    )
                ((j, factor),) = terms.items()
                for side, limit in zip(sides, limits[:: 1 if factor > 0 else -1], strict=True):
                    if limit is not None:
                        bound = limit / factor
                        side.setdefault(j, []).append((is_long and decimal_of(bound)) or bound)
    lower = [max(sides[0].get(j, [None])) for j in range(n)]
    return lower, [min(sides[1].get(j, [None])) for j in range(n)]


def _side(items: Sequence[Any], free: int, n: int) -> Numbers:
    """`free` is what no limit stands for: 0 below, and 1 above."""
    name = f"the {('lower', 'upper')[free]} bounds"
    if len(items) not in (1, n):
        raise InputError(f"{name} are {len(items)}, but there are {counted(n, 'variable')}")
    if isinstance(items, np.ndarray) and items.dtype.kind == "f":
        endless = math.inf if free else -math.inf
        filled: Any = np.where(items == endless, items.dtype.type(free), items)
    else:
        filled = [free if is_no_limit(item, bool(free)) else item for item in items]
    numbers = conversion.vector(filled, name, unit=True)
    return numbers[np.arange(n) % len(numbers)]


def is_no_limit(item: object, is_upper: bool) -> bool:
    if isinstance(item, str):
        match = _NO_LIMIT.fullmatch(item)
        return match is not None and (match[1] is None or (match[1] == "-") != is_upper)
    return item is None or (
        isinstance(item, Real) and item == (math.inf if is_upper else -math.inf)
    )
