import _thread
import itertools
import threading
import weakref

import numpy as np
import pytest

from bfre_sat import InputError, Problem, boxes, maximal_solutions, minimal_solutions, optima
from bfre_sat.base.deadline import Control
from bfre_sat.formula import build_formula, sat
from tests.support.instances import pigeonhole
from tests.support.random_problems import as_problem

LISTINGS = [boxes, minimal_solutions, maximal_solutions, optima]


def pairs(count):
    """Each row is met by either of two variables of its own: 2^count boxes."""
    return Problem(np.repeat(np.eye(count), 2, axis=1), None, [0.5] * count)


@pytest.mark.parametrize("listing", [boxes, minimal_solutions, optima])
def test_the_first_few_of_very_many_come_without_the_rest(listing):
    assert len(set(itertools.islice(listing(pairs(50)), 5))) == 5


@pytest.mark.parametrize("listing", LISTINGS)
def test_a_dropped_listing_frees_its_solver(listing, monkeypatch):
    alive = weakref.WeakSet()

    class Watched(sat.Cadical195):
        def __init__(self):
            super().__init__()
            alive.add(self)

    monkeypatch.setattr(sat, "Cadical195", Watched)
    found = listing(pairs(3))
    next(found)
    (solver,) = alive
    assert solver.cadical is not None
    del found
    for thread in threading.enumerate():
        if thread.name == "bfre-sat":
            thread.join()
    assert solver.cadical is None


@pytest.mark.parametrize("listing", [boxes, minimal_solutions])
def test_nothing_is_lost_or_repeated_after_ctrl_c(listing, monkeypatch):
    solve, calls = sat.Sat.solve, itertools.count()

    def interrupted(self, assumptions=()):
        if next(calls) in (0, 3):
            _thread.interrupt_main()
            assert self._control.stop.wait()
        return solve(self, assumptions)

    monkeypatch.setattr(sat.Sat, "solve", interrupted)
    search, found, interruptions = listing(pairs(3)), [], 0
    for _ in range(8 + 2):
        try:
            found.append(next(search))
        except KeyboardInterrupt:
            interruptions += 1
    assert (len(set(found)), interruptions, list(search)) == (8, 2, [])


def test_a_formula_whose_loading_was_stopped_is_loaded_before_it_is_solved():
    control = Control.starting_now(None)
    control.stop.set()
    cnf = build_formula(as_problem(pigeonhole(2)).system).clauses.order_encoding()
    with sat.Sat(cnf, control) as solver:
        assert solver.solve() is None
        control.stop.clear()
        assert solver.solve() is False


@pytest.mark.parametrize("listing", LISTINGS)
def test_a_time_limit_is_never_taken_for_the_end(listing, counted_clock):
    with pytest.raises(TimeoutError):
        next(listing(as_problem(pigeonhole(12)), time_limit=0.05))


@pytest.mark.parametrize("listing", LISTINGS)
def test_bad_input_is_refused_by_the_call_itself(listing):
    with pytest.raises(InputError, match="must be a Problem"):
        listing("problem.json")
