"""A part's formula with a Boolean for each threshold literal, and branches of its assignments.

With one Boolean a variable, blocking would run out of models before every branch was seen. Here
an assignment gives each variable a state, so each solution has exactly one, and a blocking clause
removes exactly the solutions in a range of states.
"""

from typing import NamedTuple

import numpy as np

from bfre_encoders.arrays import Bools, Floats, Ints, starts_of
from bfre_sat.presolve.part import Part, Point


class Region(NamedTuple):
    """The solutions whose states lie from `low` to `high`."""

    low: Ints
    high: Ints

    def widened(self, whole: "Region", kept: Ints) -> "Region":
        """This region in the kept variables, and the whole one in the others."""
        low, high = whole.low.copy(), whole.high.copy()
        low[kept], high[kept] = self.low[kept], self.high[kept]
        return Region(low, high)


class Assignments:
    def __init__(self, part: Part) -> None:
        self.part = part
        clauses = part.clauses
        # A variable that needs only its breakpoints gets no state between them.
        has_interval = ~part.breakpoints_only[clauses.owner]
        has_interval[clauses.last] = False
        self._choices, self._state = clauses.with_points_after(has_interval)
        self.cnf = self._choices.order_encoding()
        self.whole = Region(2 * clauses.first, 2 * clauses.last)
        self._by_variable = np.argsort(clauses.literal_variable, kind="stable")
        self._variable_start = starts_of(clauses.literal_variable, part.n)

    def states(self, truth: Bools) -> Ints:
        return self._state[self._choices.decode(truth)]

    def truth(self, point: Point) -> Bools:
        return self._choices.encode(np.searchsorted(self._state, point.state))

    def blocking_clause(self, region: Region) -> list[int]:
        low = np.searchsorted(self._state, region.low)
        high = np.searchsorted(self._state, region.high, side="right") - 1
        held = [2 * low[low > self._choices.first], 2 * high[high < self._choices.last] + 1]
        return [-literal for literal in self._choices.dimacs(np.concatenate(held)).tolist()]

    def depth_that_meets_all(self, state: Ints, order: Ints) -> int:
        """How many variables, taken in this order, it takes to meet every clause."""
        clauses = self.part.clauses
        if not clauses.n_clauses:
            return 0
        depth = (np.argsort(order) + 1)[clauses.literal_variable]
        depth[~clauses.literals_met(state, state)] = len(order)
        return int(np.minimum.reduceat(depth, clauses.clause_start[:-1]).max())

    def branch(self, state: Ints, order: Ints) -> Region:
        """Literals of the assignment that meet every clause and have none to spare.

        Variables late in the order are the first to be released.
        """
        clauses = self.part.clauses
        met = clauses.literals_met(state, state)
        support = np.bincount(clauses.literal_clause[met], minlength=clauses.n_clauses).tolist()
        low, high = self.whole.low.copy(), self.whole.high.copy()
        for j in order[::-1].tolist():
            mine = self._by_variable[self._variable_start[j] : self._variable_start[j + 1]]
            mine = mine[met[mine]]
            pairs = list(
                zip(
                    clauses.literals[mine].tolist(),
                    clauses.literal_clause[mine].tolist(),
                    strict=True,
                )
            )
            for literal, clause in pairs:
                if support[clause] == 1 and literal & 1:
                    high[j] = min(high[j], literal - 1)
                elif support[clause] == 1:
                    low[j] = max(low[j], literal)
            for literal, clause in pairs:
                support[clause] -= high[j] > literal - 1 if literal & 1 else low[j] < literal
        return Region(low, high)

    def box(self, region: Region) -> tuple[Floats, Floats]:
        return self.part.points[region.low >> 1], self.part.points[(region.high + 1) >> 1]
