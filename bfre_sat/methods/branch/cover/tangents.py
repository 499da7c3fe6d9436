"""In each lane, the move of the minorant's tangent point from the frame's.

Positions here are measured from the frame's tangent point, and costs are in units of the budget.
Rounding is not allowed for, so with a coupled Q the lanes only suggest multipliers.
"""

import math
from typing import Any

import numpy as np

from bfre_encoders.arrays import Array, Floats
from bfre_sat.methods.branch.cover.lanes import Lanes
from bfre_sat.methods.branch.cover.lists import HIGH, LOW, OWN, Lists
from bfre_sat.methods.branch.cover.minorant import Minorant, cost_at
from bfre_sat.methods.branch.cover.pricing import Prices
from bfre_sat.methods.branch.scaled_qp import ScaledQp
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.simd import (
    LANES,
    broadcast,
    load,
    maximum,
    minimum,
    store,
    where_less,
)
from bfre_sat.methods.compiled.structs import Struct, aligned

# Rows of M that are multiplied together, so that they share each load of a vector.
BLOCK = 4


class Tangents(Struct):
    n: int
    rest: Array  # M
    scale: float
    # By entry: its stop's ends.
    lower: Array
    upper: Array
    # By variable.
    slope: Floats
    curvature: Floats
    move: Array
    pull: Array  # M times the move
    position: Array  # the best one for the multipliers
    direction: Array
    direction_pull: Array
    best_move: Array


def new_tangents(minorant: Minorant, lanes: Lanes) -> Tangents:
    n = minorant.n_coupled
    vectors = ("move", "pull", "position", "direction", "direction_pull", "best_move")
    return Tangents(
        n=n,
        rest=np.pad(minorant.rest, ((0, -n % BLOCK), (0, 0))).astype(np.float32),
        scale=1.0,
        **{name: np.zeros(len(lanes.cost) if n else 0, np.float32) for name in ("lower", "upper")},
        **{name: np.zeros(n) for name in ("slope", "curvature")},
        **{name: aligned((n + BLOCK, LANES), np.float32) for name in vectors},
    )


@kernel
def load_tangents(
    tangents: Tangents, lanes: Lanes, prices: Prices, lists: Lists, model: ScaledQp, frame: int
) -> None:
    """After the lanes, whose costs it replaces by those of the tangent point."""
    minorant, entries, p = lists.minorant, lists.entries[frame], lists.tangent_point[frame, OWN]
    tangents.scale = scale = 1 / prices.budget
    for j in range(tangents.n):
        tangents.slope[j] = (minorant.slope[j] + minorant.curvature[j] * p[j]) * scale
        tangents.curvature[j] = minorant.curvature[j] * scale
        for vector in (tangents.move, tangents.pull, tangents.direction, tangents.best_move):
            store(vector, j, 0, broadcast(vector, 0.0))
        cost = (cost_at(minorant, j, p[j]) - prices.cheapest[j]) * scale
        for k in range(lanes.start[j], lanes.start[j + 1]):
            entry = entries[np.int64(lists.start[frame, j]) + np.int64(k - lanes.start[j])]
            if lanes.cost[k] < math.inf:
                lanes.cost[k] = cost
                tangents.lower[k] = model.points[entry[LOW] >> 1] - p[j]
                tangents.upper[k] = model.points[(entry[HIGH] + 1) >> 1] - p[j]


@kernel
def walk_with_tangent(tangents: Tangents, lanes: Lanes, j: int) -> tuple[Any, Any]:
    """The variable's least reduced cost with its share of the constant, and the place of it."""
    zero, pull = broadcast(lanes.cost, 0.0), load(tangents.pull, j, 0)
    slope, half = pull + tangents.slope[j], broadcast(lanes.cost, tangents.curvature[j] / 2)
    vertex, least = slope * (-1 / tangents.curvature[j]), broadcast(lanes.cost, math.inf)
    credit = place = best = position = zero
    for k in range(lanes.start[j], lanes.start[j + 1]):
        if k > lanes.start[j]:
            credit, place = credit + load(lanes.credit, lanes.row[k], 0), place + 1.0
        s = maximum(vertex, broadcast(lanes.cost, tangents.lower[k]))
        s = minimum(s, broadcast(lanes.cost, tangents.upper[k]))
        reduced = s * (slope + half * s) + lanes.cost[k] - credit
        best = where_less(reduced, least, place, best)
        position, least = where_less(reduced, least, s, position), minimum(reduced, least)
    store(tangents.position, j, 0, position)
    return least - pull * load(tangents.move, j, 0) * 0.5, best


@kernel
def aim_tangents(tangents: Tangents, momentum: float) -> Any:
    """Towards the best positions. Returns the direction's square norm under M."""
    direction, pulls, rest = tangents.direction, tangents.direction_pull, tangents.rest
    norm = broadcast(direction, 0.0)
    for j in range(tangents.n):
        towards = load(tangents.position, j, 0) - load(tangents.move, j, 0)
        store(direction, j, 0, load(direction, j, 0) * momentum + towards)
    for j in range(0, tangents.n, BLOCK):
        first = second = third = fourth = broadcast(direction, 0.0)
        for k in range(np.uint64(tangents.n)):
            vector, row = load(direction, k, 0), np.uint64(j)
            first, second = first + vector * rest[row, k], second + vector * rest[j + 1, k]
            third, fourth = third + vector * rest[j + 2, k], fourth + vector * rest[j + 3, k]
        for k, pull in enumerate((first, second, third, fourth)):
            store(pulls, j + k, 0, pull * tangents.scale)
            norm = norm + load(pulls, j + k, 0) * load(direction, j + k, 0)
    return norm


@kernel
def move_tangents(tangents: Tangents, length: Any) -> None:
    length = minimum(length, broadcast(tangents.move, 1.0))
    for j in range(tangents.n):
        move, pull = load(tangents.direction, j, 0), load(tangents.direction_pull, j, 0)
        store(tangents.move, j, 0, load(tangents.move, j, 0) + move * length)
        store(tangents.pull, j, 0, load(tangents.pull, j, 0) + pull * length)
