"""Solvers that only the benchmarks race: HiGHS, and a yardstick from a Python file."""

import hashlib
import time
from collections.abc import Callable
from dataclasses import replace
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from bfre_sat import Problem
from bfre_sat.base.child_process import DEATHS, Child
from bfre_sat.base.deadline import POLL_SECONDS, in_thread
from bfre_sat.comparison.child import STARTED
from bfre_sat.comparison.parent import SET_UP_SECONDS, THREAD_SETTINGS, longest_run
from bfre_sat.comparison.records import Entrant, Rules, Run

HIGHS, YARDSTICK = "highs", "yardstick"
CHILD = "from benchmarks.guests.child import serve; serve()"


class Guest(Entrant):
    """HiGHS on a model, or the yardstick with its path as the variant."""

    @property
    def is_peer(self) -> bool:
        return True

    @property
    def build(self) -> str:
        if self.solver == HIGHS:
            return f"highspy {metadata.version('highspy') if find_spec('highspy') else 'absent'}"
        path = Path(self.variant)
        return f"{path.name} ({hashlib.sha256(path.read_bytes()).hexdigest()[:8]})"


def guest_named(name: str) -> Guest | None:
    solver, _, variant = name.partition(":")
    if name in (HIGHS, f"{HIGHS}:tightened"):
        return Guest(HIGHS, "tightened")
    return Guest(solver, variant) if solver == YARDSTICK and variant else None


def label(name: str) -> str:
    """A solver's name without the yardstick's path."""
    return YARDSTICK if name.startswith(f"{YARDSTICK}:") else name


class GuestLane:
    """A warm process, like a `Lane`. A guest need not keep the limit, so a stop is no failure."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._child: Child | None = None

    def run(self, problem: Problem, entrant: Entrant, time_limit: float) -> Run:
        settings = dict.fromkeys(THREAD_SETTINGS, str(self._rules.threads))
        self._child = child = self._child or Child(CHILD, settings)
        request = (problem, entrant, replace(self._rules, time_limit=time_limit))
        try:
            reply = _within(SET_UP_SECONDS, lambda: child.ask(request))
            if reply == STARTED:
                reply = _within(longest_run(time_limit), child.receive)
        except DEATHS:
            reply = Run("failed", note=child.cause_of_death())
        if reply is None:
            self.close()
            return Run("unknown", seconds=time_limit, note="stopped past the limit")
        run: Run = reply
        return run

    def close(self) -> None:
        if self._child is not None:
            self._child.close()
            self._child = None


def _within(seconds: float, work: Callable[[], Any]) -> Any:
    """None if the time ends first. Short waits let Ctrl-C through."""
    deadline = time.monotonic() + seconds
    future, done = in_thread(work)
    while not done.wait(POLL_SECONDS):
        if time.monotonic() > deadline:
            return None
    return future.result()
