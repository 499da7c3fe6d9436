"""One deadline and one stop signal for a whole call."""

from __future__ import annotations

import logging
import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import TypeVar

from bfre_sat.base.errors import InputError, quoted

T = TypeVar("T")
POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Control:
    started: float
    deadline: float
    stop: threading.Event = field(default_factory=threading.Event)
    until: threading.Event | None = None  # ends this share of the time, but not the call
    _failures: list[str] = field(default_factory=list)  # shared with every share of the time

    @staticmethod
    def starting_now(time_limit: float | None) -> Control:
        now = time.perf_counter()
        if time_limit is None:
            return Control(now, math.inf)
        return Control(now, now + non_negative(time_limit, "time_limit"))

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    @property
    def remaining(self) -> float:
        if self.stop.is_set() or (self.until is not None and self.until.is_set()):
            return 0.0
        return max(0.0, self.deadline - time.perf_counter())

    @property
    def expired(self) -> bool:
        return self.remaining == 0

    @property
    def failures(self) -> str | None:
        """All that `report_failure` was told during this call, as one line."""
        return "; ".join(self._failures) or None

    def report_failure(self, text: str) -> None:
        """Log that a child process died, once, and keep that for the answer's `cause`."""
        if text not in self._failures:
            logging.getLogger("bfre_sat").warning("%s", text)
            self._failures.append(text)

    def within(self, seconds: float) -> Control:
        """The same stop signal, with a deadline at most so far away."""
        return replace(self, deadline=min(self.deadline, time.perf_counter() + seconds))

    def waits_for(self, done: threading.Event) -> bool:
        """Whether `done` is set before the time ends."""
        while not self.expired:
            if done.wait(POLL_SECONDS):
                return True
        return False

    def supervise(self, work: Callable[[], T], on_poll: Callable[[], None] | None = None) -> T:
        """Run `work` in a thread, and turn Ctrl-C into the stop signal.

        Native solvers mishandle SIGINT in the main thread, so none of them runs there. The caller
        reads `stop` afterwards and raises what is due. A second Ctrl-C is raised at once.
        """
        future, done = in_thread(work)
        while True:
            try:
                if done.wait(POLL_SECONDS):
                    return future.result()
                if on_poll is not None and not self.stop.is_set():
                    on_poll()
            except KeyboardInterrupt:
                if self.stop.is_set():
                    raise
                self.stop.set()
            except BaseException:
                self.stop.set()
                done.wait()
                raise


def in_thread(work: Callable[[], T]) -> tuple[Future[T], threading.Event]:
    """Start `work` in a thread that does not keep the interpreter from exiting."""
    future: Future[T] = Future()
    done = threading.Event()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)
        finally:
            done.set()

    threading.Thread(target=run, name="bfre-sat", daemon=True).start()
    return future, done


def non_negative(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) >= 0:
        raise InputError(f"{name} is {quoted(value)}, but it must be a number of at least 0")
    return float(value)
