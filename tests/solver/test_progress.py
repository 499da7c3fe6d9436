import itertools
import threading

import pytest

from benchmarks import families
from bfre_sat import solve
from tests.support.random_problems import as_problem


class Enough(Exception):
    pass


@pytest.mark.parametrize(("sense", "sign"), [("min", 1), ("max", -1)])
def test_progress_tightens_towards_the_result(sense, sign):
    problem = as_problem(families.problem("indefinite", 200, 1) | {"sense": sense, "constant": 500})
    news, threads = [], set()

    def listen(progress):
        threads.add(threading.current_thread())
        news.append(progress)

    result = solve(problem, time_limit=1.5, progress=listen)
    assert threads == {threading.current_thread()}
    known = [*(progress for progress in news if progress.objective is not None), result]
    assert len(known) > 1
    for earlier, later in itertools.pairwise(known):
        assert sign * (earlier.objective - later.objective) >= -1e-6
        assert sign * (later.bound - earlier.bound) >= -1e-6
        assert sign * (earlier.objective - earlier.bound) > 0


def test_an_error_in_the_callback_ends_the_search():
    def listen(progress):
        raise Enough

    with pytest.raises(Enough):
        solve(as_problem(families.problem("indefinite", 200, 1)), progress=listen)
