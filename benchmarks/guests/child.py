"""The child's side of a `GuestLane`. An error ends the process, and its last line is reported."""

import sys
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

from benchmarks.guests import HIGHS, Guest, yardstick
from bfre_sat import Problem
from bfre_sat.base.child_process import Parent
from bfre_sat.comparison import peers
from bfre_sat.comparison.child import STARTED
from bfre_sat.comparison.records import PEERS, Rules, Run


def serve() -> None:
    parent = Parent()
    requests = parent.listen()
    while True:
        problem, guest, rules = requests.get()
        parent.reply(_run(problem, guest, rules, lambda: parent.reply(STARTED)))


def _run(problem: Problem, guest: Guest, rules: Rules, on_start: Callable[[], None]) -> Run:
    if guest.solver != HIGHS:
        return yardstick.run(problem, Path(guest.variant), rules.time_limit, on_start)
    if not find_spec("highspy"):
        return Run("skipped", note="highspy is not installed")
    from benchmarks.guests import highs

    # A peer in this process alone, so it gets the same model, gap and exact check as the others.
    PEERS[HIGHS] = "highspy"
    sys.modules[f"{peers.__name__}.{HIGHS}"] = highs
    return peers.run_peer(problem, guest, rules, on_start)
