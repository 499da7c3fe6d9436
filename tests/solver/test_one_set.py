"""`solve`, `check`, `evaluate` and `prove` mean the same set of solutions."""

from fractions import Fraction

import pytest

from bfre_sat import Problem, check, evaluate, explain, optima, prove, repair, solve, verify
from bfre_sat.comparison.compare import rules_of
from bfre_sat.comparison.peers import run_peer
from bfre_sat.comparison.records import entrants_named
from tests.support.definition import t_value
from tests.support.one_set import TIE, judged

# T(0.2, 0.9) under dombi(5), rounded to a float. Every x from 0.89997 to 0.90003 ties with it.
DOMBI_LEVEL = 0.1999999994707785


@pytest.mark.parametrize("seed", range(24))
def test_features_in_combination(seed):
    """`python -m tests.support.one_set` is the long form."""
    assert judged(seed) in ("optimal", "feasible", "infeasible")


def solved(problem):
    result = solve(problem)
    assert result.status == "optimal"
    for answer in (result, check(problem)):
        assert evaluate(problem, answer.exact_x) and evaluate(problem, answer.x)
    return result


def test_a_cube_under_a_constraint_that_needs_the_ties_of_a_flat_t_norm():
    rest = {"objective": "x1^3", "sense": "max", "constraints": "x1 - x2 >= 0.9"}
    result = solved(Problem([[0.2, 0]], None, [DOMBI_LEVEL], composition="dombi(5)", **rest))
    assert 0.729 <= result.objective <= 0.7291


def test_a_cube_under_a_constraint_that_only_a_tie_meets():
    rest = {"objective": "x1^3", "sense": "max", "constraints": "x1 - x2 >= 0.3"}
    result = solved(Problem([[1, 0]], None, [0.2999999999995], relation="<=", **rest))
    assert result.objective == pytest.approx(0.027, rel=1e-10)


def test_ties_are_open_in_a_better_branch_although_a_worse_one_needs_none():
    rest = {"relation": ["=", ">="], "composition": "dombi(5)", "constraints": "x1 - x2 >= 0.4"}
    problem = Problem([[0.2, 0, 0], [0, 1, 1]], None, [DOMBI_LEVEL, 0.5], [0, 0, 100], **rest)
    assert evaluate(problem, [0.9, 0.5, 0]).feasible
    result = solved(problem)
    assert result.exact_objective == 0
    assert result.x == pytest.approx((0.9, 0.5, 0), abs=1e-4)


def test_an_outside_solver_is_given_the_ties_that_a_constraint_needs():
    rest = {"composition": "dombi(5)", "constraints": "x1 - x2 >= 0.90002"}
    problem = Problem([[0.2, 0]], None, [DOMBI_LEVEL], [1, 0], **rest)
    assert evaluate(problem, [0.90002, 0]).feasible
    run = run_peer(problem, *entrants_named("scip:tightened"), rules_of(None, 0, 1), lambda: None)
    assert (run.status, run.value) == ("optimal", pytest.approx(0.90002, abs=1e-6))


def test_x_is_rounded_towards_the_rows():
    """The nearest float misses the row by 0.031."""
    problem = Problem([[0.7]], None, [0], [-1], composition="schweizer-sklar(10)")
    result = solved(problem)
    assert result.objective == pytest.approx(-((1 - 0.7**10) ** 0.1), rel=1e-15)
    for (x,) in (result.x, next(optima(problem)).x):
        assert t_value(problem.system.composition, Fraction("0.7"), Fraction(str(x))) == 0


@pytest.mark.parametrize("entry", [0.5, 0.6])
def test_so_is_the_x_of_a_repair(entry):
    problem = Problem([[0]], [[entry]], [0], composition="schweizer-sklar(10)")
    assert evaluate(problem, repair(problem).x)


@pytest.mark.parametrize("entry", [1e-4, 1e-7])
def test_a_small_entry_has_long_ties_and_solve_agrees_with_prove(entry, tmp_path):
    problem = Problem([[entry]], None, [entry / 3], [1])
    least = (Fraction(str(entry / 3)) - TIE) / Fraction(str(entry))
    assert evaluate(problem, [least]).feasible
    assert prove(problem, tmp_path / "proof.jsonl").status == "optimal"
    assert verify(problem, tmp_path / "proof.jsonl").exact_bound == pytest.approx(least, abs=1e-9)
    # Thresholds in floats leave out the last 2e-15 of a tie.
    assert solved(problem).objective == pytest.approx(least, abs=1e-9 + 2e-15 / entry)


def test_explain_and_optima_follow_the_search_into_long_ties():
    problem = Problem([[1e-7, 0], [0, 1e-7]], None, [1e-7 / 3, 1e-7 / 7], [-1, -1])
    greatest = [(Fraction(str(1e-7 / k)) + TIE) * 10**7 for k in (3, 7)]
    (only,) = optima(problem)
    assert only.x == pytest.approx(greatest, abs=3e-8)
    assert explain(problem).result.exact_x == only.exact_x


def test_ties_that_gain_nothing_are_given_back():
    problem = Problem([[0.5, 0, 0], [0, 0, 1]], None, [0.4, 1 / 3], [-2, -1, 0], relation="<=")
    result = solved(problem.replace(constraints="x1 + x2 <= 1"))
    assert result.exact_x[:2] == (Fraction(4, 5), Fraction(1, 5))


@pytest.mark.parametrize("objective", ["sqrt(x1 + x2 - 1) + x1", "(x1 + x2 - 1)^1.5 + x1"])
def test_ties_alone_do_not_make_an_objective_undefined(objective):
    rest = {"relation": "<=", "objective": objective, "constraints": "x1 + x2 >= 1"}
    result = solved(Problem([[0, 1]], None, [2 / 3], **rest))
    assert result.objective == pytest.approx(1 / 3, abs=1e-6)


def test_a_plainer_point_is_not_worth_more_than_the_gap():
    """The ties of the row and of the constraint each add 1e-9 to x2."""
    rest = {"sense": "max", "constraints": "1000*x1 + x2 = 300.6666666666667"}
    problem = Problem([[1, 0]], None, [0.3], [0, 100], relation=">=", **rest)
    x1 = Fraction(3, 10) - TIE * Fraction(99, 100)
    rival = evaluate(problem, [x1, Fraction("300.6666666666667") + 1000 * (TIE - x1)])
    assert rival.feasible and solved(problem).objective >= rival.objective - 1e-9 * 100
