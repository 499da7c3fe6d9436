"""The bound for convex objectives: the perspective relaxation, with a diagonal chosen for the node.

A clause forces weight onto breakpoints, which spreads a variable about its mean. The part of Q
that can be taken out as a diagonal charges for that spread (Frangioni and Gentile). Only the
variables in open clauses are forced to spread, so the diagonal is made as large as possible on
those: a semidefinite program, which the vectors' other lanes solve while lane 0 finds the means.
"""

import math

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.methods.branch import dual_bound as certificate
from bfre_sat.methods.branch import low_rank as vectors
from bfre_sat.methods.branch.cholesky import EPSILON
from bfre_sat.methods.branch.convex_box import frame_and_bound
from bfre_sat.methods.branch.node import MOST_WORK, Node, is_binary
from bfre_sat.methods.branch.node_qp import Frame, new_frame
from bfre_sat.methods.branch.perspective import mixture
from bfre_sat.methods.branch.perspective.branching import choose_literal
from bfre_sat.methods.branch.scaled_qp import Scaled
from bfre_sat.methods.branch.tree import assess
from bfre_sat.methods.compiled.jit import implements, kernel
from bfre_sat.methods.compiled.simd import first, load, store, total, with_first
from bfre_sat.methods.compiled.structs import Struct

ROUNDS, SWEEPS = 15, 4
# A node is given up when the cutoff is further away than this many times the last round's gain.
PATIENCE = 2


class Perspective(Struct):
    frame: Frame
    vectors: vectors.Vectors
    mixture: mixture.Mixture
    state_cost: Floats


def new_relaxation(scaled: Scaled) -> Perspective:
    model = scaled.model
    return Perspective(
        frame=new_frame(model.n),
        vectors=vectors.new_vectors(model.n),
        mixture=mixture.new_mixture(model),
        state_cost=np.zeros(2 * len(model.points)),
    )


@implements(assess, Perspective)
def _assess(relaxation: Perspective, node: Node) -> float:
    frame = relaxation.frame
    bound = frame_and_bound(frame, node)
    if bound >= node.best.cutoff:
        return bound
    _prepare(relaxation, node)
    latest = _iterate(relaxation, node)
    if latest < node.best.cutoff:
        vectors.save_vectors(relaxation.vectors, frame, node)
        mixture.save_mixture(relaxation.mixture, node)
        if latest > -math.inf:
            room = node.best.cutoff - latest
            certificate.drop_costly_states(frame, node, relaxation.state_cost, room)
        choose_literal(relaxation.mixture, frame, node)
    return max(bound, latest)


@kernel
def _prepare(relaxation: Perspective, node: Node) -> None:
    frame, mean_norm = relaxation.frame, 0.0
    for a in range(frame.size):
        mean_norm += frame.norm[a] / frame.size
    for a in range(frame.size):
        frame.norm[a] += 1e-3 * mean_norm + 1e-12
    mixture.load_mixture(relaxation.mixture, frame, node)
    vectors.load_vectors(relaxation.vectors, frame, node)
    vectors.load_costs(relaxation.vectors, frame.matrix, frame.size)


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
            bound = _certify(relaxation, node)
        if bound >= cutoff or is_last:
            break
    return bound


@kernel
def _sweep(relaxation: Perspective, node: Node) -> None:
    frame, rows, states = relaxation.frame, relaxation.vectors.rows, relaxation.mixture
    for a in range(frame.size):
        j, curvature = frame.variables[a], frame.diagonal[a]
        pull = vectors.pull_on(relaxation.vectors, a, frame.size)
        across = with_first(pull, 0.0)
        stiffness = math.sqrt(total(across * across)) + 1e-18
        if states.use_start[a] < states.use_start[a + 1]:
            if curvature > 0 and not node.cornered[j]:
                stiffness = min(stiffness, curvature + 1e-18)
            mean = mixture.remix(states, node, j, a, first(pull), stiffness, curvature)
        else:
            stiffness = math.sqrt(total(pull * pull)) + 1e-18
            if not is_binary(node, j):
                stiffness = max(stiffness, curvature)
            mean = -first(pull) / stiffness
        frame.proposal[a] = stiffness
        store(rows, a, 0, with_first(across * min(1 / stiffness, 1e3) * -1.0, mean))
    node.work += frame.size * (frame.size // 3 + 40) + 6 * node.open_start[node.n_open]


@kernel
def _estimate(relaxation: Perspective, node: Node) -> float:
    """The Lagrangian at the current mixture, which the bound approaches as the sweeps converge."""
    frame, states, rows = relaxation.frame, relaxation.mixture, relaxation.vectors.rows
    value = frame.constant
    for a in range(frame.size):
        j, v = frame.variables[a], load(rows, a, 0)
        mean, square = first(v), total(v * v)
        if states.use_start[a] < states.use_start[a + 1]:
            square = mixture.mean_square(states, node.low[j], node.high[j])
        pull = first(vectors.pull_on(relaxation.vectors, a, frame.size))
        value += mean * (pull + frame.matrix[a, frame.size] + frame.diagonal[a] * mean) / 2
        value += (frame.diagonal[a] - frame.proposal[a]) * (square - mean * mean) / 2
    for i in range(node.n_open):
        value += states.multiplier[i] * states.shortfall[i]
    return value


@kernel
def _certify(relaxation: Perspective, node: Node) -> float:
    frame, states = relaxation.frame, relaxation.mixture
    if not certificate.find_shift(frame, node, frame.matrix):
        return -math.inf
    paid = 0.0
    for i in range(node.n_open):
        paid += states.multiplier[i]
    for a in range(frame.size):
        j = frame.variables[a]
        mixture.collect_credit(states, a, node.low[j], node.high[j], 0.0)
        frame.p[a] = relaxation.vectors.rows[a, 0]
    rest = certificate.lagrangian_bound(
        frame, node, frame.matrix, states.credit, relaxation.state_cost
    )
    rounding = 4 * float(node.open_start[node.n_open]) * EPSILON
    return frame.constant + paid * (1 - rounding) + rest
