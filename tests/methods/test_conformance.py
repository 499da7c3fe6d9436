"""What every method must do, with presolve and without. A new method joins by being in METHODS."""

import json
import random
from fractions import Fraction
from functools import cache

import pytest
from hypothesis import given, settings

from bfre_sat import load, solve
from bfre_sat.methods import METHODS
from tests.support.cases import ANSWERS, EXAMPLES, case_path
from tests.support.judging import Judged
from tests.support.random_problems import (
    problems,
    random_objective,
    random_system,
    seeded_problems,
)

ON_SCIP = {"miqp"}


@pytest.fixture(params=METHODS)
def method(request):
    return request.param


@pytest.fixture(params=[True, False], ids=["presolve", "no-presolve"])
def presolve(request):
    return request.param


def applicable(cases, method):
    cases = [case for case in cases if method != "cpsat" or case.is_separable]
    assert cases
    return cases[: 1 + len(cases) // 4] if method in ON_SCIP else cases


def assert_all_solved(cases, method, presolve, gap=0):
    for case in applicable(cases, method):
        case.assert_solved_by(solve(case.problem, method=method, presolve=presolve), gap)


@cache
def mixed():
    return [Judged(data) for data in seeded_problems("mixed", 160)]


@cache
def coupled():
    """Four variables and a few rows, so that the method has to search."""
    rng, kinds = random.Random(1), ["diagonal", "unsymmetric", "singular", "convex", "concave"]
    return [
        Judged(random_system(rng, 2, 4) | random_objective(rng, 4, [kind])) for kind in kinds * 8
    ]


@cache
def scaled(factor):
    cases = []
    for case in coupled()[:20]:
        c, q, constant = case.reference.c, case.reference.q, case.reference.constant
        objective = {
            "c": [value * factor for value in c],
            "Q": [[value * factor for value in row] for row in q],
            "constant": constant * factor,
        }
        cases.append(Judged(case.data | objective))
        cases[-1].optimum = case.optimum and case.optimum * factor
    return cases


@cache
def badly_conditioned():
    rng, cases = random.Random(2), []
    for k in range(24):
        objective = random_objective(rng, 3, ["singular" if k % 3 else "diagonal"])
        c, q = [Fraction(value) for value in objective["c"]], objective["Q"]
        if k % 2:
            for j in range(3):
                q[j][j] += Fraction(rng.choice([-1, 1]), 10 ** rng.randint(6, 14))
        else:
            unit = [Fraction(10) ** rng.randint(-4, 4) for _ in range(3)]
            c = [c[i] * unit[i] ** 2 for i in range(3)]
            q = [[q[i][j] * unit[i] * unit[j] for j in range(3)] for i in range(3)]
        cases.append(Judged(random_system(rng, 1, 3) | objective | {"c": c, "Q": q}))
    return cases


def test_known_cases(method, presolve):
    for name, answer in ANSWERS.items():
        path = case_path(name)
        if method == "cpsat" and not Judged(json.loads(path.read_text())).is_separable:
            continue
        result = solve(load(path), method=method, presolve=presolve)
        if answer == "infeasible":
            assert result.status == "infeasible", name
        else:
            assert result.status == "optimal", name
            assert result.exact_objective == Fraction(answer["objective"]), name
            assert result.exact_x == tuple(map(Fraction, answer["x"])), name


@pytest.mark.parametrize("method", [name for name in METHODS if name != "cpsat"])
def test_example_5_1_with_a_tolerance(method, presolve):
    problem = load(EXAMPLES / "example_5_1.json").with_tolerance(0.005)
    result = solve(problem, method=method, presolve=presolve)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(-4.0048582635, abs=1e-10)


def test_all_compositions_relations_and_objectives(method, presolve):
    assert_all_solved(mixed(), method, presolve)


def test_coupled_objectives(method, presolve):
    assert_all_solved(coupled(), method, presolve)


@pytest.mark.parametrize("factor", [Fraction(1, 10**8), 10**8], ids=["1e-8", "1e8"])
def test_scaled_objectives(method, presolve, factor):
    assert_all_solved(scaled(factor), method, presolve)


def test_badly_conditioned_objectives_are_solved_within_the_gap(method, presolve):
    # SCIP proves less than the default gap, and the result must then say so.
    for case in applicable(badly_conditioned(), method):
        result = solve(case.problem, method=method, presolve=presolve)
        case.assert_solved_by(result, gap=result.gap or 0)
        assert (result.gap or 0) <= (1e-6 if method in {"enumerate", *ON_SCIP} else 1e-9)


def test_the_bound_allows_for_terms_too_small_for_floats(method):
    case = Judged({"a_plus": [[1, 1]], "b": [1e-100], "c": [-1e-300, 2e-300]})
    result = solve(case.problem, method=method, presolve=False)
    assert case.optimum == Fraction(-1, 10**400)
    assert result.bound <= case.optimum


def test_a_wide_gap_keeps_the_bound_valid(method):
    for case in applicable(coupled()[:15], method):
        case.assert_solved_by(solve(case.problem, method=method, gap=0.05), gap=0.05)


@settings(max_examples=40)
@given(problems(most_variables=3))
def test_problems_that_shrink(data):
    case = Judged(data)
    for method in METHODS:
        if method not in ON_SCIP and (method != "cpsat" or case.is_separable):
            for presolve in (True, False):
                case.assert_solved_by(solve(case.problem, method=method, presolve=presolve))


def test_the_sample_has_what_the_suite_claims():
    solvable = [case for case in mixed() if case.optimum is not None]
    assert len(mixed()) / 2 < len(solvable) < len(mixed())
    kinds = {
        (case.data["composition"], sign) for case in solvable for sign in case.data["relation"]
    }
    assert len(kinds) == 9
