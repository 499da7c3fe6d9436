"""One tree on any `concurrent.futures.Executor`.

A task is a few subproblems and a slice of time. It returns its best point and what it left open,
so better values spread and hard subproblems split further. A subproblem stays open here until a
task that held it has returned, so nothing is lost with a worker. While the executor fails or stays
silent, the tasks run in this process.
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
from bfre_sat.base.executors import SILENCE_SECONDS, submitted
from bfre_sat.methods.branch.searcher import Searcher
from bfre_sat.methods.branch.threads import ThreadedSearch
from bfre_sat.methods.compiled import library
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
class WorkItem:
    search: str  # lets a worker keep its warm starts from one task of a search to the next
    number: int  # keeps an executor from taking two tasks for the same one
    part: Part
    absolute_gap: float
    point: Point
    subproblems: list[Subproblem]
    seconds: float
    seconds_left: float  # of the whole search


@dataclass(frozen=True)
class WorkResult:
    point: Point
    left_open: list[Subproblem]
    leaf_bound: float
    nodes: int
    seconds: float


def run_slice(item: WorkItem, whole: Control | None = None) -> WorkResult:
    """What a worker runs. Only in the caller's process can it see the whole search's control."""
    whole = whole or Control.starting_now(item.seconds_left)
    control = Control.starting_now(item.seconds)
    if not library.wait(control):
        return WorkResult(item.point, item.subproblems, math.inf, 0, control.elapsed)
    if getattr(_this_worker, "search", None) != item.search:
        with one_blas_thread():
            _this_worker.searcher = Searcher(item.part, item.point, item.absolute_gap, item.number)
        _this_worker.search = item.search
    searcher: Searcher = _this_worker.searcher
    searcher.accept(item.point, item.part.value(item.point.x))
    nodes, waiting = searcher.nodes, list(item.subproblems)
    searcher.load_subproblem(waiting.pop())
    # Each task gets somewhere, however long it took to set up.
    searcher.search_to_a_split(whole)
    local = ThreadedSearch([searcher], waiting)
    local.work(Control.starting_now(item.seconds))
    left_open, nodes = local.open_subproblems(), local.nodes - nodes
    return WorkResult(local.point, left_open, local.leaf_bound, nodes, control.elapsed)


class DistributedSearch:
    """Carries on a `ThreadedSearch`, and has the same interface."""

    def __init__(self, local: ThreadedSearch, task: Task, executor: Executor) -> None:
        self.point, self.value = local.point, local.value
        self.nodes, self.leaf_bound = local.nodes, local.leaf_bound
        self.tasks = 0
        self._task, self._executor = task, executor
        self._waiting = local.open_subproblems()
        # Each item with the time at which it was sent.
        self._running: dict[Future[WorkResult], tuple[WorkItem, float]] = {}
        self._search = uuid.uuid4().hex
        self._failures, self._has_warned = 0, False
        # The tasks that were given up as unanswered. If one does end, the executor is back.
        self._overdue: list[Future[WorkResult]] = []
        self._last_answer, self._patience = time.perf_counter(), SILENCE_SECONDS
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
        held = (node for item, _ in self._running.values() for node in item.subproblems)
        return [*self._waiting, *held]

    def work(self, control: Control) -> None:
        while not self.is_done and not control.expired:
            self._hand_out()
            wait(self._running, POLL_SECONDS, FIRST_COMPLETED)
            # `wait` does not report a future that was cancelled in its queue.
            for future in [future for future in self._running if future.done()]:
                self._collect(future)
            self._watch_for_silence()

    def withdraw(self) -> None:
        """Cancel what has not started. What has ends with its slice."""
        for future in [*self._running, *self._overdue]:
            future.cancel()

    @property
    def _works_here(self) -> bool:
        return self._failures >= MOST_FAILURES_IN_A_ROW or bool(self._overdue)

    def _watch_for_silence(self) -> None:
        if any(future.done() for future in self._overdue):
            for future in self._overdue:
                future.cancel()
            # The tasks may just be slow, and must not be given up time after time.
            self._overdue, self._patience = [], 2 * self._patience
        if not self._running:
            self._last_answer = time.perf_counter()
        elif time.perf_counter() - self._last_answer > self._patience:
            self._warn(f"has not answered for {self._patience:g} s, and may have no workers")
            self._waiting, self._overdue = self.open_subproblems(), list(self._running)
            self._running = {}

    def _warn(self, trouble: str) -> None:
        if not self._has_warned:
            logger.warning("the executor %s; the search goes on here", trouble)
        self._has_warned = True

    def _hand_out(self) -> None:
        window = self._window
        while self._waiting and len(self._running) < window:
            is_scarce = len(self._waiting) < 2 * window
            stride = max(window - len(self._running), len(self._waiting) // SUBPROBLEMS_PER_TASK)
            batch = self._waiting[::-stride][::-1]
            del self._waiting[::-stride]
            task, left = self._task, self._task.control.remaining
            seconds = min(SHORT_SLICE if is_scarce else LONG_SLICE, left)
            self.tasks += 1
            item = WorkItem(
                self._search,
                self.tasks,
                task.part,
                task.absolute_gap,
                self.point,
                batch,
                seconds,
                left,
            )
            future = self._submit(item)
            self._running[future] = item, time.perf_counter()
            if self._works_here:
                break

    def _submit(self, item: WorkItem) -> Future[WorkResult]:
        if not self._works_here:
            return submitted(self._executor, run_slice, item)
        future: Future[WorkResult] = Future()
        future.set_result(run_slice(item, self._task.control))
        return future

    def _collect(self, future: Future[WorkResult]) -> None:
        item, sent = self._running.pop(future)
        self._last_answer = time.perf_counter()
        if future.cancelled() or future.exception() is not None:
            self._waiting += item.subproblems
            self._failures += 1
            if self._failures == MOST_FAILURES_IN_A_ROW:
                cause = "cancelled" if future.cancelled() else repr(future.exception())
                self._warn(f"keeps failing ({cause})")
            return
        result = future.result()
        if self._failures < MOST_FAILURES_IN_A_ROW:
            self._failures = 0
        self._waiting += result.left_open
        self.nodes += result.nodes
        self.leaf_bound = min(self.leaf_bound, result.leaf_bound)
        if (value := self._task.part.value(result.point.x)) < self.value:
            self.point, self.value = result.point, value
        self._adapt_window(time.perf_counter() - sent - result.seconds, item.seconds)

    def _adapt_window(self, delay: float, slice_seconds: float) -> None:
        """Tasks that wait in a queue go stale, and hold subproblems that others could take."""
        self._latency = min(self._latency, max(delay, 0))
        if delay - self._latency > slice_seconds / 2:
            self._window = max(self._window - 1, LEAST_WINDOW)
        elif self._window <= 2 * len(self._running) + 2:
            self._window += 1
