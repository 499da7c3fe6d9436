"""The bound for nonconvex objectives: a semidefinite relaxation with cuts, solved roughly.

Descent on the vectors alternates with ascent on the cuts' multipliers, from where the parent node
left off. A node gets only a few rounds, since its children carry the work on. A root has no
parent, and its bound is what a stopped search reports, so it is solved in full.
"""

import math
from bisect import bisect_left

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.methods.branch import dual_bound, low_rank
from bfre_sat.methods.branch.convex_box import build_and_bound
from bfre_sat.methods.branch.node import LEVELS, MOST_WORK, ROUGHLY, Node, level, suggest_split
from bfre_sat.methods.branch.node_qp import NodeQp, new_node_qp
from bfre_sat.methods.branch.scaled_qp import ScaledPart
from bfre_sat.methods.branch.semidefinite import cuts, long_clauses, mixing, multipliers, separation
from bfre_sat.methods.branch.semidefinite.stationarity import penalise_gradients
from bfre_sat.methods.branch.tree import bound_node
from bfre_sat.methods.compiled.kernels import implements, kernel
from bfre_sat.methods.compiled.structs import Struct, aligned

ROUNDS, ROUNDS_AT_SMALL_ROOT = 3, 6
# The whole tree of a smaller part costs about as much as solving its root in full.
LEAST_TO_CONVERGE = 50
VARIABLES_PER_ROOT_ROUND, MOST_ROOT_ROUNDS, ROOT_TRIANGLES_PER_VARIABLE = 6, 30, 3
SETTLING_ROUNDS, SETTLING_SWEEPS = 4, 30
STEPS, STEPS_BEFORE_SEPARATING = 12, 4
FEWEST_FOR_TRIANGLES = 8
# A node is given up when the cutoff is further away than this many times the last round's gain.
PATIENCE = 3
# Deeper nodes that stay open inherit their bound, which saves a factorisation each.
BOUNDED_DEPTH, LARGE_BOUNDED_DEPTH = 4, 8
# Cuts raise the solution's rank. With vectors that are too short, no estimate can be proved.
RANKS, MOST_VARIABLES_OF_RANK = (16, 32, 48), (45, 160)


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
    is_large: int  # whether roots are worth solving in full
    visit_work: int  # for each visit to such a root
    no_credit: Floats
    state_cost: Floats


def new_relaxation(scaled: ScaledPart) -> Semidefinite:
    model = scaled.model
    n, qp = model.n, new_node_qp(model.n)
    rank = RANKS[bisect_left(MOST_VARIABLES_OF_RANK, n)]
    return Semidefinite(
        qp=qp,
        vectors=low_rank.new_vectors(n, rank),
        mixing=mixing.new_mixing(n, rank),
        cuts=cuts.new_cuts(n, len(model.literals), rank),
        long=long_clauses.new_long_clauses(len(model.clause_start) - 1, len(model.literals)),
        separation=separation.new_separation(n),
        lagrangian=aligned(qp.matrix.shape, np.float64),
        constant=0.0,
        step_scale=1.0,
        values=np.full(LEVELS, -math.inf),
        is_large=int(n >= LEAST_TO_CONVERGE),
        visit_work=MOST_WORK,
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
    in_full = sdp.is_large and node.depth == node.root_depth and node.root_rounds != ROUGHLY
    bound = max(bound, _converge(sdp, node) if in_full else _iterate(sdp, node))
    if bound < node.best.cutoff:
        # The next visit to an unfinished node looks for its start where its parent's would be.
        node.depth -= node.is_unfinished
        low_rank.save_vectors(sdp.vectors, qp, node)
        cuts.save_cuts(sdp.cuts, qp, node)
        long_clauses.save_long(sdp.long, node)
        node.depth += node.is_unfinished
        if not node.is_unfinished:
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
    cutoff, limit = node.best.cutoff, node.work + MOST_WORK
    bound = value = -math.inf
    for turn in range(ROUNDS if node.depth else ROUNDS_AT_SMALL_ROOT):
        earlier, value = value, _round(sdp, node, sdp.qp.size * (turn > 0), sdp.step_scale)
        bound = max(bound, _pruning_bound(sdp, node, value))
        if bound >= cutoff:
            return bound
        if cutoff - value > PATIENCE * abs(value - earlier) or node.work > limit:
            break
    fell = value < sdp.values[level(node.depth - 1)]
    sdp.step_scale = min(max(sdp.step_scale * (0.9 if fell else 1.05), 0.1), 1.0)
    sdp.values[level(node.depth)] = min(value, cutoff)
    if node.depth - node.root_depth < (LARGE_BOUNDED_DEPTH if sdp.is_large else BOUNDED_DEPTH):
        bound = max(bound, _best_bound(sdp, node))
    return bound


@kernel
def _converge(sdp: Semidefinite, node: Node) -> float:
    """One visit to a root. The multipliers jitter, so their last steps shrink, round by round."""
    size, limit = sdp.qp.size, node.work + sdp.visit_work
    rounds = min(size // VARIABLES_PER_ROOT_ROUND, MOST_ROOT_ROUNDS)
    while node.root_rounds < rounds + SETTLING_ROUNDS:
        triangles = ROOT_TRIANGLES_PER_VARIABLE * size * (node.root_rounds > 0)
        node.root_rounds += 1
        value = _round(sdp, node, triangles, 0.5 ** max(node.root_rounds - rounds, 0))
        bound = _pruning_bound(sdp, node, value)
        if bound >= node.best.cutoff:
            return bound
        if node.work > limit:
            node.is_unfinished = 1
            return _best_bound(sdp, node)
    for _ in range(SETTLING_SWEEPS):
        mixing.sweep(sdp.mixing, sdp.vectors, sdp.qp, node, 0.0)
    value = sdp.constant + mixing.propose_diagonal(sdp.mixing, sdp.vectors, sdp.qp)
    sdp.values[level(node.depth)] = min(value, node.best.cutoff)
    return _best_bound(sdp, node)


@kernel
def _round(sdp: Semidefinite, node: Node, new_triangles: int, step_scale: float) -> float:
    """Improve the multipliers, and return an estimate of the bound that they give."""
    qp, size = sdp.qp, sdp.qp.size
    if new_triangles and size >= FEWEST_FOR_TRIANGLES:
        cuts.drop_idle_triangles(sdp.cuts)
        separation.separate(sdp.separation, sdp.cuts, sdp.vectors, size, new_triangles)
        node.work += size * size * (200 + size) // 50
    multipliers.set_rates(sdp.cuts, qp, step_scale)
    for step in range(STEPS if new_triangles else STEPS_BEFORE_SEPARATING):
        multipliers.step_multipliers(sdp.cuts, sdp.vectors, size)
        long_clauses.step_long(sdp.long, sdp.vectors, size)
        node.work += 16 * sdp.cuts.count + 3 * sdp.long.start[sdp.long.count]
        for _ in range(2):
            mixing.sweep(sdp.mixing, sdp.vectors, qp, node, 1.0)
        mixing.adapt_damping(sdp.mixing, sdp.vectors, qp, step >= 2)
    _dualise(sdp, node)
    for _ in range(4):
        mixing.sweep(sdp.mixing, sdp.vectors, qp, node, 0.2)
    return sdp.constant + mixing.propose_diagonal(sdp.mixing, sdp.vectors, qp)


@kernel
def _pruning_bound(sdp: Semidefinite, node: Node, estimate: float) -> float:
    """The largest shift that would still prune is the likeliest to be definite."""
    qp, loss_per_shift = sdp.qp, 0.0
    for a in range(qp.size):
        loss_per_shift += qp.norm[a] / 2
    shift = 0.95 * (estimate - node.best.cutoff) / loss_per_shift
    if shift > 0 and dual_bound.try_shift(qp, node, sdp.lagrangian, shift):
        return _bound_from_factor(sdp, node)
    return -math.inf


@kernel
def _best_bound(sdp: Semidefinite, node: Node) -> float:
    if dual_bound.find_shift(sdp.qp, node, sdp.lagrangian):
        return _bound_from_factor(sdp, node)
    return -math.inf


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
            rows = sdp.vectors.rows
            variance = max(low_rank.inner_product(rows, a, rows, a) - rows[a, 0] ** 2, 0.0)
            score = (variance + 0.01) ** 0.15 * (max(qp.trial_diagonal[a], 0.0) + 0.1 * qp.norm[a])
            score *= 1.0 if node.breakpoints_only[j] else 0.5
            if not score <= best:
                best = score
                suggest_split(node, j, node.relaxed[j])
