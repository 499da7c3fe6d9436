"""Each relaxation against brute force.

Local search would find these small optima at once and hide a wrong bound, so it never runs here.
"""

import math

import numpy as np
import pytest

from bfre_sat import Problem
from bfre_sat.methods.branch import semidefinite
from bfre_sat.methods.branch.objective_step import value_step
from bfre_sat.methods.branch.searcher import Searcher
from bfre_sat.methods.branch.select_relaxation import RELAXATIONS
from bfre_sat.methods.interface import WHOLE, Subproblem
from bfre_sat.presolve.part import Point
from tests.support.parts import CASES, brute_force, random_parts, whole_part
from tests.support.random_problems import as_problem


def new_searcher(part, start, relaxation):
    return Searcher(part, start, 5e-10 * part.size, relaxation=relaxation)


def random_node(part, rng):
    low, high = part.clauses.first.copy(), part.clauses.last.copy()
    for j in rng.sample(range(part.n), rng.randint(0, part.n // 3)):
        low[j], high[j] = sorted(rng.choices(range(low[j], high[j] + 1), k=2))
    return low, high


def check_nodes(relaxation, seed, count=CASES):
    searched = 0
    for part, start, rng in random_parts(relaxation, seed, count):
        low, high = random_node(part, rng)
        searcher = new_searcher(part, start, relaxation)
        optimum = min(brute_force(part, low, high), searcher.value)
        if optimum < searcher.value and rng.random() < 0.6:
            # A cutoff just above the optimum turns the least overstatement into a miss.
            step = value_step(part, searcher.absolute_gap)
            searcher.accept(start, optimum + step + 1e-8 * part.size)
        searcher.load_subproblem(
            Subproblem(np.column_stack([np.arange(part.n), 2 * low, 2 * high]), -math.inf)
        )
        is_first = True
        while searcher.n_open:
            searcher.search_one_node()
            # Later nodes together cover the first, until its optimum is found.
            if is_first or searcher.value > optimum + 1e-9 * part.size:
                claimed = min(
                    searcher.open_bound, searcher.leaf_bound, searcher.value - searcher.absolute_gap
                )
                assert claimed <= optimum + 1e-12 * part.size
            is_first = False
        searched += searcher.nodes
        assert part.is_solution(searcher.point)
        if relaxation != "diagonal_dominance":
            assert part.value(searcher.point.x) <= optimum + 1e-9 * part.size
            assert searcher.leaf_bound == math.inf
    return searched


@pytest.mark.parametrize("relaxation", RELAXATIONS)
def test_a_nodes_bound_never_exceeds_its_optimum(relaxation):
    assert check_nodes(relaxation, "nodes") > CASES


@pytest.mark.parametrize("visit_work", [1, 10**8])
def test_long_vectors_and_a_root_solved_in_full_keep_the_bounds_valid(visit_work, monkeypatch):
    settings = {"RANKS": [48] * 3, "LEAST_TO_CONVERGE": 0, "MOST_WORK": visit_work}
    for name, value in settings.items():
        monkeypatch.setattr(semidefinite, name, value)
    assert check_nodes("semidefinite", "full root", CASES // 3) > CASES // 3


@pytest.mark.parametrize("relaxation", ["semidefinite", "perspective", "cover", "linear"])
def test_a_search_handed_on_after_every_split_misses_nothing(relaxation):
    handed_on = 0
    for part, start, _ in random_parts(relaxation, "handed on", 50):
        searcher, waiting = new_searcher(part, start, relaxation), [WHOLE]
        while waiting:
            searcher.load_subproblem(waiting.pop(0))
            # A thread or a checkpoint may take nodes during a dive too.
            while searcher.n_open == 1:
                searcher.search_one_node()
            searcher.search_one_node()
            if searcher.n_open > 1:
                waiting.append(searcher.donate_subproblem())
                handed_on += 1
            waiting += searcher.open_subproblems()
        optimum = brute_force(part, part.clauses.first, part.clauses.last)
        assert searcher.value == pytest.approx(optimum, abs=1e-9 * part.size)
    assert handed_on


@pytest.mark.parametrize(
    ("c", "coupling", "step"),
    [([6, -9], 3, 3), ([0.25, -0.5], 1, 0.25), ([6, -9], "1/3", 0), ([6, -9.00001], 3, 0)],
)
def test_the_step_between_values_divides_every_term(c, coupling, step):
    data = {"a_plus": [], "b": [], "c": c, "Q": [[0, coupling], [coupling, 0]]}
    part, _ = whole_part(as_problem(data))
    assert value_step(part, 1e-9) == pytest.approx(step, abs=2e-9)


def test_a_variable_that_may_rest_inside_the_box_leaves_no_step():
    part, _ = whole_part(as_problem({"a_plus": [], "b": [], "c": [-2], "Q": [[4]]}))
    assert value_step(part, 1e-9) == 0


@pytest.mark.parametrize("is_given", [False, True])
def test_a_point_between_the_steps_hides_no_optimum(is_given):
    """Corners have whole values here, but the sparse relaxation also finds inner points."""
    for seed in range(200):
        rng = np.random.default_rng(seed)
        upper, c = np.triu(rng.integers(-1, 2, (6, 6)), 1), rng.integers(-1, 2, 6)
        part, start = whole_part(Problem([], None, [], c, upper + upper.T))
        if not value_step(part, 1e-9):
            continue
        searcher = new_searcher(part, start, "diagonal_dominance")
        if is_given:
            inner = Point(2 * part.clauses.first + 1, rng.random(part.n))
            searcher.accept(inner, part.value(inner.x))
        searcher.load_subproblem(WHOLE)
        while searcher.n_open:
            searcher.search_one_node()
        optimum = brute_force(part, part.clauses.first, part.clauses.last)
        assert min(searcher.value, searcher.leaf_bound) <= optimum + 1e-7, seed
