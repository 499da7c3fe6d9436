"""The child's side of `isolation`. The pickles pass between our own two processes only."""

import contextlib
import os
import pickle
import queue
import re
import signal
import sys
import threading
from dataclasses import replace
from pathlib import Path
from typing import Any

from bfre_sat.comparing.running import run_here, warm_up, warm_up_family
from bfre_sat.comparing.runs import Run

STARTED = "started"


def serve() -> None:
    """Answers each request with STARTED, when its clock starts, and then with its Run."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Solvers print.

    def reply(message: object) -> None:
        pickle.dump(message, replies)
        replies.flush()

    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(requests,), daemon=True).start()
    warmed = set()
    while True:
        problem, entrant, rules = requests.get()
        try:
            if (kind := (entrant, warm_up_family(problem))) not in warmed:
                warm_up(*kind)
                warmed.add(kind)
            _forget_peak_memory()
            run = run_here(problem, entrant, rules, lambda: reply(STARTED))
        except Exception as error:
            run = Run("failed", note=" ".join(f"{type(error).__name__}: {error}".split()))
        reply(replace(run, megabytes=_peak_megabytes()))


def _receive(requests: queue.SimpleQueue[Any]) -> None:
    """Ends this process, even in mid-run, once the parent has gone."""
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _forget_peak_memory() -> None:
    with contextlib.suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def _peak_megabytes() -> float | None:
    """Only Linux can tell the peak of one run."""
    with contextlib.suppress(OSError):
        if found := re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text()):
            return int(found[1]) * 1024 / 1e6
    return None
