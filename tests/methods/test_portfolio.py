"""The tree and CP-SAT in turn. Their turns are made so short that small problems need several."""

import sys
from types import ModuleType

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from benchmarks import shapes
from bfre_sat import Problem, solve
from bfre_sat.base.child_process import Child
from bfre_sat.methods import cpsat_turn, portfolio
from bfre_sat.methods.branch import searcher
from bfre_sat.solver.schedule import Schedule
from tests.support.stopping import stopped_early


@pytest.fixture(autouse=True)
def short_turns(monkeypatch):
    monkeypatch.setattr(portfolio, "LEAST_TURN", 1e5)
    monkeypatch.setattr(portfolio, "TURN_PER_LITERAL", 0)
    monkeypatch.setattr(searcher, "FIRST_SLICE", 1)


def with_optimum(shape, n, seed):
    problem = Problem(**shapes.problem(shape, n, seed))
    rows = LinearConstraint(problem.a_plus - problem.a_minus, 1 - problem.a_minus.sum(axis=1))
    return problem, round(milp(problem.c, constraints=rows, bounds=(0, 1), integrality=1).fun)


@pytest.mark.parametrize(("shares", "winner"), [((8, 2), "branch"), ((1e-3, 30), "cpsat")])
def test_either_can_end_the_search_and_one_worker_repeats_itself(shares, winner, monkeypatch):
    monkeypatch.setattr(portfolio, "AFTER_LEADING", portfolio.NextTurns(*shares))
    monkeypatch.setattr(portfolio, "AFTER_TRAILING", portfolio.NextTurns(*shares))
    for shape in ("vertex_cover", "colouring"):
        problem, optimum = with_optimum(shape, 72, 1)
        first, again, threaded = (solve(problem, workers=workers) for workers in (1, 1, 2))
        assert first.status == threaded.status == "optimal" and winner in first.method
        assert first.exact_objective == threaded.exact_objective == optimum
        assert (first.x, first.statistics["nodes"]) == (again.x, again.statistics["nodes"])


def test_beside_highspy_the_turns_leave_or_tools_out_of_this_process(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", ModuleType("highspy"))
    monkeypatch.setitem(sys.modules, "bfre_sat.methods.cpsat", None)
    monkeypatch.setattr(portfolio, "LEAST_TURN", 1e9)
    monkeypatch.setattr(portfolio.Portfolio, "run_tree", lambda *_: None)
    problem, optimum = with_optimum("colouring", 72, 1)
    result = solve(problem)
    assert (result.status, result.method, result.exact_objective) == ("optimal", "cpsat", optimum)


def test_the_bound_never_falls_between_turns_and_a_stopped_search_resumes(tmp_path, monkeypatch):
    (problem, optimum), path = with_optimum("colouring", 140, 2), tmp_path / "search.json"
    bounds, progress = [], Schedule.progress

    def noted(schedule, *figures):
        progress(schedule, *figures)
        bounds.append(schedule.standing()[1])

    monkeypatch.setattr(Schedule, "progress", noted)
    assert stopped_early(problem, checkpoint=path).status == "feasible"
    before = len(bounds)
    result = solve(problem, checkpoint=path)
    assert 0 < before < len(bounds) - 1
    assert (result.status, result.exact_objective) == ("optimal", optimum)
    assert np.all(np.diff([*bounds, optimum]) >= -1e-9)


def test_a_cpsat_child_that_dies_is_logged_once_and_the_tree_goes_on(monkeypatch, caplog):
    monkeypatch.setitem(sys.modules, "highspy", ModuleType("highspy"))
    monkeypatch.setattr(cpsat_turn, "Child", lambda source: Child("exit('out of memory')"))
    problem, optimum = with_optimum("colouring", 72, 1)
    result = solve(problem)
    assert (result.status, result.exact_objective) == ("optimal", optimum)
    assert caplog.messages == [
        "CP-SAT gave no answer: its process ended with status 1: out of memory"
    ]
