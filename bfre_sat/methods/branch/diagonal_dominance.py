"""The bound for a part too large for dense matrices: a shift that makes Q diagonally dominant.

It is exact for a diagonally dominant Q with no open clause, and otherwise weak.
"""

import math

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.methods.branch.incumbent import offer
from bfre_sat.methods.branch.node import MOST_WORK, Node, advise_split
from bfre_sat.methods.branch.scaled_qp import (
    Scaled,
    absolute_row_times,
    parabola_argmin,
    row_times,
    state_at,
)
from bfre_sat.methods.branch.tree import assess
from bfre_sat.methods.compiled.jit import implements, kernel
from bfre_sat.methods.compiled.structs import Struct

MOST_SWEEPS = 2000


class Sparse(Struct):
    """The minorant is Z + ½ Σ shift_j·(s_j − lower_j)(s_j − upper_j), which is convex."""

    is_free: Floats
    shift: Floats


def new_relaxation(scaled: Scaled) -> Sparse:
    return Sparse(is_free=np.zeros(scaled.model.n), shift=np.zeros(scaled.model.n))


@implements(assess, Sparse)
def _assess(sparse: Sparse, node: Node) -> float:
    model = node.model
    for j in range(model.n):
        sparse.is_free[j] = node.half[j] > 0
    for j in range(model.n):
        coupling = absolute_row_times(model, j, sparse.is_free)
        sparse.shift[j] = max(coupling * (1 + 1e-14) - model.diagonal[j], 0.0)
    limit, bound = node.work + MOST_WORK, -math.inf
    for _ in range(MOST_SWEEPS):
        _sweep(sparse, node)
        value, fall = _value_and_fall(sparse, node)
        bound = max(bound, value - fall)
        node.work += 4 * len(model.q_value) + 40 * model.n
        is_hopeless = node.n_open > 0 and value + fall < node.best.cutoff
        if (
            bound >= node.best.cutoff
            or fall < node.best.margin / 4
            or is_hopeless
            or node.work > limit
        ):
            break
    if node.n_open == 0:
        for j in range(model.n):
            low, high = node.low[j] - (node.low[j] & 1), node.high[j] + (node.high[j] & 1)
            node.state[j] = state_at(model, low, high, node.guess[j])
        offer(node.best, model, node.state, node.guess)
    _choose_variable(sparse, node)
    return bound


@kernel
def _sweep(sparse: Sparse, node: Node) -> None:
    model, s = node.model, node.guess
    for j in range(model.n):
        lower, upper = model.points[node.low[j] >> 1], model.points[(node.high[j] + 1) >> 1]
        slope = model.c[j] + row_times(model, j, s) - sparse.shift[j] * node.middle[j]
        s[j] = parabola_argmin(slope, model.diagonal[j] + sparse.shift[j], lower, upper)


@kernel
def _value_and_fall(sparse: Sparse, node: Node) -> tuple[float, float]:
    """The minorant's value at the guess, and how far its tangent there falls within the box."""
    model, s = node.model, node.guess
    value = fall = 0.0
    for j in range(model.n):
        offset = s[j] - node.middle[j]
        slope = model.c[j] + row_times(model, j, s) + model.diagonal[j] * s[j]
        value += (
            s[j] * (model.c[j] + slope) + sparse.shift[j] * (offset**2 - node.half[j] ** 2)
        ) / 2
        slope += sparse.shift[j] * offset
        fall += slope * offset + abs(slope) * node.half[j]
    return value, fall


@kernel
def _choose_variable(sparse: Sparse, node: Node) -> None:
    model, best = node.model, -math.inf
    for j in range(model.n):
        if node.low[j] < node.high[j]:
            score = sparse.shift[j] * (node.half[j] ** 2 - (node.guess[j] - node.middle[j]) ** 2)
            for literal in range(node.low[j], node.high[j] + 2):
                score += node.is_wanted[literal] * (model.magnitude[j] * node.half[j] + 1e-9)
            if score > best:
                best = score
                advise_split(node, j, node.guess[j])
