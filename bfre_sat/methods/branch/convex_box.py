"""Closing a node whose clauses no longer matter and whose free variables are convex."""

import math

from bfre_sat.compiled.jit import kernel
from bfre_sat.methods.branch.cholesky import dot, factor, rounding_share, solve
from bfre_sat.methods.branch.frame import Frame, build_frame
from bfre_sat.methods.branch.incumbent import offer
from bfre_sat.methods.branch.model import parabola_argmin, state_at
from bfre_sat.methods.branch.node import Node

TINY = 1e-300
# The multiply-adds that one call may spend on factors, so that it returns in good time.
MOST_EFFORT = 4e9
MOST_ROUNDS = 500


@kernel
def frame_and_bound(frame: Frame, node: Node) -> float:
    """Build the node's frame, and return the bound that convexity alone gives."""
    build_frame(frame, node)
    return _convex_box_bound(frame, node) if _inner_states_are_convex(frame, node) else math.inf


@kernel
def _inner_states_are_convex(frame: Frame, node: Node) -> bool:
    """False if the variables held between breakpoints surely have no definite Hessian."""
    count = 0
    for a in range(frame.size):
        if node.low[frame.variables[a]] == node.high[frame.variables[a]]:
            frame.inside[count] = a
            count += 1
    return _factor_inside(frame, count, 2 * rounding_share(count))


@kernel
def _convex_box_bound(frame: Frame, node: Node) -> float:
    """The minimum over the node's box if this is the moment for it, and otherwise −infinity."""
    size, p = frame.size, frame.p
    for k in range(node.open_start[node.n_open]):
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
    if not _factor_inside(frame, size, share):
        return -math.inf

    for a in range(size):
        j = frame.variables[a]
        p[a] = min(max((node.guess[j] - node.middle[j]) / (node.half[j] + TINY), -1), 1)
    p[size] = 1
    bound = -math.inf
    for _ in range(min(MOST_ROUNDS, 1 + int(MOST_EFFORT / (size**3 + 1)))):
        _sweep(frame)
        _newton_step(frame)
        value, fall = _value_and_fall(frame, 2 * share)
        bound = max(bound, value - fall)
        node.work += size * size * (10 + size // 30)
        if bound >= node.best.cutoff or fall < node.best.margin / 4:
            break
    _offer_point(frame, node)
    return bound


@kernel
def _factor_inside(frame: Frame, count: int, share: float) -> bool:
    for k in range(count):
        row = frame.matrix[frame.inside[k]]
        for other in range(k, count):
            frame.factor[k, other] = row[frame.inside[other]]
        frame.shifted[k] = frame.diagonal[frame.inside[k]] * (1 + share) + TINY
    return factor(frame.factor, frame.shifted, count, frame.factor)


@kernel
def _sweep(frame: Frame) -> None:
    for _ in range(3 + frame.size // 30):
        for a in range(frame.size):
            slope = dot(frame.matrix[a, : frame.size + 1], frame.p)
            frame.p[a] = parabola_argmin(slope, frame.diagonal[a], -1.0, 1.0)


@kernel
def _newton_step(frame: Frame) -> None:
    """Towards the stationary point of the variables inside the box, dropping each that blocks."""
    p, step = frame.p, frame.step
    for _ in range(1 + min(frame.size, int(MOST_EFFORT / (frame.size**3 + 1)) // 20)):
        count = 0
        for a in range(frame.size):
            if abs(p[a]) < 1:
                frame.inside[count] = a
                step[count] = -dot(frame.matrix[a, : frame.size + 1], p) - frame.diagonal[a] * p[a]
                count += 1
        if not _factor_inside(frame, count, 2 * rounding_share(count)):
            return
        solve(frame.factor, count, step)
        reach, blocker = 1.0, -1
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
def _value_and_fall(frame: Frame, share: float) -> tuple[float, float]:
    """The value at p, and how far below it the box can go, by the tangent of a convex minorant."""
    size, p = frame.size, frame.p
    value, fall = frame.constant, 0.0
    for a in range(size):
        slope = dot(frame.matrix[a, : size + 1], p) + frame.diagonal[a] * p[a]
        value += p[a] * (slope + frame.matrix[a, size]) / 2
        bend = share * frame.diagonal[a] / 2
        fall += max(
            slope * (p[a] - 1) + bend * (p[a] - 1) ** 2, slope * (p[a] + 1) + bend * (p[a] + 1) ** 2
        )
    return value, fall


@kernel
def _offer_point(frame: Frame, node: Node) -> None:
    model = node.model
    for j in range(model.n):
        # The box's ends are solutions too, even where the node's states leave them out.
        low, high = node.low[j] - (node.low[j] & 1), node.high[j] + (node.high[j] & 1)
        lower, upper, t = model.points[low >> 1], model.points[high >> 1], frame.p[frame.local[j]]
        inner = min(max(node.middle[j] + node.half[j] * t, lower), upper)
        node.position[j] = node.guess[j] = upper if t == 1 else lower if t == -1 else inner
        node.state[j] = state_at(model, low, high, node.position[j])
    if node.n_open == 0:
        offer(node.best, model, node.state, node.position)
