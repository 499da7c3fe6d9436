"""One line on a terminal that shows that long work is alive. A pipe or a file gets nothing."""

import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

from bfre_sat.results import Progress
from bfre_sat.results.optimality import percentage

T = TypeVar("T")
QUIET_SECONDS = 0.5
REDRAW_SECONDS = 0.2


@contextmanager
def live_line(activity: str) -> Iterator[Callable[[Progress], None] | None]:
    """Gives a `progress` callback, or None off a terminal. The line is gone when the block ends."""
    if not is_terminal():
        yield None
        return
    latest: deque[Progress | None] = deque([None], maxlen=1)
    finished = threading.Event()
    # In its own thread, the clock also runs during work that reports nothing.
    drawer = threading.Thread(target=_keep_drawing, args=(activity, latest, finished), daemon=True)
    drawer.start()
    try:
        yield latest.append
    finally:
        finished.set()
        drawer.join()


def awaited(items: Iterator[T], activity: str) -> Iterator[T]:
    """The same items, with the line shown only between them, so that each can be printed."""
    while True:
        with live_line(activity):
            try:
                item = next(items)
            except StopIteration:
                return
        yield item


def is_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"


def overwriting(text: str) -> str:
    """Replaces the cursor's line and returns to its start. It needs no escape codes."""
    columns = 0
    with suppress(OSError, ValueError):
        columns = os.get_terminal_size(sys.stderr.fileno()).columns
    width = (columns or 80) - 1
    return f"\r{text[:width]:<{width}}\r"


def progress_text(activity: str, seconds: float, progress: Progress | None) -> str:
    minutes, rest = divmod(int(seconds), 60)
    clock = f"{minutes // 60}:{minutes % 60:02}:{rest:02}".removeprefix("0:")
    if progress is None or progress.objective is None:
        return f"{clock}  {activity}"
    figures = (
        ("best", progress.objective, ".8g"),
        ("bound", progress.bound, ".8g"),
        ("gap", None if progress.relative_gap is None else percentage(progress.relative_gap), ""),
        ("nodes", progress.nodes, ","),
    )
    shown = (f"{name} {value:{form}}" for name, value, form in figures if value is not None)
    return "  ".join([clock, *shown])


def _keep_drawing(activity: str, latest: deque[Progress | None], finished: threading.Event) -> None:
    started = time.perf_counter()
    if finished.wait(QUIET_SECONDS):
        return
    # A terminal that has gone away must not end the search.
    with suppress(OSError):
        while not finished.is_set():
            _draw(progress_text(activity, time.perf_counter() - started, latest[0]))
            finished.wait(REDRAW_SECONDS)
        _draw("")


def _draw(text: str) -> None:
    print(overwriting(text), end="", file=sys.stderr, flush=True)
