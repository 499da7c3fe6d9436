import math
import re
import sys
from fractions import Fraction

import pytest

from bfre_sat import InputError, Interrupted, Problem, check, evaluate, generate, solve
from bfre_sat.solver.nonlinear import scip
from tests.support.box_search import news_from_this_process


@pytest.fixture
def quick_scip(monkeypatch):
    monkeypatch.setattr(scip, "_news", news_from_this_process)


def split(objective, **arguments):
    """x1 is at most 0.2 or at least 0.8, and x2 is free."""
    return Problem([[1, 0]], [[1, 0]], [0.8], relation=">=", objective=objective, **arguments)


@pytest.mark.parametrize(
    ("objective", "sense", "method", "value"),
    [
        ("max(x1, 7*x2, 4 - 6*x2)", "min", "bottleneck", Fraction(28, 13)),
        ("min(1 - abs(x1 - 0.45), 2 - x2)", "max", "bottleneck", Fraction(3, 4)),
        ("max(1 - abs(x1 - 0.45), x2/2)", "max", "bottleneck", Fraction(3, 4)),
        ("1/(x1 - 0.5) + x2^3", "min", "separable", Fraction(-10, 3)),
        ("sqrt((x1 - 0.2)*(x1 - 0.8)) + sqrt(abs(x2 - 1/3))", "min", "separable", 0),
        ("1e13*x1^3 + (x2 + 1/(4*x2 + 1))", "min", "separable", Fraction(3, 4)),
        ("x1^3*x2^0.5", "min", "monomial", 0),
        ("x1^3*sqrt(x2*(1 - x2))", "max", "monomial", Fraction(1, 2)),
        ("(x1 + x2 - 1)/(1 + x1 + 2*x2)", "max", "dinkelbach", Fraction(1, 4)),
        ("(x1 - x2)^2/(1 + x1*x2)", "min", "dinkelbach", 0),
        ("(x1 + x2)/(1e-12 + x1 + 2*x2) + 1", "min", "dinkelbach", 1),
        ("sqrt((x1 - 0.5)^2 + x1*x2)", "min", "quadratic", Fraction(3, 10)),
        ("(1 + x1*x2)/(x1 - 0.5)", "min", "scip", -4),
        ("(x1*x2 - 0.45)^4 + (x1 - 0.9)^4*(1 + x2)", "max", "scip", None),
        ("abs(x1*x2 - 0.45) + abs(x1 - 0.9)", "min", "scip", 0),
        ("1e9*x1*x2^3 + max(1 - x2, x1 + x2)", "min", "scip", Fraction(1, 2)),
    ],
)
def test_optima_worked_out_on_paper(objective, sense, method, value, quick_scip):
    result = solve(split(objective, sense=sense))
    value = Fraction(45, 100) ** 4 + 2 * Fraction(9, 10) ** 4 if value is None else value
    assert (result.status, result.method, result.exact_objective) == ("optimal", method, value)
    assert result.bound <= result.objective if sense == "min" else result.bound >= result.objective


def test_an_irrational_optimum():
    result = solve(split("x1^3 + exp(x2) - 2*x2"))
    assert result.exact_objective is None
    assert result.bound <= 2 - 2 * math.log(2) == pytest.approx(result.objective, rel=1e-10)
    assert 0 < result.relative_gap < 1e-9


def test_a_tiny_product_under_a_side_constraint_is_proved_relatively(quick_scip):
    """By the inequality of the means, the equal split is best."""
    names = [f"x{j}" for j in range(1, 9)]
    budget = f"{' + '.join(names)} <= 0.8"
    problem = Problem([], None, [], objective=f"({'*'.join(names)})^2", variable_names=names)
    result = solve(problem.replace(sense="max", bounds=(0.001, 1), constraints=budget))
    assert result.status == "optimal"
    assert result.bound >= 1e-16 and result.objective == pytest.approx(1e-16, rel=1e-6, abs=0)
    # SCIP's tolerances cannot tell such values from 0, which must not pass for the maximum.
    result = solve(problem.replace(sense="max", constraints=budget))
    assert result.bound >= 1e-16
    assert result.status == "feasible" or result.objective > 0.999e-16


@pytest.mark.parametrize(
    ("objective", "cause"),
    [
        ("log(0.9 - x1)", "logarithm of a negative number"),
        ("x1 + 0*log(1 - x2)", "logarithm of 0"),
        ("sqrt(1.5 - x1 - x2^3)", "negative number"),
        ("1/(x1 + x2 - 1.5)", "divides by 0"),
        ("x1/(3*x2 - 1)/exp(x1)", "divides by 0"),
        ("(1 - x1)^(1 - x2)", "variable exponent"),
        ("exp(log(x2)) + x1", "logarithm of 0"),
        ("-exp(1000*x2) + x1^3", "beyond 1e300"),
    ],
)
def test_an_undefined_objective_is_refused_with_a_solution_that_shows_it(objective, cause):
    with pytest.raises(InputError, match=cause) as caught:
        solve(problem := split(objective))
    found = evaluate(problem, re.findall(r"x\d = ([\d./]+)", str(caught.value)))
    assert found.feasible and found.objective is found.exact_objective is None
    assert "undefined" in str(found)


def test_a_pole_at_an_irrational_point_is_refused():
    with pytest.raises(InputError, match=r"cannot be shown.*x2 = 0\.7071"):
        solve(split("1/(x2^2 - 0.5)"))


def test_side_constraints_count_for_the_domain():
    result = solve(split("log(x1 - x2)", constraints="x1 - x2 >= 0.5"))
    assert result.objective == pytest.approx(math.log(0.5))
    assert solve(split("log(x1 - 5)", constraints="x1 = 0.5")).status == "infeasible"


def test_scips_bound_is_not_believed_next_to_a_pole(quick_scip):
    """The minimum is at x1 = 0, which SCIP's logarithm cuts off."""
    result = solve(split("log(x1 + 1e-30)*(1 + x2) + 100*sin(3*x1*x2 + x2)"))
    assert result.bound <= math.log(1e-30) * 2 + 100 * math.sin(1)
    assert result.status == "feasible" or result.objective <= math.log(1e-30)


def test_scips_bound_is_not_believed_on_waves_that_it_cannot_resolve(quick_scip):
    """The first trough is at x2 = 1.5π · 1e-15."""
    assert solve(split("sin(1e15*x2) + x2")).bound <= -1 + 1.5e-15 * math.pi


def test_scip_stops_once_its_point_meets_the_interval_bound(monkeypatch):
    def first_points(request, control, news=scip._news):
        for one in news(request, control):
            yield one
            assert not (one.values is not None and min(one.values[:2]) > 1 - 1e-9), "it went on"

    monkeypatch.setattr(scip, "_news", first_points)
    result = solve(split("1/((x1*x2 - 0.125)^2 + 1e-12)"))
    assert (result.status, result.method, result.exact_x) == ("optimal", "scip", (1, 1))


def test_only_what_has_no_structure_needs_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    assert solve(split("(x1 + 1)/(x2 + 1)")).exact_objective == Fraction(1, 2)
    with pytest.raises(InputError, match="'scip' extra"):
        solve(split("sin(9*x1*x2) + x1"))


def hard_for_scip():
    terms = (f"sin({j % 7 + 3}*x{j}*x{j * 7 % 40 + 1} + x{j * 3 % 40 + 1})" for j in range(1, 41))
    return generate("system", 40).replace(objective=" + ".join(terms))


def test_scip_tells_its_progress_and_stops_on_ctrl_c():
    told = []

    def press(progress):
        told.append(progress)
        if progress.bound is not None and progress.nodes:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        solve(problem := hard_for_scip(), progress=press)
    result = caught.value.result
    assert (result.status, result.method) == ("feasible", "scip")
    assert -40 <= told[-1].bound <= result.bound < result.objective <= told[-1].objective
    assert evaluate(problem, result.exact_x).feasible


@pytest.mark.parametrize("objective", [None, "max(x1, exp(x2))", "x1^3 - x2", "x1/(1 + x2 + x1)"])
def test_no_time_proves_nothing(objective):
    problem = generate("system", 40).replace(objective=objective) if objective else hard_for_scip()
    assert solve(problem, time_limit=0).status == "unknown"
    # The verdict is kept, so there is a point however soon the time ends.
    assert check(problem)
    best = solve(problem, time_limit=None if objective else 0.2)
    result = solve(problem, time_limit=0)
    assert result.bound <= best.objective and best.bound <= result.objective
    assert result.status == "feasible" or result.relative_gap <= 1e-6


def test_a_magnitude_around_a_root_reaches_zero(quick_scip):
    """At x1 = 0 the inner function runs from 1 at x2 = 0 to below 0 at x2 = 1/2."""
    inner = "exp(x1*x3) - 7*min(x1*x3/2 + x2/3, 0.1) - 14*sqrt(1 - x2)*x2"
    result = solve(Problem([[0, 0, 0]], None, [0], objective=f"1 + abs({inner})"))
    assert result.status == "optimal"
    assert result.bound <= 1 == pytest.approx(result.objective)
