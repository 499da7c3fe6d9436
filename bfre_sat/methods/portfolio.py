"""The tree and elimination take turns on a narrow part, and share the best point and the bound.

Either can be far the faster: elimination on a rugged objective, and the tree on a singular one,
where a grid converges slowly. The tree goes first, for the work of one pass. After that it earns
turns only from passes that fall behind. Work is counted, so one worker repeats itself exactly.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from bfre_sat.methods.compiled import library
from bfre_sat.methods.elimination import Elimination
from bfre_sat.methods.interface import Observer, Outcome, Task
from bfre_sat.methods.termwise_bound import closing_distance

# The tree's work, as a multiple of the first pass's and of each slow pass's.
FIRST_SHARE, SLOW_SHARE = 1.0, 2.0


class Portfolio(Observer):
    """It observes the method whose turn it is, and reports for both."""

    def __init__(self, task: Task, search: Callable[[Task], Outcome]) -> None:
        """`search` finishes what elimination gives up on."""
        self._task, self._search = task, search
        self.keeps_checkpoints = task.observer.keeps_checkpoints
        self._outcome = Outcome("elimination", task.start, -math.inf, frontier=task.frontier)
        self._tree_work, self._has_tree_ended = 0.0, False

    def solve(self, elimination: Elimination) -> Outcome:
        first_work = elimination.work(elimination.first_grid)
        earned, expected_gap = FIRST_SHARE * first_work, None
        self._give_tree_its_turn(earned)
        passes = elimination.passes(self._next_task())
        while not self._is_over and (step := next(passes, None)):
            outcome, work = step
            self._record(replace(outcome, frontier=self._outcome.frontier))
            # A pass keeps pace if its own gap halves for each first pass's worth of work.
            gap, shrinking = self._value - outcome.bound, 0.5 ** (work / first_work)
            expected_gap = gap if expected_gap is None else expected_gap * shrinking
            if gap > expected_gap:
                earned += SLOW_SHARE * work
                self._give_tree_its_turn(earned)
        if not self._is_over:
            self._record(self._search(self._next_task()))
        return replace(self._outcome, frontier=None) if self._is_closed else self._outcome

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
    def _is_closed(self) -> bool:
        slack = closing_distance(self._task.part, self._task.absolute_gap)
        return self._value - self._outcome.bound <= slack

    @property
    def _is_over(self) -> bool:
        return self._has_tree_ended or self._is_closed or self._task.control.expired

    def _next_task(self) -> Task:
        outcome = self._outcome
        return replace(self._task, start=outcome.point, frontier=outcome.frontier, observer=self)

    def _give_tree_its_turn(self, earned: float) -> None:
        """Each turn sets the tree up again, so it waits until it can double the tree's work."""
        due = earned - self._tree_work
        if not due or due < self._tree_work or self._is_over or not library.is_ready():
            return
        from bfre_sat.methods.branch import solve_by_branching

        outcome = solve_by_branching(replace(self._next_task(), most_work=due, executor=None))
        self._tree_work, self._has_tree_ended = earned, outcome.frontier is None
        self._record(outcome)

    def _with(self, later: Outcome) -> Outcome:
        earlier, part = self._outcome, self._task.part
        point = min(later.point, earlier.point, key=lambda point: part.value(point.x))
        return replace(later.after(earlier), point=point)

    def _record(self, later: Outcome) -> None:
        self._outcome = outcome = self._with(later)
        self.progress(self._value, outcome.bound, 0)
        if self.is_checkpoint_due():
            self._task.observer.checkpoint(outcome)
