"""What is particular to miqp. The conformance suite has the rest."""

from fractions import Fraction

import numpy as np
import pytest

from bfre_sat import Problem, solve
from bfre_sat.methods import gscip


def miqp(problem, **options):
    return solve(problem, method="miqp", presolve=False, **options)


def test_a_convex_valley_is_proved_without_branching_on_it():
    # Z = ½ (v·x)² − 3.4 v·x is least on a whole hyperplane.
    v = np.array([1, 2, 3, 1, 1])
    result = miqp(Problem([], None, [], [f"{-34 * k}/10" for k in v], np.outer(v, v)))
    assert (result.status, result.exact_objective) == ("optimal", Fraction("-5.78"))
    assert result.statistics["nodes"] < 50


def test_a_range_below_scips_tolerances_is_still_searched():
    # x ≤ 1e-10, and Z is least at half of that.
    result = miqp(Problem([[1]], None, ["1e-10"], ["-1e10"], [["2e20"]], relation="<="))
    assert (result.status, result.exact_x) == ("optimal", (Fraction("5e-11"),))


@pytest.fixture
def scip_answers(monkeypatch):
    def answer(values, bound):
        found = gscip.Answer(np.array(values, dtype=float), bound, finished=True)
        monkeypatch.setattr(gscip, "solve_program", lambda *_: found)

    return answer


# x1 or x2 is 1. The columns are x1, x2, u⁻1, u⁺1, u⁻2, u⁺2.
NEARLY_ON_A_BOUND = Problem([[1, 1]], None, [1], [-1, "-0.99999"], [[0, 0], [0, 1]])


def test_a_binary_that_no_row_needs_does_not_hold_the_point(scip_answers):
    scip_answers([1, 1, 0, 1, 0, 1], -1.5)
    assert miqp(NEARLY_ON_A_BOUND).exact_x == (1, Fraction("0.99999"))


def test_a_point_that_misses_a_row_is_not_taken(scip_answers):
    problem = Problem([[1, 1]], None, [1], [1, 2])
    scip_answers([0, 0, 0, 0, 0, 0], 0)
    result = miqp(problem)
    # What SCIP leaves open goes to another method.
    assert (result.exact_x, result.method) == ((1, 0), "enumerate+miqp")


def test_a_bound_that_a_solution_refutes_proves_nothing(scip_answers):
    # The optimum is 1, at x = (1, 0). SCIP offers x = (0, 1), of value 2, with a bound of 2.5.
    scip_answers([0, 1, 1, 0, 0, 1], 2.5)
    result = miqp(Problem([[1, 1]], None, [1], [1, 2]))
    assert result.status == "feasible"
    assert result.bound <= 1
