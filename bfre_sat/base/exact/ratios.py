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
from bfre_sat.base.pickles import PickledByName

EXACT_IN_FLOAT = 1 << 53
# Past this, sharing one denominator costs more than it saves.
SHARED_DENOMINATOR_BITS = 1200
SHORT_DENOMINATOR = 1 << 26
# A run of this many values, and its temporaries, stay inside the processor's cache.
BLOCK = 1 << 16
# Searching a table this small is faster than sorting indices.
FEW_VALUES = 1 << 10


@dataclass(frozen=True)
class Ratios(PickledByName):
    """num / den, not always in lowest terms. A `den` of length one is shared by all."""

    num: Array
    den: Array

    @staticmethod
    def of(values: Sequence[Fraction]) -> Ratios:
        return Ratios.of_pairs([value.as_integer_ratio() for value in values])

    @staticmethod
    def of_pairs(pairs: Sequence[tuple[int, int]]) -> Ratios:
        shared, distinct = 1, {den for _, den in pairs}
        # Short fractions are not worth leaving int64 for.
        most_bits = 53 if max(distinct, default=1) < SHORT_DENOMINATOR else SHARED_DENOMINATOR_BITS
        for den in distinct:
            shared = math.lcm(shared, den)
            if shared.bit_length() > most_bits:
                return Ratios(integers([p for p, _ in pairs]), integers([q for _, q in pairs]))
        return Ratios(integers([num * (shared // den) for num, den in pairs]), integers([shared]))

    @staticmethod
    def number(value: Fraction | int) -> Ratios:
        return Ratios.of([Fraction(value)])

    @staticmethod
    def whole(values: Array | int) -> Ratios:
        return Ratios(np.array(values, ndmin=1).astype(np.int64), _integer(1))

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
        """Equal values share one Fraction."""
        if len(self) <= FEW_VALUES or self.num.dtype == object or self.den.dtype == object:
            return self._fractions_by_pair()
        ranks = self.ranks()
        sample = np.empty(ranks.max() + 1, dtype=np.int64)
        sample[ranks] = np.arange(len(self))
        return tuple(map(self[sample]._fractions_by_pair().__getitem__, ranks.tolist()))

    def _fractions_by_pair(self) -> tuple[Fraction, ...]:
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
            mine, theirs = int(self.den.item()), int(other.den.item())
            common = math.gcd(mine, theirs)
            return _integer(theirs // common), _integer(mine // common)
        return other.den, self.den

    def complement(self, chosen: Bools) -> Ratios:
        """One minus each chosen value of [0, 1], and the others as they are."""
        return Ratios(np.where(chosen, self.den - self.num, self.num), self.den)

    def where(self, chosen: Bools, otherwise: Ratios) -> Ratios:
        num = np.where(chosen, self.num, otherwise.num)
        if self._shares_denominator(otherwise):
            return Ratios(num, self.den)
        return Ratios(num, np.where(chosen, self.den, otherwise.den))

    def minimum(self, other: Ratios) -> Ratios:
        return self.where(self.compare(other) < 0, other)

    def maximum(self, other: Ratios) -> Ratios:
        return self.where(self.compare(other) > 0, other)

    def compare(self, other: Ratios) -> Array:
        """The sign of self − other."""
        if self._shares_denominator(other):
            return _signs(self.num, other.num)
        is_long = object in (self.num.dtype, self.den.dtype, other.num.dtype, other.den.dtype)
        if is_long or len(self.den) == len(other.den) == 1:
            mine, theirs = self._to_common_denominator(other)
            return _signs(_times(self.num, mine), _times(other.num, theirs))
        # int64 may wrap here, but where the floats are equal the true difference fits.
        rough, cross = self.floats - other.floats, self.num * other.den - other.num * self.den
        return np.sign(np.where(rough == 0, cross, rough)).astype(np.int8)

    def _shares_denominator(self, other: Ratios) -> bool:
        return len(self.den) == len(other.den) == 1 and self.den.item() == other.den.item()

    def ranks(self) -> Ints:
        """Integers that are ordered, and equal, exactly as the values are."""
        ranks, count = _float_ranks(self.floats)
        sample = np.empty(count, dtype=np.int64)
        sample[ranks] = np.arange(len(self))
        samples, is_mixed = self[sample], np.zeros(count, dtype=np.bool_)
        for k in range(0, len(self), BLOCK):
            own = ranks[k : k + BLOCK]
            is_mixed[own[self[k : k + BLOCK].compare(samples[own]) != 0]] = True
        if not is_mixed.any():
            return ranks
        hidden = np.flatnonzero(is_mixed[ranks])
        values = self[hidden]._fractions_by_pair()
        place = {value: k for k, value in enumerate(sorted(set(values)))}
        finer = ranks * len(place)
        finer[hidden] += [place[value] for value in values]
        return np.unique(finer, return_inverse=True)[1]

    def largest(self) -> Fraction:
        top = self[self.floats == self.floats.max()]
        return max(top[top.compare(top[:1]) > 0].fractions(), default=top.fraction(0))

    def with_shared_denominator(self) -> Ratios:
        if len(self.den) == 1:
            return self
        shared = _integer(math.lcm(*set(self.den.tolist())))
        return Ratios(_times(self.num, shared // self.den), shared)

    def sums_by(self, group: Array, groups: int) -> Ratios:
        shared = self.with_shared_denominator()
        fits = _largest(shared.num) * len(self) < EXACT_IN_FLOAT
        sums = np.zeros(groups, dtype=np.int64 if fits else object)
        np.add.at(sums, group, shared.num.astype(sums.dtype))
        return Ratios(sums, shared.den)

    def total(self) -> Fraction:
        terms, by_denominator = self[self.num != 0], {1: 0}
        for num, den in zip(terms.num.tolist(), terms.denominators.tolist(), strict=True):
            by_denominator[den] = by_denominator.get(den, 0) + num
        return Fraction(*_sum_of([(num, den) for den, num in by_denominator.items()]))


def _sum_of(pairs: list[tuple[int, int]]) -> tuple[int, int]:
    """Of numerators and denominators. By halves, so that most additions have short ones."""
    if len(pairs) == 1:
        return pairs[0]
    (a, b), (c, d) = _sum_of(pairs[::2]), _sum_of(pairs[1::2])
    common = math.gcd(b, d)
    return a * (d // common) + c * (b // common), b // common * d


def integers(values: Sequence[int]) -> Array:
    fits = max(map(abs, values), default=0) < EXACT_IN_FLOAT
    return np.array(values, dtype=np.int64 if fits else object)


def _integer(positive: int) -> Array:
    return np.array([positive], dtype=np.int64 if positive < EXACT_IN_FLOAT else object)


def _signs(left: Array, right: Array) -> Array:
    return (left > right).view(np.int8) - (left < right).view(np.int8)


def _float_ranks(floats: Floats) -> tuple[Ints, int]:
    """Each value's place among the distinct ones, and their number."""
    ordered = np.sort(floats)
    distinct = ordered[run_openings(ordered)]
    if len(distinct) <= FEW_VALUES:
        return np.searchsorted(distinct, floats), len(distinct)
    return np.unique(floats, return_inverse=True)[1], len(distinct)


def _largest(values: Array) -> int:
    if not values.size:
        return 0
    # On a short array these take a fraction of the time of `max` and `min`.
    return int(max(values.item(values.argmax()), -values.item(values.argmin())))


def _narrowed(values: Array) -> Array:
    fits = values.dtype == object and _largest(values) < EXACT_IN_FLOAT
    return values.astype(np.int64) if fits else values


def _times(left: Array, right: Array) -> Array:
    if right.shape == (1,) and right.item() == 1:
        return left
    is_long = left.dtype.hasobject or right.dtype.hasobject
    if not is_long and _largest(left) * _largest(right) >= EXACT_IN_FLOAT:
        left = left.astype(object)
    return np.asarray(left * right)


ZERO, ONE = Ratios.whole(0), Ratios.whole(1)


def common_unit(values: Sequence[Fraction]) -> Fraction:
    """The largest number of which all are whole multiples."""
    return Fraction(
        math.gcd(*(value.numerator for value in values)),
        math.lcm(*(value.denominator for value in values)),
    )
