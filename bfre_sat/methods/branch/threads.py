"""Threads that search one tree, share the best point, and keep each other busy.

A thread gives away its shallowest open node whenever too few are waiting for idle threads. With
one thread nothing depends on timing, so the search is repeatable.
"""

import math
import threading
from functools import partial

from bfre_sat.base.deadline import POLL_SECONDS, Control, in_thread
from bfre_sat.methods.branch.searcher import Searcher
from bfre_sat.methods.interface import Subproblem


class ThreadedSearch:
    def __init__(self, searchers: list[Searcher], subproblems: list[Subproblem]) -> None:
        self.searchers = searchers
        self.point, self.value = searchers[0].point, searchers[0].value
        self._waiting = list(subproblems)
        self._changed = threading.Condition()
        self._idle = 0
        self._has_failed = False

    @property
    def is_done(self) -> bool:
        return not self._waiting and not any(searcher.n_open for searcher in self.searchers)

    @property
    def nodes(self) -> int:
        return sum(searcher.nodes for searcher in self.searchers)

    @property
    def leaf_bound(self) -> float:
        return min(searcher.leaf_bound for searcher in self.searchers)

    @property
    def open_bound(self) -> float:
        waiting = min((subproblem.bound for subproblem in self._waiting), default=math.inf)
        return min(waiting, *(searcher.open_bound for searcher in self.searchers))

    def open_subproblems(self) -> list[Subproblem]:
        return self._waiting + [node for one in self.searchers for node in one.open_subproblems()]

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
        except BaseException:
            self._has_failed = True
            raise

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
            while not control.expired and not self._has_failed:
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
