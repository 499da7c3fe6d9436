"""Bounds all children of a node at once, one in each lane, by subgradient steps on its lists.

Most children are pruned here, and never get lists of their own. A child's literals are held by a
fixed multiplier on each, which is a Lagrangian relaxation like any other. Spare lanes repeat a child
with other step lengths. Costs are in units of the budget, which is the cutoff less the cost of
every variable's cheapest stop, so a child is pruned once its value reaches 1.
"""

import math
from typing import Any

import numpy as np

from bfre_encoders.arrays import Array, Floats, Ints
from bfre_sat.methods.branch.cover.children import NO_ROW, Children
from bfre_sat.methods.branch.cover.lists import LITERAL, OWN, ROW, Lists
from bfre_sat.methods.branch.cover.pricing import Prices
from bfre_sat.methods.branch.node import Node
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.simd import (
    LANES,
    broadcast,
    lane_max,
    load,
    maximum,
    maximum_abs,
    minimum,
    store,
    where_less,
)
from bfre_sat.methods.compiled.structs import Struct, aligned

SINGLE_EPSILON = float(np.finfo(np.float32).eps)
# The multiplier that holds a child's literal.
HOLD = 2.0
# The rows of `Lanes.state`.
CONSTANT, BEST, RATE, LEFT, IS_LIVE = range(5)
STEPS, MOMENTUM, TARGET, DECAY, SPREAD, RATE0, RATIO, X1, X2, X3 = range(10)


class Lanes(Struct):
    tune: Floats
    # The lists in single precision, without the stops at their ends that are ruled out.
    n_variables: int
    start: Array
    row: Array
    cost: Array
    n_rows: int
    # By an entry's row. Each child's literal has a row of its own, after the frame's.
    credit: Array
    passed: Array  # how many of the row's entries the walks have passed
    error: Floats  # what a unit of credit may add to the rounding, in units of epsilon
    # By row.
    need: Array  # 1, less the literals that hold where the walks begin
    direction: Array
    best: Array  # the multipliers of the best value
    held: Floats  # how many literals hold where the walks begin
    state: Array
    place: Ints  # of each child's entry


def new_lanes(lists: Lists) -> Lanes:
    from bfre_sat.methods.tuning import TUNE

    n, m, size = lists.variable.shape[1], len(lists.is_dropped), lists.entries.shape[1]
    by_entry_row = 2 * (m + 1 + LANES)
    return Lanes(
        tune=TUNE,
        n_variables=0,
        start=np.zeros(n + 1, dtype=np.uint32),
        row=np.empty(size, dtype=np.uint32),
        cost=np.empty(size, dtype=np.float32),
        n_rows=0,
        error=np.zeros(by_entry_row),
        held=np.zeros(m),
        state=aligned((5, LANES), np.float32),
        place=np.zeros(LANES, dtype=np.int64),
        **{name: aligned((by_entry_row, LANES), np.float32) for name in ("credit", "passed")},
        **{name: aligned((m, LANES), np.float32) for name in ("need", "direction", "best")},
    )


@kernel
def bound_children(
    lanes: Lanes, children: Children, prices: Prices, lists: Lists, node: Node, frame: int
) -> None:
    """Sets each child's bound and multipliers."""
    budget, count = node.best.cutoff - prices.floor + prices.rounding, children.count[frame]
    _load(lanes, children, prices, lists, frame, budget)
    steps = 0
    while steps < lanes.tune[STEPS]:
        value, steps = _evaluate(lanes, children.n_literals[frame]), steps + 1
        if not _keep_best(lanes, value, count):
            break
        _step(lanes, value)
    node.work += steps * (2 * lanes.start[lanes.n_variables] + 8 * lanes.n_variables + 12 * lanes.n_rows)
    for c in range(count):
        best = c
        for lane in range(c, LANES, count):
            best = lane if lanes.state[BEST, lane] > lanes.state[BEST, best] else best
        # The cutoff less what is missing, so that a value of 1 is sure to reach it.
        children.bound[frame, c] = node.best.cutoff - budget * (1 - np.float64(lanes.state[BEST, best]))
        for r in range(lanes.n_rows if lanes.state[BEST, best] < 1 else 0):
            lists.multiplier[frame, c, r] = budget * lanes.best[r, best]


@kernel
def _load(
    lanes: Lanes, children: Children, prices: Prices, lists: Lists, frame: int, budget: float
) -> None:
    entries, start, like = lists.entries[frame], lists.start[frame], lanes.state
    n_rows, n_literals = lists.n_rows[frame], children.n_literals[frame]
    lanes.n_rows, lanes.n_variables = n_rows, 0
    for r in range(n_rows):
        u = broadcast(like, lists.multiplier[frame, OWN, r] / budget)
        store(lanes.credit, 2 * r, 0, u)
        store(lanes.best, r, 0, u)
        store(lanes.direction, r, 0, broadcast(like, 0.0))
        lanes.held[r] = 0
    for row in range(2 * (n_rows + n_literals)):
        lanes.error[row] = 0
    _load_children(lanes, children, prices, lists, frame, budget)
    size = 0
    for v in range(lists.n_variables[frame]):
        begin, end = np.int64(start[v]), np.int64(start[v + 1])
        while prices.cost[end - 1] == math.inf:
            end -= 1
        for k in range(np.uint64(begin), np.uint64(end)):
            lanes.row[np.uint64(size)] = entries[k, ROW]
            lanes.cost[np.uint64(size)] = (prices.cost[k] - prices.cheapest[v]) / budget
            size += 1
        for c in range(n_literals):
            if begin <= children.entry[c] < end:
                place = size - end + children.entry[c]
                lanes.row[place] = 2 * (n_rows + c)
        for k in range(size - end + begin + 1, size):
            lanes.error[lanes.row[k]] += end - begin + 4
            if lanes.row[k] & 1:
                lanes.held[lanes.row[k] >> 1] += 1
        if end - begin > 1:
            lanes.n_variables += 1
            lanes.start[lanes.n_variables] = size
        else:
            size -= 1
    for r in range(n_rows):
        store(lanes.need, r, 0, load(lanes.need, r, 0) - lanes.held[r])


@kernel
def _load_children(
    lanes: Lanes, children: Children, prices: Prices, lists: Lists, frame: int, budget: float
) -> None:
    entries, state = lists.entries[frame], lanes.state
    n_rows, n_literals, count = lanes.n_rows, children.n_literals[frame], children.count[frame]
    for r in range(n_rows):
        store(lanes.need, r, 0, broadcast(state, 1.0))
    for lane in range(LANES):
        child = lane % count
        state[CONSTANT, lane], state[BEST, lane], state[LEFT, lane] = 0, -math.inf, 1
        state[RATE, lane] = lanes.tune[RATE0 if children.row != NO_ROW else X1] * lanes.tune[RATIO if children.row != NO_ROW else X2] ** (lane // count)
        state[IS_LIVE, lane] = 1
        for c in range(n_literals):
            # Whether the walk must pass the entry, must not, or is free.
            sign = (1 if c == child else -1) * (c <= child) * (1 - 2 * (entries[children.entry[c], ROW] & 1))
            lanes.credit[2 * (n_rows + c), lane] = HOLD * sign
            state[CONSTANT, lane] += HOLD * (sign > 0)
        if child < n_literals:
            _close_rows(lanes, entries, children.entry[child], lane)


@kernel
def _close_rows(lanes: Lanes, entries: Array, own: int, lane: int) -> None:
    """Those that the child's literal meets, with the literals of its variable that it implies."""
    literal, is_lost = entries[own, LITERAL], entries[own, ROW] & 1
    step, k = 1 if is_lost else -1, own
    while 0 < k - step < len(entries) and entries[k - step, LITERAL] == literal:
        k -= step
    while k < len(entries) and entries[k, LITERAL]:
        if entries[k, ROW] & 1 == is_lost:
            r = entries[k, ROW] >> 1
            lanes.need[r, lane] = lanes.credit[2 * r, lane] = 0
        k += step


@kernel
def _evaluate(lanes: Lanes, n_literals: int) -> Any:
    """Each lane's value, less all that rounding may have added to it. Counts the entries passed."""
    credit, passed, start = lanes.credit, lanes.passed, lanes.start
    zero, one = broadcast(credit, 0.0), broadcast(credit, 1.0)
    value = size = load(lanes.state, CONSTANT, 0)
    error, is_live = zero, load(lanes.state, IS_LIVE, 0)
    for r in range(lanes.n_rows):
        u = load(credit, 2 * r, 0)
        store(credit, 2 * r + 1, 0, zero - u)
        store(passed, 2 * r, 0, zero)
        store(passed, 2 * r + 1, 0, zero)
        term = u * load(lanes.need, r, 0)
        value, size = value + term, size + maximum_abs(zero, term)
        error = error + u * (lanes.error[2 * r] + lanes.error[2 * r + 1])
    for c in range(n_literals):
        error = error + HOLD * lanes.error[2 * (lanes.n_rows + c)]
    for v in range(lanes.n_variables):
        begin = np.uint64(start[v])
        total, least, place, best = zero, broadcast(credit, lanes.cost[begin]), zero, zero
        for k in range(begin + np.uint64(1), np.uint64(start[v + 1])):
            total, place = total + load(credit, lanes.row[k], 0), place + one
            reduced = broadcast(credit, lanes.cost[k]) - total
            best, least = where_less(reduced, least, place, best), minimum(reduced, least)
        value, size = value + least, size + maximum_abs(zero, least)
        for k in range(begin + np.uint64(1), begin + np.uint64(1 + lane_max(best * is_live))):
            store(passed, lanes.row[k], 0, load(passed, lanes.row[k], 0) + minimum(best, one))
            best = maximum(best - one, zero)
    return value - (error + size * (lanes.n_variables + lanes.n_rows + 4)) * SINGLE_EPSILON


@kernel
def _keep_best(lanes: Lanes, value: Any, count: int) -> bool:
    """False once every child is pruned."""
    state = lanes.state
    best, rate = load(state, BEST, 0), load(state, RATE, 0)
    for r in range(lanes.n_rows):
        kept = where_less(best, value, load(lanes.credit, 2 * r, 0), load(lanes.best, r, 0))
        store(lanes.best, r, 0, kept)
    store(state, RATE, 0, where_less(best, value, rate, rate * lanes.tune[DECAY]))
    store(state, BEST, 0, where_less(best, value, value, best))
    for lane in range(LANES):
        if state[IS_LIVE, lane] and state[BEST, lane] >= 1:
            for twin in range(lane % count, LANES, count):
                state[IS_LIVE, twin] = 0
    return bool(lane_max(load(state, IS_LIVE, 0)) > 0)


@kernel
def _step(lanes: Lanes, value: Any) -> None:
    """Polyak's step, with momentum. A large multiplier moves more than a small one."""
    credit, state = lanes.credit, lanes.state
    zero = broadcast(credit, 0.0)
    norm, base = broadcast(credit, 1e-12), load(state, LEFT, 0) * (lanes.tune[SPREAD] / lanes.n_rows)
    for r in range(lanes.n_rows):
        u = load(credit, 2 * r, 0)
        slack = load(lanes.need, r, 0) - load(lanes.passed, 2 * r, 0) + load(lanes.passed, 2 * r + 1, 0)
        direction = load(lanes.direction, r, 0) * lanes.tune[MOMENTUM] + slack
        direction = where_less(zero, u, direction, maximum(direction, zero))
        store(lanes.direction, r, 0, direction)
        norm = norm + direction * direction * (u + base)
    missing = maximum(broadcast(credit, lanes.tune[TARGET]) - value, zero)
    length = missing * load(state, RATE, 0) * load(state, IS_LIVE, 0) / norm
    for r in range(lanes.n_rows):
        u = load(credit, 2 * r, 0)
        store(credit, 2 * r, 0, maximum(u + length * load(lanes.direction, r, 0) * (u + base), zero))
