"""What curvature adds to a state's reduced cost (Driebeek and Tomlin's penalties, for a QP).

The Lagrangian bound leaves out ½ δᵀMδ, where δ = t − p. A variable that its slope g holds on a
bound pays at least ½|g|δ² to leave it, so |g| can move from its reduced cost into M's diagonal.

- Whatever the other variables do, ½ δᵀMδ ≥ ½ δ_a² / (M⁻¹)_aa. That prices one variable's move.
- If M − E is semidefinite for a diagonal E, then ½ δᵀMδ ≥ ½ Σ e_a·δ_a². These prices are lower,
  but they add up, so each clause that p misses can raise the bound.
"""

import math

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.methods.branch.cholesky import factor, invert_factor, rounding_share
from bfre_sat.methods.branch.node import Node
from bfre_sat.methods.branch.node_qp import NodeQp, local_position, slope_at
from bfre_sat.methods.branch.scaled_qp import ScaledQp, is_met
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.structs import Struct, aligned

# The share of a penalty that is trusted. The rest covers rounding.
TRUSTED = 0.999
LEAST_SHARE, MOST_SHARE = 0.01, 0.95


class Penalties(Struct):
    inverse_factor: Floats
    # By the node QP's indices.
    bound_multiplier: Floats
    curvature: Floats  # of one variable's move, beyond its bound multiplier
    separable: Floats  # E
    share: float  # of `curvature`: about the most that E has lately been able to take
    # By state.
    alone: Floats
    additive: Floats


def new_penalties(qp: NodeQp, model: ScaledQp) -> Penalties:
    return Penalties(
        inverse_factor=aligned(qp.matrix.shape, np.float64),
        share=0.5,
        **{name: np.zeros(model.n + 1) for name in ("bound_multiplier", "curvature", "separable")},
        **{name: np.zeros(2 * len(model.points)) for name in ("alone", "additive")},
    )


@kernel
def price_states(penalties: Penalties, qp: NodeQp, node: Node, cost: Floats) -> None:
    """`cost` is from the Lagrangian bound at p, with a diagonal of at least Q's own."""
    _find_curvature(penalties, qp)
    _find_separable(penalties, qp, node)
    for a in range(qp.size):
        j = qp.variables[a]
        for state in range(node.low[j], node.high[j] + 1, 1 + node.breakpoints_only[j]):
            below = local_position(node, j, state >> 1) - qp.tangent_point[a]
            above = qp.tangent_point[a] - local_position(node, j, (state + 1) >> 1)
            half_square = max(below, above, 0.0) ** 2 / 2
            penalties.alone[state] = cost[state] + penalties.curvature[a] * half_square
            # A bound multiplier that has moved into M must not be counted twice.
            moved = penalties.bound_multiplier[a] * min(below, above) ** 2 / 2
            kept = max(cost[state] - moved, 0.0)
            penalties.additive[state] = kept + penalties.separable[a] * half_square
    node.work += qp.size**2 * (60 + qp.size) // 10


@kernel
def _find_curvature(penalties: Penalties, qp: NodeQp) -> None:
    size, p = qp.size, qp.tangent_point
    for a in range(size):
        slope = slope_at(qp, qp.verified_diagonal, a)
        penalties.bound_multiplier[a] = max(-slope * p[a], 0.0) if abs(p[a]) == 1 else 0.0
        penalties.curvature[a] = 0
        whole = qp.verified_diagonal[a] + penalties.bound_multiplier[a]
        qp.work_diagonal[a] = whole / (1 + rounding_share(size))
    if factor(qp.matrix, qp.work_diagonal, size, qp.factor):
        invert_factor(qp.factor, size, penalties.inverse_factor)
        for a in range(size):
            inverse = 0.0
            for k in range(a, size):
                inverse += penalties.inverse_factor[k, a] ** 2
            if TRUSTED / inverse > penalties.bound_multiplier[a]:
                penalties.curvature[a] = TRUSTED / inverse - penalties.bound_multiplier[a]


@kernel
def _find_separable(penalties: Penalties, qp: NodeQp, node: Node) -> None:
    """Only the variables of missed clauses need a share. Their multipliers stay out of M."""
    size, separable = qp.size, penalties.separable
    for a in range(size):
        separable[a] = 0
    for i in range(node.n_open):
        if not is_met(node.model, node.open_clause[i], node.state):
            for literal in node.open_literals[node.open_start[i] : node.open_start[i + 1]]:
                a = qp.local[node.model.owner[literal >> 1]]
                separable[a], penalties.bound_multiplier[a] = penalties.curvature[a], 0
    share = min(1.1 * penalties.share, MOST_SHARE)
    while share >= LEAST_SHARE:
        for a in range(size):
            whole = qp.verified_diagonal[a] + penalties.bound_multiplier[a]
            qp.work_diagonal[a] = whole / (1 + rounding_share(size)) - share * separable[a]
        if factor(qp.matrix, qp.work_diagonal, size, qp.factor):
            break
        share *= 0.75
    penalties.share = max(share, LEAST_SHARE)
    for a in range(size):
        separable[a] *= TRUSTED * share if share >= LEAST_SHARE else 0.0


@kernel
def dual_ascent(penalties: Penalties, node: Node) -> float:
    """Dual ascent: each clause's multiplier is the least price of a state that meets it, and
    comes off the prices of all those states. Returns the multipliers' sum."""
    price, multiplier_sum = penalties.additive, 0.0
    for i in range(node.n_open):
        literals, least = node.open_literals[node.open_start[i] : node.open_start[i + 1]], math.inf
        for literal in literals:
            for state in _states_that_meet(node, literal):
                least = min(least, price[state])
        if 0 < least < math.inf:
            multiplier_sum += least
            for literal in literals:
                for state in _states_that_meet(node, literal):
                    price[state] -= least
    node.work += 10 * node.open_start[node.n_open]
    return multiplier_sum * (1 - 1e-12)


@kernel
def _states_that_meet(node: Node, literal: int) -> range:
    j = node.model.owner[literal >> 1]
    low, high = (node.low[j], literal - 1) if literal & 1 else (literal, node.high[j])
    return range(low, high + 1, 1 + node.breakpoints_only[j])
