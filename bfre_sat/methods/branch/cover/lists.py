"""Each variable's literals in the open clauses, in lists that shrink as the search goes down.

A variable's list is a walk from one end of its range to the other. Each entry is a literal whose
truth changes on the way, and the *stop* that follows it: the states up to the next entry. The
first entry has only a stop. A stop that has been ruled out is empty, so a range may have holes.

A *frame* holds the lists of one node. Its open clauses are its *rows*, numbered from 0. An entry's
row is 2r if the walk comes to meet row r there, and 2r + 1 if it ceases to.
"""

import numpy as np

from bfre_encoders.arrays import Array, Bools, Floats, Ints, groups_of, starts_from_lengths, sums_by
from bfre_sat.methods.branch.cover.minorant import (
    Minorant,
    cheapest_position,
    cost_at,
    new_minorant,
)
from bfre_sat.methods.branch.node import Node
from bfre_sat.methods.branch.scaled_qp import ScaledPart, ScaledQp
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.simd import LANES
from bfre_sat.methods.compiled.structs import Struct

# The columns of an entry. A walk's first has the literal 0, and a row past all real ones.
ROW, LITERAL, LOW, HIGH = range(4)
# The LOW of an empty stop, whose HIGH is 0.
EMPTY = 2**31
# The frames lie in a ring. One more holds the whole part, from which any node's can be made again.
FRAMES = WHOLE = 16
# A frame has multipliers for each of its children, and after those its own.
OWN = LANES


class Lists(Struct):
    minorant: Minorant
    # By frame.
    n_variables: Ints
    n_rows: Ints
    settled: Floats  # the least cost of the variables that no row or product ties any more
    variable: Array
    start: Array
    entries: Array
    clause: Array  # of each row
    multiplier: Floats
    tangent_point: Floats
    # By row, for the next call of `narrow`.
    is_dropped: Bools
    new_row: Ints


def new_lists(scaled: ScaledPart) -> Lists:
    model, minorant = scaled.model, new_minorant(scaled)
    n, m = model.n, len(model.clause_start) - 1
    start, entries = _whole_walks(model)
    lists = Lists(
        minorant=minorant,
        n_variables=np.full(FRAMES + 1, n),
        n_rows=np.full(FRAMES + 1, m),
        settled=np.zeros(FRAMES + 1),
        variable=np.empty((FRAMES + 1, n), dtype=np.uint32),
        start=np.empty((FRAMES + 1, n + 1), dtype=np.uint32),
        entries=np.empty((FRAMES + 1, *entries.shape), dtype=np.uint32),
        clause=np.empty((FRAMES + 1, m), dtype=np.uint32),
        multiplier=np.empty((FRAMES + 1, OWN + 1, m)),
        tangent_point=np.zeros((FRAMES + 1, OWN + 1, minorant.n_coupled)),
        is_dropped=np.zeros(m, dtype=np.bool_),
        new_row=np.full(m + 1, -1),
    )
    lists.variable[WHOLE], lists.start[WHOLE], lists.entries[WHOLE] = np.arange(n), start, entries
    lists.clause[WHOLE], lists.multiplier[WHOLE, OWN] = np.arange(m), 0
    return lists


def _whole_walks(model: ScaledQp) -> tuple[Ints, Ints]:
    """Each variable walks in the direction in which it comes to meet more clauses."""
    literal = groups_of(model.occurrence_start)
    owner = model.owner[literal >> 1]
    is_down = sums_by(owner, (literal & 1) - 0.5, model.n) > 0
    start = starts_from_lengths(np.bincount(owner, minlength=model.n) + 1)
    # Upwards, a literal's number is also the first state past it.
    place, goes_down = np.arange(len(literal)) + owner + 1, is_down[owner]
    entries = np.zeros((start[-1], 4), dtype=np.int64)
    entries[place, LOW], entries[place - 1, HIGH] = literal, literal - 1
    entries[start[:-1], LOW] = 2 * model.point_start[:-1]
    entries[start[1:] - 1, HIGH] = 2 * model.point_start[1:] - 2
    entries[:, ROW] = 2 * (len(model.clause_start) - 1)
    entries[place - goes_down, ROW] = 2 * model.occurrences + ((literal & 1) != goes_down)
    entries[place - goes_down, LITERAL] = literal
    variable, forwards = groups_of(start), np.arange(start[-1])
    backwards = start[variable] + start[variable + 1] - 1 - forwards
    return start, entries[np.where(is_down[variable], backwards, forwards)]


@kernel
def narrow(lists: Lists, node: Node, source: int, child: int, target: int) -> bool:
    """Make the node's frame from an ancestor's, or from its own. False if it has no state left.

    It starts from the multipliers that the source keeps for `child`.
    """
    _narrow_rows(lists, node, source, child, target)
    old, new, new_row = lists.entries[source], lists.entries[target], lists.new_row
    settled, size, count, end = lists.settled[source], 0, 0, 0
    for v in range(lists.n_variables[source]):
        j, begin, end = lists.variable[source, v], end, lists.start[source, v + 1]
        low, high, parity = node.low[j], node.high[j], node.breakpoints_only[j]
        first, has_stop = size, False
        row, literal, stop_low, stop_high = np.int64(old[begin, ROW]), 0, EMPTY, 0
        for k in range(np.uint64(begin), np.uint64(end)):
            renumbered = 2 * new_row[old[k, ROW] >> 1] + (old[k, ROW] & 1)
            # The stop of an entry that goes is joined to the one before it.
            is_kept = (renumbered >= 0) & (low < old[k, LITERAL]) & (old[k, LITERAL] <= high)
            row = renumbered if is_kept else row
            literal = old[k, LITERAL] if is_kept else literal
            stop_low, stop_high = EMPTY if is_kept else stop_low, 0 if is_kept else stop_high
            lowest = max(old[k, LOW] + (old[k, LOW] & parity), low)
            highest = min(old[k, HIGH] - (old[k, HIGH] & parity), high)
            is_stop = lowest <= highest
            stop_low = min(stop_low, lowest if is_stop else EMPTY)
            stop_high = max(stop_high, highest if is_stop else 0)
            has_stop, size = has_stop | is_stop, size + is_kept
            entry = new[np.uint64(size)]
            entry[ROW], entry[LITERAL], entry[LOW], entry[HIGH] = row, literal, stop_low, stop_high
        if not has_stop:
            return False
        if size > first or lists.minorant.n_coupled:
            lists.variable[target, count], lists.start[target, count] = j, first
            size, count = size + 1, count + 1
        else:
            s = node.relaxed[j] = cheapest_position(
                lists.minorant, node.model, j, stop_low, stop_high
            )
            settled += cost_at(lists.minorant, j, s)
    lists.n_variables[target], lists.start[target, count] = count, size
    lists.settled[target] = settled
    node.work += 3 * end
    return True


@kernel
def _narrow_rows(lists: Lists, node: Node, source: int, child: int, target: int) -> None:
    """Leave out the rows that are marked, and those that a variable meets in all of its range."""
    entries, is_dropped = lists.entries[source], lists.is_dropped
    for v in range(lists.n_variables[source]):
        j, begin, end = (
            lists.variable[source, v],
            lists.start[source, v],
            lists.start[source, v + 1],
        )
        # The literals that a range decides lie at the ends of the walk.
        for first, last, step in ((begin + 1, np.int64(end), 1), (end - 1, np.int64(begin), -1)):
            for k in range(first, last, step):
                literal = entries[k, LITERAL]
                if node.low[j] < literal <= node.high[j]:
                    break
                is_dropped[entries[k, ROW] >> 1] |= (literal > node.high[j]) == (literal & 1)
    count = 0
    for r in range(lists.n_rows[source]):
        lists.new_row[r] = -1 if is_dropped[r] else count
        lists.clause[target, count] = lists.clause[source, r]
        lists.multiplier[target, OWN, count] = lists.multiplier[source, child, r]
        count, is_dropped[r] = count + (not is_dropped[r]), False
    lists.n_rows[target] = count
    for j in range(lists.minorant.n_coupled):
        lists.tangent_point[target, OWN, j] = lists.tangent_point[source, child, j]
