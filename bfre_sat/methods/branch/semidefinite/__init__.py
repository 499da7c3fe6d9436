"""The bound for nonconvex objectives: a semidefinite relaxation with cuts, solved roughly.

Descent on the vectors alternates with ascent on the cuts' multipliers, from where the parent node
left off. A node gets only a few rounds, since its children carry the work on.
"""

import math

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.methods.branch import dual_bound, low_rank
from bfre_sat.methods.branch.convex_box import build_and_bound
from bfre_sat.methods.branch.node import LEVELS, MOST_WORK, Node, level, suggest_split
from bfre_sat.methods.branch.node_qp import NodeQp, new_node_qp
from bfre_sat.methods.branch.scaled_qp import ScaledPart
from bfre_sat.methods.branch.semidefinite import cuts, long_clauses, mixing, multipliers, separation
from bfre_sat.methods.branch.semidefinite.stationarity import penalise_gradients
from bfre_sat.methods.branch.tree import bound_node
from bfre_sat.methods.compiled.kernels import implements, kernel
from bfre_sat.methods.compiled.simd import first_lane, lane_sum, load
from bfre_sat.methods.compiled.structs import Struct, aligned

ROUNDS, ROUNDS_AT_ROOT = 3, 6
STEPS, STEPS_BEFORE_SEPARATING = 12, 4
FEWEST_FOR_TRIANGLES = 8
# A node is given up when the cutoff is further away than this many times the last round's gain.
PATIENCE = 3
# Deeper nodes that stay open inherit their bound, which saves a factorisation each.
BOUNDED_DEPTH = 4


class Semidefinite(Struct):
    qp: NodeQp
    vectors: low_rank.Vectors
    mixing: mixing.Mixing
    cuts: cuts.Cuts
    long: long_clauses.LongClauses
    separation: separation.Separation
    lagrangian: Floats  # the node QP's matrix less the cuts
    constant: float  # and its constant
    step_scale: float  # of the multipliers; it drops when a child's estimate is below its parent's
    values: Floats  # the estimates of the bound, by level
    no_credit: Floats
    state_cost: Floats


def new_relaxation(scaled: ScaledPart) -> Semidefinite:
    model = scaled.model
    n, qp = model.n, new_node_qp(model.n)
    return Semidefinite(
        qp=qp,
        vectors=low_rank.new_vectors(n),
        mixing=mixing.new_mixing(n),
        cuts=cuts.new_cuts(n, len(model.literals)),
        long=long_clauses.new_long_clauses(len(model.clause_start) - 1, len(model.literals)),
        separation=separation.new_separation(n),
        lagrangian=aligned(qp.matrix.shape, np.float64),
        constant=0.0,
        step_scale=1.0,
        values=np.full(LEVELS, -math.inf),
        no_credit=np.zeros(2 * len(model.points)),
        state_cost=np.zeros(2 * len(model.points)),
    )


@implements(bound_node, Semidefinite)
def _bound_node(sdp: Semidefinite, node: Node) -> float:
    qp = sdp.qp
    bound = build_and_bound(qp, node)
    if bound >= node.best.cutoff:
        return bound
    _prepare(sdp, node)
    bound = max(bound, _iterate(sdp, node))
    if bound < node.best.cutoff:
        low_rank.save_vectors(sdp.vectors, qp, node)
        cuts.save_cuts(sdp.cuts, qp, node)
        long_clauses.save_long(sdp.long, node)
        _choose_variable(sdp, node)
    return bound


@kernel
def _prepare(sdp: Semidefinite, node: Node) -> None:
    qp, mean_norm = sdp.qp, 0.0
    for a in range(qp.size):
        mean_norm += qp.norm[a] / qp.size
    penalise_gradients(qp, node, mean_norm)
    # A variable that costs nothing needs a norm too, since the multipliers' steps scale with it.
    for a in range(qp.size):
        qp.norm[a] += 0.2 * mean_norm + 1e-12
    sdp.cuts.count = sdp.long.count = 0
    for k in range(node.n_open):
        if not cuts.add_clause_cuts(sdp.cuts, qp, node, k):
            long_clauses.add_long_clause(sdp.long, qp, node, k)
    cuts.load_triangles(sdp.cuts, qp, node)
    long_clauses.set_long_rates(sdp.long, qp)
    low_rank.load_vectors(sdp.vectors, qp, node)
    _dualise(sdp, node)
    mixing.sweep(sdp.mixing, sdp.vectors, qp, node, 1.0)


@kernel
def _dualise(sdp: Semidefinite, node: Node) -> None:
    qp, size = sdp.qp, sdp.qp.size
    for a in range(size + 1):
        source, target = qp.matrix[a], sdp.lagrangian[a]
        for b in range(size + 1):
            target[b] = source[b]
    sdp.constant = qp.constant + multipliers.dualise(sdp.cuts, sdp.lagrangian, size)
    sdp.constant += long_clauses.dualise_long(sdp.long, sdp.lagrangian, size)
    low_rank.load_costs(sdp.vectors, sdp.lagrangian, size)
    node.work += size * size + 30 * sdp.cuts.count


@kernel
def _iterate(sdp: Semidefinite, node: Node) -> float:
    qp, cutoff, limit = sdp.qp, node.best.cutoff, node.work + MOST_WORK
    bound = value = -math.inf
    loss_per_shift = 0.0
    for a in range(qp.size):
        loss_per_shift += qp.norm[a] / 2
    for turn in range(ROUNDS if node.depth else ROUNDS_AT_ROOT):
        earlier, value = value, _round(sdp, node, turn > 0)
        # The largest shift that would still prune is the likeliest to be definite.
        shift = 0.95 * (value - cutoff) / loss_per_shift
        if value > cutoff and dual_bound.try_shift(qp, node, sdp.lagrangian, shift):
            bound = max(bound, _bound_from_factor(sdp, node))
            if bound >= cutoff:
                return bound
        if cutoff - value > PATIENCE * abs(value - earlier) or node.work > limit:
            break
    fell = value < sdp.values[level(node.depth - 1)]
    sdp.step_scale = min(max(sdp.step_scale * (0.9 if fell else 1.05), 0.1), 1.0)
    sdp.values[level(node.depth)] = min(value, cutoff)
    if node.depth < BOUNDED_DEPTH and dual_bound.find_shift(qp, node, sdp.lagrangian):
        bound = max(bound, _bound_from_factor(sdp, node))
    return bound


@kernel
def _round(sdp: Semidefinite, node: Node, separates: bool) -> float:
    """Improve the multipliers, and return an estimate of the bound that they give."""
    qp, size = sdp.qp, sdp.qp.size
    if separates and size >= FEWEST_FOR_TRIANGLES:
        cuts.drop_idle_triangles(sdp.cuts)
        separation.separate(sdp.separation, sdp.cuts, sdp.vectors, size)
        node.work += size * size * (200 + size) // 50
    multipliers.set_rates(sdp.cuts, qp, sdp.step_scale)
    for step in range(STEPS if separates else STEPS_BEFORE_SEPARATING):
        multipliers.step_multipliers(sdp.cuts, sdp.vectors, size)
        long_clauses.step_long(sdp.long, sdp.vectors, size)
        node.work += 16 * sdp.cuts.count + 3 * sdp.long.start[sdp.long.count]
        for _ in range(2):
            mixing.sweep(sdp.mixing, sdp.vectors, qp, node, 1.0)
        mixing.adapt_damping(sdp.mixing, sdp.vectors, qp, step >= 2)
    _dualise(sdp, node)
    for _ in range(4):
        mixing.sweep(sdp.mixing, sdp.vectors, qp, node, 0.2)
    return sdp.constant + mixing.propose_diagonal(sdp.vectors, qp)


@kernel
def _bound_from_factor(sdp: Semidefinite, node: Node) -> float:
    dual_bound.minimise_shifted(sdp.qp, sdp.lagrangian)
    return sdp.constant + dual_bound.lagrangian_bound(
        sdp.qp, node, sdp.lagrangian, sdp.no_credit, sdp.state_cost
    )


@kernel
def _choose_variable(sdp: Semidefinite, node: Node) -> None:
    """Score = variance^0.15 × (trial diagonal + 0.1 × row norm), halved for a three-way split."""
    qp, best = sdp.qp, -math.inf
    for a in range(qp.size):
        j = qp.variables[a]
        if node.low[j] < node.high[j]:
            v = load(sdp.vectors.rows, a, 0)
            variance = max(lane_sum(v * v) - first_lane(v) ** 2, 0.0)
            score = (variance + 0.01) ** 0.15 * (max(qp.trial_diagonal[a], 0.0) + 0.1 * qp.norm[a])
            score *= 1.0 if node.breakpoints_only[j] else 0.5
            if not score <= best:
                best = score
                suggest_split(node, j, node.relaxed[j])
