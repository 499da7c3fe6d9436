"""Each variable as a mixture of its states, and the clauses as prices on those states.

A clause asks that the weights of the states which meet it add up to 1. That is enforced by an
augmented Lagrangian, so a clause's price is max(0, multiplier + penalty × violation).
"""

import math

import numpy as np

from bfre_encoders.arrays import Floats, Ints
from bfre_sat.methods.branch.node import LEVELS, Node, level
from bfre_sat.methods.branch.node_qp import NodeQp, local_position
from bfre_sat.methods.branch.scaled_qp import ScaledQp, parabola_argmin
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.structs import Struct

CLAUSE, FIRST_STATE, LAST_STATE = range(3)
# Of the mean norm of a clause's variables.
PENALTY = 0.32


class Mixture(Struct):
    # By state.
    weight: Floats
    position: Floats
    credit: Floats
    # By open clause.
    multiplier: Floats
    penalty: Floats
    violation: Floats
    # The open literals of each of the node QP's variables.
    use_start: Ints
    uses: Ints
    # By level.
    saved_weight: Floats
    saved_position: Floats
    saved_multiplier: Floats


def new_mixture(model: ScaledQp) -> Mixture:
    states, m = 2 * len(model.points), len(model.clause_start) - 1
    return Mixture(
        **{name: np.zeros(states) for name in ("weight", "position", "credit")},
        **{name: np.zeros(m) for name in ("multiplier", "penalty", "violation")},
        use_start=np.zeros(model.n + 2, dtype=np.int64),
        uses=np.zeros((len(model.literals), 3), dtype=np.int64),
        saved_weight=np.zeros((LEVELS, states)),
        saved_position=np.zeros((LEVELS, states)),
        saved_multiplier=np.zeros((LEVELS, m)),
    )


@kernel
def load_mixture(mixture: Mixture, qp: NodeQp, node: Node) -> None:
    for a in range(qp.size):
        _load_weights(mixture, node, qp.variables[a])
    start = mixture.use_start
    for a in range(qp.size + 2):
        start[a] = 0
    for k in range(node.open_start[node.n_open]):
        start[qp.local[node.model.owner[node.open_literals[k] >> 1]] + 2] += 1
    for a in range(qp.size):
        start[a + 2] += start[a + 1]
    for i in range(node.n_open):
        violation, scale = 1.0, 0.0
        for literal in node.open_literals[node.open_start[i] : node.open_start[i + 1]]:
            j = node.model.owner[literal >> 1]
            a = qp.local[j]
            low, high = (node.low[j], literal - 1) if literal & 1 else (literal, node.high[j])
            use = mixture.uses[start[a + 1]]
            use[CLAUSE], use[FIRST_STATE], use[LAST_STATE] = i, low, high
            start[a + 1] += 1
            scale += qp.norm[a]
            for state in range(low, high + 1):
                violation -= mixture.weight[state]
        mixture.violation[i] = violation
        mixture.penalty[i] = PENALTY * scale / (node.open_start[i + 1] - node.open_start[i])
        mixture.multiplier[i] = mixture.saved_multiplier[level(node.depth - 1), node.open_clause[i]]


@kernel
def _load_weights(mixture: Mixture, node: Node, j: int) -> None:
    parent, total = level(node.depth - 1), 0.0
    for state in range(node.low[j], node.high[j] + 1):
        is_allowed = not (state & 1 and node.breakpoints_only[j])
        mixture.weight[state] = mixture.saved_weight[parent, state] + 1e-9 if is_allowed else 0
        total += mixture.weight[state]
        lower, upper = _ends(node, j, state)
        mixture.position[state] = min(max(mixture.saved_position[parent, state], lower), upper)
    for state in range(node.low[j], node.high[j] + 1):
        weight = mixture.weight[state] / total
        mixture.weight[state] = weight if weight > 1e-6 else 0


@kernel
def _ends(node: Node, j: int, state: int) -> tuple[float, float]:
    return local_position(node, j, state >> 1), local_position(node, j, (state + 1) >> 1)


@kernel
def save_mixture(mixture: Mixture, node: Node) -> None:
    here = level(node.depth)
    for state in range(len(mixture.weight)):
        mixture.saved_weight[here, state] = mixture.weight[state]
        mixture.saved_position[here, state] = mixture.position[state]
    for i in range(node.n_open):
        mixture.saved_multiplier[here, node.open_clause[i]] = mixture.multiplier[i]


@kernel
def mean_square(mixture: Mixture, low: int, high: int) -> float:
    square = 0.0
    for state in range(low, high + 1):
        square += mixture.weight[state] * mixture.position[state] ** 2
    return square


@kernel
def collect_credit(mixture: Mixture, a: int, low: int, high: int, ahead: float) -> None:
    """Each state's credit: the prices of its clauses, or with `ahead` 0 their multipliers."""
    for state in range(np.uint64(low), np.uint64(high + 1)):
        mixture.credit[state] = 0
    for k in range(np.uint64(mixture.use_start[a]), np.uint64(mixture.use_start[a + 1])):
        i = np.uint64(mixture.uses[k, CLAUSE])
        price = max(mixture.multiplier[i] + ahead * mixture.penalty[i] * mixture.violation[i], 0.0)
        state = mixture.uses[k, FIRST_STATE]
        mixture.credit[np.uint64(state)] += price
        while state < mixture.uses[k, LAST_STATE]:
            state += 1
            mixture.credit[state] += price


@kernel
def improve_mixture(
    mixture: Mixture, node: Node, j: int, a: int, gradient: float, diagonal: float, curvature: float
) -> float:
    """Improve a variable's mixture, and return its mean.

    It costs gradient·mean + ½·diagonal·mean², and each state ½(curvature − diagonal)·t² − credit.
    """
    weight, position = mixture.weight, mixture.position
    low, high, remainder = node.low[j], node.high[j], curvature - diagonal
    collect_credit(mixture, a, low, high, 1.0)
    mean = 0.0
    for state in range(np.uint64(low), np.uint64(high + 1)):
        mean += weight[state] * position[state]
    if not node.breakpoints_only[j]:
        for state in range(low | 1, high + 1, 2):
            lower, upper = _ends(node, j, state)
            mean -= weight[state] * position[state]
            state_curvature = remainder + diagonal * weight[state]
            slope = gradient + diagonal * mean
            position[state] = parabola_argmin(slope, state_curvature, lower, upper)
            mean += weight[state] * position[state]
    best = worst = low
    least, most = math.inf, -math.inf
    for state in range(low, high + 1, 1 + node.breakpoints_only[j]):
        t = position[state]
        cost = t * (gradient + diagonal * mean + remainder * t / 2) - mixture.credit[state]
        if cost < least:
            best, least = state, cost
        if cost > most and weight[state] > 0:
            worst, most = state, cost
    if not most > least:
        return mean
    return mean + _transfer(mixture, a, best, worst, most - least, diagonal)


@kernel
def _transfer(
    mixture: Mixture, a: int, to: int, away: int, saving: float, diagonal: float
) -> float:
    """Move weight between two states (a pairwise Frank–Wolfe step); how far the mean moves."""
    distance = mixture.position[to] - mixture.position[away]
    curvature = diagonal * distance**2 + 1e-30
    begin, end = np.uint64(mixture.use_start[a]), np.uint64(mixture.use_start[a + 1])
    for k in range(begin, end):
        penalty = mixture.penalty[np.uint64(mixture.uses[k, CLAUSE])]
        curvature += abs(_coverage_change(mixture, k, to, away)) * penalty
    step = min(saving / curvature, mixture.weight[away])
    mixture.weight[to] += step
    mixture.weight[away] -= step
    for k in range(begin, end):
        i = np.uint64(mixture.uses[k, CLAUSE])
        mixture.violation[i] -= step * _coverage_change(mixture, k, to, away)
    return float(step * distance)


@kernel
def _coverage_change(mixture: Mixture, k: int, to: int, away: int) -> int:
    low, high = mixture.uses[k, FIRST_STATE], mixture.uses[k, LAST_STATE]
    return int((low <= to) & (to <= high)) - int((low <= away) & (away <= high))


@kernel
def update_multipliers(mixture: Mixture, count: int) -> None:
    for i in range(count):
        step = mixture.penalty[i] * mixture.violation[i]
        mixture.multiplier[i] = max(mixture.multiplier[i] + step, 0.0)
