"""Lemmas 3.14 and 3.15: a monotone variable that no row really needs.

Some rows lose a literal when x_j moves to its preferred bound. If one other row, which does not
depend on that, implies them all, the move keeps every solution a solution. The paper compares
index sets; with thresholds inside the box it is the literals that must imply each other.
"""

from collections import Counter

import numpy as np

from bfre_encoders.arrays import Bools, Ints, any_by, ranges, run_openings, stable_order, starts_of
from bfre_sat.presolve.workspace import Workspace

# Comparing rows is quadratic at worst, and this reduction is optional.
MOST_COMPARISONS = 20_000_000


def fix_dominated(work: Workspace, goes_down: Bools) -> bool:
    n = len(goes_down)
    # A row with two literals of one variable is met by either of its bounds.
    opens = run_openings(work.clause, work.variable)
    is_alone = opens & np.append(opens[1:], True)
    is_monotone = (work.increasing | work.decreasing)[work.variable]
    at_risk = is_monotone & is_alone & (work.at_most != goes_down[work.variable])
    if not at_risk.any():
        return False
    start = starts_of(work.clause, work.n_clauses)
    strong, weak = _implications(work, start, any_by(work.clause, at_risk, work.n_clauses))

    needed = np.bincount(work.variable[at_risk], minlength=n)
    literal = ranges(start[weak], start[weak + 1])
    by_row = np.repeat(strong, start[weak + 1] - start[weak])[at_risk[literal]]
    pairs = zip(work.variable[literal[at_risk[literal]]].tolist(), by_row.tolist(), strict=True)
    because = {
        j: row
        for (j, row), implied in Counter(pairs).items()
        if implied == needed[j] and j not in work.variable[start[row] : start[row + 1]]
    }
    for rule, direction in (("Lemma 3.14", True), ("Lemma 3.15", False)):
        if moved := sorted(j for j in because if goes_down[j] == direction):
            rows = np.array([because[j] for j in moved])
            work.fix_at_preferred_bound(rule, np.array(moved), goes_down, rows)
    return bool(because)


def _implications(work: Workspace, start: Ints, is_wanted: Bools) -> tuple[Ints, Ints]:
    """Pairs of clauses in which each literal of the first implies one of the longer second."""
    side = 2 * work.variable + work.at_most
    length = np.diff(start)
    wanted = np.flatnonzero(is_wanted[work.clause])
    wanted = wanted[stable_order(side[wanted])]
    side_start = starts_of(side[wanted], 2 * len(work.low))
    count = np.diff(side_start)[side]

    # The second clause must share the first one's rarest kind of literal.
    ranked = count * len(count) + np.arange(len(count))
    rarest = np.minimum.reduceat(ranked, start[:-1][length > 0]) % len(count)
    rarest = rarest[np.cumsum(count[rarest]) <= MOST_COMPARISONS]
    strong = np.repeat(work.clause[rarest], count[rarest])
    weak = work.clause[wanted[ranges(side_start[side[rarest]], side_start[side[rarest] + 1])]]
    longer = length[weak] > length[strong]
    strong, weak = strong[longer], weak[longer]

    keys = work.clause * len(side_start) + side
    found = [(strong[:0], weak[:0])]
    offset = 0
    while len(strong):
        literal = start[strong] + offset
        key = weak * len(side_start) + side[literal]
        match = np.minimum(np.searchsorted(keys, key), len(keys) - 1)
        looser = np.where(work.at_most[literal], 1, -1) * (work.point[match] - work.point[literal])
        implies = (keys[match] == key) & (looser >= 0)
        offset += 1
        complete = length[strong] == offset
        found.append((strong[implies & complete], weak[implies & complete]))
        strong, weak = strong[implies & ~complete], weak[implies & ~complete]
    return np.concatenate([pair[0] for pair in found]), np.concatenate([pair[1] for pair in found])
