"""Z(x) = constant + c·x + ½ xᵀQx, as given and in the form that is minimised."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from bfre_encoders.arrays import Bools, Floats, Ints, ranges, run_openings, sums_by
from bfre_sat.base.exact.limbs import LONGEST_ROW, LongRatios
from bfre_sat.base.exact.numbers import Matrix, Numbers
from bfre_sat.base.exact.ratios import ONE, ZERO, Ratios
from bfre_sat.base.pickles import PickledByName

SENSES = ("min", "max")
HALF = Ratios.of([Fraction(1, 2)])
# Smaller terms may vanish in floats, so a size counts as at least this, and bounds allow for it.
LEAST_SIZE = 1e-300
# With this many entries, and this share of all, H is quicker in limbs than in Python integers.
MANY_ENTRIES, DENSE_SHARE = 80_000, 1 / 32
LONG_BLOCK = 1 << 19


@dataclass(frozen=True)
class Quadratic(PickledByName):
    """linear·x + ½ xᵀHx, to be minimised. H is symmetric, and its entries are sorted by row."""

    linear: Ratios
    row: Ints
    col: Ints
    hessian: Ratios

    @property
    def is_zero(self) -> bool:
        return not len(self.row) and not self.linear.num.any()

    @cached_property
    def row_start(self) -> Ints:
        return np.searchsorted(self.row, np.arange(len(self.linear) + 1))

    @property
    def has_row(self) -> Bools:
        return self.row_start[1:] > self.row_start[:-1]

    @cached_property
    def row_magnitudes(self) -> Floats:
        return self.row_sums(lambda value, _: np.abs(value))

    def value(self, x: Ratios) -> Fraction:
        total = (self.linear * x).total()
        if len(self.row) and len(used := np.flatnonzero(self.has_row & (x.num != 0))):
            pull = self.hessian_times(x, used)
            # The shared denominator may be huge, so it is divided out once.
            total += (Ratios(pull.num, ONE.den) * x[used]).total() / (2 * int(pull.den[0]))
        return total

    def entries_of(self, variables: Ints) -> tuple[Ints, Ints]:
        """The entries in these variables' rows, and for each its variable's place in the list."""
        begin, end = self.row_start[variables], self.row_start[variables + 1]
        return ranges(begin, end), np.arange(len(variables)).repeat(end - begin)

    def hessian_times(self, x: Ratios, variables: Ints) -> Ratios:
        """These variables' components of Hx, over one denominator."""
        if isinstance(self.hessian, LongRatios) and _is_large_and_dense(
            len(x), np.diff(self.row_start)[variables].sum()
        ):
            return self.hessian.matrix_times(self.row, self.col, x)[variables]
        entries, place = self.entries_of(variables)
        # The denominators of other variables would only lengthen the shared one.
        is_used = np.zeros(len(x), dtype=np.bool_)
        is_used[col := self.col[entries]] = True
        terms = self.hessian[entries] * x.where(is_used, ZERO).with_shared_denominator()[col]
        return terms.sums_by(place, len(variables))

    def row_sums(self, term: Callable[[Floats, Ints], Floats]) -> Floats:
        """For each row, the sum of `term` of its entries' floats and columns."""
        n, floats = len(self.linear), self.hessian.floats
        if len(self.row) <= LONG_BLOCK:
            return sums_by(self.row, term(floats, self.col), n)
        # A block at a time, because fresh memory for whole temporaries costs more than the sums.
        sums = np.zeros(n)
        for block in (slice(k, k + LONG_BLOCK) for k in range(0, len(self.row), LONG_BLOCK)):
            opens = np.flatnonzero(run_openings(row := self.row[block]))
            sums[row[opens]] += np.add.reduceat(term(floats[block], self.col[block]), opens)
        return sums

    def gradient(self, x: Ratios) -> Ratios:
        return self.linear + self.hessian_times(x, np.arange(len(x)))

    def diagonal(self) -> Ratios:
        on = np.flatnonzero(self.row == self.col)
        return self.hessian[on].sums_by(self.row[on], len(self.linear))

    def variable_sizes(self, upper: Floats) -> Floats:
        """Each variable's share of the size."""
        reach = self.row_sums(lambda value, col: np.abs(value) * upper[col])
        return np.asarray((np.abs(self.linear.floats) + reach / 2) * upper)

    def size(self, upper: Floats) -> float:
        """The sum of the terms' largest magnitudes for 0 ≤ x ≤ upper. Gaps are relative to it."""
        size = float(self.variable_sizes(upper).sum())
        return size if self.is_zero else max(size, LEAST_SIZE)


@dataclass(frozen=True)
class Objective(PickledByName):
    c: Numbers
    q: Matrix
    constant: Fraction
    sense: str
    minimised: Quadratic  # Z = constant + sign · minimised

    @staticmethod
    def of(c: Numbers, q: Matrix, constant: Fraction, sense: str) -> Objective:
        linear, (row, col, hessian) = c.ratios(), _symmetric_part(q)
        if sense == "max":
            linear, hessian = -linear, -hessian
        return Objective(c, q, constant, sense, Quadratic(linear, row, col, hessian))

    @staticmethod
    def zero(n: int) -> Objective:
        return Objective.of(Numbers(np.zeros(n)), Matrix.zeros(n, n), Fraction(0), "min")

    def equals(self, other: Objective) -> bool:
        """As functions, so only the symmetric part of Q counts."""
        if type(other) is not Objective:
            return False
        mine, theirs = self.minimised, other.minimised
        return (
            (self.constant, self.sense) == (other.constant, other.sense)
            and self.c.equals(other.c)
            and np.array_equal(mine.row, theirs.row)
            and np.array_equal(mine.col, theirs.col)
            and not mine.hessian.compare(theirs.hessian).any()
        )

    def value(self, x: Ratios) -> Fraction:
        return self.constant + self.sign * self.minimised.value(x)

    @property
    def sign(self) -> int:
        return -1 if self.sense == "max" else 1


def _is_large_and_dense(n: int, entries: int) -> bool:
    return entries >= max(MANY_ENTRIES, DENSE_SHARE * n * n) and n <= LONGEST_ROW


def _symmetric_part(q: Matrix) -> tuple[Ints, Ints, Ratios]:
    """The entries of (Q + Qᵀ) / 2 that are not zero, by row and then by column."""
    n = q.shape[0]
    if _is_large_and_dense(n, len(q.row)) and not q.values.special:
        dense = np.zeros((n, n))
        dense[q.row, q.col] = q.values.floats
        is_entry = dense != -dense.T
        row = np.repeat(np.arange(n), np.count_nonzero(is_entry, axis=1))
        col = np.broadcast_to(np.arange(n), (n, n))[is_entry]
        return row, col, LongRatios.symmetric_part(dense, is_entry)
    row, col = q.row.astype(np.int64), q.col.astype(np.int64)
    keys, which = np.unique(np.concatenate([row * n + col, col * n + row]), return_inverse=True)
    halves = q.values.ratios() * HALF
    hessian = halves[np.tile(np.arange(len(row)), 2)].sums_by(which, len(keys))
    kept = np.flatnonzero(hessian.num != 0)
    return keys[kept] // n, keys[kept] % n, hessian[kept]
