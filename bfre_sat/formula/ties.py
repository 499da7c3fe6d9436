"""Thresholds of data that was computed in floating point, where levels within 1e-12 tie.

Each threshold is then a window: the values of x whose level ties with the row's. Windows that
share a point merge into one breakpoint there. In a chain of windows with no common point each
takes its lenient end. Either way two thresholds can hold together exactly when they could at a
tolerance of 1e-12, so the merging never changes a verdict.
"""

import numpy as np

from bfre_encoders.arrays import Bools, Floats, Ints, run_openings
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.formula.screening import Entries
from bfre_sat.formula.thresholds import Thresholds
from bfre_sat.model.system import TIE, System

GRID = 10**15
# Leaves room for the rounding of floats and of the grid, so that certification passes.
WIDTH = float(TIE) - 2e-15


def tied_thresholds(system: System, entries: Entries) -> Thresholds:
    low, high = (level.floats for level in system.levels)
    a, row = entries.a.floats, entries.row
    caps = np.flatnonzero(entries.may_cap & (a > high[row] + WIDTH))
    reaches = np.flatnonzero(entries.may_reach & (low[row] > WIDTH) & (a >= low[row] - WIDTH))
    index = np.concatenate([caps, reaches])
    level = np.concatenate([high[row[caps]], low[row[reaches]]])
    is_minus = entries.is_minus[index]

    def on_grid(level: Floats) -> Ints:
        bounds = system.t_norm.greatest(a[caps], level[: len(caps)])
        literals = system.t_norm.least(a[reaches], level[len(caps) :])
        u = np.rint(np.clip(np.append(bounds, literals), 0, 1) * GRID)
        return np.asarray(np.where(is_minus, GRID - u, u), dtype=np.int64)

    one_end, other_end = on_grid(level - WIDTH), on_grid(level + WIDTH)
    points = _merged(
        entries.col[index],
        np.minimum(one_end, other_end),
        on_grid(level),
        np.maximum(one_end, other_end),
        at_most=(np.arange(len(index)) < len(caps)) != is_minus,
    )
    values, which = Ratios(points, np.array([GRID])), np.arange(len(points))
    return Thresholds.of(entries, caps, reaches, values, which, np.flatnonzero(low > WIDTH))


def _merged(col: Ints, left: Ints, centre: Ints, right: Ints, at_most: Bools) -> Ints:
    if not len(col):
        return centre
    # Ranks keep the pair (variable, position) within one integer.
    _, rank = np.unique(np.concatenate([left, right]), return_inverse=True)
    begins, ends = rank.reshape(2, -1) + col * len(rank)
    order = np.argsort(begins)
    opens = np.concatenate([[True], begins[order][1:] > np.maximum.accumulate(ends[order])[:-1]])
    chain = np.empty(len(col), dtype=np.int64)
    chain[order] = np.cumsum(opens) - 1
    common_left = np.maximum.reduceat(left[order], np.flatnonzero(opens))
    common_right = np.minimum.reduceat(right[order], np.flatnonzero(opens))

    # The narrowest window knows the point best, and the ends of [0, 1] know it exactly.
    by_width = np.lexsort((right - left, chain))
    point = np.clip(centre[by_width[run_openings(chain[by_width])]], common_left, common_right)
    point[common_left == 0] = 0
    point[common_right == GRID] = GRID
    lenient = np.where(at_most, right, left)
    return np.where((common_left <= common_right)[chain], point[chain], lenient)
