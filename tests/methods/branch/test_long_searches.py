"""The root's linear program, the dive, and the work on the least bound."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.optimize import linprog

from benchmarks import shapes
from bfre_sat import Problem, solve
from bfre_sat.base.deadline import Control
from bfre_sat.methods.branch import threads
from bfre_sat.methods.branch.searcher import Searcher
from bfre_sat.methods.interface import WHOLE
from tests.support.instances import LISTED, OPTIMA, family
from tests.support.parts import brute_force, random_parts, whole_part
from tests.support.stopping import stopped_early

FOREVER = Control.starting_now(None)


def covering(seed):
    rng = np.random.default_rng(seed)
    return Problem(1 * (rng.random((60, 600)) < 0.1), None, [1] * 60, rng.integers(1, 4, 600))


def shaped(name, n):
    return Problem(**shapes.problem(name, n, 4))


@pytest.fixture
def lifting_at_once(monkeypatch):
    for name, value in {"LONG_SEARCH": 0, "LEAST_NODES": 0, "WORK_PER_WAITING": 1}.items():
        monkeypatch.setattr(threads, name, value)


@pytest.mark.parametrize("problem", [shaped("facility", 800), covering(1)], ids=repr)
def test_the_root_reaches_the_linear_program_s_bound(problem):
    plus, minus = problem.a_plus, problem.a_minus
    least = linprog(problem.c, minus - plus, minus.sum(axis=1) - 1, bounds=(0, 1)).fun
    part, start = whole_part(problem)
    searcher = Searcher(part, start, 1e-6)
    searcher.find_first_point(FOREVER)
    searcher.load_subproblem(WHOLE)
    searcher.search_to_a_split()
    assert min(searcher.open_bound, searcher.value) >= 0.98 * least


@pytest.mark.parametrize("name", ["vertex_cover", "facility", "colouring", "reach_linear"])
def test_shapes_with_dives_agree_with_cpsat_however_they_are_spread(name, lifting_at_once):
    problem = shaped(name, {"facility": 300, "reach_linear": 60}.get(name, 120))
    expected = solve(problem, method="cpsat").exact_objective
    with ThreadPoolExecutor(2) as executor:
        for options in ({}, {"workers": 2}, {"executor": executor}):
            result = solve(problem, method="branch", **options)
            assert (result.status, result.exact_objective) == ("optimal", expected)


@pytest.mark.parametrize("relaxation", ["semidefinite", "cover", "linear"])
def test_splitting_the_worst_node_loses_nothing(relaxation, lifting_at_once, monkeypatch):
    monkeypatch.setattr(Searcher, "search_slice", Searcher.search_one_node)
    lifted = 0
    for part, start, _ in random_parts(relaxation, "lifting", 100):
        searcher = Searcher(part, start, 5e-10 * part.size, relaxation=relaxation)
        search = threads.ThreadedSearch([searcher], [WHOLE], FOREVER)
        search.work(FOREVER)
        optimum = brute_force(part, part.clauses.first, part.clauses.last)
        assert search.is_done and search.value == pytest.approx(optimum, abs=1e-9 * part.size)
        lifted += search.nodes > searcher.nodes
    assert lifted


def test_the_bound_rises_long_before_the_end(lifting_at_once, monkeypatch):
    monkeypatch.setattr(threads, "LIFTING_SHARE", 3)
    part, start = whole_part(family("indefinite", 150))
    bounds = []
    for whole in (None, FOREVER):
        search = threads.ThreadedSearch([Searcher(part, start, 1e-6)], [WHOLE], whole)
        search.most_work = 6e8
        search.work(FOREVER)
        bounds.append(search.open_bound)
    assert bounds[0] < bounds[1] < math.inf


def test_a_checkpoint_holds_the_waiting_nodes_too(lifting_at_once, tmp_path):
    key, path = ("sparse", 120, 1), tmp_path / "search.json"
    stopped_early(family(*key), after=100, checkpoint=path)
    result = solve(family(*key), checkpoint=path)
    assert result.status == "optimal" and abs(result.exact_objective - OPTIMA[key]) <= LISTED
