"""Bounds all children of a node at once, by subgradient steps in the lanes.

A child is pruned once its value reaches 1, the whole budget. Most are pruned here, and never get
lists of their own. The lanes that share a child take steps of different lengths.
"""

import math
from typing import Any

import numpy as np

from bfre_encoders.arrays import Array
from bfre_sat.methods.branch.cover.children import Children
from bfre_sat.methods.branch.cover.lanes import HOLD, Lanes, load_frame, new_lanes
from bfre_sat.methods.branch.cover.lists import OWN, Lists
from bfre_sat.methods.branch.cover.pricing import Prices
from bfre_sat.methods.branch.cover.tangents import (
    Tangents,
    aim_tangents,
    load_tangents,
    move_tangents,
    new_tangents,
    walk_with_tangent,
)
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
# The rows of `Ascent.state`.
BEST, RATE, IS_LIVE = range(3)
STEPS, MOMENTUM = 30, 0.7
# A step is Polyak's towards the target, times a rate. The rate falls from one of a child's lanes
# to the next, and after each step that brings no gain.
TARGET, FIRST_RATE, NEXT_LANE, DECAY = 1.015, 1.5, 0.6, 0.93
# A multiplier moves in proportion to itself, plus this much over the number of rows.
LEAST_MOBILITY = 0.3


class Ascent(Struct):
    lanes: Lanes
    tangents: Tangents
    passed: Array  # by an entry's row: how many of its entries the best walks pass
    # By row.
    direction: Array
    best: Array  # the multipliers of the best value
    state: Array


def new_ascent(lists: Lists) -> Ascent:
    lanes = new_lanes(lists)
    return Ascent(
        lanes=lanes,
        tangents=new_tangents(lists.minorant, lanes),
        passed=aligned(lanes.credit.shape, np.float32),
        direction=aligned(lanes.need.shape, np.float32),
        best=aligned(lanes.need.shape, np.float32),
        state=aligned((3, LANES), np.float32),
    )


@kernel
def bound_children(
    ascent: Ascent, children: Children, prices: Prices, lists: Lists, node: Node, frame: int
) -> float:
    """Sets each child's bound and multipliers. Returns an estimate of the first one's bound."""
    lanes, count, n = ascent.lanes, children.count[frame], ascent.tangents.n
    load_frame(lanes, children, prices, lists, frame)
    load_tangents(ascent.tangents, lanes, prices, lists, node.model, frame)
    _start(ascent, count)
    work = (6 if n else 3) * lanes.start[lanes.n_variables] + n * n // 2
    work += 8 * lanes.n_variables + 16 * lanes.n_rows
    for _ in range(STEPS):
        node.work += work
        value = _evaluate(ascent)
        if not _keep_best(ascent, value, count):
            break
        _step(ascent, value)
    for c in range(count - 1, -1, -1):
        lane = c
        for twin in range(c, LANES, count):
            lane = twin if ascent.state[BEST, twin] > ascent.state[BEST, lane] else lane
        # From the cutoff, so that a value of 1 is sure to reach it.
        estimate = node.best.cutoff - prices.budget * (1 - np.float64(ascent.state[BEST, lane]))
        # With a tangent the lanes prove nothing, and the child's own pricing must.
        children.bound[frame, c] = -math.inf if n else estimate
        _hand_down(ascent, prices, lists, frame, c, lane)
    return float(estimate)


@kernel
def _start(ascent: Ascent, count: int) -> None:
    lanes, state = ascent.lanes, ascent.state
    for r in range(lanes.n_rows):
        store(ascent.best, r, 0, load(lanes.credit, 2 * r, 0))
        store(ascent.direction, r, 0, broadcast(state, 0.0))
    for lane in range(LANES):
        first = FIRST_RATE if lane < count else state[RATE, lane - count] * NEXT_LANE
        state[BEST, lane], state[RATE, lane], state[IS_LIVE, lane] = -math.inf, first, 1


@kernel
def _hand_down(ascent: Ascent, prices: Prices, lists: Lists, frame: int, c: int, lane: int) -> None:
    for r in range(ascent.lanes.n_rows):
        lists.multiplier[frame, c, r] = prices.budget * ascent.best[r, lane]
    own, moved = lists.tangent_point[frame, OWN], lists.tangent_point[frame, c]
    for j in range(ascent.tangents.n):
        moved[j] = min(max(own[j] + ascent.tangents.best_move[j, lane], -2.0), 2.0)


@kernel
def _evaluate(ascent: Ascent) -> Any:
    """Each lane's value, less all that rounding may have added to it. Counts the entries passed."""
    lanes, passed, credit = ascent.lanes, ascent.passed, ascent.lanes.credit
    zero, one = broadcast(credit, 0.0), broadcast(credit, 1.0)
    value = size = load(lanes.constant, 0, 0)
    error, is_live = zero, load(ascent.state, IS_LIVE, 0)
    for r in range(lanes.n_rows):
        u = load(credit, 2 * r, 0)
        store(credit, 2 * r + 1, 0, zero - u)
        store(passed, 2 * r, 0, zero)
        store(passed, 2 * r + 1, 0, zero)
        term = u * load(lanes.need, r, 0)
        value, size = value + term, size + maximum_abs(zero, term)
        error = error + u * (lanes.error[2 * r] + lanes.error[2 * r + 1])
    for c in range(lanes.n_literals):
        error = error + HOLD * lanes.error[2 * (lanes.n_rows + c)]
    for v in range(lanes.n_variables):
        if ascent.tangents.n:
            least, best = walk_with_tangent(ascent.tangents, lanes, v)
        else:
            least, best = _walk(lanes, v)
        value, size = value + least, size + maximum_abs(zero, least)
        first = np.uint64(lanes.start[v]) + np.uint64(1)
        for k in range(first, first + np.uint64(lane_max(best * is_live))):
            store(passed, lanes.row[k], 0, load(passed, lanes.row[k], 0) + minimum(best, one))
            best = maximum(best - one, zero)
    return value - (error + size * (lanes.n_variables + lanes.n_rows + 4)) * SINGLE_EPSILON


@kernel
def _walk(lanes: Lanes, v: int) -> tuple[Any, Any]:
    """The variable's least reduced cost, and how many entries lie before that stop."""
    begin, first_stop = np.uint64(lanes.start[v]), np.uint64(lanes.first_stop[v])
    least, credit = broadcast(lanes.cost, lanes.cost[begin]), broadcast(lanes.cost, 0.0)
    best, place = credit, broadcast(lanes.cost, float(first_stop - begin))
    for k in range(begin + np.uint64(1), first_stop):
        credit = credit + load(lanes.credit, lanes.row[k], 0)
    for k in range(first_stop, np.uint64(lanes.start[v + 1])):
        credit = credit + load(lanes.credit, lanes.row[k], 0)
        reduced = broadcast(lanes.cost, lanes.cost[k]) - credit
        best, least = where_less(reduced, least, place, best), minimum(reduced, least)
        place = place + 1.0
    return least, best


@kernel
def _keep_best(ascent: Ascent, value: Any, count: int) -> bool:
    """False once every child is pruned."""
    lanes, tangents, state = ascent.lanes, ascent.tangents, ascent.state
    best, rate = load(state, BEST, 0), load(state, RATE, 0)
    for r in range(lanes.n_rows):
        kept = where_less(best, value, load(lanes.credit, 2 * r, 0), load(ascent.best, r, 0))
        store(ascent.best, r, 0, kept)
    for j in range(tangents.n):
        kept = where_less(best, value, load(tangents.move, j, 0), load(tangents.best_move, j, 0))
        store(tangents.best_move, j, 0, kept)
    store(state, RATE, 0, where_less(best, value, rate, rate * DECAY))
    store(state, BEST, 0, where_less(best, value, value, best))
    for lane in range(LANES):
        if state[IS_LIVE, lane] and state[BEST, lane] >= 1:
            for twin in range(lane % count, LANES, count):
                state[IS_LIVE, twin] = 0
    return bool(lane_max(load(state, IS_LIVE, 0)) > 0)


@kernel
def _step(ascent: Ascent, value: Any) -> None:
    """Polyak's step, with momentum. A large multiplier moves more than a small one."""
    lanes, credit, passed = ascent.lanes, ascent.lanes.credit, ascent.passed
    zero, base = broadcast(credit, 0.0), LEAST_MOBILITY / max(lanes.n_rows, 1)
    norm = aim_tangents(ascent.tangents, MOMENTUM) + 1e-12
    for r in range(lanes.n_rows):
        u = load(credit, 2 * r, 0)
        slack = load(lanes.need, r, 0) - load(passed, 2 * r, 0) + load(passed, 2 * r + 1, 0)
        direction = load(ascent.direction, r, 0) * MOMENTUM + slack
        direction = where_less(zero, u, direction, maximum(direction, zero))
        store(ascent.direction, r, 0, direction)
        norm = norm + direction * direction * (u + base)
    missing = maximum(broadcast(credit, TARGET) - value, zero)
    length = missing * load(ascent.state, RATE, 0) * load(ascent.state, IS_LIVE, 0) / norm
    move_tangents(ascent.tangents, length)
    for r in range(lanes.n_rows):
        u = load(credit, 2 * r, 0)
        moved = u + length * load(ascent.direction, r, 0) * (u + base)
        store(credit, 2 * r, 0, maximum(moved, zero))
