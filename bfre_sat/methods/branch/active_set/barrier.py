"""The diagonal shift with the best bound: the dual of Shor's relaxation, by a barrier method.

Let S be the node QP's matrix, bordered by its linear term, with d added to its diagonal. If S is
semidefinite and d ≥ 0, then Z ≥ constant − ½ Σ d on the box. Newton's method minimises
Σ d / μ − log det S − Σ log d for a falling μ. It only suggests d, and proves nothing.
"""

import math

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.methods.branch.cholesky import dot, factor, invert_factor, solve
from bfre_sat.methods.branch.node import MOST_WORK, Node
from bfre_sat.methods.branch.node_qp import NodeQp, slope_at
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.simd import LANES, broadcast, load, store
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


def new_barrier(qp: NodeQp) -> Barrier:
    return Barrier(
        **{name: np.zeros(len(qp.tangent_point)) for name in ("d", "trial")},
        **{name: aligned(qp.matrix.shape, np.float64) for name in ("inverse_factor", "hessian")},
    )


@kernel
def improve_shift(barrier: Barrier, qp: NodeQp, node: Node, shift: Floats, bound: float) -> None:
    """`shift` is definite and gives `bound`, at the node QP's p."""
    size, d, limit = qp.size, barrier.d, node.work + MOST_WORK
    mu = 0.5 * (node.best.cutoff - bound) / (size + 1)
    _start(barrier, qp, shift, mu)
    logarithms = _logarithms(qp, d)
    if not logarithms > -math.inf:
        return
    for _ in range(MOST_STEPS):
        decrement = _newton_direction(barrier, qp, mu)
        logarithms = _line_search(barrier, qp, mu, logarithms, decrement)
        node.work += size * size * (150 + size) // 8
        distance = node.best.cutoff - qp.constant + _total(d, size + 1) / 2
        if not logarithms > -math.inf or distance <= 0 or node.work > limit:
            break
        if decrement < CENTRED:
            if mu * size < ACCURACY * distance:
                break
            mu *= REDUCTION
    if qp.constant - _total(d, size + 1) / 2 + mu * size > bound:
        for a in range(size):
            shift[a] = d[a]


@kernel
def _start(barrier: Barrier, qp: NodeQp, shift: Floats, mu: float) -> None:
    """With the box's multipliers added to the shift, p is the minimum over all of space."""
    size, d = qp.size, barrier.d
    for a in range(size):
        slope = slope_at(qp, qp.verified_diagonal, a)
        d[a] = qp.verified_diagonal[a] - qp.diagonal[a] + abs(slope) + mu
        qp.work_diagonal[a] = qp.diagonal[a] + d[a]
        qp.step[a] = qp.matrix[size, a]
    factor(qp.matrix, qp.work_diagonal, size, qp.factor)
    solve(qp.factor, size, qp.step)
    d[size] = dot(qp.matrix[size, :size], qp.step) + 2 * mu


@kernel
def _total(values: Floats, count: int) -> float:
    total = 0.0
    for a in range(count):
        total += values[a]
    return total


@kernel
def _logarithms(qp: NodeQp, d: Floats) -> float:
    """log det S + Σ log d, or −infinity outside their domain. S is left factored."""
    size = qp.size
    for a in range(size):
        if not d[a] > 0:
            return -math.inf
        qp.work_diagonal[a] = qp.diagonal[a] + d[a]
    qp.work_diagonal[size] = d[size]
    if not factor(qp.matrix, qp.work_diagonal, size + 1, qp.factor):
        return -math.inf
    total = 2 * math.log(qp.factor[size, size])
    for a in range(size):
        total += math.log(qp.factor[a, a] ** 2 * d[a])
    return total


@kernel
def _newton_direction(barrier: Barrier, qp: NodeQp, mu: float) -> float:
    """Sets the node QP's step, and returns the squared decrement. With W = S⁻¹, the Hessian of
    −log det S is W with each entry squared."""
    order, lower, hessian = qp.size + 1, barrier.inverse_factor, barrier.hessian
    invert_factor(qp.factor, order, lower)
    for a in range(order):
        for column in range(a - a % LANES, order, LANES):
            inverse = broadcast(lower, 0.0)
            for k in range(max(a, column), order):
                inverse = inverse + load(lower, k, column) * lower[k, a]
            store(hessian, a, column, inverse * inverse)
        inverse_d = 1 / barrier.d[a] if a < qp.size else 0.0
        qp.step[a] = barrier.trial[a] = math.sqrt(hessian[a, a]) + inverse_d - 1 / mu
        qp.work_diagonal[a] = hessian[a, a] * (1 + 1e-12) + inverse_d * inverse_d
    if not factor(hessian, qp.work_diagonal, order, hessian):
        return math.nan
    solve(hessian, order, qp.step)
    return dot(qp.step[:order], barrier.trial)


@kernel
def _line_search(
    barrier: Barrier, qp: NodeQp, mu: float, logarithms: float, decrement: float
) -> float:
    """Armijo's rule. Returns the new logarithms, or −infinity if no step helps."""
    order, d, trial = qp.size + 1, barrier.d, barrier.trial
    length, rise = min(1.0, 3 / math.sqrt(decrement)), _total(qp.step, order) / mu
    for _ in range(8 if decrement >= 0 else 0):
        for a in range(order):
            trial[a] = d[a] + length * qp.step[a]
        moved = _logarithms(qp, trial)
        if length * rise - (moved - logarithms) <= -0.05 * length * decrement:
            for a in range(order):
                d[a] = trial[a]
            return moved
        length *= 0.5
    return -math.inf
