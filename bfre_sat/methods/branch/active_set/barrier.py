"""The diagonal shift with the best bound: the dual of Shor's relaxation, by a barrier method.

Let S be the frame's matrix, bordered by its linear term, with d added to its diagonal. If S is
semidefinite and d ≥ 0, then Z ≥ constant − ½ Σ d on the box. Newton's method minimises
Σ d / μ − log det S − Σ log d for a falling μ. It only suggests d, and proves nothing.
"""

import math

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.methods.branch.cholesky import dot, factor, invert_factor, solve
from bfre_sat.methods.branch.node import MOST_WORK, Node
from bfre_sat.methods.branch.node_qp import Frame
from bfre_sat.methods.compiled.jit import kernel
from bfre_sat.methods.compiled.simd import LANES, load, spread, store
from bfre_sat.methods.compiled.structs import Struct, aligned

MOST_STEPS = 40
# μ falls by this factor whenever the squared Newton decrement is below CENTRED.
REDUCTION, CENTRED = 0.3, 3.0
# The method stops once its duality gap is this share of the bound's distance to the cutoff.
ACCURACY = 0.3


class Barrier(Struct):
    d: Floats
    trial: Floats
    inverse_factor: Floats
    hessian: Floats


def new_barrier(frame: Frame) -> Barrier:
    return Barrier(
        **{name: np.zeros(len(frame.p)) for name in ("d", "trial")},
        **{name: aligned(frame.matrix.shape, np.float64) for name in ("inverse_factor", "hessian")},
    )


@kernel
def improve_shift(barrier: Barrier, frame: Frame, node: Node, shift: Floats, bound: float) -> None:
    """`shift` is definite and gives `bound`, at the frame's p."""
    size, d, limit = frame.size, barrier.d, node.work + MOST_WORK
    mu = 0.5 * (node.best.cutoff - bound) / (size + 1)
    _start(barrier, frame, shift, mu)
    logarithms = _logarithms(frame, d)
    if not logarithms > -math.inf:
        return
    for _ in range(MOST_STEPS):
        decrement = _newton_direction(barrier, frame, mu)
        logarithms = _line_search(barrier, frame, mu, logarithms, decrement)
        node.work += size * size * (150 + size) // 8
        distance = node.best.cutoff - frame.constant + _total(d, size + 1) / 2
        if not logarithms > -math.inf or distance <= 0 or node.work > limit:
            break
        if decrement < CENTRED:
            if mu * size < ACCURACY * distance:
                break
            mu *= REDUCTION
    if frame.constant - _total(d, size + 1) / 2 + mu * size > bound:
        for a in range(size):
            shift[a] = d[a]


@kernel
def _start(barrier: Barrier, frame: Frame, shift: Floats, mu: float) -> None:
    """With the box's multipliers added to the shift, p is the minimum over all of space."""
    size, d = frame.size, barrier.d
    for a in range(size):
        slope = dot(frame.matrix[a, : size + 1], frame.p) + frame.shifted[a] * frame.p[a]
        d[a] = frame.shifted[a] - frame.diagonal[a] + abs(slope) + mu
        frame.ridged[a] = frame.diagonal[a] + d[a]
        frame.step[a] = frame.matrix[size, a]
    factor(frame.matrix, frame.ridged, size, frame.factor)
    solve(frame.factor, size, frame.step)
    d[size] = dot(frame.matrix[size, :size], frame.step) + 2 * mu


@kernel
def _total(values: Floats, count: int) -> float:
    total = 0.0
    for a in range(count):
        total += values[a]
    return total


@kernel
def _logarithms(frame: Frame, d: Floats) -> float:
    """log det S + Σ log d, or −infinity outside their domain. S is left factored."""
    size = frame.size
    for a in range(size):
        if not d[a] > 0:
            return -math.inf
        frame.ridged[a] = frame.diagonal[a] + d[a]
    frame.ridged[size] = d[size]
    if not factor(frame.matrix, frame.ridged, size + 1, frame.factor):
        return -math.inf
    total = 2 * math.log(frame.factor[size, size])
    for a in range(size):
        total += math.log(frame.factor[a, a] ** 2 * d[a])
    return total


@kernel
def _newton_direction(barrier: Barrier, frame: Frame, mu: float) -> float:
    """Sets the frame's step, and returns the squared decrement. With W = S⁻¹, the Hessian of
    −log det S is W with each entry squared."""
    order, lower, hessian = frame.size + 1, barrier.inverse_factor, barrier.hessian
    invert_factor(frame.factor, order, lower)
    for a in range(order):
        for column in range(a - a % LANES, order, LANES):
            inverse = spread(lower, 0.0)
            for k in range(max(a, column), order):
                inverse = inverse + load(lower, k, column) * lower[k, a]
            store(hessian, a, column, inverse * inverse)
        wall = 1 / barrier.d[a] if a < frame.size else 0.0
        frame.step[a] = barrier.trial[a] = math.sqrt(hessian[a, a]) + wall - 1 / mu
        frame.ridged[a] = hessian[a, a] * (1 + 1e-12) + wall * wall
    if not factor(hessian, frame.ridged, order, hessian):
        return math.nan
    solve(hessian, order, frame.step)
    return dot(frame.step[:order], barrier.trial)


@kernel
def _line_search(
    barrier: Barrier, frame: Frame, mu: float, logarithms: float, decrement: float
) -> float:
    """Armijo's rule. Returns the new logarithms, or −infinity if no step helps."""
    order, d, trial = frame.size + 1, barrier.d, barrier.trial
    length, rise = min(1.0, 3 / math.sqrt(decrement)), _total(frame.step, order) / mu
    for _ in range(8 if decrement >= 0 else 0):
        for a in range(order):
            trial[a] = d[a] + length * frame.step[a]
        moved = _logarithms(frame, trial)
        if length * rise - (moved - logarithms) <= -0.05 * length * decrement:
            for a in range(order):
                d[a] = trial[a]
            return moved
        length *= 0.5
    return -math.inf
