"""The bound for convex objectives: the perspective relaxation, with a diagonal chosen for the node.

A clause forces weight onto breakpoints, which spreads a variable about its mean. The part of Q
that can be taken out as a diagonal charges for that spread (Frangioni and Gentile). Only the
variables in open clauses are forced to spread, so the diagonal is made as large as possible on
those: a semidefinite program, which the vectors' other lanes solve while lane 0 finds the means.
"""

import math

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.methods.branch import dual_bound, low_rank
from bfre_sat.methods.branch.convex_box import build_and_bound
from bfre_sat.methods.branch.node import MOST_WORK, Node, is_binary
from bfre_sat.methods.branch.node_qp import NodeQp, new_node_qp
from bfre_sat.methods.branch.perspective import mixture
from bfre_sat.methods.branch.perspective.branching import choose_literal
from bfre_sat.methods.branch.scaled_qp import ScaledPart
from bfre_sat.methods.branch.tree import bound_node
from bfre_sat.methods.compiled.kernels import implements, kernel
from bfre_sat.methods.compiled.simd import first_lane, lane_sum, load, store, with_first
from bfre_sat.methods.compiled.structs import Struct
from bfre_sat.methods.termwise_bound import EPSILON

ROUNDS, SWEEPS = 15, 4
# A node is given up when the cutoff is further away than this many times the last round's gain.
PATIENCE = 2


class Perspective(Struct):
    qp: NodeQp
    vectors: low_rank.Vectors
    mixture: mixture.Mixture
    state_cost: Floats


def new_relaxation(scaled: ScaledPart) -> Perspective:
    model = scaled.model
    return Perspective(
        qp=new_node_qp(model.n),
        vectors=low_rank.new_vectors(model.n),
        mixture=mixture.new_mixture(model),
        state_cost=np.zeros(2 * len(model.points)),
    )


@implements(bound_node, Perspective)
def _bound_node(relaxation: Perspective, node: Node) -> float:
    qp = relaxation.qp
    bound = build_and_bound(qp, node)
    if bound >= node.best.cutoff:
        return bound
    _prepare(relaxation, node)
    latest = _iterate(relaxation, node)
    if latest < node.best.cutoff:
        low_rank.save_vectors(relaxation.vectors, qp, node)
        mixture.save_mixture(relaxation.mixture, node)
        if latest > -math.inf:
            gap_to_cutoff = node.best.cutoff - latest
            dual_bound.drop_costly_states(qp, node, relaxation.state_cost, gap_to_cutoff)
        choose_literal(relaxation.mixture, qp, node)
    return max(bound, latest)


@kernel
def _prepare(relaxation: Perspective, node: Node) -> None:
    qp, mean_norm = relaxation.qp, 0.0
    for a in range(qp.size):
        mean_norm += qp.norm[a] / qp.size
    for a in range(qp.size):
        qp.norm[a] += 1e-3 * mean_norm + 1e-12
    mixture.load_mixture(relaxation.mixture, qp, node)
    low_rank.load_vectors(relaxation.vectors, qp, node)
    low_rank.load_costs(relaxation.vectors, qp.matrix, qp.size)


@kernel
def _iterate(relaxation: Perspective, node: Node) -> float:
    """The last bound that was proved, to which `state_cost` belongs."""
    limit, cutoff = node.work + MOST_WORK, node.best.cutoff
    bound = value = -math.inf
    for turn in range(ROUNDS):
        for _ in range(SWEEPS):
            _sweep(relaxation, node)
            mixture.update_multipliers(relaxation.mixture, node.n_open)
        earlier, value = value, _estimate(relaxation, node)
        is_last = turn + 1 == ROUNDS or node.work > limit
        is_last |= cutoff - value > PATIENCE * abs(value - earlier)
        if value > cutoff or is_last:
            bound = _verified_bound(relaxation, node)
        if bound >= cutoff or is_last:
            break
    return bound


@kernel
def _sweep(relaxation: Perspective, node: Node) -> None:
    qp, rows, states = relaxation.qp, relaxation.vectors.rows, relaxation.mixture
    for a in range(qp.size):
        j, curvature = qp.variables[a], qp.diagonal[a]
        gradient = low_rank.gradient_of(relaxation.vectors, a, qp.size)
        across = with_first(gradient, 0.0)
        diagonal = math.sqrt(lane_sum(across * across)) + 1e-18
        if states.use_start[a] < states.use_start[a + 1]:
            if curvature > 0 and not node.breakpoints_only[j]:
                diagonal = min(diagonal, curvature + 1e-18)
            mean = mixture.improve_mixture(
                states, node, j, a, first_lane(gradient), diagonal, curvature
            )
        else:
            diagonal = math.sqrt(lane_sum(gradient * gradient)) + 1e-18
            if not is_binary(node, j):
                diagonal = max(diagonal, curvature)
            mean = -first_lane(gradient) / diagonal
        qp.trial_diagonal[a] = diagonal
        store(rows, a, 0, with_first(across * min(1 / diagonal, 1e3) * -1.0, mean))
    node.work += qp.size * (qp.size // 3 + 40) + 6 * node.open_start[node.n_open]


@kernel
def _estimate(relaxation: Perspective, node: Node) -> float:
    """The Lagrangian at the current mixture, which the bound approaches as the sweeps converge."""
    qp, states, rows = relaxation.qp, relaxation.mixture, relaxation.vectors.rows
    value = qp.constant
    for a in range(qp.size):
        j, v = qp.variables[a], load(rows, a, 0)
        mean, square = first_lane(v), lane_sum(v * v)
        if states.use_start[a] < states.use_start[a + 1]:
            square = mixture.mean_square(states, node.low[j], node.high[j])
        gradient = first_lane(low_rank.gradient_of(relaxation.vectors, a, qp.size))
        value += mean * (gradient + qp.matrix[a, qp.size] + qp.diagonal[a] * mean) / 2
        value += (qp.diagonal[a] - qp.trial_diagonal[a]) * (square - mean * mean) / 2
    for i in range(node.n_open):
        value += states.multiplier[i] * states.violation[i]
    return value


@kernel
def _verified_bound(relaxation: Perspective, node: Node) -> float:
    qp, states = relaxation.qp, relaxation.mixture
    if not dual_bound.find_shift(qp, node, qp.matrix):
        return -math.inf
    multiplier_sum = 0.0
    for i in range(node.n_open):
        multiplier_sum += states.multiplier[i]
    for a in range(qp.size):
        j = qp.variables[a]
        mixture.collect_credit(states, a, node.low[j], node.high[j], 0.0)
        qp.tangent_point[a] = relaxation.vectors.rows[a, 0]
    rest = dual_bound.lagrangian_bound(qp, node, qp.matrix, states.credit, relaxation.state_cost)
    rounding = 4 * float(node.open_start[node.n_open]) * EPSILON
    return qp.constant + multiplier_sum * (1 - rounding) + rest
