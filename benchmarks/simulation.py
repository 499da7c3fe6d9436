"""An estimate of the search's time on more workers than the machine has.

The real coordinator runs, but against a simulated clock. Each task is searched here, one at a time,
and its recorded duration is charged to the imaginary worker that is free first. So stale best
values, lost warm starts, idle workers and the coordinator's own time all count.
"""

import heapq
import itertools
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future
from types import SimpleNamespace
from typing import Any
from unittest.mock import patch

from bfre_sat import Problem, Result, solve
from bfre_sat.methods.branch import distributed as cluster

# Assumed, for a task's way out and back.
LATENCY_SECONDS = 0.01


class Simulation(Executor):
    def __init__(self, workers: int) -> None:
        self._memories = [SimpleNamespace() for _ in range(workers)]
        self._free_at = [0.0] * workers
        self._replies: list[tuple[float, int, Future[Any], object]] = []
        self._numbers = itertools.count()
        self._origin = time.perf_counter()

    def now(self) -> float:
        return time.perf_counter() - self._origin

    def submit(self, task: Callable[..., Any], /, *arguments: Any, **_: Any) -> Future[Any]:
        worker, sent = self._free_at.index(min(self._free_at)), self.now()
        with patch.object(cluster, "_this_worker", self._memories[worker]):
            reply = task(*arguments)
        duration = self.now() - sent
        self._origin += duration
        self._free_at[worker] = max(self._free_at[worker], sent + LATENCY_SECONDS / 2) + duration
        future: Future[Any] = Future()
        arrival = self._free_at[worker] + LATENCY_SECONDS / 2
        heapq.heappush(self._replies, (arrival, next(self._numbers), future, reply))
        return future

    def wait(self, *_: object) -> tuple[list[Future[Any]], None]:
        """Jump to the next reply."""
        arrival, _number, future, reply = heapq.heappop(self._replies)
        self._origin -= max(arrival - self.now(), 0)
        future.set_result(reply)
        return [future], None


def simulated(problem: Problem, workers: int) -> tuple[Result, float]:
    """The result, and the seconds that it would have taken."""
    simulation = Simulation(workers)
    clock = SimpleNamespace(perf_counter=simulation.now)
    with patch.multiple(cluster, wait=simulation.wait, time=clock):
        return solve(problem, executor=simulation), simulation.now()
