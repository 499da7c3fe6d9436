"""Thresholds of data that was computed in floating point, where levels within 1e-12 tie.

Each threshold is then a window: the values of x whose level ties with the row's. Windows that
share a point merge into one breakpoint there. In a chain of windows with no common point each
takes its lenient end. Either way two thresholds can hold together exactly when they could at a
tolerance of 1e-12, so the merging never changes a verdict. A given bound is a window of no width.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from bfre_encoders.arrays import Bools, Floats, Ints
from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.formula.screening import Entries
from bfre_sat.formula.thresholds import Thresholds
from bfre_sat.formula.windows import tie_width, windows_of
from bfre_sat.model.system import System
from bfre_sat.model.t_norms.interface import GRID


@dataclass(frozen=True)
class Ties:
    """The merged thresholds, and how far each can give way. Positions are marks of the scale."""

    statements: Thresholds  # their values are not set
    scale: _Scale
    merged: Ints
    lenient: Ints

    @property
    def leeway(self) -> Floats:
        """Roughly the distance from each threshold to the lenient end of its window."""
        return np.asarray(np.abs(self.lenient - self.merged) / GRID)

    def thresholds(self, is_open: Bools | bool = False) -> Thresholds:
        """An open threshold lies at the lenient end of its window."""
        values, which = self.scale.values(np.where(is_open, self.lenient, self.merged))
        return replace(self.statements, values=values, which=which)


def ties_of(system: System, entries: Entries, control: Control | None = None) -> Ties:
    (low, high), width = system.levels, tie_width(system.t_norm)
    a, row = entries.a.floats, entries.row
    caps = np.flatnonzero(entries.may_cap & (a > high.floats[row] + width))
    is_demanding = low.floats > width
    reaches = np.flatnonzero(entries.may_reach & is_demanding[row] & (a >= low.floats[row] - width))
    index = np.concatenate([caps, reaches])
    levels, place = Ratios.join([high, low]), np.append(row[caps], system.n_rows + row[reaches])
    is_minus = entries.is_minus[index]
    on_grid, off_grid = windows_of(
        system.t_norm, entries.a[index], levels, place, np.arange(len(index)) < len(caps), control
    )
    off_grid = {k: tuple(1 - u for u in us) if is_minus[k] else us for k, us in off_grid.items()}

    given = Thresholds.of_bounds(system)
    off_grid |= {k: (x,) * 3 for k, x in enumerate(given.values.fractions(), len(index))}
    scale = _Scale(x for window in off_grid.values() for x in window)
    on_grid = np.pad(np.where(is_minus, GRID - on_grid, on_grid), [(0, 0), (0, len(given.col))])
    marks = scale.of_steps(on_grid)
    for k, window in off_grid.items():
        marks[:, k] = [scale.of(x) for x in window]

    found = Thresholds.of(entries, caps, reaches, levels, place, np.flatnonzero(is_demanding))
    found = found.joined(given)
    lenient, centre, strict = marks
    left, right = np.minimum(lenient, strict), np.maximum(lenient, strict)
    points = _merged(found.col, left, centre, right, found.at_most, scale.of(Fraction(1)))
    return Ties(found, scale, points, lenient.copy())


class _Scale:
    """Integers that are ordered as the grid's points and a few numbers between them are."""

    def __init__(self, numbers: Iterable[Fraction]) -> None:
        self._between = sorted({x for x in numbers if GRID % x.denominator})
        self._steps = np.array([int(x * GRID) for x in self._between], dtype=np.int64)
        self._marks = self._steps + np.arange(1, len(self._steps) + 1)
        self._mark_of: dict[Fraction, int] = dict(
            zip(self._between, self._marks.tolist(), strict=True)
        )

    def of_steps(self, steps: Ints) -> Ints:
        return np.asarray(steps + np.searchsorted(self._steps, steps)) if self._between else steps

    def of(self, x: Fraction) -> int:
        if GRID % x.denominator:
            return self._mark_of[x]
        step = x.numerator * (GRID // x.denominator)
        return step + int(np.searchsorted(self._steps, step))

    def values(self, marks: Ints) -> tuple[Ratios, Ints]:
        """Numbers, and for each mark its place among them."""
        if not self._between:
            return Ratios(marks, np.array([GRID])), np.arange(len(marks))
        # Long numbers are slow, so each is kept once.
        marks, which = np.unique(marks, return_inverse=True)
        before = np.searchsorted(self._marks, marks)
        is_between = np.isin(marks, self._marks)
        values = Ratios(marks - before, np.array([GRID]))
        if is_between.any():
            pairs = [self._between[k].as_integer_ratio() for k in before[is_between].tolist()]
            num, den = values.num.astype(object), values.denominators.astype(object)
            num[is_between], den[is_between] = np.array(pairs, dtype=object).T
            values = Ratios(num, den)
        return values, which


def _merged(col: Ints, left: Ints, centre: Ints, right: Ints, at_most: Bools, one: int) -> Ints:
    if not len(col):
        return centre
    order, opens = _chains(col, left, right)
    starts, sorted_chain = np.flatnonzero(opens), np.cumsum(opens) - 1
    chain = np.empty(len(col), dtype=np.int64)
    chain[order] = sorted_chain
    lefts, rights = left[order], right[order]
    common_left, common_right = (
        np.maximum.reduceat(lefts, starts),
        np.minimum.reduceat(rights, starts),
    )

    # The narrowest window knows the point best, and the ends of [0, 1] know it exactly.
    is_narrowest = rights - lefts == np.minimum.reduceat(rights - lefts, starts)[sorted_chain]
    narrowest = np.minimum.reduceat(np.where(is_narrowest, order, len(col)), starts)
    point = np.clip(centre[narrowest], common_left, common_right)
    point[common_left == 0] = 0
    point[common_right == one] = one
    lenient = np.where(at_most, right, left)
    return np.where((common_left <= common_right)[chain], point[chain], lenient)


def _chains(col: Ints, left: Ints, right: Ints) -> tuple[Ints, Bools]:
    """The windows by variable and then by left end, and which of them meet none before them."""
    count, by_left = len(col), np.argsort(left)
    # Ranks among the left ends keep the pair (variable, position) within one integer.
    begins = np.sort(col[by_left] * count + np.arange(count))
    rank = begins % count
    ends = begins - rank + np.searchsorted(left[by_left], right[by_left], "right")[rank]
    return by_left[rank], np.append(True, begins[1:] >= np.maximum.accumulate(ends)[:-1])
