"""Coordinate descent on the vectors: the mixing method of Wang, Chang and Kolter.

The multipliers move between sweeps, and where the cuts cancel most of a variable's costs its
vector would swing to and fro. So each vector has an inertia, which grows while it does.
"""

import math

import numpy as np

from bfre_encoders.arrays import Array, Floats
from bfre_sat.methods.branch.low_rank import Vectors, pull_on
from bfre_sat.methods.branch.node import Node, is_binary
from bfre_sat.methods.branch.node_qp import Frame
from bfre_sat.methods.compiled.jit import kernel
from bfre_sat.methods.compiled.simd import LANES, first, load, store, total
from bfre_sat.methods.compiled.structs import Struct, aligned

# Of a row's norm.
LEAST_INERTIA, MOST_INERTIA = 0.1, 3.0


class Mixing(Struct):
    inertia: Floats  # by variable
    last_rows: Array
    last_moves: Array


def new_mixing(n: int) -> Mixing:
    return Mixing(
        inertia=np.full(n, LEAST_INERTIA),
        last_rows=aligned((n, LANES), np.float32),
        last_moves=aligned((n, LANES), np.float32),
    )


@kernel
def sweep(mixing: Mixing, vectors: Vectors, frame: Frame, node: Node, share: float) -> None:
    """Move each vector to its best place in the unit ball, or on the sphere if t_a is ±1.

    `share` is how much of its inertia a vector feels.
    """
    for a in range(frame.size):
        j = frame.variables[a]
        vectors.cost[a, a] = 0
        inertia = share * mixing.inertia[j] * frame.norm[a]
        pull = pull_on(vectors, a, frame.size) - load(vectors.rows, a, 0) * inertia
        stiffness = math.sqrt(total(pull * pull)) + 1e-18
        if not is_binary(node, j):
            stiffness = max(stiffness, frame.diagonal[a] + inertia)
        store(vectors.rows, a, 0, pull * (-1 / stiffness))
    node.work += frame.size * (frame.size + 60) // 3


@kernel
def adapt_inertia(mixing: Mixing, vectors: Vectors, frame: Frame, has_history: bool) -> None:
    for a in range(frame.size):
        j, v = frame.variables[a], load(vectors.rows, a, 0)
        move, earlier = v - load(mixing.last_rows, a, 0), load(mixing.last_moves, a, 0)
        store(mixing.last_rows, a, 0, v)
        store(mixing.last_moves, a, 0, move)
        if has_history:
            turned_back = total(move * earlier) < -0.3 * total(move * move) - 1e-5
            inertia = mixing.inertia[j] * (1.3 if turned_back else 0.98)
            mixing.inertia[j] = min(max(inertia, LEAST_INERTIA), MOST_INERTIA)


@kernel
def propose_diagonal(vectors: Vectors, frame: Frame) -> float:
    """Propose the diagonal at which the vectors are stationary, and return their value."""
    value = 0.0
    for a in range(frame.size):
        vectors.cost[a, a] = 0
        v, pull = load(vectors.rows, a, 0), pull_on(vectors, a, frame.size)
        along, square = total(v * pull), total(v * v)
        frame.proposal[a] = -along if square > 0.9999 else frame.diagonal[a]
        value += (along + vectors.cost[a, frame.size] * first(v) + frame.diagonal[a] * square) / 2
    return value
