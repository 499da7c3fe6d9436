"""Splits a box whose large terms no minorant can cut down, so that they become constants.

Each function gives smaller regions that hold an optimum between them, the best point's first. In
the others the large terms mostly add up to more, and a coarse pass rules them out.
"""

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.presolve import Placement, Reduced, Region

# More regions than this are made a few at a time.
MOST_REGIONS = 200
# A variable whose terms are under this share of the largest one's is not what makes the size.
LEAST_SIZE_SHARE = 1e-3


def split_at_paid_terms(
    reduced: Reduced, point: Placement, slope: Floats, cap: float
) -> list[Region]:
    """For costs that the clauses force on the point. `slope` is the minorant's gradient there.

    The first region keeps each such variable from going downhill, so that a minorant can cut its
    cost down. Each other region sends one of them downhill.
    """
    at, low, high = point.below, reduced.low.copy(), reduced.high.copy()
    can_descend = np.where(slope > 0, at > low, at < high) & (at == point.above)
    paid = np.flatnonzero(can_descend & (np.abs(slope) > cap))
    if not len(paid):
        return []
    # A variable that may rest between breakpoints has no next value downhill.
    has_next_values = len(paid) <= MOST_REGIONS and reduced.breakpoints_only[paid].all()
    others = [] if has_next_values else split_largest(reduced, point, np.abs(slope))
    for j in paid.tolist():
        if has_next_values:
            downhill = (low[j], at[j] - 1) if slope[j] > 0 else (at[j] + 1, high[j])
            others.append(_narrowed(Region(low, high), j, *downhill))
        (low if slope[j] > 0 else high)[j] = at[j]
    return [Region(low, high), *others] if others else []


def split_largest(reduced: Reduced, point: Placement, sizes: Floats) -> list[Region]:
    """For large terms that cancel at several points, as those of a one-hot penalty do.

    The largest variable is split by its breakpoints if it needs no more, and else by its clause.
    """
    region, breakpoints_only = reduced.region, reduced.breakpoints_only
    sizes = np.where(region.low < region.high, sizes, 0)
    can_split = breakpoints_only.copy()
    for part in reduced.parts:
        can_split[part.variables[part.clauses.literal_variable]] = True
    j = int(np.argmax(sizes * can_split))
    if not sizes[j] * can_split[j] > LEAST_SIZE_SHARE * sizes.max():
        return []
    if breakpoints_only[j]:
        at = point.below[j]
        ranges = [(at, at), (region.low[j], at - 1), (at + 1, region.high[j])]
        return [_narrowed(region, j, low, high) for low, high in ranges if low <= high]
    part = next(part for part in reduced.parts if j in part.variables)
    variables, clause_of = (
        part.variables[part.clauses.literal_variable],
        part.clauses.literal_clause,
    )
    in_clause = clause_of == clause_of[np.argmax(variables == j)]
    regions = []
    for k, literal in zip(variables[in_clause], part.clauses.literals[in_clause], strict=True):
        at = part.sources[literal >> 1]
        low, high = (region.low[k], at) if literal & 1 else (at, region.high[k])
        regions.append(_narrowed(region, k, low, high))
    return sorted(regions, key=lambda region: not region.holds(point))


def _narrowed(region: Region, j: int, low: int, high: int) -> Region:
    narrowed = Region(region.low.copy(), region.high.copy())
    narrowed.low[j], narrowed.high[j] = low, high
    return narrowed
