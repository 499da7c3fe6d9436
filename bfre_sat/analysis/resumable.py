"""Lazy answers that survive Ctrl-C.

A search is a generator that yields None whenever its control has expired. It is therefore never
torn down by an exception, and each of its steps can run off the main thread.
"""

import threading
from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from typing import TypeVar

from bfre_sat.base.deadline import Control
from bfre_sat.formula import Formula, build_formula
from bfre_sat.formula.sat import TIME_ENDED, Sat
from bfre_sat.model.system import System

T = TypeVar("T")
Search = Generator[T | None, None, None]
Pausable = Generator[None, None, T]


def patient_formula(system: System, control: Control) -> Pausable[Formula]:
    """`build_formula` for use with `yield from`."""
    while True:
        with suppress(TimeoutError):
            return build_formula(system, control)
        yield None


def patiently(sat: Sat, assumptions: Sequence[int] = ()) -> Pausable[bool]:
    """`Sat.solve` for use with `yield from`."""
    while (answer := sat.solve(assumptions)) is None:
        yield None
    return answer


class ResumableIterator(Iterator[T]):
    """After a KeyboardInterrupt it goes on where it stopped. Dropping it frees its solver."""

    def __init__(self, search: Search[T], control: Control) -> None:
        self._search, self._control = search, control
        self._ready: list[T] = []
        # StopIteration, or a failure, which must never pass for the end of the list.
        self._ending: Exception | None = None
        # Ctrl-C can return to the caller while a step is still running.
        self._running = threading.Lock()

    def __next__(self) -> T:
        while True:
            with self._running:
                self._control.stop.clear()
                if self._ready:
                    return self._ready.pop(0)
                if isinstance(self._ending, StopIteration):
                    raise StopIteration
                if self._ending is not None:
                    raise self._ending
            if self._control.expired:
                raise TimeoutError(TIME_ENDED)
            try:
                self._control.supervise(self._step)
            except KeyboardInterrupt:
                self._control.stop.set()
            if self._control.stop.is_set():
                raise KeyboardInterrupt

    def _step(self) -> None:
        with self._running:
            try:
                if (item := next(self._search)) is not None:
                    self._ready.append(item)
            except Exception as ending:
                self._ending = self._ending or ending

    def close(self) -> None:
        self._control.stop.set()
        with self._running:
            self._search.close()
            self._ready.clear()
            self._ending = StopIteration()
