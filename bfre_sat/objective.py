"""Z(x) = constant + c·x + ½ xᵀQx, as given and in the form that is minimised."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from bfre_encoders.arrays import Floats, Ints, ranges, starts_of
from bfre_sat.exact.numbers import Matrix, Numbers
from bfre_sat.exact.ratios import Ratios

SENSES = ("min", "max")
HALF = Ratios.of([Fraction(1, 2)])
# Smaller terms may vanish in floats, so a size counts as at least this, and bounds allow for it.
LEAST_SIZE = 1e-300


@dataclass(frozen=True)
class Quadratic:
    """linear·x + ½ xᵀHx, to be minimised. H is symmetric, and its entries are sorted by row."""

    linear: Ratios
    row: Ints
    col: Ints
    hessian: Ratios

    @property
    def is_zero(self) -> bool:
        return not len(self.row) and not self.linear.num.any()

    def value(self, x: Ratios) -> Fraction:
        total = (self.linear * x).total()
        if len(self.row):
            used = np.unique(self.row)
            total += (self.hessian_times(x, used) * x[used]).total() / 2
        return total

    def entries_of(self, variables: Ints) -> tuple[Ints, Ints]:
        """The entries in these variables' rows, and for each its variable's place in the list."""
        start = starts_of(self.row, len(self.linear))
        begin, end = start[variables], start[variables + 1]
        return ranges(begin, end), np.repeat(np.arange(len(variables)), end - begin)

    def hessian_times(self, x: Ratios, variables: Ints) -> Ratios:
        """These variables' components of Hx."""
        entries, place = self.entries_of(variables)
        used, which = np.unique(self.col[entries], return_inverse=True)
        terms = self.hessian[entries] * x[used].with_shared_denominator()[which]
        return terms.sums_by(place, len(variables))

    def size(self, upper: Floats) -> float:
        """The sum of the terms' largest magnitudes for 0 ≤ x ≤ upper. Gaps are relative to it."""
        products = np.abs(self.hessian.floats) * upper[self.row] * upper[self.col]
        size = float((np.abs(self.linear.floats) * upper).sum() + products.sum() / 2)
        return size if self.is_zero else max(size, LEAST_SIZE)


@dataclass(frozen=True)
class Objective:
    c: Numbers
    q: Matrix
    constant: Fraction
    sense: str
    minimised: Quadratic  # Z = constant + sign · minimised

    @staticmethod
    def of(c: Numbers, q: Matrix, constant: Fraction, sense: str) -> Objective:
        n = len(c)
        row, col = q.row.astype(np.int64), q.col.astype(np.int64)
        keys, which = np.unique(np.concatenate([row * n + col, col * n + row]), return_inverse=True)
        halves = q.values.ratios() * HALF
        hessian = halves[np.tile(np.arange(len(row)), 2)].sums_by(which, len(keys))
        kept = np.flatnonzero(hessian.num != 0)
        linear, hessian = c.ratios(), hessian[kept]
        if sense == "max":
            linear, hessian = -linear, -hessian
        minimised = Quadratic(linear, keys[kept] // n, keys[kept] % n, hessian)
        return Objective(c, q, constant, sense, minimised)

    def equals(self, other: Objective) -> bool:
        """As functions, so only the symmetric part of Q counts."""
        mine, theirs = self.minimised, other.minimised
        return (
            (self.constant, self.sense) == (other.constant, other.sense)
            and self.c.equals(other.c)
            and np.array_equal(mine.row, theirs.row)
            and np.array_equal(mine.col, theirs.col)
            and not mine.hessian.compare(theirs.hessian).any()
        )

    @property
    def sign(self) -> int:
        return -1 if self.sense == "max" else 1
