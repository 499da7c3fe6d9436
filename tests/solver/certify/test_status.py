"""A method's word is not taken: the status follows from its point and its bound."""

import numpy as np
import pytest

from bfre_sat import Problem
from bfre_sat.base.deadline import Control
from bfre_sat.base.errors import CertificationError
from bfre_sat.formula import build_formula
from bfre_sat.methods.interface import Outcome
from bfre_sat.presolve import reduce
from bfre_sat.solver.certify import Findings, certified_result, exact_solution, proved_bound


def certified(x, bound, costs=(1, "2.000000000001")):
    """Minimise the costs, where one of the two variables is 1. By default they have no step."""
    problem, control = Problem([[1, 1]], None, [1], list(costs)), Control.starting_now(None)
    reduced = reduce(problem, build_formula(problem.system), control, presolve=False)
    (part,) = reduced.parts
    outcome = Outcome("test", part.on_points(part.clauses.first + np.array(x)), bound)
    best = exact_solution(reduced.quadratic, reduced, [outcome], control)
    findings = Findings(best, proved_bound(reduced, [outcome], *best), size=3)
    return certified_result(problem, reduced.formula, findings, 1e-9, control)


def test_a_point_is_optimal_only_if_the_bound_reaches_it():
    assert certified([1, 0], 1).status == "optimal"
    assert certified([1, 0], 1 - 1e-8).status == "feasible"
    result = certified([0, 1], 1)
    assert (result.status, result.gap) == ("feasible", pytest.approx(1 / 3))
    assert result.bound <= 1


@pytest.mark.parametrize(
    ("costs", "bound", "rounded"),
    [
        ((4, 6), 4.01, 6),
        ((4, 6), 4, 4),
        ((4, 6), 2.5, 4),
        ((0.25, 1.5), 0.3, 0.5),
        ((3, 7), -0.5, 0),
    ],
)
def test_a_bound_is_rounded_up_to_a_multiple_of_the_step(costs, bound, rounded):
    result = certified([0, 1], bound, costs)
    assert (result.bound, result.status == "optimal") == (rounded, rounded == costs[1])


def test_a_point_that_misses_a_row_is_refused():
    with pytest.raises(CertificationError, match="misses"):
        certified([0, 0], 0)


def test_a_bound_above_a_solution_is_refused():
    with pytest.raises(CertificationError, match="bound"):
        certified([1, 0], 1.001)
