"""Someone else's point against the rows and the objective, from the definition."""

import warnings
from fractions import Fraction
from typing import Any

import numpy as np

from bfre_encoders.arrays import Ints
from bfre_sat.base.errors import InputError
from bfre_sat.base.exact.ratios import ZERO, Ratios
from bfre_sat.model.nonlinear_objective import objective_at
from bfre_sat.model.point import point_of
from bfre_sat.model.problem import Problem, require_problem
from bfre_sat.results import Evaluation, Result, Verdict
from bfre_sat.results.display.outline import outline
from bfre_sat.results.display.point_tables import MOST_ROWS_SHOWN, missed_row_cells
from bfre_sat.results.records import row_levels, row_records
from bfre_sat.solver.certify.rounding import allowances, falls_between_floats


def evaluate(problem: Problem, x: Any) -> Evaluation:
    """Check a point, such as a paper's printed answer, in rationals.

    Args:
        x: a number for each variable: in their order, or by name in a Series or a mapping. If one
            has more than 12 significant digits the point counts as computed, as rows do.

    Raises:
        InputError: if x is not such a list. A point that is no solution is an answer.
    """
    require_problem(problem)
    if isinstance(x, Result | Verdict):
        raise InputError("x is a whole answer, but it must be a point, such as its exact_x")
    system = problem.system
    numbers, doubts = point_of(problem, x)
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    point = numbers.ratios()
    exact_x, value = point.fractions(), objective_at(problem.objective, point)

    level, (low, high) = row_levels(system, point), system.levels
    short, over = low - level, level - high
    of_rows, rounding = allowances(system, numbers)
    missed = _beyond(of_rows, short, over)
    if len(missed) and falls_between_floats(system, numbers, missed):
        missed = missed[:0]
    below, above = system.box[0] - point, point - system.box[1]
    outside = _beyond(rounding, below, above)
    constraints = problem.side_constraints
    unmet = tuple(
        k for k, one in enumerate(constraints) if one.shortfall(exact_x) > rounding * one.size
    )
    residual = Ratios.join([ZERO, below, above, short, over]).largest()
    shortfalls = [one.stated.shortfall(exact_x) for one in constraints]

    shown = missed[:MOST_ROWS_SHOWN]
    records = row_records(system.with_rows(shown), exact_x)
    names = map(system.labels.row_name, shown.tolist())
    return Evaluation(
        feasible=not (len(missed) or len(outside) or unmet),
        residual=float(max([residual, *shortfalls])),
        objective=None if value is None else float(value.middle),
        exact_objective=None if value is None else value.exact,
        x=tuple(point.floats.tolist()),
        exact_x=exact_x,
        missed_rows=tuple(missed.tolist()),
        missed_bounds=() if system.bounds is None else tuple(outside.tolist()),
        missed_constraints=unmet,
    )._shown_with(
        _outline=outline(problem),
        _labels=system.labels,
        _constraint_names=tuple(one.name for one in constraints),
        _missed=list(map(missed_row_cells, names, records)),
    )


def _beyond(allowed: Fraction, *misses: Ratios) -> Ints:
    """The places at which one of the misses is more than is allowed."""
    limit = Ratios.number(allowed)
    return np.flatnonzero(np.any([miss.compare(limit) > 0 for miss in misses], axis=0))
