"""The bound for singular and ill-conditioned objectives: the node's box QP, solved in full.

The other dense relaxations move one variable at a time in single precision, and stall in a narrow
valley. Here each step is Newton's, in double precision, so conditioning does not matter. A Q that
is not convex gets the diagonal shift D that gives the best bound, and Z + ½ Σ d_a(t_a² − 1) is
minimised in its place.
"""

import math

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.methods.branch import convex_box
from bfre_sat.methods.branch import dual_bound as certificate
from bfre_sat.methods.branch.active_set import branching
from bfre_sat.methods.branch.active_set.barrier import Barrier, improve_shift, new_barrier
from bfre_sat.methods.branch.active_set.penalties import (
    Penalties,
    new_penalties,
    pay_for_clauses,
    price_states,
)
from bfre_sat.methods.branch.cholesky import dot, rounding_share
from bfre_sat.methods.branch.node import LEVELS, Node, level
from bfre_sat.methods.branch.node_qp import Frame, build_frame, new_frame
from bfre_sat.methods.branch.scaled_qp import Scaled
from bfre_sat.methods.branch.tree import assess
from bfre_sat.methods.compiled.jit import implements, kernel
from bfre_sat.methods.compiled.structs import Struct


class ActiveSet(Struct):
    frame: Frame
    barrier: Barrier
    penalties: Penalties
    shift: Floats  # D, by the frame's indices
    saved_shift: Floats  # in the model's units, by level and variable
    saved_guess: Floats
    no_credit: Floats
    state_cost: Floats


def new_relaxation(scaled: Scaled) -> ActiveSet:
    n, frame = scaled.model.n, new_frame(scaled.model.n)
    return ActiveSet(
        frame=frame,
        barrier=new_barrier(frame),
        penalties=new_penalties(frame, scaled.model),
        shift=np.zeros(n + 1),
        **{name: np.zeros((LEVELS, n)) for name in ("saved_shift", "saved_guess")},
        **{name: np.zeros(2 * len(scaled.model.points)) for name in ("no_credit", "state_cost")},
    )


@implements(assess, ActiveSet)
def _assess(relaxation: ActiveSet, node: Node) -> float:
    frame = relaxation.frame
    build_frame(frame, node)
    if not convex_box.inner_states_are_convex(frame, node):
        return math.inf
    _load(relaxation, node)
    bound = _nonconvex_bound(relaxation, node) if not _is_convex(relaxation, node) else -math.inf
    if bound >= node.best.cutoff:
        return bound
    latest = _shifted_bound(relaxation, node)
    is_solution = convex_box.offer_point(frame, node)
    bound = max(bound, latest)
    if bound >= node.best.cutoff:
        return bound
    _save(relaxation, node)
    if not latest > -math.inf:
        branching.choose_split(frame, node, relaxation.shift, relaxation.no_credit)
        return bound
    prices, room = relaxation.penalties, node.best.cutoff - latest
    price_states(prices, frame, node, relaxation.state_cost)
    paid = pay_for_clauses(prices, node)
    if latest + paid < node.best.cutoff:
        if not is_solution or not _is_tight(frame, latest):
            branching.choose_split(frame, node, relaxation.shift, prices.alone)
        certificate.drop_costly_states(frame, node, prices.alone, room)
        certificate.drop_costly_states(frame, node, prices.additive, room - paid)
    return max(bound, latest + paid)


@kernel
def _load(relaxation: ActiveSet, node: Node) -> None:
    for j in range(node.model.n):
        node.guess[j] = relaxation.saved_guess[level(node.depth - 1), j]
    convex_box.start_at_guess(relaxation.frame, node)


@kernel
def _save(relaxation: ActiveSet, node: Node) -> None:
    for j in range(node.model.n):
        shift = relaxation.shift[relaxation.frame.local[j]] / (node.half[j] ** 2 + 1e-100)
        relaxation.saved_shift[level(node.depth), j] = shift
        relaxation.saved_guess[level(node.depth), j] = node.guess[j]


@kernel
def _is_convex(relaxation: ActiveSet, node: Node) -> bool:
    for a in range(relaxation.frame.size + 1):
        relaxation.shift[a] = 0
    return _is_definite(relaxation, node)


@kernel
def _is_definite(relaxation: ActiveSet, node: Node) -> bool:
    """Whether Q + D is, with a ridge for rounding that lets a singular matrix pass."""
    frame = relaxation.frame
    for a in range(frame.size):
        diagonal = frame.diagonal[a] + relaxation.shift[a]
        frame.proposal[a] = diagonal + abs(diagonal) * rounding_share(frame.size) / 2
    return certificate.try_shift(frame, node, frame.matrix, 0.0)


@kernel
def _shifted_bound(relaxation: ActiveSet, node: Node) -> float:
    """After `_is_definite`. `state_cost` and p belong to this bound."""
    frame = relaxation.frame
    convex_box.descend(frame, node, frame.shifted, 0.0)
    return frame.constant + certificate.lagrangian_bound(
        frame, node, frame.matrix, relaxation.no_credit, relaxation.state_cost
    )


@kernel
def _nonconvex_bound(relaxation: ActiveSet, node: Node) -> float:
    """Unless the bound reaches the cutoff, this leaves a D for which Q + D is definite."""
    frame, shift = relaxation.frame, relaxation.shift
    bound = _local_minimum_bound(relaxation, node)
    if bound >= node.best.cutoff:
        return bound
    convex_box.start_at_guess(frame, node)
    for a in range(frame.size):
        j = frame.variables[a]
        shift[a] = relaxation.saved_shift[level(node.depth - 1), j] * node.half[j] ** 2
    _make_definite(relaxation, node)
    inherited = _shifted_bound(relaxation, node)
    if inherited < node.best.cutoff:
        improve_shift(relaxation.barrier, frame, node, shift, inherited)
        _make_definite(relaxation, node)
    return max(bound, inherited)


@kernel
def _local_minimum_bound(relaxation: ActiveSet, node: Node) -> float:
    """A local minimum is global if Q + D is convex, with D its gradient's magnitudes."""
    frame = relaxation.frame
    convex_box.descend(frame, node, frame.diagonal, 0.0)
    convex_box.offer_point(frame, node)
    for a in range(frame.size):
        relaxation.shift[a] = abs(_slope(frame, a))
    return _shifted_bound(relaxation, node) if _is_definite(relaxation, node) else -math.inf


@kernel
def _make_definite(relaxation: ActiveSet, node: Node) -> None:
    """This ends, at the latest when the diagonal dominates."""
    frame, share = relaxation.frame, 1e-14
    while not _is_definite(relaxation, node) and share < math.inf:
        for a in range(frame.size):
            relaxation.shift[a] += share * frame.norm[a]
        share *= 4


@kernel
def _slope(frame: Frame, a: int) -> float:
    return float(dot(frame.matrix[a, : frame.size + 1], frame.p) + frame.diagonal[a] * frame.p[a])


@kernel
def _is_tight(frame: Frame, bound: float) -> bool:
    """Whether only rounding parts the bound from the value at p, so that no split would help."""
    value, magnitude = frame.constant, 0.0
    for a in range(frame.size):
        value += frame.p[a] * (_slope(frame, a) + frame.matrix[a, frame.size]) / 2
        magnitude += frame.norm[a]
    return value - bound <= 8 * rounding_share(frame.size) * magnitude
