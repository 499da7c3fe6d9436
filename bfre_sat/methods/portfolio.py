"""The tree takes turns with another method, and they share the best point and the bound.

Nothing about a part tells which will be the faster, so each earns its turns by its progress. Turns
are counted in work, not in seconds, and so one worker repeats itself exactly.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from bfre_sat.methods import cpsat_turn
from bfre_sat.methods.branch import TreeSearch, has_time_to_set_up
from bfre_sat.methods.compiled import library
from bfre_sat.methods.interface import Observer, Outcome, Task
from bfre_sat.methods.termwise_bound import closing_distance

if TYPE_CHECKING:
    from bfre_sat.methods.elimination import Elimination

# The tree's work, as a multiple of elimination's first pass's and of each slow pass's.
FIRST_SHARE, SLOW_SHARE = 1.0, 2.0
# The first turns beside CP-SAT take a quarter of a second, or what CP-SAT needs to set up.
LEAST_TURN, TURN_PER_LITERAL = 1.5e8, 1.5e4
# CP-SAT leads if its turn closes this share of the gap.
LEADING_SHARE = 0.2


class NextTurns(NamedTuple):
    """As multiples of CP-SAT's last turn."""

    tree: float
    cpsat: float


AFTER_LEADING, AFTER_TRAILING = NextTurns(tree=1, cpsat=3), NextTurns(tree=8, cpsat=2)


class Portfolio(Observer):
    """It observes the method whose turn it is, and reports for all."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._outcome = Outcome("branch", task.start, -math.inf, frontier=task.frontier)
        self._tree: TreeSearch | None = None
        self._has_tree_ended = False

    @property
    def outcome(self) -> Outcome:
        return replace(self._outcome, frontier=None) if self._is_closed else self._outcome

    @property
    def is_over(self) -> bool:
        return self._has_tree_ended or self._is_closed or self._task.control.expired

    def alternate_with_elimination(self, elimination: Elimination) -> None:
        """Elimination wins on a rugged objective, and the tree on a singular one, where a grid
        converges slowly. The tree goes first, and then earns turns from passes that fall behind."""
        first_work, expected_gap = elimination.work(elimination.first_grid), None
        self.run_tree(FIRST_SHARE * first_work)
        passes = elimination.passes(self._next_task())
        while not self.is_over and (step := next(passes, None)):
            outcome, work = step
            self._record_rival(outcome)
            # A pass keeps pace if its own gap halves for each first pass's worth of work.
            gap, shrinking = self._value - outcome.bound, 0.5 ** (work / first_work)
            expected_gap = gap if expected_gap is None else expected_gap * shrinking
            if gap > expected_gap:
                self.run_tree(SLOW_SHARE * work)

    def alternate_with_cpsat(self) -> None:
        """CP-SAT learns clauses, and wins where the formula has structure. It cannot pause, so
        each of its turns starts afresh from the best point, and is longer than the last."""
        work = max(LEAST_TURN, TURN_PER_LITERAL * len(self._task.part.clauses.literals))
        self.run_tree(work)
        while not self.is_over:
            gap = self._gap
            self.run(partial(cpsat_turn.take_turn, work=work))
            leads = self._gap <= (1 - LEADING_SHARE) * gap
            turns = AFTER_LEADING if leads else AFTER_TRAILING
            self.run_tree(turns.tree * work)
            work *= turns.cpsat

    def run(self, method: Callable[[Task], Outcome]) -> None:
        if not self.is_over:
            self._record_rival(method(self._next_task()))

    def run_tree(self, work: float = math.inf) -> None:
        """It misses its turn while it is being compiled."""
        if not work or self.is_over or not library.is_ready():
            return
        if self._tree is not None:
            self._tree.accept(self._outcome.point)
        elif has_time_to_set_up(self._task):
            self._tree = TreeSearch(self._next_task(), work)
        else:
            return
        outcome = self._tree.run(work)
        self._has_tree_ended = outcome.frontier is None
        self._record(outcome)

    def progress(self, value: float, bound: float, nodes: int) -> None:
        self._task.observer.progress(value, bound, nodes + self._outcome.statistics.get("nodes", 0))

    def is_checkpoint_due(self) -> bool:
        return self._task.observer.is_checkpoint_due()

    def checkpoint(self, outcome: Outcome) -> None:
        self._task.observer.checkpoint(self._with(outcome))

    @property
    def _value(self) -> float:
        return self._task.part.value(self._outcome.point.x)

    @property
    def _gap(self) -> float:
        return self._value - self._outcome.bound

    @property
    def _is_closed(self) -> bool:
        return self._gap <= closing_distance(self._task.part, self._task.absolute_gap)

    def _next_task(self) -> Task:
        outcome = self._outcome
        return replace(self._task, start=outcome.point, frontier=outcome.frontier, observer=self)

    def _with(self, later: Outcome) -> Outcome:
        earlier, part = self._outcome, self._task.part
        point = min(later.point, earlier.point, key=lambda point: part.value(point.x))
        return replace(later.after(earlier), point=point)

    def _record_rival(self, outcome: Outcome) -> None:
        """The tree's open nodes still cover all that is left."""
        self._record(replace(outcome, frontier=outcome.frontier or self._outcome.frontier))

    def _record(self, later: Outcome) -> None:
        self._outcome = outcome = self._with(later)
        self.progress(self._value, outcome.bound, 0)
        if self.is_checkpoint_due():
            self._task.observer.checkpoint(outcome)
