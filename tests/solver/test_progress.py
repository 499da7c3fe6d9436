import itertools
import threading

import pytest

from benchmarks import families
from bfre_sat import solve
from tests.support.random_problems import as_problem
from tests.support.stopping import heard_and_stopped


class Enough(Exception):
    pass


@pytest.mark.parametrize(("sense", "sign"), [("min", 1), ("max", -1)])
def test_progress_tightens_towards_the_result(sense, sign):
    problem = as_problem(families.problem("indefinite", 200, 1) | {"sense": sense, "constant": 500})
    threads = set()
    known = heard_and_stopped(problem, 4, lambda _: threads.add(threading.current_thread()))
    assert threads == {threading.current_thread()}
    for earlier, later in itertools.pairwise(known):
        assert sign * (earlier.objective - later.objective) >= -1e-6
        assert sign * (later.bound - earlier.bound) >= -1e-6
        assert sign * (earlier.objective - earlier.bound) > 0


def test_an_error_in_the_callback_ends_the_search():
    def listen(progress):
        raise Enough

    with pytest.raises(Enough):
        solve(as_problem(families.problem("indefinite", 200, 1)), progress=listen)
