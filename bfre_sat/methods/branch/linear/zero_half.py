"""{0, ½}-cuts (Caprara and Fischetti), of which a graph's odd-cycle cuts are the best known.

Add up some rows, and make each coefficient even with z ≥ 0 or z ≤ 1. Half of the left side is then
whole, so half of the right side may be rounded up. That holds whichever rows are taken. Those worth
taking form a cycle through fractional Booleans, with an odd right side and a slack below 1, and
Dijkstra's method finds such cycles.
"""

import math

import numpy as np

from bfre_encoders.arrays import Floats, Ints
from bfre_sat.methods.branch.linear.rows import Rows
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.structs import Struct

FRACTIONAL, MOST_SLACK = 0.05, 0.9
# What a row adds to a cycle's length beside its slack, so that short cycles are preferred.
ROW_LENGTH = 0.01
LARGEST_COEFFICIENT = 4
NO_ROW = -1


class Separation(Struct):
    z: Floats  # the point to cut off
    work: int
    # The rows that are nearly tight, each with its fractional Booleans of odd coefficient.
    slack: Floats  # with all of those rounded
    parity: Ints
    member_start: Ints
    members: Ints
    first_use: Ints  # of each Boolean: a linked list of its places in `members`
    next_use: Ints
    use_row: Ints
    # The tree of shortest paths.
    distance: Floats
    path_parity: Ints
    depth: Ints
    parent: Ints
    parent_row: Ints
    reached: Ints  # those that are settled come first
    # The sum of rows.
    total: Floats
    total_rhs: float
    is_covered: Ints  # whether a cycle of this round passes through a Boolean


def new_separation(rows: Rows, n: int) -> Separation:
    m, entries = len(rows.rhs), len(rows.boolean)
    tree = ("path_parity", "depth", "parent", "parent_row", "reached")
    return Separation(
        work=0,
        slack=np.zeros(m),
        parity=np.zeros(m, dtype=np.int64),
        member_start=np.zeros(m + 1, dtype=np.int64),
        distance=np.full(n, math.inf),
        total_rhs=0.0,
        **{name: np.zeros(n) for name in ("z", "total")},
        **{name: np.zeros(n, dtype=np.int64) for name in (*tree, "first_use", "is_covered")},
        **{name: np.zeros(entries, dtype=np.int64) for name in ("members", "next_use", "use_row")},
    )


@kernel
def separate(separation: Separation, rows: Rows, most_work: int) -> None:
    """Append cuts that `z` violates, until there is no more room or work."""
    _collect_tight_rows(separation, rows)
    for source in range(len(separation.z)):
        if separation.work > most_work or rows.count == len(rows.rhs):
            break
        if separation.first_use[source] >= 0 and not separation.is_covered[source]:
            row, left, right = _shortest_odd_cycle(separation, source)
            if row != NO_ROW:
                _add_cycle(separation, rows, row, left, right)
                _append_half(separation, rows)


@kernel
def _rounding(separation: Separation, b: int) -> float:
    return float(min(separation.z[b], 1 - separation.z[b]))


@kernel
def _collect_tight_rows(separation: Separation, rows: Rows) -> None:
    z, end = separation.z, 0
    for b in range(len(z)):
        separation.first_use[b], separation.is_covered[b] = -1, 0
    for i in range(rows.count):
        slack = rounded = -rows.rhs[i]
        for k in range(rows.start[i], rows.start[i + 1]):
            slack += rows.coefficient[k] * z[rows.boolean[k]]
            rounded += rows.coefficient[k] * (z[rows.boolean[k]] > 0.5)
        separation.slack[i], separation.parity[i] = max(slack, 0.0), int(rounded) & 1
        for k in range(rows.start[i], rows.start[i + 1] if slack < MOST_SLACK else 0):
            b = rows.boolean[k]
            if int(rows.coefficient[k]) & 1:
                separation.slack[i] += _rounding(separation, b)
                if _rounding(separation, b) > FRACTIONAL:
                    separation.members[end], separation.use_row[end] = b, i
                    separation.next_use[end], separation.first_use[b] = separation.first_use[b], end
                    end += 1
        separation.member_start[i + 1] = end
    separation.work = 6 * rows.start[rows.count]


@kernel
def _shortest_odd_cycle(separation: Separation, source: int) -> tuple[int, int, int]:
    """The row that closes it, and the two Booleans in that row whose paths it joins."""
    distance, reached, parity = separation.distance, separation.reached, separation.path_parity
    distance[source], parity[source], separation.parent_row[source] = 0, 0, NO_ROW
    reached[0], separation.depth[source], count, settled = source, 0, 1, 0
    shortest, cycle = MOST_SLACK, (NO_ROW, source, source)
    while settled < count:
        u = _settle_nearest(separation, settled, count)
        if 2 * distance[u] >= shortest:
            break
        settled, use = settled + 1, separation.first_use[u]
        while use >= 0:
            i, use = separation.use_row[use], separation.next_use[use]
            onward = distance[u] + ROW_LENGTH + separation.slack[i] - _rounding(separation, u)
            # Leaving by v takes off v's rounding, which is at most a half.
            if i == separation.parent_row[u] or onward > shortest + 0.5:
                continue
            for k in range(separation.member_start[i], separation.member_start[i + 1]):
                v, is_odd = separation.members[k], parity[u] ^ separation.parity[i]
                length = onward - _rounding(separation, v)
                if v == u:
                    continue
                if is_odd != parity[v] and length + distance[v] < shortest:
                    shortest, cycle = length + distance[v], (i, u, v)
                # The end of the best cycle keeps its path.
                elif length < min(distance[v], shortest / 2) and v != cycle[2]:
                    if distance[v] == math.inf:
                        reached[count], count = v, count + 1
                    distance[v], parity[v] = length, is_odd
                    separation.parent[v], separation.parent_row[v] = u, i
                    separation.depth[v] = separation.depth[u] + 1
            separation.work += 5 * (separation.member_start[i + 1] - separation.member_start[i])
    for k in range(count):
        distance[reached[k]] = math.inf
    return cycle


@kernel
def _settle_nearest(separation: Separation, settled: int, count: int) -> int:
    reached, nearest = separation.reached, settled
    for k in range(settled, count):
        if separation.distance[reached[k]] < separation.distance[reached[nearest]]:
            nearest = k
    reached[settled], reached[nearest] = reached[nearest], reached[settled]
    separation.work += count - settled
    return int(reached[settled])


@kernel
def _add_cycle(separation: Separation, rows: Rows, row: int, left: int, right: int) -> None:
    """The closing row, and the two paths back to where they meet."""
    separation.total_rhs = 0
    _add_row(separation, rows, row)
    while left != right:
        if separation.depth[left] < separation.depth[right]:
            left, right = right, left
        _add_row(separation, rows, separation.parent_row[left])
        separation.is_covered[left], left = 1, separation.parent[left]


@kernel
def _add_row(separation: Separation, rows: Rows, i: int) -> None:
    separation.total_rhs += rows.rhs[i]
    for k in range(rows.start[i], rows.start[i + 1]):
        separation.total[rows.boolean[k]] += rows.coefficient[k]


@kernel
def _append_half(separation: Separation, rows: Rows) -> None:
    """Half of the sum, if it is violated, new and fits. This clears the sum."""
    begin = end = rows.start[rows.count]
    rhs, value, fits = int(separation.total_rhs), 0.0, True
    for b in range(len(separation.total)):
        if separation.total[b] != 0:
            coefficient, separation.total[b] = int(separation.total[b]), 0
            if coefficient & 1:
                is_high = separation.z[b] > 0.5
                coefficient, rhs = coefficient + 1 - 2 * is_high, rhs - is_high
            fits &= end < len(rows.boolean) and abs(coefficient) <= 2 * LARGEST_COEFFICIENT
            if coefficient and fits:
                rows.boolean[end], rows.coefficient[end] = b, coefficient >> 1
                value += (coefficient >> 1) * separation.z[b]
                end += 1
    rhs = (rhs + 1) >> 1
    separation.work += len(separation.total) + rows.count - rows.n_clauses
    if fits and end > begin and 2 * (rhs - value) > 1 - MOST_SLACK:
        rows.start[rows.count + 1], rows.rhs[rows.count] = end, rhs
        rows.count += _is_new(rows, rows.count)


@kernel
def _is_new(rows: Rows, i: int) -> bool:
    """Two cuts on the same Booleans with the same right side count as one."""
    begin, length = rows.start[i], rows.start[i + 1] - rows.start[i]
    for other in range(rows.n_clauses, i):
        there, k = rows.start[other], 0
        if rows.start[other + 1] - there == length and rows.rhs[other] == rows.rhs[i]:
            while k < length and rows.boolean[there + k] == rows.boolean[begin + k]:
                k += 1
        if k == length:
            return False
    return True
