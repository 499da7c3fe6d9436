"""FLINT's ball arithmetic, with the operations of `Intervals`: one number, at any precision."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from bfre_sat.base.exact.linear_algebra import loaded_flint

# FLINT's precision is one setting for all threads.
_PRECISION = threading.Lock()


@contextmanager
def working_precision(bits: int) -> Iterator[Any]:
    """Gives FLINT's module."""
    with _PRECISION, (flint := loaded_flint()).ctx.workprec(bits):
        yield flint


def unit_enclosure(compute: Callable[[], Ball], bits: int) -> tuple[Fraction, Fraction]:
    """Two fractions around a number of [0, 1], which is computed at this precision."""
    with working_precision(bits):
        ball, scale = compute().arb, 1 << bits
        if not ball.is_finite():
            return Fraction(0), Fraction(1)
        scaled = ball.max(0).min(1) * scale
        low, high = (
            int(scaled.lower().floor().unique_fmpz()),
            int(scaled.upper().ceil().unique_fmpz()),
        )
    return Fraction(max(low, 0), scale), Fraction(min(high, scale), scale)


class Ball:
    def __init__(self, arb: Any) -> None:
        self.arb = arb

    @staticmethod
    def number(value: Fraction | int) -> Ball:
        return Ball(loaded_flint().arb(value.numerator) / value.denominator)

    def __neg__(self) -> Ball:
        return Ball(-self.arb)

    def __add__(self, other: Ball) -> Ball:
        return Ball(self.arb + other.arb)

    def __sub__(self, other: Ball) -> Ball:
        return Ball(self.arb - other.arb)

    def __mul__(self, other: Ball) -> Ball:
        return Ball(self.arb * other.arb)

    def __truediv__(self, other: Ball) -> Ball:
        return Ball(self.arb / other.arb)

    def minimum(self, other: Ball) -> Ball:
        return Ball(self.arb.min(other.arb))

    def maximum(self, other: Ball) -> Ball:
        return Ball(self.arb.max(other.arb))

    def exp(self) -> Ball:
        return Ball(self.arb.exp())

    def expm1(self) -> Ball:
        return Ball(self.arb.expm1())

    def log(self) -> Ball:
        return Ball(self.arb.log())

    def log1p(self) -> Ball:
        return Ball(self.arb.log1p())

    def power(self, p: Ball) -> Ball:
        if self.arb > 0 or not (p.arb > 0 and self.arb.is_finite()):
            return (self.log() * p).exp()
        # The logarithm has its pole here, but the power only rises from 0.
        top, zero = self.arb.upper(), Ball.number(0)
        return Ball(Ball(top).power(p).arb.union(zero.arb)) if top > 0 else zero

    def power_m1(self, p: Ball) -> Ball:
        return (self.log() * p).expm1() if self.arb > 0 else self.power(p) - Ball.number(1)

    def root_1p(self, p: Ball) -> Ball:
        one = Ball.number(1)
        return (self.log1p() / p).exp() if self.arb > -1 else (one + self).power(one / p)
