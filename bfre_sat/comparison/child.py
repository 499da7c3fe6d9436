"""The child's side of `parent.py`."""

import contextlib
import re
from dataclasses import replace
from pathlib import Path

from bfre_sat.base.child_process import Parent
from bfre_sat.comparison.records import Run
from bfre_sat.comparison.run_one import run_here, warm_up, warm_up_family

STARTED = "started"


def serve() -> None:
    """Answers each request with STARTED, when its clock starts, and then with its Run."""
    parent = Parent()
    requests, warmed = parent.listen(), set()
    while True:
        problem, entrant, rules = requests.get()
        try:
            if (kind := (entrant, warm_up_family(problem))) not in warmed:
                warm_up(*kind)
                warmed.add(kind)
            _forget_peak_memory()
            run = run_here(problem, entrant, rules, lambda: parent.reply(STARTED))
        except Exception as error:
            run = Run("failed", note=" ".join(f"{type(error).__name__}: {error}".split()))
        parent.reply(replace(run, megabytes=_peak_megabytes()))


def _forget_peak_memory() -> None:
    with contextlib.suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def _peak_megabytes() -> float | None:
    """Only Linux can tell the peak of one run."""
    with contextlib.suppress(OSError):
        if found := re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text()):
            return int(found[1]) * 1024 / 1e6
    return None
