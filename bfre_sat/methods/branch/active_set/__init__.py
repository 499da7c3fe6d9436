"""The bound for singular and ill-conditioned objectives: the node's box QP, solved in full.

The other dense relaxations move one variable at a time in single precision, and stall in a narrow
valley. Here each step is Newton's, in double precision, so conditioning does not matter. A Q that
is not convex gets the diagonal shift D that gives the best bound, and Z + ½ Σ d_a(t_a² − 1) is
minimised in its place.
"""

import math

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.methods.branch import convex_box, dual_bound
from bfre_sat.methods.branch.active_set import branching
from bfre_sat.methods.branch.active_set.barrier import Barrier, improve_shift, new_barrier
from bfre_sat.methods.branch.active_set.penalties import (
    Penalties,
    dual_ascent,
    new_penalties,
    price_states,
)
from bfre_sat.methods.branch.cholesky import rounding_share
from bfre_sat.methods.branch.node import LEVELS, Node, level
from bfre_sat.methods.branch.node_qp import NodeQp, build_node_qp, new_node_qp, slope_at
from bfre_sat.methods.branch.scaled_qp import ScaledPart
from bfre_sat.methods.branch.tree import bound_node
from bfre_sat.methods.compiled.kernels import implements, kernel
from bfre_sat.methods.compiled.structs import Struct


class ActiveSet(Struct):
    qp: NodeQp
    barrier: Barrier
    penalties: Penalties
    shift: Floats  # D, by the node QP's indices
    saved_shift: Floats  # in the model's units, by level and variable
    saved_relaxed: Floats
    no_credit: Floats
    state_cost: Floats


def new_relaxation(scaled: ScaledPart) -> ActiveSet:
    n, qp = scaled.model.n, new_node_qp(scaled.model.n)
    return ActiveSet(
        qp=qp,
        barrier=new_barrier(qp),
        penalties=new_penalties(qp, scaled.model),
        shift=np.zeros(n + 1),
        **{name: np.zeros((LEVELS, n)) for name in ("saved_shift", "saved_relaxed")},
        **{name: np.zeros(2 * len(scaled.model.points)) for name in ("no_credit", "state_cost")},
    )


@implements(bound_node, ActiveSet)
def _bound_node(relaxation: ActiveSet, node: Node) -> float:
    qp = relaxation.qp
    build_node_qp(qp, node)
    if not convex_box.inner_states_are_convex(qp, node):
        return math.inf
    _load(relaxation, node)
    bound = _nonconvex_bound(relaxation, node) if not _is_convex(relaxation, node) else -math.inf
    if bound >= node.best.cutoff:
        return bound
    latest = _shifted_bound(relaxation, node)
    is_solution = convex_box.offer_point(qp, node)
    bound = max(bound, latest)
    if bound >= node.best.cutoff:
        return bound
    _save(relaxation, node)
    if not latest > -math.inf:
        branching.choose_split(qp, node, relaxation.shift, relaxation.no_credit)
        return bound
    prices, gap_to_cutoff = relaxation.penalties, node.best.cutoff - latest
    price_states(prices, qp, node, relaxation.state_cost)
    multiplier_sum = dual_ascent(prices, node)
    if latest + multiplier_sum < node.best.cutoff:
        if not is_solution or not _is_tight(qp, latest):
            branching.choose_split(qp, node, relaxation.shift, prices.alone)
        dual_bound.drop_costly_states(qp, node, prices.alone, gap_to_cutoff)
        dual_bound.drop_costly_states(qp, node, prices.additive, gap_to_cutoff - multiplier_sum)
    return max(bound, latest + multiplier_sum)


@kernel
def _load(relaxation: ActiveSet, node: Node) -> None:
    for j in range(node.model.n):
        node.relaxed[j] = relaxation.saved_relaxed[level(node.depth - 1), j]
    convex_box.start_from_relaxed(relaxation.qp, node)


@kernel
def _save(relaxation: ActiveSet, node: Node) -> None:
    for j in range(node.model.n):
        shift = relaxation.shift[relaxation.qp.local[j]] / (node.radius[j] ** 2 + 1e-100)
        relaxation.saved_shift[level(node.depth), j] = shift
        relaxation.saved_relaxed[level(node.depth), j] = node.relaxed[j]


@kernel
def _is_convex(relaxation: ActiveSet, node: Node) -> bool:
    for a in range(relaxation.qp.size + 1):
        relaxation.shift[a] = 0
    return _is_definite(relaxation, node)


@kernel
def _is_definite(relaxation: ActiveSet, node: Node) -> bool:
    """Whether Q + D is, with a ridge for rounding that lets a singular matrix pass."""
    qp = relaxation.qp
    for a in range(qp.size):
        diagonal = qp.diagonal[a] + relaxation.shift[a]
        qp.trial_diagonal[a] = diagonal + abs(diagonal) * rounding_share(qp.size) / 2
    return dual_bound.try_shift(qp, node, qp.matrix, 0.0)


@kernel
def _shifted_bound(relaxation: ActiveSet, node: Node) -> float:
    """After `_is_definite`. `state_cost` and p belong to this bound."""
    qp = relaxation.qp
    convex_box.descend(qp, node, qp.verified_diagonal, 0.0)
    return qp.constant + dual_bound.lagrangian_bound(
        qp, node, qp.matrix, relaxation.no_credit, relaxation.state_cost
    )


@kernel
def _nonconvex_bound(relaxation: ActiveSet, node: Node) -> float:
    """Unless the bound reaches the cutoff, this leaves a D for which Q + D is definite."""
    qp, shift = relaxation.qp, relaxation.shift
    bound = _local_minimum_bound(relaxation, node)
    if bound >= node.best.cutoff:
        return bound
    convex_box.start_from_relaxed(qp, node)
    for a in range(qp.size):
        j = qp.variables[a]
        shift[a] = relaxation.saved_shift[level(node.depth - 1), j] * node.radius[j] ** 2
    _make_definite(relaxation, node)
    inherited = _shifted_bound(relaxation, node)
    if inherited < node.best.cutoff:
        improve_shift(relaxation.barrier, qp, node, shift, inherited)
        _make_definite(relaxation, node)
    return max(bound, inherited)


@kernel
def _local_minimum_bound(relaxation: ActiveSet, node: Node) -> float:
    """A local minimum is global if Q + D is convex, with D its gradient's magnitudes."""
    qp = relaxation.qp
    convex_box.descend(qp, node, qp.diagonal, 0.0)
    convex_box.offer_point(qp, node)
    for a in range(qp.size):
        relaxation.shift[a] = abs(slope_at(qp, qp.diagonal, a))
    return _shifted_bound(relaxation, node) if _is_definite(relaxation, node) else -math.inf


@kernel
def _make_definite(relaxation: ActiveSet, node: Node) -> None:
    """This ends, at the latest when the diagonal dominates."""
    qp, share = relaxation.qp, 1e-14
    while not _is_definite(relaxation, node) and share < math.inf:
        for a in range(qp.size):
            relaxation.shift[a] += share * qp.norm[a]
        share *= 4


@kernel
def _is_tight(qp: NodeQp, bound: float) -> bool:
    """Whether only rounding parts the bound from the value at p, so that no split would help."""
    value, magnitude = qp.constant, 0.0
    for a in range(qp.size):
        value += qp.tangent_point[a] * (slope_at(qp, qp.diagonal, a) + qp.matrix[a, qp.size]) / 2
        magnitude += qp.norm[a]
    return value - bound <= 8 * rounding_share(qp.size) * magnitude
