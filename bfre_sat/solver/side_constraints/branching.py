"""Two cuts that part the solutions which a mixture is made of.

A mixture may be no solution of the rows, and then a literal of a clause that it misses is branched
on. That ends, as each child loses the literal or the clause. Or the objective may be concave along
it, and then a variable's range is split, which shrinks the excess with the square of the range.
"""

from fractions import Fraction

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.base.exact.simplex import fraction_of, ratios_of
from bfre_sat.formula import Formula
from bfre_sat.model.objective import Quadratic
from bfre_sat.presolve import Placement
from bfre_sat.solver.side_constraints.master import Mixture
from bfre_sat.solver.side_constraints.node import Cut

Cuts = tuple[Cut, Cut]
# A range is split no nearer to an end than this share of it.
MARGIN = Fraction(1, 8)


def on_missed_clause(formula: Formula, mixture: Mixture) -> Cuts | None:
    clauses = formula.clauses
    state = _states(formula, ratios_of(mixture.x))
    is_missed = ~clauses.clauses_met(state, state)[clauses.literal_clause]
    if not is_missed.any():
        return None
    share = np.zeros(len(clauses.literals))
    for column, weight in zip(mixture.columns, mixture.weights, strict=True):
        state = _states(formula, column.x)
        share += max(float(weight), 1e-9) * clauses.literals_met(state, state)
    spread = np.abs(_deviations(mixture)).max(axis=0)[clauses.literal_variable]
    score = np.bincount(clauses.literals, is_missed * share * (spread + 1e-9))
    return _on_literal(formula, int(np.argmax(score)))


def on_open_clause(formula: Formula) -> Cuts | None:
    """None if the whole box solves the rows."""
    clauses = formula.clauses
    is_open = ~clauses.clauses_met(2 * clauses.first, 2 * clauses.last)
    literals = clauses.literals[is_open[clauses.literal_clause]]
    return _on_literal(formula, int(np.argmax(np.bincount(literals)))) if len(literals) else None


def on_range(quadratic: Quadratic, mixture: Mixture, best: Ratios | None) -> Cuts:
    """The mixture has two columns or more. A cut through the best point makes that a corner."""
    excess = np.zeros(len(quadratic.linear))
    deviations = _deviations(mixture)
    for move, weight in zip(deviations, mixture.weights, strict=True):
        pull = quadratic.row_sums(lambda value, col, move=move: value * move[col])  # type: ignore[misc]
        excess -= float(weight) * move * pull
    columns = np.array([column.exact for column in mixture.columns])
    lowest, highest = columns.min(axis=0), columns.max(axis=0)
    j = int(np.argmax(np.where(lowest < highest, excess, -np.inf)))
    low, high = fraction_of(lowest[j]), fraction_of(highest[j])
    if best is None or not low < (value := best.fraction(j)) < high:
        margin = MARGIN * (high - low)
        value = min(max(fraction_of(mixture.x[j]), low + margin), high - margin)
        step = Fraction(1, 1 << (10 + (margin.denominator // margin.numerator).bit_length()))
        value = round(value / step) * step
    return Cut(j, True, value), Cut(j, False, value)


def _on_literal(formula: Formula, literal: int) -> Cuts:
    j, value = int(formula.clauses.owner[literal >> 1]), formula.points.fraction(literal >> 1)
    return Cut(j, not literal & 1, value, is_strict=True), Cut(j, bool(literal & 1), value)


def _states(formula: Formula, x: Ratios) -> np.ndarray:
    below, above, _ = Placement.of(formula, x)
    return np.asarray(below + above)


def _deviations(mixture: Mixture) -> Floats:
    moves = np.array([column.exact for column in mixture.columns]) - mixture.x
    return np.asarray(moves.astype(np.float64))
