"""Closing a node whose clauses no longer matter and whose free variables are convex."""

import math

from bfre_encoders.arrays import Floats
from bfre_sat.methods.branch.cholesky import dot, factor, rounding_share, solve
from bfre_sat.methods.branch.incumbent import offer
from bfre_sat.methods.branch.node import Node
from bfre_sat.methods.branch.node_qp import NodeQp, build_node_qp, slope_at
from bfre_sat.methods.branch.scaled_qp import is_met, parabola_argmin, state_at
from bfre_sat.methods.compiled.kernels import kernel

TINY = 1e-300
# The multiply-adds that one call may spend on factors, so that it returns in good time.
MOST_EFFORT = 4e9
MOST_ROUNDS = 500


@kernel
def build_and_bound(qp: NodeQp, node: Node) -> float:
    """Build the node's QP, and return the bound that convexity alone gives."""
    build_node_qp(qp, node)
    return _convex_box_bound(qp, node) if inner_states_are_convex(qp, node) else math.inf


@kernel
def inner_states_are_convex(qp: NodeQp, node: Node) -> bool:
    """False if the variables held between breakpoints surely have no definite Hessian."""
    count = 0
    for a in range(qp.size):
        if node.low[qp.variables[a]] == node.high[qp.variables[a]]:
            qp.inside[count] = a
            count += 1
    return _factor_inside(qp, qp.diagonal, count, 2 * rounding_share(count))


@kernel
def _convex_box_bound(qp: NodeQp, node: Node) -> float:
    """The minimum over the node's box if it is convex and worth solving, or else −infinity."""
    size = qp.size
    # Where all thresholds are ends of the box, its minimum seldom meets the open clauses.
    has_only_ends = len(node.model.points) == 2 * node.model.n
    for k in range(node.open_start[node.n_open] if has_only_ends else 0):
        if qp.norm[qp.local[node.model.owner[node.open_literals[k] >> 1]]] > 0:
            return -math.inf
    for a in range(size):
        if qp.diagonal[a] <= 0 < dot(qp.matrix[a, :size], qp.matrix[a]) - qp.diagonal[a]:
            return -math.inf
        qp.inside[a] = a
    share = 2 * rounding_share(size)
    if not _factor_inside(qp, qp.diagonal, size, share):
        return -math.inf

    start_from_relaxed(qp, node)
    bound = descend(qp, node, qp.diagonal, 2 * share)
    offer_point(qp, node)
    return bound


@kernel
def start_from_relaxed(qp: NodeQp, node: Node) -> None:
    for a in range(qp.size):
        j = qp.variables[a]
        t = (node.relaxed[j] - node.middle[j]) / (node.radius[j] + TINY)
        qp.tangent_point[a] = min(max(t, -1), 1)
    qp.tangent_point[qp.size] = 1


@kernel
def descend(qp: NodeQp, node: Node, diagonal: Floats, share: float) -> float:
    """Move p to a local minimum over the box of the node QP's quadratic with this diagonal.

    Returns a bound on that minimum, which holds if `share` more on the diagonal makes it convex.
    """
    size, bound, value = qp.size, -math.inf, math.inf
    for _ in range(min(MOST_ROUNDS, 1 + int(MOST_EFFORT / (size**3 + 1)))):
        _sweep(qp, diagonal)
        _newton_step(qp, node, diagonal)
        earlier = value
        value, duality_gap = _value_and_gap(qp, diagonal, share)
        bound = max(bound, value - duality_gap)
        node.work += 6 * size * size
        if duality_gap < node.best.min_improvement / 4 or not value < earlier:
            break
    return bound


@kernel
def _factor_inside(qp: NodeQp, diagonal: Floats, count: int, share: float) -> bool:
    for k in range(count):
        row = qp.matrix[qp.inside[k]]
        for other in range(k, count):
            qp.factor[k, other] = row[qp.inside[other]]
        qp.work_diagonal[k] = diagonal[qp.inside[k]] * (1 + share) + TINY
    return factor(qp.factor, qp.work_diagonal, count, qp.factor)


@kernel
def _sweep(qp: NodeQp, diagonal: Floats) -> None:
    for _ in range(3 + qp.size // 30):
        for a in range(qp.size):
            slope = dot(qp.matrix[a, : qp.size + 1], qp.tangent_point)
            qp.tangent_point[a] = parabola_argmin(slope, diagonal[a], -1.0, 1.0)


@kernel
def _newton_step(qp: NodeQp, node: Node, diagonal: Floats) -> None:
    """Towards a minimum of the variables inside the box, dropping each that reaches a bound."""
    p, step = qp.tangent_point, qp.step
    for _ in range(1 + min(qp.size, int(MOST_EFFORT / (qp.size**3 + 1)) // 20)):
        count = 0
        for a in range(qp.size):
            if abs(p[a]) < 1:
                qp.inside[count] = a
                step[count] = -slope_at(qp, diagonal, a)
                count += 1
        node.work += count * count * (100 + count) // 40
        length, blocker = 1.0, -1
        if _factor_inside(qp, diagonal, count, 2 * rounding_share(count)):
            solve(qp.factor, count, step)
        else:
            length, count = math.inf, _negative_curvature(qp)
        for k in range(count):
            distance = 1 - p[qp.inside[k]] if step[k] > 0 else 1 + p[qp.inside[k]]
            if distance < length * abs(step[k]):
                length, blocker = distance / abs(step[k]), k
        for k in range(count):
            p[qp.inside[k]] = min(max(p[qp.inside[k]] + length * step[k], -1), 1)
        if blocker < 0:
            return
        p[qp.inside[blocker]] = 1 if step[blocker] > 0 else -1


@kernel
def _negative_curvature(qp: NodeQp) -> int:
    """Replace the steepest descent step by a downhill direction that does not curve up.

    The pivot at which the factorisation failed gives one. Returns how many variables it moves.
    """
    upper, direction, last = qp.factor, qp.work_diagonal, 0
    while upper[last, last] > 0:
        last += 1
    direction[last] = 1
    for k in range(last - 1, -1, -1):
        direction[k] = -dot(upper[k, k + 1 : last + 1], direction[k + 1 :]) / upper[k, k]
    sign = 1.0 if dot(direction[: last + 1], qp.step) > 0 else -1.0
    for k in range(last + 1):
        qp.step[k] = sign * direction[k]
    return last + 1


@kernel
def _value_and_gap(qp: NodeQp, diagonal: Floats, share: float) -> tuple[float, float]:
    """The value at p, and its Frank–Wolfe gap: how far a convex minorant's tangent falls."""
    size, p = qp.size, qp.tangent_point
    value, duality_gap = qp.constant, 0.0
    for a in range(size):
        slope = slope_at(qp, diagonal, a)
        value += p[a] * (slope + qp.matrix[a, size]) / 2
        ridge = share * diagonal[a] / 2
        below, above = p[a] - 1, p[a] + 1
        duality_gap += max(slope * below + ridge * below**2, slope * above + ridge * above**2)
    return value, duality_gap


@kernel
def offer_point(qp: NodeQp, node: Node) -> bool:
    """Make p the node's relaxed point. If it meets the clauses, offer it and say so."""
    place_point(qp, node)
    for i in range(node.n_open):
        if not is_met(node.model, node.open_clause[i], node.state):
            return False
    offer(node.best, node.model, node.state, node.position)
    return True


@kernel
def place_point(qp: NodeQp, node: Node) -> None:
    """Make p the node's relaxed point and its candidate solution."""
    model = node.model
    for j in range(model.n):
        # The box's ends are solutions too, even where the node's states leave them out.
        low, high = node.low[j] - (node.low[j] & 1), node.high[j] + (node.high[j] & 1)
        lower, upper = model.points[low >> 1], model.points[high >> 1]
        t = qp.tangent_point[qp.local[j]]
        inner = min(max(node.middle[j] + node.radius[j] * t, lower), upper)
        node.position[j] = node.relaxed[j] = upper if t == 1 else lower if t == -1 else inner
        node.state[j] = state_at(model, low, high, node.position[j])
