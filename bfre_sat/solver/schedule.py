"""Gives each part its turn with a method, and keeps track of where they all stand."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from bfre_sat.base.deadline import Control
from bfre_sat.methods import METHODS
from bfre_sat.methods.dispatch import run_method
from bfre_sat.methods.interface import Observer, Outcome, Task
from bfre_sat.methods.termwise_bound import UNSEARCHED, closing_distance, termwise_outcome
from bfre_sat.presolve import Placement, Reduced

if TYPE_CHECKING:
    from bfre_sat.solver.checkpoint import Checkpoint


@dataclass(frozen=True)
class Options:
    method: str
    gap: float = 1e-9
    presolve: bool = True
    workers: int = 1
    executor: Executor | None = None
    checkpoint: Checkpoint | None = None


class Schedule(Observer):
    """It observes the method whose turn it is."""

    def __init__(
        self, reduced: Reduced, start: Placement, share: float, options: Options, is_first: bool
    ) -> None:
        """A part is done once its bound is within `share` of its size from its value."""
        self._reduced, self._options = reduced, options
        parts = reduced.parts
        self.waited_for_compiler = False
        self._absolute_gaps = [share * part.size for part in parts]
        if options.checkpoint is not None and is_first:
            start = options.checkpoint.outdated_solution(reduced) or start
        self.outcomes = [termwise_outcome(part, reduced.project(start, part)) for part in parts]
        if options.checkpoint is not None:
            self.outcomes = options.checkpoint.restore(
                parts, self.outcomes, None if is_first else share
            )
            if not METHODS[options.method].is_approximate:
                # An outside solver's tolerances excuse no exact method from closing the gap.
                self.outcomes = [replace(saved, tolerance=0.0) for saved in self.outcomes]
        # Each part's value, bound and nodes, for a reader in another thread.
        self._standing = [self._standing_of(k) for k in range(len(parts))]

    def run(self, control: Control) -> list[Outcome]:
        """Small parts go first. Each has a fair share of the time, and then any that is left."""
        parts = self._reduced.parts
        waiting = sorted(range(len(parts)), key=lambda k: parts[k].n)
        waiting = list(filter(self._needs_turn, waiting))
        for is_shared in (True, False):
            cut_short = []
            for done, k in enumerate(waiting):
                if control.expired:
                    break
                share = control.within(
                    control.remaining / (len(waiting) - done if is_shared else 1)
                )
                self._take_turn(k, share)
                if share.expired and self._is_open(k):
                    cut_short.append(k)
            waiting = cut_short
        self._save()
        return self.outcomes

    def standing(self) -> tuple[float, float, int]:
        """The whole quadratic's best value, its bound and the nodes so far, in floats."""
        standing = list(self._standing)
        value = self._fixed_value + sum(best for best, _, _ in standing)
        excess = sum(max(best - bound, 0) for best, bound, _ in standing)
        return value, value - excess, sum(nodes for _, _, nodes in standing)

    @cached_property
    def _fixed_value(self) -> float:
        """Of the terms that are in no part."""
        reduced, quadratic = self._reduced, self._reduced.quadratic
        x = np.where(reduced.low == reduced.high, reduced.formula.points.floats[reduced.low], 0)
        product = quadratic.row_sums(lambda value, col: value * x[col])
        return float(((quadratic.linear.floats + product / 2) * x).sum())

    def _standing_of(self, k: int) -> tuple[float, float, int]:
        outcome = self.outcomes[k]
        value = self._reduced.parts[k].value(outcome.point.x)
        return value, outcome.bound, outcome.statistics.get("nodes", 0)

    def _closes(self, k: int, bound: float) -> bool:
        slack = closing_distance(self._reduced.parts[k], self._absolute_gaps[k])
        return self._standing[k][0] - bound <= slack + self.outcomes[k].tolerance

    def _is_open(self, k: int) -> bool:
        return not self._closes(k, self.outcomes[k].bound)

    def _needs_turn(self, k: int) -> bool:
        """Without presolve a method runs even where the termwise bound would do."""
        is_unsearched = self.outcomes[k].method == UNSEARCHED
        return self._is_open(k) or (is_unsearched and not self._options.presolve)

    def _take_turn(self, k: int, control: Control) -> None:
        options, earlier = self._options, self.outcomes[k]
        self._turn = k, earlier
        # A search that pruned with a wider gap cannot be carried on to a narrower one.
        frontier = earlier.frontier
        task = Task(
            self._reduced.parts[k],
            earlier.point,
            self._absolute_gaps[k],
            control,
            options.workers,
            options.executor,
            frontier if frontier and self._closes(k, frontier.pruned_dual_bound) else None,
            observer=self,
        )
        self._record(run_method(METHODS[options.method], task))
        if self.is_checkpoint_due():
            self._save()

    def progress(self, value: float, bound: float, nodes: int) -> None:
        k, earlier = self._turn
        best, known, _ = self._standing[k]
        nodes += earlier.statistics.get("nodes", 0)
        self._standing[k] = min(value, best), max(bound, known), nodes

    def is_checkpoint_due(self) -> bool:
        return self._options.checkpoint is not None and self._options.checkpoint.is_due

    def checkpoint(self, outcome: Outcome) -> None:
        self._record(outcome)
        self._save()

    def _save(self) -> None:
        if self._options.checkpoint is not None:
            self._options.checkpoint.save(self.outcomes)

    def _record(self, later: Outcome) -> None:
        """Add this turn's outcome to the part's earlier ones."""
        k, earlier = self._turn
        self.outcomes[k] = later.after(earlier)
        self.waited_for_compiler |= later.waited_for_compiler
        self._standing[k] = self._standing_of(k)
        if later.frontier is None and self._is_open(k):
            self.outcomes[k] = replace(self.outcomes[k], frontier=earlier.frontier)
