"""Logarithms at 0, the poles of tangents, long products, and a time limit that ends at once."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest

from bfre_sat import InputError, Problem, evaluate, load, solve
from bfre_sat.base.exact.intervals import Intervals
from bfre_sat.solver import nonlinear
from bfre_sat.solver.nonlinear import scip
from bfre_sat.solver.nonlinear.enclosures import Forest
from tests.support.box_search import news_from_this_process

ENTROPY = "x1*log(x1) + x2*log(x2)"


@pytest.fixture(autouse=True)
def quick_scip(monkeypatch):
    monkeypatch.setattr(scip, "_news", news_from_this_process)


def free(objective, **arguments):
    return Problem([[0, 0]], None, [0], objective=objective, **arguments)


def split(objective, level=0.8, **arguments):
    """x1 is at most 1 − level or at least the level, and x2 is free."""
    return Problem([[1, 0]], [[1, 0]], [level], relation=">=", objective=objective, **arguments)


@pytest.mark.parametrize(
    ("problem", "method", "best"),
    [
        (free(ENTROPY, constraints="x1 + x2 = 1"), "scip", -math.log(2)),
        (free("x1*log2(x1) + (1 - x1)*log2(1 - x1)"), "separable", -1),
        (split(ENTROPY), "separable", 0.2 * math.log(0.2) - 1 / math.e),
        (split("max(x1*log(x1), x2*log(x2))"), "bottleneck", 0.2 * math.log(0.2)),
        # The best x1 is 0, and no other solution is near it.
        (split("x1*log(x1) + x1 + x1*x2^3 + x2 + 1", level=1), "scip", 1),
        # SCIP's own secant of the entropy is NaN at 0.
        (free("x1*log(x1/0.25) + x2*log(x2/0.75)", constraints="x1 + x2 = 1", sense="max"),
         "scip", math.log(4)),
        (free("x1*log(x1)*x2*log(x2)", sense="max"), "scip", math.exp(-2)),
        (free("tan(x1) - 2*x1"), "separable", 1 - math.pi / 2),
        # The pole, at 0.52, lies between the solutions.
        (split("tan(3*x1)"), "separable", math.tan(2.4)),
        (split("tan(3*x1)*(1 + x2) + x1*x2"), "scip", 2 * math.tan(2.4) + 0.8),
        (free("log(2 + x1, 2 + x2)"), "monomial", math.log(2, 3)),
        (free("log(1 + x1 + x1*x2, 0.5)"), "quadratic", -math.log2(3)),
        (split("(0.9 ∧ x1) ∨ (1 - x1) ∨ pow(x2, 3)"), "bottleneck", 0.8),
        (free("x1" + "*x2/x2" * 100 + " - x1^2/x2", bounds=[(0, 1), (0.5, 1)]), "scip", -1),
    ],
)  # fmt: skip
def test_optima_worked_out_on_paper(problem, method, best):
    result, sign = solve(problem), problem.objective.sign
    assert (result.status, result.method) == ("optimal", method)
    assert result.objective == pytest.approx(best, rel=1e-6)
    assert sign * result.bound <= sign * best + 1e-15


@pytest.mark.parametrize(
    ("objective", "x", "value"),
    [
        ("x1*log(x1)", (0, 1), 0),
        ("-log10(x1)*3x1/2 + x2", (0, 1), 1),
        ("sqrt(x1)*log(x1)^2", (0, 1), 0),
        ("x1*(1 + log(x1/x2))", (0, 1), 0),
        ("x1*x2*log(x1*x2)", (1, 0), 0),
        ("(1 - x1)*log(1 - x1)*x2*log(x2)", (1, 0), 0),
        ("x1*log2(x1/x2)", (0.25, 0.5), Fraction(-1, 4)),
        ("x1*log(x2)", (0, 0), None),
        ("x1*log(x1)/x1", (0, 0), None),
        ("x1*log(x1/x2)", (0, 0), None),
        ("(x1 - 0.5)*log(x1 - 0.5)", (0.25, 0), None),
        ("tan(pi*x1)", (0.5, 0), None),
        ("log(2, x1)", (1, 0), None),
        pytest.param("x1" + "*x2/x2" * 100, (1, 0), None, id="cancelling"),
        pytest.param("x1" + "*x2^3/x2" * 100, (1, 0.5), Fraction(1, 2**200), id="gathered"),
    ],
)
def test_values_at_the_edge_of_the_domain_outlast_saving(objective, x, value, tmp_path):
    (problem := free(objective)).save(tmp_path / "problem.json")
    for one in (problem, load(tmp_path / "problem.json"), pickle.loads(pickle.dumps(problem))):
        assert one == problem
        assert evaluate(one, x).exact_objective == value
        assert (evaluate(one, x).objective is None) == (value is None)


@pytest.mark.parametrize(
    "objective",
    ["tan(2*x1)", "-tan(x1 + x2)^2", "tan(pi*x1/2)", "log(2 + x1, x2 + 0.5)", "x1*log2(x2)"],
)
def test_a_pole_among_the_solutions_is_refused(objective):
    with pytest.raises(InputError, match="must have a value at every solution"):
        solve(free(objective))


def test_scips_bound_holds_at_a_lone_zero_of_a_scaled_entropy():
    """x1 is 0 or at least 0.4, where the objective is below 0.4."""
    objective = "2*(1 - x1) - 3x1*log(3x1) + 2*x1^2*log(x1^2)"
    rows = Problem([[0.8]], [[0.2]], [0.2], relation=">=", composition="lukasiewicz")
    result = solve(rows.replace(objective=objective, sense="max"), method="miqp")
    assert (result.status, result.exact_objective) == ("optimal", 2)


def test_intervals_hold_the_entropy():
    ends = np.array([(0, 0), (0, 1e-9), (0, 0.3), (0, 1), (0.3, 0.4), (0.4, 0.9), (1, 1)])
    forest = Forest([free("2x1*log(2x1)").objective.function])
    found = forest.over(np.zeros(len(ends), dtype=int), Intervals(*ends.T)).value
    for (lower, upper), low, high in zip(ends, found.low, found.high, strict=True):
        z = [u * math.log(u) if u else 0 for u in 2 * np.linspace(lower, upper, 1000)]
        assert min(z) - 1e-5 < low <= min(z) and max(z) <= high < max(z) + 1e-5


def test_the_time_limit_reaches_the_building_of_the_formula(monkeypatch):
    monkeypatch.setattr(nonlinear, "solution_of", lambda *_: pytest.fail("the formula was built"))
    a_plus, a_minus = np.random.default_rng(0).random((2, 50, 50)).round(3)
    problem = Problem(a_plus, a_minus, a_plus[0], composition="yager(0.01)", objective="x1^3*x2")
    assert solve(problem, time_limit=0).status == "unknown"
