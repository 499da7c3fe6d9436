"""Threads, executors, and a real Dask cluster on loopback."""

import json
import logging
import math
import os
import threading
import time
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import psutil
import pytest
from distributed import Client, LocalCluster

from benchmarks import families
from bfre_sat import InputError, Interrupted, compare, solve
from bfre_sat.cli.main import main
from bfre_sat.comparison import run_all
from bfre_sat.comparison.dask_client import scheduler_executor, task_is_cancelled
from bfre_sat.comparison.parent import run_alone
from bfre_sat.comparison.records import Entrant, Rules, Run
from bfre_sat.methods.branch import distributed
from tests.support.instances import LISTED, OPTIMA, family
from tests.support.stopping import ctrl_c_after, stopped_early

KEY = ("sparse", 120, 1)


@pytest.fixture(autouse=True)
def shared_at_once(monkeypatch):
    """The first tasks make one split each, so there are several however fast the machine is."""
    monkeypatch.setattr("bfre_sat.methods.branch.ALONE_SECONDS", 0)
    monkeypatch.setattr(distributed, "SHORT_SLICE", 0)


def assert_optimal(result, key=KEY):
    assert result.status == "optimal"
    assert abs(result.exact_objective - OPTIMA[key]) <= LISTED


def eventually(condition):
    """Only a hang uses up this patience."""
    deadline = time.monotonic() + 120
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


def searching_threads():
    return [thread for thread in threading.enumerate() if thread.name == "bfre-sat"]


@pytest.mark.parametrize("key", [KEY, ("convex", 60, 1), ("linear", 200, 1)], ids=str)
def test_threads_reach_the_same_optimum(key):
    assert_optimal(solve(family(*key), workers=3), key)


def test_threads_end_at_the_limit_and_on_ctrl_c(counted_clock):
    problem = family("indefinite", 200)
    for result in (solve(problem, workers=3, time_limit=0.5), stopped_early(problem, workers=3)):
        assert (result.status, result.bound < result.objective) == ("feasible", True)
    assert eventually(lambda: not searching_threads())


class Unreliable(Executor):
    """Runs tasks on threads, except those that `fate` settles otherwise."""

    def __init__(self, fate):
        self.fate, self.count, self.pool = fate, 0, ThreadPoolExecutor(2)

    def submit(self, function, *arguments):
        self.count += 1
        future = Future()
        return future if self.fate(self.count, future) else self.pool.submit(function, *arguments)

    def shutdown(self, wait=True, **options):
        self.pool.shutdown(wait)


def fail(future):
    future.set_exception(OSError("the worker died"))
    return True


@pytest.mark.parametrize("every", [1, 3])
def test_failed_tasks_are_searched_again(every):
    with Unreliable(lambda count, future: count % every == 0 and fail(future)) as executor:
        assert_optimal(solve(family(*KEY), executor=executor))
    assert executor.count >= 3


def test_tasks_cancelled_in_the_queue_are_searched_again():
    with Unreliable(lambda count, future: future.cancel()) as executor:
        assert_optimal(solve(family(*KEY), executor=executor))


def test_a_lost_subproblem_never_yields_optimal(monkeypatch):
    def is_all_that_is_left(search, future):
        return not search._waiting and len(search._running) == 1

    monkeypatch.setattr(distributed, "SILENCE_SECONDS", math.inf)
    with (
        Unreliable(lambda count, future: count == 2) as executor,
        ctrl_c_after(distributed.DistributedSearch, "_collect", is_all_that_is_left),
        pytest.raises(Interrupted) as caught,
    ):
        solve(family(*KEY), executor=executor)
    assert caught.value.result.status == "feasible"
    assert caught.value.result.bound <= OPTIMA[KEY]


def test_the_search_goes_on_here_when_no_task_is_ever_answered(monkeypatch, caplog):
    monkeypatch.setattr(distributed, "SILENCE_SECONDS", 0)
    lost = []
    with Unreliable(lambda count, future: not lost.append(future)) as executor:
        assert_optimal(solve(family(*KEY), executor=executor))
    assert len(caplog.messages) == 1 and "may have no workers" in caplog.text
    assert 0 < len(lost) <= distributed.LEAST_WINDOW
    assert all(future.cancelled() for future in lost)


def test_an_executor_that_answers_again_is_used_again(monkeypatch):
    def slice_here(item, whole=None):
        if whole is not None and not lost[0].done():
            lost[0].set_result(run_slice(item))
        return run_slice(item, whole)

    lost, run_slice = [], distributed.run_slice
    monkeypatch.setattr(distributed, "SILENCE_SECONDS", 1e-3)
    monkeypatch.setattr(distributed, "run_slice", slice_here)
    with Unreliable(lambda count, future: count == 1 and not lost.append(future)) as executor:
        assert_optimal(solve(family(*KEY), executor=executor))
    assert executor.count > 2 * distributed.LEAST_WINDOW


@pytest.mark.parametrize("fate", [Future.cancel, bool], ids=["cancelled", "never answered"])
def test_a_comparison_goes_on_here_without_its_executor(fate, monkeypatch, caplog):
    monkeypatch.setattr(run_all, "SILENCE_SECONDS", -math.inf)
    monkeypatch.setattr(run_all, "run_alone", lambda *_: Run("optimal", note="by branch"))
    with Unreliable(lambda count, future: fate(future)) as executor:
        records = compare([family("convex", 5)] * 2, methods="auto", executor=executor)
    assert [one["note"] for one in records] == ["by branch; run here, not on the cluster"] * 2
    assert len(caplog.messages) == 1


def test_what_cannot_use_an_executor_is_refused():
    with pytest.raises(InputError, match="get_executor"):
        solve(family("convex", 5), executor="tcp://127.0.0.1:8786")
    with ThreadPoolExecutor(1) as executor, pytest.raises(InputError, match="enumerate"):
        solve(family("convex", 5), method="enumerate", executor=executor)


@pytest.fixture(scope="module")
def client():
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with (
        LocalCluster(n_workers=2, processes=True, **settings) as cluster,
        Client(cluster) as client,
    ):
        yield client


def worker_ids(client):
    return list(client.run(os.getpid).values())


def is_busy(client):
    return any(client.processing().values())


class TestOnDask:
    def test_the_same_optimum(self, client):
        result = solve(family(*KEY), executor=client.get_executor())
        assert_optimal(result)
        assert result.statistics["tasks"] > 2

    def test_a_limit_and_ctrl_c_leave_the_cluster_idle(self, client, counted_clock):
        problem, executor = family("indefinite", 200), client.get_executor()
        limited = solve(problem, executor=executor, time_limit=1)
        with (
            ctrl_c_after(distributed.DistributedSearch, "_collect"),
            pytest.raises(Interrupted) as caught,
        ):
            solve(problem, executor=executor)
        for result in (limited, caught.value.result):
            assert (result.status, result.bound < result.objective) == ("feasible", True)
        assert eventually(lambda: not is_busy(client))

    def test_the_commands_take_a_scheduler(self, client, tmp_path, capsys):
        path = tmp_path / "problem.json"
        path.write_text(json.dumps(families.problem(*KEY)))
        cluster = ["--scheduler", client.scheduler.address, "--json"]
        assert main(["solve", str(path), *cluster]) == 0
        answer = json.loads(capsys.readouterr().out)
        assert answer["statistics"]["tasks"] > 0
        assert answer["objective"] == pytest.approx(float(OPTIMA[KEY]), abs=1e-5)
        assert main(["compare", str(path), "--methods", "branch", *cluster]) == 0
        assert "-466.99611" in capsys.readouterr().out

    def test_dask_adds_no_lines_of_its_own_to_a_lost_scheduler(self, client):
        logger = logging.getLogger("distributed.client")
        with scheduler_executor(client.scheduler.address):
            assert not logger.isEnabledFor(logging.ERROR)
        assert logger.isEnabledFor(logging.ERROR)

    def test_an_abandoned_comparison_leaves_no_process(self, client):
        def children():
            return [child for pid in ids for child in psutil.Process(pid).children()]

        ids = worker_ids(client)
        with scheduler_executor(client.scheduler.address) as executor:
            problem = family("indefinite", 200)
            executor.submit(run_alone, problem, Entrant("branch"), Rules(3600), task_is_cancelled)
            assert eventually(children)
        assert eventually(lambda: not children())

    def test_a_worker_killed_midway(self, client):
        victim, inner = worker_ids(client)[0], client.get_executor()

        class Killing(Executor):
            count = 0

            def submit(self, function, *arguments):
                future = inner.submit(function, *arguments)
                self.count += 1
                if self.count == 2:
                    psutil.Process(victim).kill()
                return future

        executor = Killing()
        assert_optimal(solve(family(*KEY), executor=executor))
        assert executor.count > 2
        assert eventually(lambda: not psutil.pid_exists(victim))
