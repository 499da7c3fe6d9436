"""Interval arithmetic on arrays of floats: each result holds the exact one.

IEEE 754 rounds + − × ÷ to half a unit in the last place. NumPy's exp and log, and their kin, are
taken to be within four units, which is the most that its own builds allow. NaN means "unknown".
The caller silences NumPy's warnings.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

# Relative widenings, each with room for the rounding of the widening itself.
OF_AN_OPERATION, OF_A_FUNCTION = 2.0**-52, 5 * 2.0**-52
UNDERFLOW = 1e-305
# Stands for the logarithm of 0 where an infinity could not be widened.
FAR_BELOW = -1e300


@dataclass(frozen=True)
class Intervals:
    low: Any
    high: Any

    @staticmethod
    def around(rounded: Any) -> Intervals:
        """Holds every number that rounds to these floats."""
        return _widened(rounded, rounded)

    @staticmethod
    def number(value: Fraction | int) -> Intervals:
        rounded = np.float64(value)
        return Intervals(rounded, rounded) if float(value) == value else Intervals.around(rounded)

    def __neg__(self) -> Intervals:
        return Intervals(-self.high, -self.low)

    def __add__(self, other: Intervals) -> Intervals:
        return _widened(self.low + other.low, self.high + other.high)

    def __sub__(self, other: Intervals) -> Intervals:
        return _widened(self.low - other.high, self.high - other.low)

    def __mul__(self, other: Intervals) -> Intervals:
        return self._at_corners(np.multiply, other)

    def __truediv__(self, other: Intervals) -> Intervals:
        if np.any(holds_zero := (other.low <= 0) & (other.high >= 0)):
            other = Intervals(np.where(holds_zero, np.nan, other.low), other.high)
        return self._at_corners(np.divide, other)

    def _at_corners(self, operation: Callable[[Any, Any], Any], other: Intervals) -> Intervals:
        a, b = operation(self.low, other.low), operation(self.low, other.high)
        c, d = operation(self.high, other.low), operation(self.high, other.high)
        return _widened(
            np.minimum(np.minimum(a, b), np.minimum(c, d)),
            np.maximum(np.maximum(a, b), np.maximum(c, d)),
        )

    def minimum(self, other: Intervals) -> Intervals:
        return Intervals(np.minimum(self.low, other.low), np.minimum(self.high, other.high))

    def maximum(self, other: Intervals) -> Intervals:
        return Intervals(np.maximum(self.low, other.low), np.maximum(self.high, other.high))

    def exp(self) -> Intervals:
        return _widened(np.exp(self.low), np.exp(self.high), OF_A_FUNCTION)

    def expm1(self) -> Intervals:
        return _widened(np.expm1(self.low), np.expm1(self.high), OF_A_FUNCTION)

    def log(self) -> Intervals:
        return self._logarithm(np.log, 0)

    def log1p(self) -> Intervals:
        return self._logarithm(np.log1p, -1)

    def _logarithm(self, function: Callable[[Any], Any], pole: int) -> Intervals:
        """What is below the pole counts as on it."""
        low, high = (function(np.maximum(end, pole)) for end in (self.low, self.high))
        return _widened(low, np.maximum(high, FAR_BELOW), OF_A_FUNCTION)

    def power(self, p: Intervals) -> Intervals:
        """max(0, x)ᵖ."""
        return (self.log() * p).exp()

    def power_m1(self, p: Intervals) -> Intervals:
        """max(0, x)ᵖ − 1."""
        return (self.log() * p).expm1()

    def root_1p(self, p: Intervals) -> Intervals:
        """The p-th root of max(0, 1 + x)."""
        return (self.log1p() / p).exp()


def _widened(low: Any, high: Any, share: float = OF_AN_OPERATION) -> Intervals:
    return Intervals(
        low - (np.abs(low) * share + UNDERFLOW), high + (np.abs(high) * share + UNDERFLOW)
    )
