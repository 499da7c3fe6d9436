"""Gives each part its turn with a method, and keeps track of where they all stand."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from bfre_encoders.arrays import Ints
from bfre_sat.control import Control
from bfre_sat.methods.dispatch import method_for
from bfre_sat.methods.outcome import Outcome, Task
from bfre_sat.methods.termwise import termwise_outcome
from bfre_sat.presolve import Reduced
from bfre_sat.problem import Problem
from bfre_sat.progress import Progress

if TYPE_CHECKING:
    from bfre_sat.checkpoints import Checkpoint


@dataclass(frozen=True)
class Options:
    method: str
    gap: float
    presolve: bool
    workers: int
    executor: Executor | None
    checkpoint: Checkpoint | None


class Schedule:
    def __init__(self, reduced: Reduced, witness: Ints, options: Options) -> None:
        self._reduced, self._options = reduced, options
        parts = reduced.parts
        # Half of the gap is kept for rounding.
        self._allowances = [min(options.gap, 1) * part.size / 2 for part in parts]
        self.outcomes = [termwise_outcome(part, reduced.project(witness, part)) for part in parts]
        if options.checkpoint is not None:
            # An outside solver's tolerances excuse no other method from closing the gap.
            self.outcomes = [
                saved if saved.method == options.method else replace(saved, tolerance=0.0)
                for saved in options.checkpoint.restore(parts, self.outcomes)
            ]
        # Each part's value, bound and nodes, for a reader in another thread.
        self._standing = [self._standing_of(k) for k in range(len(parts))]

    def run(self, control: Control) -> None:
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
        if self._options.checkpoint is not None:
            self._options.checkpoint.save(self.outcomes)

    def progress(self, problem: Problem, seconds: float) -> Progress:
        objective, reduced, outcomes = problem.objective, self._reduced, list(self.outcomes)
        quadratic, standing = objective.minimised, list(self._standing)
        x = reduced.restore([outcome.point for outcome in outcomes])[2]
        products = quadratic.hessian.floats * x[quadratic.row] * x[quadratic.col]
        value = float((quadratic.linear.floats * x).sum() + products.sum() / 2)
        for part, outcome, (best, _, _) in zip(reduced.parts, outcomes, standing, strict=True):
            value += best - part.value(outcome.point.x)
        excess = sum(max(best - bound, 0) for best, bound, _ in standing)
        return Progress(
            objective=float(objective.constant) + objective.sign * value,
            bound=float(objective.constant) + objective.sign * (value - excess),
            gap=excess / quadratic.size(reduced.formula.upper.floats) if excess else 0.0,
            nodes=sum(nodes for _, _, nodes in standing),
            seconds=seconds,
        )

    def _standing_of(self, k: int) -> tuple[float, float, int]:
        outcome = self.outcomes[k]
        value = self._reduced.parts[k].value(outcome.point.x)
        return value, outcome.bound, outcome.statistics.get("nodes", 0)

    def _closes(self, k: int, bound: float) -> bool:
        slack = 1.5 * self._allowances[k] + self.outcomes[k].tolerance
        return self._standing[k][0] - bound <= slack

    def _is_open(self, k: int) -> bool:
        return not self._closes(k, self.outcomes[k].bound)

    def _needs_turn(self, k: int) -> bool:
        """Without presolve a method runs even where the termwise bound would do."""
        is_unsearched = self.outcomes[k].method == "presolve"
        return self._is_open(k) or (is_unsearched and not self._options.presolve)

    def _take_turn(self, k: int, control: Control) -> None:
        options, part, earlier = self._options, self._reduced.parts[k], self.outcomes[k]
        earlier_nodes = self._standing[k][2]

        def report(value: float, bound: float, nodes: int) -> None:
            best, known, _ = self._standing[k]
            self._standing[k] = min(value, best), max(bound, known), earlier_nodes + nodes

        def keep(outcome: Callable[[], Outcome]) -> None:
            if options.checkpoint is not None and options.checkpoint.is_due:
                self.outcomes[k] = _merged(earlier, outcome())
                options.checkpoint.save(self.outcomes)

        # A search that pruned with a wider gap cannot be carried on to a narrower one.
        frontier = earlier.frontier
        task = Task(
            part,
            earlier.point,
            self._allowances[k],
            control,
            options.workers,
            options.executor,
            frontier if frontier and self._closes(k, frontier.floor) else None,
            report,
            keep,
        )
        wants_tree = options.executor is not None or options.checkpoint is not None
        later = method_for(options.method, part, wants_tree)(task)
        self.outcomes[k] = _merged(earlier, later)
        self._standing[k] = self._standing_of(k)
        keep(lambda: later)


def _merged(earlier: Outcome, later: Outcome) -> Outcome:
    counts = Counter(earlier.statistics)
    counts.update(later.statistics)
    return replace(
        later,
        bound=max(earlier.bound, later.bound),
        statistics=counts,
        tolerance=(earlier if earlier.bound > later.bound else later).tolerance,
        frontier=later.frontier if later.method == "branch" else earlier.frontier,
    )
