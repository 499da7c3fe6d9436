"""Runs in a child process, so that a crash or a hang costs one run and nothing else."""

import contextlib
import time
from collections.abc import Callable
from typing import Any

from bfre_sat.base.child_process import DEATHS, Child
from bfre_sat.base.deadline import POLL_SECONDS, in_thread
from bfre_sat.comparison.child import STARTED
from bfre_sat.comparison.records import Entrant, Rules, Run
from bfre_sat.comparison.run_one import why_inapplicable
from bfre_sat.model.problem import Problem

CHILD = "from bfre_sat.comparison.child import serve; serve()"
# For starting, compiling, warming up and building a model.
SET_UP_SECONDS = 600.0
# A run is stopped when it is this far past its limit, and a tenth of the limit more.
GRACE_SECONDS = 10.0
THREAD_SETTINGS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def longest_run(time_limit: float) -> float:
    """The seconds after which a run counts as hung."""
    return 1.1 * time_limit + GRACE_SECONDS


def run_alone(
    problem: Problem,
    entrant: Entrant,
    rules: Rules,
    is_abandoned: Callable[[], bool] = lambda: False,
) -> Run:
    with contextlib.closing(Lane(rules, is_abandoned)) as lane:
        return lane.run(problem, entrant)


class Lane:
    """A process that stays warm from run to run, and is replaced after a failure."""

    def __init__(self, rules: Rules, is_abandoned: Callable[[], bool] = lambda: False) -> None:
        self._rules, self._is_abandoned = rules, is_abandoned
        self._child: Child | None = None

    def run(self, problem: Problem, entrant: Entrant, time_limit: float | None = None) -> Run:
        """The child gets its own copy of the problem each time, so no run inherits a cache."""
        if reason := why_inapplicable(entrant, problem):
            return Run("skipped", note=reason)
        limit = self._rules.time_limit if time_limit is None else time_limit
        settings = dict.fromkeys(THREAD_SETTINGS, str(self._rules.threads))
        self._child = child = self._child or Child(CHILD, settings)
        request = (problem, entrant, Rules(limit, self._rules.gap, self._rules.threads))
        try:
            reply = _within(SET_UP_SECONDS, lambda: child.ask(request), self._is_abandoned)
            if reply == STARTED:
                reply = _within(longest_run(limit), child.receive, self._is_abandoned)
        except TimeoutError as error:
            reply = Run("failed", note=str(error))
        except DEATHS:
            reply = Run("failed", note=child.cause_of_death())
        run: Run = reply
        if run.status == "failed":
            self.close()
        return run

    def close(self) -> None:
        if self._child is not None:
            self._child.close()
            self._child = None


def _within(seconds: float, work: Callable[[], Any], is_abandoned: Callable[[], bool]) -> Any:
    deadline = time.monotonic() + seconds
    future, done = in_thread(work)
    while not done.wait(POLL_SECONDS):
        if time.monotonic() > deadline or is_abandoned():
            raise TimeoutError(f"stopped after {seconds:.3g} s without an answer")
    return future.result()
