"""What "optimal" promises, where one term dwarfs the rest or large terms cancel."""

import dataclasses
import itertools
import json
import math
import random
import shutil
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

from benchmarks import families, numerics_problems
from bfre_sat import Problem, load, solve, write_answer
from bfre_sat.methods import METHODS
from tests.support.cases import ROOT
from tests.support.instances import LISTED, OPTIMA, family
from tests.support.judging import Judged, assert_sound
from tests.support.oracle import Reference
from tests.support.random_problems import as_problem, random_objective, random_system
from tests.support.stopping import heard_and_stopped, stopped_early

FOLDER = ROOT / "tests/cases/numerics"
# The best values that Gurobi or a tighter gap found, to ten digits.
ANSWERS = json.loads((FOLDER / "answers.json").read_text())
ONE_ROW = {"a_plus": [[1, 1, 0]], "a_minus": [[0, 0, 1]], "b": [0.5], "relation": ">="}


def distance(result):
    return abs(result.objective - result.bound)


@pytest.mark.parametrize("name", ANSWERS)
def test_known_answers(name):
    result = solve(load(FOLDER / name))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(ANSWERS[name], rel=1e-9, abs=0)
    assert distance(result) <= 1e-6 * abs(result.objective)
    assert "bound" not in str(result).split("method")[0]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("power", [3, 6, 9, 13, 50])
def test_one_prohibitive_cost_hides_nothing(method, power):
    result = solve(Problem(**ONE_ROW, c=[10**power, 1, -1]), method=method)
    assert (result.status, result.exact_objective) == ("optimal", Fraction(-1, 2))
    assert result.relative_gap <= 1e-6


@cache
def with_large_costs():
    """Some can be avoided, some must be paid, and some tie with each other."""
    rng, cases = random.Random(3), []
    for _ in range(60):
        data = random_system(rng, rng.randint(1, 4), 4) | random_objective(rng, 4)
        c, cost = list(map(Fraction, data["c"])), 10 ** rng.choice([7, 10, 13])
        for j in rng.sample(range(4), rng.randint(1, 3)):
            c[j] += rng.choice([cost, cost, -cost])
        cases.append(Judged(data | {"c": c}))
    return cases


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("presolve", [True, False])
def test_large_costs_give_the_oracles_answer(method, presolve):
    cases = [case for case in with_large_costs() if method != "cpsat" or case.is_separable]
    for case in cases[:12] if method == "miqp" else cases:
        case.assert_solved_by(solve(case.problem, method=method, presolve=presolve))


def has_few_states(case):
    return math.prod(len(case.reference.breakpoints(j)) + 1 for j in range(case.reference.n)) < 700


@pytest.mark.parametrize("kind", numerics_problems.KINDS)
def test_each_kind_against_the_oracle(kind):
    cases = (Judged(numerics_problems.problem(kind, 4, seed)) for seed in itertools.count())
    for case in itertools.islice(filter(has_few_states, cases), 8):
        for method in ("auto", "branch", "enumerate"):
            result = solve(case.problem, method=method)
            assert result.status == "optimal"
            assert_sound(case.reference, result, case.optimum)
            assert distance(result) <= max(1e-6 * abs(result.objective), 1e-12 * case.size)


def test_a_tie_between_large_costs_is_broken_by_the_small_ones():
    """x1 or x2 must be 1, and x3 then earns 1 or 2."""
    for objective in ("x1*x3 - 2*x2*x3", "x2*x3 - 2*x1*x3"):
        text = f"1e13*x1 + 1e13*x2 - {objective}"
        result = solve(Problem([[1, 1, 0]], None, [1], objective=text))
        assert result.exact_objective == 10**13 - 2


def with_prohibitive_variable(key, cost):
    """The new variable would meet every row, but only at 1."""
    data = families.problem(*key)
    plus, minus = (np.pad(data[name], ((0, 0), (0, 1))) for name in ("a_plus", "a_minus"))
    plus[:, -1] = data["b"]
    arrays = {"a_plus": plus, "a_minus": minus, "c": [*data["c"], cost]}
    return as_problem(data | arrays | {"Q": np.pad(data["Q"], (0, 1))})


@pytest.mark.parametrize("spread", ["threads", "executor"])
def test_the_promise_holds_in_parallel(spread):
    key = ("sparse", 120, 1)
    with ThreadPoolExecutor(2) as executor:
        options = {"workers": 2} if spread == "threads" else {"executor": executor}
        result = solve(with_prohibitive_variable(key, 1e13), **options)
    assert result.status == "optimal"
    assert abs(result.exact_objective - OPTIMA[key]) <= LISTED
    assert result.relative_gap <= 1e-6


@pytest.mark.parametrize("name", ["huge_cost_1e8", "huge_cost_1e10", "huge_penalty"])
def test_a_checkpoint_that_pruned_by_the_size_alone_is_not_taken_for_a_proof(name, tmp_path):
    """Each was written by the first release, with an "optimal" that was wrong."""
    path = shutil.copy(ROOT / f"tests/stored/checkpoint_version_1_{name}.json", tmp_path)
    for _ in range(2):
        result = solve(load(FOLDER / f"{name}.json"), checkpoint=path)
        assert result.status == "optimal"
        assert result.objective == pytest.approx(ANSWERS[f"{name}.json"], rel=1e-9)


def test_a_later_pass_is_saved_and_not_repeated(tmp_path):
    problem, path = with_prohibitive_variable(("convex", 30, 1), 1e13), tmp_path / "search.json"
    first, second = (solve(problem, checkpoint=path) for _ in range(2))
    assert second.statistics["nodes"] == first.statistics["nodes"] > 0
    assert abs(second.exact_objective - OPTIMA["convex", 30, 1]) <= LISTED


@pytest.mark.parametrize(
    "key", [("indefinite", 30, 1), ("convex", 30, 2), ("sparse", 60, 1)], ids=str
)
def test_a_gap_of_one_percent_is_one_percent_of_the_value(key):
    result = solve(family(*key), gap=0.01)
    assert result.status == "optimal"
    assert result.bound - LISTED <= OPTIMA[key] <= result.objective + LISTED
    assert distance(result) <= 0.01 * abs(result.objective)
    assert result.relative_gap == pytest.approx(distance(result) / abs(result.objective))


def test_a_stopped_search_is_not_optimal_for_being_small_beside_the_size(counted_clock):
    result = solve(with_prohibitive_variable(("indefinite", 200, 1), 1e15), time_limit=0.5)
    assert result.gap < 1e-9
    assert (result.status, result.relative_gap > 1e-6) == ("feasible", True)


def test_a_value_of_zero_is_proved_exactly_where_the_box_alone_shows_it():
    result = solve(Problem(**ONE_ROW, objective="(x1 + x2 - x3 - 0.3)^2"))
    assert (result.exact_objective, result.bound, result.relative_gap) == (0, 0, 0)


def test_a_proof_that_rounding_leaves_short_says_how_far_it_reaches():
    """Both terms are 0 at (0.5, 0) and at (0, 0.5). The objective's size is 8."""
    objective = "(x1 + x2 - 0.5)^2 + 2*x1*x2"
    result = solve(Problem([[1, 1]], None, [0.5], objective=objective, relation=">="))
    assert (result.status, result.exact_objective) == ("optimal", 0)
    assert -1e-12 * 8 < result.bound < 0
    assert result.relative_gap == float("inf")
    assert f"proved to within {-result.bound:.2g} of the value" in str(result)


def test_json_has_the_relative_gap_and_no_infinity(tmp_path):
    problem, path = family("convex", 12), tmp_path / "answer.json"
    result = solve(problem, gap=0.1)
    for gap, written in [(result.relative_gap, result.relative_gap), (math.inf, None)]:
        write_answer(problem, dataclasses.replace(result, relative_gap=gap), path)
        assert json.loads(path.read_text())["relative_gap"] == written


def test_progress_has_the_gap_relative_to_the_value():
    *news, result = heard_and_stopped(family("indefinite", 200), reports=2)
    for figures in [*news, result]:
        assert figures.relative_gap == pytest.approx(distance(figures) / abs(figures.objective))
    assert f"(gap {100 * result.relative_gap:.0f}%)" in str(result)


def test_a_subdivided_search_is_saved_and_carried_on(tmp_path):
    problem = Problem(**numerics_problems.problem("slightly_indefinite", 27, 214))
    path, whole = tmp_path / "search.json", solve(problem)
    stopped_early(problem, checkpoint=path)
    (saved,) = json.loads(path.read_text())["parts"].values()
    assert (saved["search"], bool(saved["subdivided_search"]["open"])) == (None, True)
    result = solve(problem, checkpoint=path, workers=2)
    assert result.status == "optimal"
    assert result.bound <= whole.objective and whole.bound <= result.objective


@pytest.mark.parametrize("method", ["auto", "branch", "enumerate"])
@pytest.mark.parametrize(("weight", "unit"), [(10**8, 10**4), (10**12, 1), (10**13, 100)])
def test_a_one_hot_penalty_picks_the_cheapest_variable(weight, unit, method):
    """The penalty is 0 at each unit vector, and far more at every other corner."""
    for seed, n in enumerate([2, 3, 4, 6, 6, 10]):
        costs = [Fraction(k, unit) for k in random.Random(seed).sample(range(100), n)]
        q = (2 * weight * (1 - np.eye(n, dtype=int))).tolist()
        c = [cost - weight for cost in costs]
        problem = Problem([[1] * n], None, [0.5], c, q, constant=weight, relation=">=")
        result = solve(problem, method=method)
        assert (result.status, result.exact_objective) == ("optimal", min(costs))


def test_large_costs_that_a_constant_cancels_leave_the_small_ones_to_decide():
    """A cost of 100 already outweighs the small ones together, and so gives the same cover."""
    rng = np.random.default_rng(0)
    rows = np.zeros((80, 40), dtype=int)
    for row in rows:
        row[rng.choice(40, 3, replace=False)] = 1
    small = [Fraction(int(k), 100) for k in rng.integers(1, 100, 40)]
    plain = solve(Problem(rows, None, [1] * 80, [100 + cost for cost in small]), method="cpsat")
    count, c = sum(plain.exact_x), [10**12 + cost for cost in small]
    result = solve(Problem(rows, None, [1] * 80, c, constant=-count * 10**12))
    assert result.status == "optimal"
    assert result.exact_objective == plain.exact_objective - 100 * count


@pytest.mark.parametrize("weight", [10**13, 10**21])
def test_small_terms_beside_a_huge_square_are_not_taken_for_its_rounding(weight):
    for seed in range(25):
        rng = random.Random(seed)
        data = random_system(rng, 3, 4) | random_objective(rng, 4, ["unsymmetric"])
        sign = -1 if data.get("sense") == "max" else 1
        for i, j in itertools.product(range(2), repeat=2):
            data["Q"][i][j] = Fraction(data["Q"][i][j]) + sign * weight * (-1) ** (i + j)
        reference = Reference(data)
        if (optimum := reference.optimum()) is not None:
            result = solve(as_problem(data), method="branch")
            assert result.status == "optimal"
            assert result.objective == pytest.approx(float(optimum[0]), rel=1e-6, abs=1e-9)
