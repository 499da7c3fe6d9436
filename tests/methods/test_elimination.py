"""Dynamic programming against brute force, and against the tree where that is out of reach."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from benchmarks import shapes
from bfre_sat import Problem, solve
from bfre_sat.base.deadline import Control
from bfre_sat.methods import dispatch, elimination
from bfre_sat.methods.elimination.buckets import Buckets
from bfre_sat.methods.interface import Task
from tests.support.judging import assert_sound
from tests.support.oracle import Reference
from tests.support.parts import brute_force, random_parts
from tests.support.random_problems import as_problem, seeded_problems

FOREVER = Control.starting_now(None)


@pytest.fixture
def for_every_part(monkeypatch):
    monkeypatch.setattr(elimination, "FIRST_CELLS_PER_SQUARED_VARIABLE", 10**3)
    monkeypatch.setattr(elimination, "MOST_CELLS", 10**5)
    for name in ("TINY", "LEAST_TO_ELIMINATE", "BRIEF_NODES"):
        monkeypatch.setattr(dispatch, name, 0)


def chain(n, seed=1):
    return Problem(**shapes.problem("chain", n, seed))


@pytest.mark.parametrize("kind", ["linear", "any"])
def test_no_pass_bounds_above_the_optimum(for_every_part, monkeypatch, kind):
    proved = 0
    for part, start, _ in random_parts(kind, "passes", 80):
        if (method := elimination.Elimination.of(part, FOREVER)) is None:
            continue
        optimum = brute_force(part, part.clauses.first, part.clauses.last)
        for passes in (1, 3, 40):
            monkeypatch.setattr(elimination, "MOST_PASSES", passes)
            outcome = method.solve(Task(part, start, 1e-9 * part.size, FOREVER))
            assert part.is_solution(outcome.point)
            assert outcome.bound <= optimum + 1e-13 * part.size
        proved += part.value(outcome.point.x) - outcome.bound <= 2e-9 * part.size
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


def test_whole_problems_get_the_oracle_s_answer(for_every_part):
    used = 0
    for data in seeded_problems("elimination", 150):
        reference, result = Reference(data), solve(as_problem(data), presolve=False)
        if (best := reference.optimum()) is None:
            assert result.status == "infeasible"
            continue
        assert result.status == "optimal"
        assert_sound(reference, result, best[0])
        used += "elimination" in (result.method or "")
    assert used > 30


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
