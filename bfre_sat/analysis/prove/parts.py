"""The exact searches of a problem's independent parts, and what they add up to."""

from collections import deque
from typing import TypeVar, cast

import numpy as np
from flint import fmpq

from bfre_sat.analysis.exact_search import Search
from bfre_sat.analysis.exact_search.lines import Line, rounded_down
from bfre_sat.analysis.exact_search.propagation import Propagator, is_free, open_clauses
from bfre_sat.analysis.prove.transcript import Transcript
from bfre_sat.analysis.resumable import Pausable
from bfre_sat.base.components import components
from bfre_sat.base.deadline import Control
from bfre_sat.checker.proof import shares
from bfre_sat.checker.statement import UNIT, ZERO, Statement

T = TypeVar("T")
# Once a bound is near enough, equality may take as many nodes again, and this many more.
NODES_FOR_EQUALITY = 300
# It is out of reach sooner where the objective keeps failing to be convex by a rounding error.
MOST_NEAR_MISSES = 5


class Parts:
    """There is no search if propagation alone shows that there is no solution."""

    def __init__(self, statement: Statement, given: list[fmpq] | None, control: Control) -> None:
        """Without a `given` solution the problem stays whole, as any part may refute it."""
        self._propagator, self._lines = Propagator(statement, keeps_ties=False), list[Line]()
        self.searches: list[Search] = []
        if _outcome(self._propagator.at_root(self._lines, control)) is False:
            return
        free = [j for j, states in enumerate(self._propagator.node) if is_free(states)]
        groups = self._components(free) if given and free else [free]
        for group, terms in zip(groups, shares(statement.terms, groups), strict=True):
            self.searches.append(Search(self._propagator, group, terms, control))
        if given:
            x = dict(enumerate(given))
            for search in self.searches:
                search.offer(x)

    def _components(self, free: list[int]) -> list[list[int]]:
        statement, node = self._propagator.statement, self._propagator.node
        products = ((j, k) for j, k, _ in statement.terms if j != UNIT)
        edges = [(j, k) for j, k in products if is_free(node[j]) and is_free(node[k])]
        for clause in open_clauses(statement, node, statement.clauses).values():
            edges += [(clause[0].variable, literal.variable) for literal in clause]
        label = components(len(node), *np.array(edges, dtype=np.int64).reshape(-1, 2).T).tolist()
        members: dict[int, list[int]] = {}
        for j in free:
            members.setdefault(label[j], []).append(j)
        return list(members.values())

    def search(self, transcript: Transcript, slack: fmpq, wants_equality: bool) -> None:
        """Until the bound is within `slack` of the value. The parts take turns, a node each."""
        waiting, budgets = deque(self.searches), dict[Search, int]()
        while waiting:
            if (search := waiting.popleft()).is_finished:
                continue
            best, floor = search.best, search.floor
            if (
                best is not None
                and floor is not None
                and (best - floor) * len(self.searches) <= slack
            ):
                budget = budgets.setdefault(search, 2 * search.nodes + NODES_FOR_EQUALITY)
                if (
                    not wants_equality
                    or search.nodes > budget
                    or search.near_misses > MOST_NEAR_MISSES
                ):
                    continue
            if (visited := _outcome(search.step())) is None:
                return
            transcript.keep(visited)
            waiting.append(search)

    @property
    def nodes(self) -> int:
        return sum(search.nodes for search in self.searches)

    @property
    def point(self) -> list[fmpq] | None:
        if not self.searches or any(search.best is None for search in self.searches):
            return None
        statement, node = self._propagator.statement, self._propagator.node
        x = {j: statement.ends(j, states)[0] for j, states in enumerate(node)}
        for search in self.searches:
            x |= search.point
        return list(x.values())

    def conclusion(self) -> tuple[fmpq | None, list[Line]]:
        """The bound, which is None if there is no solution, and the lines before the trees."""
        claims = []
        for search in self.searches:
            if (floor := search.floor) is not None:
                claims.append(floor if floor == search.best else rounded_down(floor))
        if not claims or len(claims) < len(self.searches):
            return None, self._lines
        parts = [
            [str(claim), one.variables] for claim, one in zip(claims, self.searches, strict=True)
        ]
        return sum(claims, ZERO), [*self._lines, ["parts", parts]] if len(
            parts
        ) > 1 else self._lines


def _outcome(work: Pausable[T]) -> T | None:
    """None if the time ends first."""
    try:
        next(work)
    except StopIteration as ending:
        return cast(T, ending.value)
    return None
