"""Coordinate descent on the vectors: the mixing method of Wang, Chang and Kolter.

The multipliers move between sweeps, and where the cuts cancel most of a variable's costs its
vector would oscillate. So each update has a proximal damping term, which grows while it does.
"""

import math

import numpy as np

from bfre_encoders.arrays import Array, Floats
from bfre_sat.methods.branch.low_rank import Vectors, inner_product
from bfre_sat.methods.branch.node import Node, is_binary
from bfre_sat.methods.branch.node_qp import NodeQp
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.simd import LANES, broadcast, lane_sum, load, store
from bfre_sat.methods.compiled.structs import Struct, aligned

# Of a row's norm.
LEAST_DAMPING, MOST_DAMPING = 0.1, 3.0
GROUP = 4


class Mixing(Struct):
    damping: Floats  # by variable
    last_rows: Array
    last_moves: Array
    gradients: Array  # of a group of vectors
    moves: Array  # of those of the group that have moved since


def new_mixing(n: int, rank: int) -> Mixing:
    return Mixing(
        damping=np.full(n, LEAST_DAMPING),
        **{name: aligned((n, rank), np.float32) for name in ("last_rows", "last_moves")},
        **{name: aligned((GROUP, rank), np.float32) for name in ("gradients", "moves")},
    )


@kernel
def _group_gradients(mixing: Mixing, vectors: Vectors, a: int, size: int) -> None:
    """Σ_b cost[a, b]·v_b for four rows from a, which reads each v_b once for all of them."""
    cost, rows = vectors.cost, vectors.rows
    for k in range(a, min(a + GROUP, size)):
        cost[k, k] = 0
    costs = cost[a], cost[a + 1], cost[a + 2], cost[a + 3]
    for lane in range(0, vectors.rank, LANES):
        first = second = third = fourth = broadcast(rows, 0.0)
        for b in range(size + 1):
            v = load(rows, b, lane)
            first, second = first + v * costs[0][b], second + v * costs[1][b]
            third, fourth = third + v * costs[2][b], fourth + v * costs[3][b]
        store(mixing.gradients, 0, lane, first)
        store(mixing.gradients, 1, lane, second)
        store(mixing.gradients, 2, lane, third)
        store(mixing.gradients, 3, lane, fourth)


@kernel
def sweep(mixing: Mixing, vectors: Vectors, qp: NodeQp, node: Node, share: float) -> None:
    """Move each vector to its best place in the unit ball, or on the sphere if t_a is ±1.

    `share` scales the damping.
    """
    rows, gradients = vectors.rows, mixing.gradients
    for a in range(qp.size):
        j, place = qp.variables[a], a % GROUP
        if place == 0:
            _group_gradients(mixing, vectors, a, qp.size)
        damping = share * mixing.damping[j] * qp.norm[a]
        squares = broadcast(rows, 0.0)
        for lane in range(0, vectors.rank, LANES):
            gradient = load(gradients, place, lane) - load(rows, a, lane) * damping
            for k in range(place):
                gradient = gradient + load(mixing.moves, k, lane) * vectors.cost[a, a - place + k]
            store(gradients, place, lane, gradient)
            squares = squares + gradient * gradient
        diagonal = math.sqrt(lane_sum(squares)) + 1e-18
        if not is_binary(node, j):
            diagonal = max(diagonal, qp.diagonal[a] + damping)
        for lane in range(0, vectors.rank, LANES):
            v = load(gradients, place, lane) * (-1 / diagonal)
            store(mixing.moves, place, lane, v - load(rows, a, lane))
            store(rows, a, lane, v)
    node.work += qp.size * (qp.size * vectors.rank // LANES + 90) // 4


@kernel
def adapt_damping(mixing: Mixing, vectors: Vectors, qp: NodeQp, has_history: bool) -> None:
    for a in range(qp.size):
        j, turn = qp.variables[a], broadcast(vectors.rows, 0.0)
        for lane in range(0, vectors.rank, LANES):
            v = load(vectors.rows, a, lane)
            move = v - load(mixing.last_rows, a, lane)
            turn = turn + move * (load(mixing.last_moves, a, lane) + move * 0.3)
            store(mixing.last_rows, a, lane, v)
            store(mixing.last_moves, a, lane, move)
        if has_history:
            damping = mixing.damping[j] * (1.3 if lane_sum(turn) < -1e-5 else 0.98)
            mixing.damping[j] = min(max(damping, LEAST_DAMPING), MOST_DAMPING)


@kernel
def propose_diagonal(mixing: Mixing, vectors: Vectors, qp: NodeQp) -> float:
    """Propose the diagonal at which the vectors are stationary, and return their value."""
    rows, value = vectors.rows, 0.0
    for a in range(qp.size):
        if a % GROUP == 0:
            _group_gradients(mixing, vectors, a, qp.size)
        along = inner_product(rows, a, mixing.gradients, a % GROUP)
        square = inner_product(rows, a, rows, a)
        qp.trial_diagonal[a] = -along if square > 0.9999 else qp.diagonal[a]
        value += (along + vectors.cost[a, qp.size] * rows[a, 0] + qp.diagonal[a] * square) / 2
    return value
