"""Splits a box where the best point pays a large cost that the clauses force on it.

The first region keeps each such variable from going downhill, so that its cost becomes one that a
minorant can cut down. Each other region sends one of them downhill. There the clauses mostly force
some larger cost, and a coarse pass rules the region out.
"""

from typing import NamedTuple

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.presolve import Placement, Reduced, Region
from bfre_sat.solver.certify import Solution

# With more variables than this, only the first region is worth its passes.
MOST_REGIONS = 200


class Split(NamedTuple):
    regions: list[Region]
    is_complete: bool  # whether they hold an optimum between them


def split_at_paid_terms(reduced: Reduced, point: Solution, slope: Floats, cap: float) -> Split:
    """`slope` is the minorant's gradient at the point."""
    at, above, _ = Placement.of(reduced.formula, point.x)
    low, high = reduced.low.copy(), reduced.high.copy()
    can_descend = np.where(slope > 0, at > low, at < high) & (at == above)
    paid = np.flatnonzero(can_descend & (np.abs(slope) > cap))
    # A variable that may rest between breakpoints has no next value downhill.
    is_complete = len(paid) <= MOST_REGIONS and bool(reduced.breakpoints_only[paid].all())
    others = []
    for j in paid.tolist():
        if is_complete:
            others.append(Region(low.copy(), high.copy()))
            if slope[j] > 0:
                others[-1].high[j] = at[j] - 1
            else:
                others[-1].low[j] = at[j] + 1
        (low if slope[j] > 0 else high)[j] = at[j]
    return Split([Region(low, high), *others] if len(paid) else [], is_complete)
