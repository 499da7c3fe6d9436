"""The bound for a part too large for dense matrices: a shift that makes Q diagonally dominant.

It is exact for a diagonally dominant Q with no open clause, and otherwise weak.
"""

import math

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.methods.branch.incumbent import offer
from bfre_sat.methods.branch.node import MOST_WORK, Node, suggest_split
from bfre_sat.methods.branch.scaled_qp import (
    ScaledPart,
    absolute_row_times,
    parabola_argmin,
    row_times,
    state_at,
)
from bfre_sat.methods.branch.tree import bound_node
from bfre_sat.methods.compiled.kernels import implements, kernel
from bfre_sat.methods.compiled.structs import Struct

MOST_SWEEPS = 2000


class DiagonalDominance(Struct):
    """The minorant is Z + ½ Σ shift_j·(s_j − lower_j)(s_j − upper_j), which is convex."""

    is_free: Floats
    shift: Floats


def new_relaxation(scaled: ScaledPart) -> DiagonalDominance:
    return DiagonalDominance(is_free=np.zeros(scaled.model.n), shift=np.zeros(scaled.model.n))


@implements(bound_node, DiagonalDominance)
def _bound_node(minorant: DiagonalDominance, node: Node) -> float:
    model = node.model
    for j in range(model.n):
        minorant.is_free[j] = node.radius[j] > 0
    for j in range(model.n):
        coupling = absolute_row_times(model, j, minorant.is_free)
        minorant.shift[j] = max(coupling * (1 + 1e-14) - model.diagonal[j], 0.0)
    limit, bound = node.work + MOST_WORK, -math.inf
    for _ in range(MOST_SWEEPS):
        _sweep(minorant, node)
        value, duality_gap = _value_and_gap(minorant, node)
        bound = max(bound, value - duality_gap)
        node.work += 4 * len(model.q_value) + 40 * model.n
        is_hopeless = node.n_open > 0 and value + duality_gap < node.best.cutoff
        if (
            bound >= node.best.cutoff
            or duality_gap < node.best.min_improvement / 4
            or is_hopeless
            or node.work > limit
        ):
            break
    if node.n_open == 0:
        for j in range(model.n):
            low, high = node.low[j] - (node.low[j] & 1), node.high[j] + (node.high[j] & 1)
            node.state[j] = state_at(model, low, high, node.relaxed[j])
        offer(node.best, model, node.state, node.relaxed)
    _choose_variable(minorant, node)
    return bound


@kernel
def _sweep(minorant: DiagonalDominance, node: Node) -> None:
    model, s = node.model, node.relaxed
    for j in range(model.n):
        lower, upper = model.points[node.low[j] >> 1], model.points[(node.high[j] + 1) >> 1]
        slope = model.c[j] + row_times(model, j, s) - minorant.shift[j] * node.middle[j]
        s[j] = parabola_argmin(slope, model.diagonal[j] + minorant.shift[j], lower, upper)


@kernel
def _value_and_gap(minorant: DiagonalDominance, node: Node) -> tuple[float, float]:
    """The minorant's value at the relaxed point, and how far its tangent falls in the box."""
    model, s = node.model, node.relaxed
    value = duality_gap = 0.0
    for j in range(model.n):
        offset = s[j] - node.middle[j]
        slope = model.c[j] + row_times(model, j, s) + model.diagonal[j] * s[j]
        value += (
            s[j] * (model.c[j] + slope) + minorant.shift[j] * (offset**2 - node.radius[j] ** 2)
        ) / 2
        slope += minorant.shift[j] * offset
        duality_gap += slope * offset + abs(slope) * node.radius[j]
    return value, duality_gap


@kernel
def _choose_variable(minorant: DiagonalDominance, node: Node) -> None:
    model, best = node.model, -math.inf
    for j in range(model.n):
        if node.low[j] < node.high[j]:
            offset = node.relaxed[j] - node.middle[j]
            score = minorant.shift[j] * (node.radius[j] ** 2 - offset**2)
            for literal in range(node.low[j], node.high[j] + 2):
                score += node.in_open_clause[literal] * (model.magnitude[j] * node.radius[j] + 1e-9)
            if score > best:
                best = score
                suggest_split(node, j, node.relaxed[j])
