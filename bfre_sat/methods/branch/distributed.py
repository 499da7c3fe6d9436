"""One tree on any `concurrent.futures.Executor`.

A task is a few subproblems and a slice of time. It returns its best point and what it left open,
so better values spread and hard subproblems split further. A subproblem stays open here until a
task that held it has returned, so nothing is lost with a worker.
"""

import logging
import math
import threading
import time
import uuid
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass

from bfre_sat.base.blas_threads import one_blas_thread
from bfre_sat.base.deadline import POLL_SECONDS, Control
from bfre_sat.methods.branch.searcher import Searcher
from bfre_sat.methods.branch.threads import Team
from bfre_sat.methods.interface import Subproblem, Task
from bfre_sat.presolve.part import Part, Point

logger = logging.getLogger("bfre_sat")

# Slices are short while there are too few subproblems to go round.
SHORT_SLICE, LONG_SLICE = 0.03, 0.25
SUBPROBLEMS_PER_TASK = 64
LEAST_WINDOW = 4
MOST_FAILURES_IN_A_ROW = 5

_this_worker = threading.local()


@dataclass(frozen=True)
class Order:
    search: str  # lets a worker keep its warm starts from one task of a search to the next
    number: int  # keeps an executor from taking two tasks for the same one
    part: Part
    allowance: float
    point: Point
    subproblems: list[Subproblem]
    seconds: float


@dataclass(frozen=True)
class Reply:
    point: Point
    left_open: list[Subproblem]
    unclosed: float
    nodes: int
    seconds: float


def run_slice(order: Order) -> Reply:
    """What a worker runs."""
    control = Control.starting_now(order.seconds)
    if getattr(_this_worker, "search", None) != order.search:
        with one_blas_thread():
            _this_worker.searcher = Searcher(order.part, order.point, order.allowance, order.number)
        _this_worker.search = order.search
    searcher: Searcher = _this_worker.searcher
    if not (searcher.can_walk(control) and searcher.can_search(control)):
        return Reply(order.point, order.subproblems, math.inf, 0, control.elapsed)
    searcher.accept(order.point, order.part.value(order.point.x))
    nodes, waiting = searcher.nodes, list(order.subproblems)
    searcher.plant(waiting.pop())
    # Each task gets somewhere, however long it took to set up.
    searcher.search_to_a_split()
    team = Team([searcher], waiting)
    team.work(Control.starting_now(order.seconds))
    left_open = team.open_subproblems()
    return Reply(team.point, left_open, team.unclosed, team.nodes - nodes, control.elapsed)


class Cluster:
    """Carries on a team's search. It has a team's interface."""

    def __init__(self, team: Team, task: Task, executor: Executor) -> None:
        self.point, self.value = team.point, team.value
        self.nodes, self.unclosed = team.nodes, team.unclosed
        self.tasks = 0
        self._task, self._executor = task, executor
        self._waiting = team.open_subproblems()
        self._running: dict[Future[Reply], tuple[Order, float]] = {}  # with the time it was sent
        self._search = uuid.uuid4().hex
        self._failures = 0
        # How many tasks may be out. An executor does not say how many workers it has.
        self._window = max(LEAST_WINDOW, task.workers)
        self._latency = math.inf

    @property
    def is_done(self) -> bool:
        return not self._waiting and not self._running

    @property
    def open_bound(self) -> float:
        return min((subproblem.bound for subproblem in self.open_subproblems()), default=math.inf)

    def open_subproblems(self) -> list[Subproblem]:
        held = (node for order, _ in self._running.values() for node in order.subproblems)
        return [*self._waiting, *held]

    def work(self, control: Control) -> None:
        while not self.is_done and not control.expired:
            self._hand_out()
            wait(self._running, POLL_SECONDS, FIRST_COMPLETED)
            # `wait` does not report a future that was cancelled in its queue.
            for future in [future for future in self._running if future.done()]:
                self._collect(future)

    def withdraw(self) -> None:
        """Cancel what has not started. What has ends with its slice."""
        for future in self._running:
            future.cancel()

    def _hand_out(self) -> None:
        window = self._window
        while self._waiting and len(self._running) < window:
            is_scarce = len(self._waiting) < 2 * window
            stride = max(window - len(self._running), len(self._waiting) // SUBPROBLEMS_PER_TASK)
            batch = self._waiting[::-stride][::-1]
            del self._waiting[::-stride]
            seconds = min(SHORT_SLICE if is_scarce else LONG_SLICE, self._task.control.remaining)
            self.tasks += 1
            task = self._task
            order = Order(
                self._search, self.tasks, task.part, task.allowance, self.point, batch, seconds
            )
            future = self._submit(order)
            self._running[future] = order, time.perf_counter()
            if self._failures >= MOST_FAILURES_IN_A_ROW:
                break

    def _submit(self, order: Order) -> Future[Reply]:
        future: Future[Reply] = Future()
        if self._failures >= MOST_FAILURES_IN_A_ROW:
            future.set_result(run_slice(order))
            return future
        try:
            return self._executor.submit(run_slice, order)
        except Exception as error:
            future.set_exception(error)
            return future

    def _collect(self, future: Future[Reply]) -> None:
        order, sent = self._running.pop(future)
        if future.cancelled() or future.exception() is not None:
            self._waiting += order.subproblems
            self._failures += 1
            if self._failures == MOST_FAILURES_IN_A_ROW:
                cause = "cancelled" if future.cancelled() else repr(future.exception())
                logger.warning("the executor keeps failing (%s); the search goes on here", cause)
            return
        reply = future.result()
        if self._failures < MOST_FAILURES_IN_A_ROW:
            self._failures = 0
        self._waiting += reply.left_open
        self.nodes, self.unclosed = self.nodes + reply.nodes, min(self.unclosed, reply.unclosed)
        if (value := self._task.part.value(reply.point.x)) < self.value:
            self.point, self.value = reply.point, value
        self._adapt_window(time.perf_counter() - sent - reply.seconds, order.seconds)

    def _adapt_window(self, delay: float, slice_seconds: float) -> None:
        """Tasks that wait in a queue go stale, and hold subproblems that others could take."""
        self._latency = min(self._latency, max(delay, 0))
        if delay - self._latency > slice_seconds / 2:
            self._window = max(self._window - 1, LEAST_WINDOW)
        elif self._window <= 2 * len(self._running) + 2:
            self._window += 1
