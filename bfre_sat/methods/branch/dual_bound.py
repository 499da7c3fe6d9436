"""The bound of a node QP, from a diagonal that makes its matrix definite.

With M = Q + D definite, any point p, and a credit for each state from the clauses' multipliers,

    Z ≥ constant − ½ pᵀMp + Σ_a min over states [(Mp + c)_a·t − ½ d_a·t² − credit].

The relaxations only suggest D, p and the multipliers, in single precision and unconverged. The
bound is valid whatever they suggest.
"""

import math

from bfre_encoders.arrays import Floats
from bfre_sat.methods.branch.cholesky import dot, factor, rounding_share, solve
from bfre_sat.methods.branch.node import Node, restrict
from bfre_sat.methods.branch.node_qp import NodeQp, local_position
from bfre_sat.methods.branch.scaled_qp import parabola_argmin
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.termwise_bound import EPSILON


@kernel
def try_shift(qp: NodeQp, node: Node, matrix: Floats, shift: float) -> bool:
    """Whether it is definite with the trial diagonal plus `shift` times each row's norm."""
    size = qp.size
    for a in range(size):
        qp.verified_diagonal[a] = qp.trial_diagonal[a] + shift * qp.norm[a] + 1e-30
    node.work += size * size * (60 + size) // 40
    if not factor(matrix, qp.verified_diagonal, size, qp.factor):
        return False
    for a in range(size):
        qp.verified_diagonal[a] *= 1 + rounding_share(size)
    return True


@kernel
def find_shift(qp: NodeQp, node: Node, matrix: Floats) -> bool:
    """Start a little below the last shift that worked, and speed up while none does."""
    shift, growth = max(0.8 * qp.shift, 1e-9), 1.4
    while shift < 1e3:
        if try_shift(qp, node, matrix, shift):
            qp.shift = shift
            return True
        shift, growth = shift * growth, growth * 1.2
    return False


@kernel
def minimise_shifted(qp: NodeQp, matrix: Floats) -> None:
    """Set p to the minimum of the convex quadratic that was last factored."""
    for a in range(qp.size):
        qp.tangent_point[a] = -matrix[qp.size, a]
    solve(qp.factor, qp.size, qp.tangent_point)


@kernel
def state_cost(node: Node, j: int, state: int, slope: float, curvature: float) -> float:
    t = local_position(node, j, state >> 1)
    if state & 1:
        t = parabola_argmin(slope, curvature, t, local_position(node, j, (state + 1) >> 1))
    return t * (slope + curvature * t / 2)


@kernel
def lagrangian_bound(qp: NodeQp, node: Node, matrix: Floats, credit: Floats, cost: Floats) -> float:
    """The bound without its constants. `cost` gets what each state would add to it."""
    size, p = qp.size, qp.tangent_point
    p[size] = 1
    bound = factor_norm = magnitude = 0.0
    for a in range(size):
        j = qp.variables[a]
        slope = dot(matrix[a, : size + 1], p) + qp.verified_diagonal[a] * p[a]
        least = math.inf
        states = range(node.low[j], node.high[j] + 1, 1 + node.breakpoints_only[j])
        for state in states:
            curvature = qp.diagonal[a] - qp.verified_diagonal[a]
            cost[state] = state_cost(node, j, state, slope, curvature) - credit[state]
            least = min(least, cost[state])
        for state in states:
            cost[state] -= least
        bound += least - p[a] * (slope - matrix[a, size]) / 2
        factor_norm += math.sqrt(qp.verified_diagonal[a]) * (1 + abs(p[a]))
        magnitude += abs(least) + abs(matrix[a, size]) * (1 + abs(p[a]))
    node.work += size * (size + 40)
    bound -= (size + 8) * EPSILON * (factor_norm * factor_norm + magnitude)
    return bound if bound < math.inf else -math.inf


@kernel
def drop_costly_states(qp: NodeQp, node: Node, cost: Floats, gap_to_cutoff: float) -> None:
    """Reduced-cost fixing. Each variable has a state of cost 0, and `gap_to_cutoff` is positive."""
    for a in range(qp.size):
        j = qp.variables[a]
        low, high, stride = node.low[j], node.high[j], 1 + node.breakpoints_only[j]
        while low < high and cost[low] >= gap_to_cutoff:
            low += stride
        while low < high and cost[high] >= gap_to_cutoff:
            high -= stride
        breakpoints_only = low < high
        for state in range(low | 1, high + 1, 2):
            breakpoints_only &= cost[state] >= gap_to_cutoff
        restrict(node, j, low, high, node.breakpoints_only[j] | breakpoints_only)
