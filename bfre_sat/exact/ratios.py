"""Vectorised rational arithmetic.

Numerators and denominators are int64 while they stay below 2⁵³, and Python integers beyond.
Either way their quotient is correctly rounded, so unequal floats order their rationals and only
equal floats need a second look.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from bfre_encoders.arrays import Array, Bools, Floats, Ints, run_openings

EXACT_IN_FLOAT = 1 << 53
# Past this, sharing one denominator costs more than it saves.
SHARED_DENOMINATOR_BITS = 1200


@dataclass(frozen=True)
class Ratios:
    """num / den, not always in lowest terms. A `den` of length one is shared by all."""

    num: Array
    den: Array

    @staticmethod
    def of(values: Sequence[Fraction]) -> Ratios:
        return Ratios.of_pairs([value.as_integer_ratio() for value in values])

    @staticmethod
    def of_pairs(pairs: Sequence[tuple[int, int]]) -> Ratios:
        shared = 1
        for den in {den for _, den in pairs}:
            shared = math.lcm(shared, den)
            if shared.bit_length() > SHARED_DENOMINATOR_BITS:
                return Ratios(integers([p for p, _ in pairs]), integers([q for _, q in pairs]))
        return Ratios(integers([num * (shared // den) for num, den in pairs]), integers([shared]))

    @staticmethod
    def whole(values: Array | int) -> Ratios:
        return Ratios(np.atleast_1d(values).astype(np.int64), np.ones(1, dtype=np.int64))

    @staticmethod
    def join(pieces: Sequence[Ratios]) -> Ratios:
        return Ratios(
            np.concatenate([piece.num for piece in pieces]),
            np.concatenate([piece.denominators for piece in pieces]),
        )

    def __len__(self) -> int:
        return len(self.num)

    def __getitem__(self, index: Array | slice) -> Ratios:
        return Ratios(self.num[index], self.den if len(self.den) == 1 else self.den[index])

    @property
    def denominators(self) -> Array:
        return self.den if len(self.den) == len(self.num) else self.den.repeat(len(self.num))

    @cached_property
    def floats(self) -> Floats:
        return np.asarray(self.num / self.den, dtype=np.float64)

    def fraction(self, k: int) -> Fraction:
        return Fraction(int(self.num[k]), int(self.den[k if len(self.den) > 1 else 0]))

    def fractions(self) -> tuple[Fraction, ...]:
        pairs = list(zip(self.num.tolist(), self.denominators.tolist(), strict=True))
        made = {pair: Fraction(*pair) for pair in set(pairs)}
        return tuple(map(made.__getitem__, pairs))

    def reduced(self) -> Ratios:
        common = np.gcd(self.num, self.den)
        return Ratios(_narrowed(self.num // common), _narrowed(self.den // common))

    def __neg__(self) -> Ratios:
        return Ratios(-self.num, self.den)

    def __add__(self, other: Ratios) -> Ratios:
        mine, theirs = self._to_common_denominator(other)
        total = _times(self.num, mine) + _times(other.num, theirs)
        if total.dtype != object and _largest(total) >= EXACT_IN_FLOAT:
            total = total.astype(object)
        return Ratios(total, _times(self.den, mine))

    def __sub__(self, other: Ratios) -> Ratios:
        return self + -other

    def __mul__(self, other: Ratios) -> Ratios:
        return Ratios(_times(self.num, other.num), _times(self.den, other.den))

    def __truediv__(self, positive: Ratios) -> Ratios:
        mine, theirs = self._to_common_denominator(positive)
        return Ratios(_times(self.num, mine), _times(positive.num, theirs))

    def _to_common_denominator(self, other: Ratios) -> tuple[Array, Array]:
        if len(self.den) == len(other.den) == 1:
            common = math.gcd(int(self.den[0]), int(other.den[0]))
            return integers([int(other.den[0]) // common]), integers([int(self.den[0]) // common])
        return other.den, self.den

    def complement(self, chosen: Bools) -> Ratios:
        """One minus each chosen value of [0, 1], and the others as they are."""
        return Ratios(np.where(chosen, self.den - self.num, self.num), self.den)

    def where(self, chosen: Bools, otherwise: Ratios) -> Ratios:
        num = np.where(chosen, self.num, otherwise.num)
        if len(self.den) == len(otherwise.den) == 1 and self.den[0] == otherwise.den[0]:
            return Ratios(num, self.den)
        return Ratios(num, np.where(chosen, self.den, otherwise.den))

    def compare(self, other: Ratios) -> Ints:
        """The sign of self − other."""
        rough = np.sign(self.floats - other.floats).astype(np.int64)
        operands = [self.num, other.den, other.num, self.den]
        if any(operand.dtype == object for operand in operands):
            operands = [operand.astype(object) for operand in operands]
        # int64 may wrap here, but where the floats are equal the true difference fits.
        cross = operands[0] * operands[1] - operands[2] * operands[3]
        return np.where(rough == 0, np.sign(cross).astype(np.int64), rough)

    def ranks(self) -> Ints:
        """Integers that are ordered, and equal, exactly as the values are."""
        order = np.argsort(self.floats)
        ordered = self[order]
        opens = run_openings(ordered.floats)
        run = np.cumsum(opens) - 1
        hidden = ordered[1:].compare(ordered[:-1]) != 0
        for mixed in np.unique(run[1:][hidden & ~opens[1:]]):
            begin, end = np.searchsorted(run, [mixed, mixed + 1])
            values = np.array(ordered[begin:end].fractions(), dtype=object)
            by_value = np.argsort(values)
            order[begin:end] = order[begin:end][by_value]
            opens[begin:end] = run_openings(values[by_value])
        ranks = np.empty(len(self), dtype=np.int64)
        ranks[order] = np.cumsum(opens) - 1
        return ranks

    def largest(self) -> Fraction:
        return max(self[self.floats == self.floats.max()].fractions())

    def with_shared_denominator(self) -> Ratios:
        if len(self.den) == 1:
            return self
        shared = integers([math.lcm(*set(self.den.tolist()))])
        return Ratios(_times(self.num, shared // self.den), shared)

    def sums_by(self, group: Array, groups: int) -> Ratios:
        shared = self.with_shared_denominator()
        fits = _largest(shared.num) * len(self) < EXACT_IN_FLOAT
        sums = np.zeros(groups, dtype=np.int64 if fits else object)
        np.add.at(sums, group, shared.num.astype(sums.dtype))
        return Ratios(sums, shared.den)

    def total(self) -> Fraction:
        by_denominator: dict[int, int] = {}
        for num, den in zip(self.num.tolist(), self.denominators.tolist(), strict=True):
            by_denominator[den] = by_denominator.get(den, 0) + num
        terms = [Fraction(num, den) for den, num in by_denominator.items()] or [Fraction(0)]
        # Pairwise, so that most additions have small denominators.
        while len(terms) > 1:
            terms = [sum(terms[k + 1 : k + 2], terms[k]) for k in range(0, len(terms), 2)]
        return terms[0]


def integers(values: Sequence[int]) -> Array:
    fits = max(map(abs, values), default=0) < EXACT_IN_FLOAT
    return np.array(values, dtype=np.int64 if fits else object)


def _largest(values: Array) -> int:
    return int(np.abs(values).max(initial=0))


def _narrowed(values: Array) -> Array:
    fits = values.dtype == object and _largest(values) < EXACT_IN_FLOAT
    return values.astype(np.int64) if fits else values


def _times(left: Array, right: Array) -> Array:
    small = left.dtype != object and right.dtype != object
    if small and _largest(left) * _largest(right) < EXACT_IN_FLOAT:
        return np.asarray(left * right)
    return np.asarray(left.astype(object) * right.astype(object))


ZERO, ONE = Ratios.whole(0), Ratios.whole(1)
