"""Dynamic programming against brute force, and against the tree where that is out of reach."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import islice, repeat

import numpy as np
import pytest

from benchmarks import shapes
from bfre_sat import Problem, solve
from bfre_sat.base.deadline import Control
from bfre_sat.methods import dispatch, elimination, portfolio
from bfre_sat.methods.branch import searcher
from bfre_sat.methods.elimination.buckets import Buckets
from bfre_sat.methods.elimination.order import MOST_NEIGHBOURS, narrow_order
from bfre_sat.methods.interface import Observer, Task
from tests.support.judging import assert_sound
from tests.support.oracle import Reference
from tests.support.parts import brute_force, random_parts, whole_part
from tests.support.random_problems import as_problem, seeded_problems

FOREVER = Control.starting_now(None)


@pytest.fixture
def for_every_part(monkeypatch):
    monkeypatch.setattr(elimination, "FIRST_CELLS_PER_SQUARED_VARIABLE", 10**3)
    monkeypatch.setattr(elimination, "MOST_CELLS", 10**5)
    for name in ("TINY", "LEAST_TO_ELIMINATE"):
        monkeypatch.setattr(dispatch, name, 0)


def chain(n, seed=1):
    return Problem(**shapes.problem("chain", n, seed))


@pytest.mark.parametrize("kind", ["linear", "any"])
def test_no_pass_bounds_above_the_optimum(for_every_part, kind):
    proved = 0
    for part, start, _ in random_parts(kind, "passes", 80):
        if (method := elimination.Elimination.of(part, FOREVER)) is None:
            continue
        optimum = brute_force(part, part.clauses.first, part.clauses.last)
        value, bound = part.value(start.x), -math.inf
        for outcome, _ in islice(method.passes(Task(part, start, 1e-9 * part.size, FOREVER)), 40):
            assert part.is_solution(outcome.point)
            assert outcome.bound <= optimum + 1e-13 * part.size
            value, bound = min(value, part.value(outcome.point.x)), max(bound, outcome.bound)
        proved += value - bound <= 2e-9 * part.size
    assert proved > 30


def test_a_forced_bound_holds_for_every_point_with_that_value(for_every_part):
    compared = 0
    for part, _, rng in random_parts("any", "forced", 60):
        if (method := elimination.Elimination.of(part, FOREVER)) is None:
            continue
        grid = method.first_grid
        forced = Buckets(part, method.order).minimise(grid, FOREVER).forced_bounds
        for k in rng.sample(list(np.flatnonzero(grid.state % 2 == 0)), 2):
            low, high = part.clauses.first.copy(), part.clauses.last.copy()
            low[grid.owner[k]] = high[grid.owner[k]] = grid.state[k] // 2
            optimum = brute_force(part, low, high)
            assert forced[k] <= optimum + 1e-13 * part.size
            compared += optimum < math.inf
    assert compared > 50


@pytest.mark.parametrize("share", [0, 1e-6], ids=["alone", "in turn with the tree"])
def test_whole_problems_get_the_oracle_s_answer(for_every_part, monkeypatch, share):
    monkeypatch.setattr(portfolio, "FIRST_SHARE", share)
    monkeypatch.setattr(portfolio, "SLOW_SHARE", share)
    monkeypatch.setattr(searcher, "FIRST_SLICE", 1)
    used = 0
    for data in seeded_problems("elimination", 150):
        reference, result = Reference(data), solve(as_problem(data), presolve=False)
        if (best := reference.optimum()) is None:
            assert result.status == "infeasible"
            continue
        assert result.status == "optimal"
        assert_sound(reference, result, best[0])
        used += "elimination" in (result.method or "")
    assert used > (5 if share else 30)


@pytest.mark.parametrize("seed", [1, 2])
def test_it_agrees_with_the_tree_on_a_chain(seed):
    result, tree = (solve(chain(110, seed), method=method) for method in ("auto", "branch"))
    assert (result.method, result.status) == ("elimination", "optimal")
    assert result.bound <= tree.objective and tree.bound <= result.objective


def test_with_threads_an_executor_and_a_checkpoint(tmp_path):
    expected = solve(chain(110)).exact_objective
    with ThreadPoolExecutor(1) as executor:
        saved = {"checkpoint": tmp_path / "search.json"}
        for options in ({"workers": 2}, {"executor": executor}, saved, saved):
            result = solve(chain(110), **options)
            assert (result.status, result.exact_objective) == ("optimal", expected)


def test_the_tree_goes_on_where_the_passes_stop(monkeypatch):
    expected = solve(chain(110))
    monkeypatch.setattr(elimination, "MOST_PASSES", 1)
    result = solve(chain(110))
    assert (result.method, result.status) == ("branch", "optimal")
    assert result.objective == pytest.approx(expected.objective, rel=1e-8)


def test_a_singular_fit_is_left_to_the_tree():
    """A grid converges slowly along the line of exact fits."""
    rng, n = np.random.default_rng(0), 150
    a = np.eye(n - 1, n, dtype=int) * rng.integers(1, 4, n) + np.eye(n - 1, n, 1, dtype=int)
    target = a @ rng.integers(0, 11, n)
    fit = Problem([], None, [], -20 * a.T @ target, 200 * a.T @ a, constant=int(target @ target))
    result = solve(fit)
    assert (result.method, result.exact_objective) == ("branch", 0)
    assert result.statistics["nodes"] < 20


def test_slow_passes_earn_the_tree_its_turns(monkeypatch):
    passes = elimination.Elimination.passes
    monkeypatch.setattr(elimination.Elimination, "passes", lambda *a: repeat(next(passes(*a))))
    result = solve(chain(110))
    assert (result.method, result.status) == ("branch", "optimal")


def test_each_turn_is_saved_and_a_stopped_search_resumes_with_both_methods():
    class Saver(Observer):
        def is_checkpoint_due(self):
            return True

        def checkpoint(self, outcome):
            saved.append(outcome)

    saved, (part, start) = [], whole_part(chain(200))
    task = Task(part, start, 1e-9 * part.size, FOREVER, observer=Saver())
    last = dispatch.solve_automatically(task)
    bounds = [outcome.bound for outcome in saved]
    assert bounds == sorted(bounds) and len(set(bounds)) > 5
    assert part.value(saved[0].point.x) < part.value(start.x)
    assert saved[3].frontier is not None
    resumed = dispatch.solve_automatically(
        replace(task, start=saved[3].point, frontier=saved[3].frontier)
    )
    assert resumed.method == "elimination"
    assert resumed.bound <= part.value(last.point.x) and last.bound <= part.value(resumed.point.x)


@pytest.mark.parametrize("n", [MOST_NEIGHBOURS + 1, MOST_NEIGHBOURS + 2])
def test_a_clause_is_as_wide_as_its_variables_and_not_its_literals(n):
    part, _ = whole_part(Problem([[1] * n], [[1] * n], [0.75], [1] * n, relation=">="))
    assert len(part.clauses.literals) == 2 * n
    assert (narrow_order(part, FOREVER) is not None) == (n - 1 <= MOST_NEIGHBOURS)
