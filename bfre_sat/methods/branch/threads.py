"""Threads that search one tree, share the best point, and keep each other busy.

A thread gives away its shallowest open node whenever too few are waiting for idle threads. With
one thread nothing depends on timing, so the search is repeatable.

Depth first, the least bound would stay that of the root until the very end. So a long search also
spends a share of its work on splitting the open node whose bound is least.
"""

import math
import threading
from functools import partial

from bfre_sat.base.deadline import POLL_SECONDS, Control, in_thread
from bfre_sat.methods.branch.searcher import Searcher
from bfre_sat.methods.interface import Subproblem
from bfre_sat.presolve.part import Point

# Splitting the worst node begins after this much work and this many nodes, and gets this share.
LONG_SEARCH, LEAST_NODES, LIFTING_SHARE = 1_000_000_000, 50, 0.1
# Each waiting subproblem is later begun cold, so there may be only one for this much work.
WORK_PER_WAITING = 30_000_000


class ThreadedSearch:
    def __init__(
        self, searchers: list[Searcher], subproblems: list[Subproblem], whole: Control | None = None
    ) -> None:
        """`whole` is the time of the whole search. One task of an executor has none."""
        self.searchers, self._whole, self.most_work = searchers, whole, math.inf
        self.point, self.value = searchers[0].point, searchers[0].value
        self._waiting = list(subproblems)
        self._changed = threading.Condition()
        self._lifter: Searcher | None = None
        self._idle = 0
        self._has_failed = False

    @property
    def _all(self) -> list[Searcher]:
        return [*self.searchers, *filter(None, [self._lifter])]

    @property
    def is_done(self) -> bool:
        return not self._waiting and not any(searcher.n_open for searcher in self.searchers)

    @property
    def work_done(self) -> int:
        return sum(searcher.work for searcher in self._all)

    @property
    def is_spent(self) -> bool:
        return self.work_done >= self.most_work

    @property
    def nodes(self) -> int:
        return sum(searcher.nodes for searcher in self._all)

    @property
    def leaf_bound(self) -> float:
        return min(searcher.leaf_bound for searcher in self._all)

    @property
    def open_bound(self) -> float:
        waiting = min((subproblem.bound for subproblem in self._waiting), default=math.inf)
        return min(waiting, *(searcher.open_bound for searcher in self.searchers))

    def open_subproblems(self) -> list[Subproblem]:
        return self._waiting + [node for one in self.searchers for node in one.open_subproblems()]

    def accept(self, point: Point, value: float) -> None:
        if value < self.value:
            self.point, self.value = point, value

    def work(self, control: Control) -> None:
        """Search until done or out of time. The other members may be read only between calls."""
        self._idle = 0
        helpers = [in_thread(partial(self._serve, one, control)) for one in self.searchers[1:]]
        try:
            self._serve(self.searchers[0], control)
        finally:
            for future, _ in helpers:
                future.result()

    def _serve(self, searcher: Searcher, control: Control) -> None:
        try:
            while self._finds_work(searcher, control):
                searcher.search_slice()
                if self._whole and searcher.work > LONG_SEARCH and searcher.nodes > LEAST_NODES:
                    self._lift_bound(searcher)
        except BaseException:
            self._has_failed = True
            raise

    def _lift_bound(self, searcher: Searcher) -> None:
        """Every thread gives up a node that holds the bound down, and the first one splits it."""
        with self._changed:
            if len(self._waiting) * WORK_PER_WAITING > searcher.work:
                return
            least = min((subproblem.bound for subproblem in self._waiting), default=math.inf)
            if searcher.n_open > 1 and searcher.open_bound < least:
                self._waiting.append(searcher.donate_subproblem())
            spent = self._lifter.work if self._lifter else 0
            is_due = spent <= LIFTING_SHARE * (searcher.work - LONG_SEARCH)
            if searcher is not self.searchers[0] or not is_due or not self._waiting:
                return
            self._waiting.sort(key=lambda subproblem: -subproblem.bound)
            worst = self._waiting.pop()
        lifter = self._lifter = self._lifter or searcher.twin(0)
        lifter.accept(searcher.point, searcher.value)
        lifter.load_subproblem(worst, for_its_bound=True)
        # It must come to its split, so that the search does not depend on when rounds end.
        lifter.search_to_a_split(self._whole)
        searcher.accept(lifter.point, lifter.value)
        with self._changed:
            while lifter.n_open:
                self._waiting.append(lifter.donate_subproblem())
            self._changed.notify_all()

    def _finds_work(self, searcher: Searcher, control: Control) -> bool:
        with self._changed:
            if searcher.value < self.value:
                self.point, self.value = searcher.point, searcher.value
            searcher.accept(self.point, self.value)
            # With one to spare, the next thread to run dry need not wait for another's slice.
            spare = len(self.searchers) > 1
            while self._idle + spare > len(self._waiting) and searcher.n_open > 1:
                self._waiting.append(searcher.donate_subproblem())
                self._changed.notify()
            self._idle += 1
            while not control.expired and not self._has_failed and not self.is_spent:
                if searcher.n_open:
                    self._idle -= 1
                    return True
                if self._waiting:
                    searcher.load_subproblem(self._waiting.pop())
                elif self._idle == len(self.searchers):
                    break
                else:
                    self._changed.wait(POLL_SECONDS)
            self._changed.notify_all()
            return False
