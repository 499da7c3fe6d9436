"""One solver's warm time on one instance."""

from collections.abc import Sequence
from dataclasses import replace

from benchmarks.guests import GuestLane, guest_named
from bfre_sat import Problem
from bfre_sat.comparison.parent import Lane
from bfre_sat.comparison.records import PEER_MODELS, Entrant, Rules, Run, entrants_named

# A quick run is repeated until the repeats fill this time, and the median counts.
ENOUGH_SECONDS = 0.5
MOST_REPEATS = 9
REHEARSAL_SECONDS = 0.5
# A process keeps much of what it once held, which would count in its later runs' peaks.
MOST_MEGABYTES_KEPT = 500


class Timer:
    def __init__(self, solver: str, rules: Rules) -> None:
        guest, self._rules = guest_named(solver), rules
        self._entrants: Sequence[Entrant] = [guest] if guest else entrants_named(solver)
        self._lane = GuestLane(rules) if guest else Lane(rules)
        self._rehearsed: set[str] = set()

    def measure(self, problem: Problem, kind: str) -> Run:
        """For a peer on both models, the better run. The second gets the time the first took."""
        runs, limit = [], self._rules.time_limit
        for entrant in self._entrants:
            if not entrant.is_peer and kind not in self._rehearsed:
                self._lane.run(problem, entrant, min(limit, REHEARSAL_SECONDS))
                self._rehearsed.add(kind)
            run = self._median(problem, entrant, limit)
            if run.status == "failed":
                self.close()
                return run
            if run.is_proved:
                limit = min(limit, run.seconds or 0)
            if entrant.variant in PEER_MODELS and not run.note:
                run = replace(run, note=f"{entrant.variant} model")
            runs.append(run)
        if max(run.megabytes or 0 for run in runs) > MOST_MEGABYTES_KEPT:
            self.close()
        return min(runs, key=_rank)

    def close(self) -> None:
        self._lane.close()
        self._rehearsed.clear()

    def _median(self, problem: Problem, entrant: Entrant, limit: float) -> Run:
        runs: list[Run] = []
        while len(runs) < MOST_REPEATS and sum(run.seconds or 0 for run in runs) < ENOUGH_SECONDS:
            runs.append(self._lane.run(problem, entrant, limit))
            if not runs[-1].is_proved:
                break
        if runs[-1].status == "failed":
            return runs[-1]
        return sorted(runs, key=_rank)[(len(runs) - 1) // 2]


def _rank(run: Run) -> tuple[int, float]:
    """Proved and fast, before unproved with a small gap, before nothing."""
    if run.is_proved:
        return 0, run.seconds or 0
    if run.value is not None and run.bound is not None:
        return 1, abs(run.value - run.bound)
    return 2, ("feasible", "unknown", "skipped").index(run.status)
