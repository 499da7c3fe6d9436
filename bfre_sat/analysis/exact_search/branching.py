"""Where to split a node. A split is a variable, and the last state of each child but the last.

Only a variable that leaves a clause open or is coupled to another is split, or one that is concave.
That keeps a continuum of optima in one node.
"""

from collections import Counter
from collections.abc import Collection, Iterable

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.analysis.exact_search.box_minimum import RoughMinimum
from bfre_sat.analysis.exact_search.node_qp import NodeQp
from bfre_sat.analysis.exact_search.relaxation import Relaxation
from bfre_sat.checker.statement import Literal

Split = tuple[int, list[int]]
# Of the mean multiplier: what an open clause counts for besides its own, over its length squared.
PRICE_OF_A_CLAUSE = 4
PROHIBITIVE = 1e3


def on_clauses(clauses: dict[int, list[Literal]], preferred: Collection[int] = ()) -> Split:
    """The literal whose variable has most weight on both sides, in short clauses above all."""
    weight: Counter[Literal] = Counter()
    sides: Counter[tuple[int, bool]] = Counter()
    for i in [i for i in clauses if i in preferred] or clauses:
        for literal in clauses[i]:
            weight[literal] += (share := 5 ** max(8 - len(clauses[i]), 0))
            sides[literal[:2]] += share
    return _at(
        max(weight, key=lambda one: weight[one] * (1 + sides[one.variable, not one.at_most]))
    )


def by_minimum(qp: NodeQp, rough: RoughMinimum) -> Split:
    """Where the minorant's minimum gains most: by missing a clause, or by its shift."""
    y, slope = rough.y, np.abs(qp.slope(rough.y))
    gain, dearest = np.zeros(len(y)), dict[int, Literal]()
    for clause in qp.clauses.values():
        own = [qp.local[literal.variable] for literal in clause]
        distance = np.array([qp.distance(literal, y) for literal in clause])
        costs = distance * (slope[own] + np.abs(qp.square[own]) * distance + 1e-200)
        k = int(costs.argmin())
        if (cost := (costs[k] + 1e-250) / len(clause) ** 2) > gain[own[k]]:
            gain[own[k]], dearest[own[k]] = cost, clause[k]
    lost = rough.shift * (y * (1 - y) + 1e-6)
    a = _best(qp, gain + lost, dearest, is_convex=not rough.shift.any())
    if a in dearest and gain[a] >= lost[a]:
        return _at(dearest[a])
    return qp.variables[a], _around(qp.states[a], qp.ends[a], y[a])


def by_relaxation(relaxation: Relaxation, is_convex: bool) -> Split:
    """Where the relaxation gains most by mixing states."""
    qp, program, n = relaxation.qp, relaxation.program, len(relaxation.qp.variables)
    mean, variance = program.guide.copy(), np.full(n, 0.25)
    if program.order:
        t = np.clip(relaxation.matrix[1:, 0], -1, 1)
        mean[program.block] = (1 + t) / 2
        variance[program.block] = np.maximum(relaxation.matrix.diagonal()[1:] - t**2, 0) / 4
    weights = [program.weights(a, relaxation.z) for a in range(n)]
    multipliers = relaxation.multipliers()
    typical = np.mean([max(multipliers["row", i], 0) for i in qp.clauses] or [0]) + 1e-200
    price: dict[Literal, float] = {}
    for i, clause in qp.clauses.items():
        for literal in clause:
            price[literal] = (
                price.get(literal, 0)
                + multipliers["row", i]
                + typical * PRICE_OF_A_CLAUSE / len(clause) ** 2
            )
    bought, dearest = np.zeros(n), dict[int, tuple[float, Literal]]()
    for literal, cost in price.items():
        a = qp.local[literal.variable]
        if (own := weights[a]) is None:
            share = abs(literal.at_most - mean[a])
        else:
            share = min(
                sum(
                    w
                    for w, state in zip(own.tolist(), qp.states[a], strict=True)
                    if literal.holds(state)
                ),
                1,
            )
        gain = cost * (share * (1 - share) + 1e-4)
        bought[a] += gain
        if gain > dearest.get(a, (-1.0, literal))[0]:
            dearest[a] = gain, literal

    diagonal = relaxation.diagonal()
    is_shifted = (diagonal > qp.square) & (qp.coupling > 0) & (not is_convex)
    score = (np.maximum(diagonal, 0) + 0.1 * qp.coupling) * (variance + 1e-4) + bought
    if len(qp.coupled) and not is_convex:
        # Until a prohibitive product is gone, the relaxation cannot see the other terms.
        score += qp.coupling * (qp.coupling > PROHIBITIVE * np.median(qp.coupling[qp.coupled]))
    a = _best(qp, score, dearest, is_convex)
    if a in dearest and (not is_shifted[a] or bought[a] > 0.1 * score[a]):
        return _at(dearest[a][1])
    return qp.variables[a], _around(qp.states[a], qp.ends[a], mean[a])


def _best(qp: NodeQp, score: Floats, in_clauses: Collection[int], is_convex: bool) -> int:
    counts = np.array(list(map(len, qp.states)))
    is_curved = qp.square < 0
    is_curved[qp.coupled] = True
    is_useful = is_curved & (not is_convex)
    is_useful[list(in_clauses)] = True
    chosen = next(
        own for mask in (is_useful, is_curved, True) if (own := mask & (counts > 1)).any()
    )
    return int(np.argmax(np.where(chosen, score * np.where(counts > 2, 0.5, 1), -1)))


def _at(literal: Literal) -> Split:
    return literal.variable, [literal.state - (not literal.at_most)]


def _around(states: tuple[int, ...], ends: Iterable[tuple[float, float]], y: float) -> list[int]:
    """At an inner breakpoint between y and the middle, or else into single states."""
    inner = [
        (abs(left - y) + abs(left - 0.5), state)
        for state, (left, _) in zip(states[:-1], ends, strict=False)
        if state % 2 == 0 and state != states[0]
    ]
    return [min(inner)[1]] if inner else list(states[:-1])
