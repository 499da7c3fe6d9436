"""What a t-norm must give, and all that follows from it.

A t-norm is two formulas, its value and its inverse. They are written once, and run on any kind of
number: floats or `Ratios` if they are rational, and `Intervals` or a `Ball` to enclose the result.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any, ClassVar

import numpy as np

from bfre_encoders.arrays import Floats, Ints
from bfre_sat.base.errors import InputError
from bfre_sat.base.exact.balls import Ball, unit_enclosure
from bfre_sat.base.exact.intervals import Intervals
from bfre_sat.base.exact.numbers import Numbers
from bfre_sat.base.exact.ratios import ONE, ZERO, Ratios
from bfre_sat.model.labels import exact_text

# Floats of a tame t-norm's term are closer than this to the exact value.
TAME_ERROR = 1e-15
# An irrational value is enclosed at least this narrowly.
VALUE_WIDTH = 1e-14
GRID = 10**15
PRECISIONS = tuple(128 << k for k in range(9))
# An enclosure has many temporaries, which should all stay in the processor's cache.
SHORT_BLOCK = 1 << 13

Span = tuple[Fraction, Fraction]


def number(value: Fraction | int, like: Any) -> Any:
    """A constant of the same kind as `like`."""
    if hasattr(like, "number"):
        return like.number(value)
    return Fraction(value) if isinstance(like, Fraction) else float(value)


def minimum(x: Any, y: Any) -> Any:
    return x.minimum(y) if hasattr(x, "minimum") else np.minimum(x, y)


def maximum(x: Any, y: Any) -> Any:
    return x.maximum(y) if hasattr(x, "maximum") else np.maximum(x, y)


class TNorm:
    """T(a, u), for a > 0. As u rises, T may be flat at the levels 0 and a, but nowhere between."""

    name: ClassVar[str]
    allowed: ClassVar[str | None] = None  # the parameter's range in words, if there is one
    is_rational: ClassVar[bool] = True  # otherwise T(a, u) must stay below a until u = 1
    has_linear_inverse: ClassVar[bool] = False  # linear in the level
    is_tame: ClassVar[bool] = False  # its slopes are at most 1, and its formulas lose no digits
    is_strict = False  # an irrational one that is positive wherever a and u are

    def __init__(self, p: Fraction = Fraction(1)) -> None:
        self.p = p

    @staticmethod
    def allows(p: Fraction) -> bool:
        return p > 0

    def formula(self, a: Any, u: Any) -> Any:
        """T(a, u). An irrational one may assume that a and u are strictly between 0 and 1."""
        raise NotImplementedError

    def inverse(self, a: Any, t: Any) -> Any:
        """For 0 ≤ t ≤ a, the u with T(a, u) = t: the greatest at t = 0, and the least at t = a."""
        raise NotImplementedError

    def __str__(self) -> str:
        return f"{self.name}({exact_text(self.p)})" if self.allowed else self.name

    def value(self, a: Ratios, u: Ratios) -> Ratios:
        """Exact if T is rational, and otherwise within VALUE_WIDTH."""
        if not self.is_tame:
            u = u.maximum(ZERO).minimum(ONE)
        if self.is_rational:
            exact: Ratios = self.formula(a, u)
            return exact
        found = self.narrow_values(a, u, VALUE_WIDTH)
        middle = np.rint((found.low + found.high) * (GRID / 2)).astype(np.int64)
        return a.where(u.num == u.den, u.where(a.num == a.den, Ratios(middle, np.array([GRID]))))

    def narrow_values(self, a: Numbers | Ratios, u: Ratios, width: float) -> Intervals:
        """Enclosures no wider than this, which is at least VALUE_WIDTH."""
        found = self.enclosed_values(a.floats, u.floats)
        found.high[u.num <= 0] = 0
        for factor, other in ((a, u), (u, a)):
            ones = np.flatnonzero(factor.floats == 1)
            ones = ones[_exactly(factor, ones).compare(ONE) == 0]
            same = Intervals.around(other.floats[ones])
            found.low[ones], found.high[ones] = np.maximum(same.low, 0), same.high
        wide = np.flatnonzero(found.high - found.low > width)
        pairs = list(zip(_exactly(a, wide).fractions(), u[wide].fractions(), strict=True))
        known = {pair: self._precise_value(*pair) for pair in set(pairs)}
        precise = np.array([known[pair] for pair in pairs])
        found.low[wide], found.high[wide] = precise - TAME_ERROR / 4, precise + TAME_ERROR / 4
        return found

    def enclosed_values(self, a: Floats, u: Floats) -> Intervals:
        """For all a and u that round to these floats."""
        if self.is_tame:
            rough = self.formula(a, u)
            return Intervals(rough - TAME_ERROR, rough + TAME_ERROR)

        def enclose(a: Intervals, u: Intervals) -> Intervals:
            found = self.formula(a, u)
            return Intervals(found.low, np.fmin(found.high, np.minimum(a.high, u.high)))

        return _in_blocks(enclose, a, np.clip(u, 0, 1))

    def enclosed_inverses(self, a: Floats, t: Floats) -> Intervals:
        """As `enclosed_values`. Those of a tame t-norm are not widened for rounding."""
        if self.is_tame:
            rough = self.inverse(a, t)
            return Intervals(rough, rough)
        t = np.clip(t, 0, a)
        found = _in_blocks(self.inverse, a, t)
        if self.is_strict:
            found.high[t == 0] = 0
        return found

    def precise_inverse(self, a: Fraction, t: Fraction, bits: int) -> Span:
        t = min(max(t, Fraction(0)), a)
        if self.is_rational:
            u = self.inverse(a, t)
        elif a == 1 or t == a or (self.is_strict and not t):
            u = t / a
        else:
            return unit_enclosure(lambda: self.inverse(Ball.number(a), Ball.number(t)), bits)
        return u, u

    def _precise_value(self, a: Fraction, u: Fraction) -> float:
        if u <= 0 or u >= 1:
            return float(a * (u > 0))
        for bits in PRECISIONS:
            low, high = unit_enclosure(lambda: self.formula(Ball.number(a), Ball.number(u)), bits)
            if high - low < VALUE_WIDTH / 1e4:
                return float(low)
        raise self.too_steep(a)

    def too_steep(self, a: Fraction) -> InputError:
        return InputError(
            f"the composition {self} is so steep at the entry {float(a):.6g} that "
            f"{PRECISIONS[-1] * 3 // 10:,} digits do not resolve it; take a less extreme parameter"
        )


def _exactly(values: Numbers | Ratios, index: Ints) -> Ratios:
    return values[index] if isinstance(values, Ratios) else values[index].ratios()


def _in_blocks(
    enclose: Callable[[Intervals, Intervals], Intervals], left: Floats, right: Floats
) -> Intervals:
    """The results lie in [0, 1], which is also all that is known where they are NaN."""
    low, high = np.empty(len(left)), np.empty(len(left))
    with np.errstate(all="ignore"):
        for block in (slice(k, k + SHORT_BLOCK) for k in range(0, len(left), SHORT_BLOCK)):
            found = enclose(Intervals.around(left[block]), Intervals.around(right[block]))
            low[block], high[block] = np.fmax(found.low, 0), np.fmin(found.high, 1)
    return Intervals(low, high)
