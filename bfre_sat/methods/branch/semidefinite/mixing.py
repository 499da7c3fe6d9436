"""Coordinate descent on the vectors: the mixing method of Wang, Chang and Kolter.

The multipliers move between sweeps, and where the cuts cancel most of a variable's costs its
vector would oscillate. So each update has a proximal damping term, which grows while it does.
"""

import math

import numpy as np

from bfre_encoders.arrays import Array, Floats
from bfre_sat.methods.branch.low_rank import Vectors, gradient_of
from bfre_sat.methods.branch.node import Node, is_binary
from bfre_sat.methods.branch.node_qp import NodeQp
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.simd import LANES, first_lane, lane_sum, load, store
from bfre_sat.methods.compiled.structs import Struct, aligned

# Of a row's norm.
LEAST_DAMPING, MOST_DAMPING = 0.1, 3.0


class Mixing(Struct):
    damping: Floats  # by variable
    last_rows: Array
    last_moves: Array


def new_mixing(n: int) -> Mixing:
    return Mixing(
        damping=np.full(n, LEAST_DAMPING),
        last_rows=aligned((n, LANES), np.float32),
        last_moves=aligned((n, LANES), np.float32),
    )


@kernel
def sweep(mixing: Mixing, vectors: Vectors, qp: NodeQp, node: Node, share: float) -> None:
    """Move each vector to its best place in the unit ball, or on the sphere if t_a is ±1.

    `share` scales the damping.
    """
    for a in range(qp.size):
        j = qp.variables[a]
        vectors.cost[a, a] = 0
        damping = share * mixing.damping[j] * qp.norm[a]
        gradient = gradient_of(vectors, a, qp.size) - load(vectors.rows, a, 0) * damping
        diagonal = math.sqrt(lane_sum(gradient * gradient)) + 1e-18
        if not is_binary(node, j):
            diagonal = max(diagonal, qp.diagonal[a] + damping)
        store(vectors.rows, a, 0, gradient * (-1 / diagonal))
    node.work += qp.size * (qp.size + 60) // 3


@kernel
def adapt_damping(mixing: Mixing, vectors: Vectors, qp: NodeQp, has_history: bool) -> None:
    for a in range(qp.size):
        j, v = qp.variables[a], load(vectors.rows, a, 0)
        move, earlier = v - load(mixing.last_rows, a, 0), load(mixing.last_moves, a, 0)
        store(mixing.last_rows, a, 0, v)
        store(mixing.last_moves, a, 0, move)
        if has_history:
            turned_back = lane_sum(move * earlier) < -0.3 * lane_sum(move * move) - 1e-5
            damping = mixing.damping[j] * (1.3 if turned_back else 0.98)
            mixing.damping[j] = min(max(damping, LEAST_DAMPING), MOST_DAMPING)


@kernel
def propose_diagonal(vectors: Vectors, qp: NodeQp) -> float:
    """Propose the diagonal at which the vectors are stationary, and return their value."""
    value = 0.0
    for a in range(qp.size):
        vectors.cost[a, a] = 0
        v, gradient = load(vectors.rows, a, 0), gradient_of(vectors, a, qp.size)
        along, square = lane_sum(v * gradient), lane_sum(v * v)
        qp.trial_diagonal[a] = -along if square > 0.9999 else qp.diagonal[a]
        value += (along + vectors.cost[a, qp.size] * first_lane(v) + qp.diagonal[a] * square) / 2
    return value
