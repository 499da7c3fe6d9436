"""A frame in single precision, with one of its children in each lane.

Spare lanes repeat a child. A child's literals are held true or false by a fixed multiplier on each,
which is a Lagrangian relaxation like any other. Costs are taken from each variable's cheapest stop,
and are in units of the *budget*, which is what the cutoff leaves over those stops.
"""

import math

import numpy as np

from bfre_encoders.arrays import Array, Floats
from bfre_sat.methods.branch.cover.children import Children
from bfre_sat.methods.branch.cover.lists import LITERAL, OWN, ROW, Lists
from bfre_sat.methods.branch.cover.pricing import Prices
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.simd import LANES, broadcast, load, store
from bfre_sat.methods.compiled.structs import Struct, aligned

# The multiplier that holds a child's literal.
HOLD = 2.0


class Lanes(Struct):
    # The walks, without the ruled-out stops at their ends.
    n_variables: int
    start: Array
    first_stop: Array  # the first entry after the start whose stop is not ruled out
    row: Array
    cost: Array
    n_rows: int
    n_literals: int
    # By an entry's row. The children's literals have rows of their own, after the frame's.
    credit: Array
    error: Floats  # how many roundings a unit of credit goes through
    need: Array  # by row: 1, less the literals that hold where the walks begin
    constant: Array


def new_lanes(lists: Lists) -> Lanes:
    n, m, size = lists.variable.shape[1], len(lists.is_dropped), lists.entries.shape[1]
    return Lanes(
        n_variables=0,
        start=np.zeros(n + 1, dtype=np.uint32),
        first_stop=np.zeros(n, dtype=np.uint32),
        row=np.empty(size, dtype=np.uint32),
        cost=np.empty(size, dtype=np.float32),
        n_rows=0,
        n_literals=0,
        credit=aligned((2 * (m + LANES), LANES), np.float32),
        error=np.zeros(2 * (m + LANES)),
        need=aligned((m + LANES, LANES), np.float32),
        constant=aligned((1, LANES), np.float32),
    )


@kernel
def load_frame(lanes: Lanes, children: Children, prices: Prices, lists: Lists, frame: int) -> None:
    lanes.n_rows, lanes.n_literals = lists.n_rows[frame], children.n_literals[frame]
    for r in range(lanes.n_rows):
        u = lists.multiplier[frame, OWN, r] / prices.budget
        store(lanes.credit, 2 * r, 0, broadcast(lanes.credit, u))
        store(lanes.need, r, 0, broadcast(lanes.credit, 1.0))
    entries = lists.entries[frame, : lists.start[frame, lists.n_variables[frame]]]
    for lane in range(LANES):
        _load_child(lanes, children, entries, lane % children.count[frame], lane)
    _load_walks(lanes, children, prices, lists, frame)


@kernel
def _load_child(lanes: Lanes, children: Children, entries: Array, child: int, lane: int) -> None:
    lanes.constant[0, lane] = 0
    for c in range(lanes.n_literals):
        truth = 1 if c == child else -1 if c < child else 0
        must_pass = -truth if entries[children.entry[c], ROW] & 1 else truth
        lanes.credit[2 * (lanes.n_rows + c), lane] = HOLD * must_pass
        lanes.constant[0, lane] += HOLD * (must_pass > 0)
    if child == lanes.n_literals:
        return
    # Drop each row that has the child's literal, or a weaker one of its variable.
    k = children.entry[child]
    literal, is_lost = entries[k, LITERAL], entries[k, ROW] & 1
    weaker = 1 if is_lost else -1
    while k - weaker < len(entries) and entries[k - weaker, LITERAL] == literal:
        k -= weaker
    while k < len(entries) and entries[k, LITERAL]:
        if entries[k, ROW] & 1 == is_lost:
            r = entries[k, ROW] >> 1
            lanes.need[r, lane] = lanes.credit[2 * r, lane] = 0
        k += weaker


@kernel
def _load_walks(lanes: Lanes, children: Children, prices: Prices, lists: Lists, frame: int) -> None:
    """A walk's ruled-out end is cut off. It loses no row, or pricing would have dropped that."""
    entries, start, scale = lists.entries[frame], lists.start[frame], 1 / prices.budget
    for i in range(2 * (lanes.n_rows + lanes.n_literals)):
        lanes.error[i] = 0
    # Until the end of this function, the children's literals are in their own rows.
    for c in range(lanes.n_literals):
        entries[children.entry[c], ROW] += 2 * (lanes.n_rows + c - children.row)
    size = 0
    for v in range(lists.n_variables[frame]):
        begin, end = np.uint64(start[v]), np.uint64(start[v + 1])
        while prices.cost[end - np.uint64(1)] == math.inf:
            end -= np.uint64(1)
        lanes.cost[size], first_stop = (prices.cost[begin] - prices.cheapest[v]) * scale, 0
        for k in range(begin + np.uint64(1), end):
            size, row = size + 1, int(np.int64(entries[k, ROW]))
            if row & 1 and row < 2 * lanes.n_rows:
                store(lanes.need, row >> 1, 0, load(lanes.need, row >> 1, 0) - 1.0)
            row = row if row < 2 * lanes.n_rows else row & ~1
            lanes.row[np.uint64(size)], cost = row, prices.cost[k]
            lanes.cost[np.uint64(size)] = (cost - prices.cheapest[v]) * scale
            lanes.error[np.uint64(row)] += end - begin + 4
            first_stop = size if first_stop == 0 and cost < math.inf else first_stop
        size += 1
        lanes.start[v + 1], lanes.first_stop[v] = size, first_stop if first_stop else size
    lanes.n_variables = lists.n_variables[frame]
    for c in range(lanes.n_literals):
        entries[children.entry[c], ROW] -= 2 * (lanes.n_rows + c - children.row)
