"""Closing a node whose clauses no longer matter and whose free variables are convex."""

import math

from bfre_encoders.arrays import Floats
from bfre_sat.methods.branch.cholesky import dot, factor, rounding_share, solve
from bfre_sat.methods.branch.incumbent import offer
from bfre_sat.methods.branch.node import Node
from bfre_sat.methods.branch.node_qp import Frame, build_frame
from bfre_sat.methods.branch.scaled_qp import is_met, parabola_argmin, state_at
from bfre_sat.methods.compiled.jit import kernel

TINY = 1e-300
# The multiply-adds that one call may spend on factors, so that it returns in good time.
MOST_EFFORT = 4e9
MOST_ROUNDS = 500


@kernel
def frame_and_bound(frame: Frame, node: Node) -> float:
    """Build the node's frame, and return the bound that convexity alone gives."""
    build_frame(frame, node)
    return _convex_box_bound(frame, node) if inner_states_are_convex(frame, node) else math.inf


@kernel
def inner_states_are_convex(frame: Frame, node: Node) -> bool:
    """False if the variables held between breakpoints surely have no definite Hessian."""
    count = 0
    for a in range(frame.size):
        if node.low[frame.variables[a]] == node.high[frame.variables[a]]:
            frame.inside[count] = a
            count += 1
    return _factor_inside(frame, frame.diagonal, count, 2 * rounding_share(count))


@kernel
def _convex_box_bound(frame: Frame, node: Node) -> float:
    """The minimum over the node's box if this is the moment for it, and otherwise −infinity."""
    size = frame.size
    # Where all thresholds are ends of the box, its minimum seldom meets the open clauses.
    for k in range(
        node.open_start[node.n_open] if len(node.model.points) == 2 * node.model.n else 0
    ):
        if frame.norm[frame.local[node.model.owner[node.open_literals[k] >> 1]]] > 0:
            return -math.inf
    for a in range(size):
        if (
            frame.diagonal[a]
            <= 0
            < dot(frame.matrix[a, :size], frame.matrix[a]) - frame.diagonal[a]
        ):
            return -math.inf
        frame.inside[a] = a
    share = 2 * rounding_share(size)
    if not _factor_inside(frame, frame.diagonal, size, share):
        return -math.inf

    start_at_guess(frame, node)
    bound = descend(frame, node, frame.diagonal, 2 * share)
    offer_point(frame, node)
    return bound


@kernel
def start_at_guess(frame: Frame, node: Node) -> None:
    for a in range(frame.size):
        j = frame.variables[a]
        frame.p[a] = min(max((node.guess[j] - node.middle[j]) / (node.half[j] + TINY), -1), 1)
    frame.p[frame.size] = 1


@kernel
def descend(frame: Frame, node: Node, diagonal: Floats, share: float) -> float:
    """Move p to a local minimum over the box of the frame's quadratic with this diagonal.

    Returns a bound on that minimum, which holds if `share` more on the diagonal makes it convex.
    """
    size, bound, value = frame.size, -math.inf, math.inf
    for _ in range(min(MOST_ROUNDS, 1 + int(MOST_EFFORT / (size**3 + 1)))):
        _sweep(frame, diagonal)
        _newton_step(frame, node, diagonal)
        earlier = value
        value, fall = _value_and_fall(frame, diagonal, share)
        bound = max(bound, value - fall)
        node.work += 6 * size * size
        if fall < node.best.margin / 4 or not value < earlier:
            break
    return bound


@kernel
def _factor_inside(frame: Frame, diagonal: Floats, count: int, share: float) -> bool:
    for k in range(count):
        row = frame.matrix[frame.inside[k]]
        for other in range(k, count):
            frame.factor[k, other] = row[frame.inside[other]]
        frame.ridged[k] = diagonal[frame.inside[k]] * (1 + share) + TINY
    return factor(frame.factor, frame.ridged, count, frame.factor)


@kernel
def _sweep(frame: Frame, diagonal: Floats) -> None:
    for _ in range(3 + frame.size // 30):
        for a in range(frame.size):
            slope = dot(frame.matrix[a, : frame.size + 1], frame.p)
            frame.p[a] = parabola_argmin(slope, diagonal[a], -1.0, 1.0)


@kernel
def _newton_step(frame: Frame, node: Node, diagonal: Floats) -> None:
    """Towards a minimum of the variables inside the box, dropping each that meets a wall."""
    p, step = frame.p, frame.step
    for _ in range(1 + min(frame.size, int(MOST_EFFORT / (frame.size**3 + 1)) // 20)):
        count = 0
        for a in range(frame.size):
            if abs(p[a]) < 1:
                frame.inside[count] = a
                step[count] = -dot(frame.matrix[a, : frame.size + 1], p) - diagonal[a] * p[a]
                count += 1
        node.work += count * count * (100 + count) // 40
        reach, blocker = 1.0, -1
        if _factor_inside(frame, diagonal, count, 2 * rounding_share(count)):
            solve(frame.factor, count, step)
        else:
            reach, count = math.inf, _negative_curvature(frame)
        for k in range(count):
            room = 1 - p[frame.inside[k]] if step[k] > 0 else 1 + p[frame.inside[k]]
            if room < reach * abs(step[k]):
                reach, blocker = room / abs(step[k]), k
        for k in range(count):
            p[frame.inside[k]] = min(max(p[frame.inside[k]] + reach * step[k], -1), 1)
        if blocker < 0:
            return
        p[frame.inside[blocker]] = 1 if step[blocker] > 0 else -1


@kernel
def _negative_curvature(frame: Frame) -> int:
    """Replace the steepest descent step by a downhill direction that does not curve up.

    The pivot at which the factorisation failed gives one. Returns how many variables it moves.
    """
    upper, direction, last = frame.factor, frame.ridged, 0
    while upper[last, last] > 0:
        last += 1
    direction[last] = 1
    for k in range(last - 1, -1, -1):
        direction[k] = -dot(upper[k, k + 1 : last + 1], direction[k + 1 :]) / upper[k, k]
    sign = 1.0 if dot(direction[: last + 1], frame.step) > 0 else -1.0
    for k in range(last + 1):
        frame.step[k] = sign * direction[k]
    return last + 1


@kernel
def _value_and_fall(frame: Frame, diagonal: Floats, share: float) -> tuple[float, float]:
    """The value at p, and how far below it the box can go, by the tangent of a convex minorant."""
    size, p = frame.size, frame.p
    value, fall = frame.constant, 0.0
    for a in range(size):
        slope = dot(frame.matrix[a, : size + 1], p) + diagonal[a] * p[a]
        value += p[a] * (slope + frame.matrix[a, size]) / 2
        bend = share * diagonal[a] / 2
        fall += max(
            slope * (p[a] - 1) + bend * (p[a] - 1) ** 2, slope * (p[a] + 1) + bend * (p[a] + 1) ** 2
        )
    return value, fall


@kernel
def offer_point(frame: Frame, node: Node) -> bool:
    """Make p the node's guess and candidate. If it meets the clauses, offer it and say so."""
    model = node.model
    for j in range(model.n):
        # The box's ends are solutions too, even where the node's states leave them out.
        low, high = node.low[j] - (node.low[j] & 1), node.high[j] + (node.high[j] & 1)
        lower, upper, t = model.points[low >> 1], model.points[high >> 1], frame.p[frame.local[j]]
        inner = min(max(node.middle[j] + node.half[j] * t, lower), upper)
        node.position[j] = node.guess[j] = upper if t == 1 else lower if t == -1 else inner
        node.state[j] = state_at(model, low, high, node.position[j])
    for i in range(node.n_open):
        if not is_met(model, node.open_clause[i], node.state):
            return False
    offer(node.best, model, node.state, node.position)
    return True
