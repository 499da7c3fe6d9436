"""The box and the open clauses as the reductions shrink them, with a record of each step."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from bfre_encoders.arrays import Bools, Ints, any_by
from bfre_sat.base.deadline import Control
from bfre_sat.formula import Formula

# Each pass visits every open literal, and a long chain of implications needs a pass for each
# link. Past this many visits the rest is left to the methods, which propagate incrementally.
MOST_VISITS = 300_000_000
VISITS_PER_PASS = 10_000


def _nothing() -> Ints:
    return np.zeros(0, dtype=np.int64)


@dataclass(frozen=True)
class Narrowing:
    """A rule confined `variables` to the points from `low` to `high`, which met `rows_met`."""

    rule: str
    variables: Ints
    low: Ints
    high: Ints
    rows_met: Ints
    because: Ints = field(default_factory=_nothing)  # each variable's row, if the rule uses one


@dataclass(frozen=True)
class Monotone:
    """A theorem showed that the minimised objective is monotone in `variables` over the box."""

    rule: str
    variables: Ints
    increasing: bool


@dataclass(frozen=True)
class Cornered:
    """A rule showed that some optimum has `variables` on breakpoints."""

    rule: str
    variables: Ints


Step = Narrowing | Monotone | Cornered


class Workspace:
    """The arrays over literals hold those that are undecided, in clauses that are not yet met."""

    def __init__(self, formula: Formula, control: Control) -> None:
        clauses = formula.clauses
        self.formula = formula
        self.low, self.high = clauses.first.copy(), clauses.last.copy()
        self.clause, self.variable = clauses.literal_clause, clauses.literal_variable
        self.point, self.at_most = clauses.literals >> 1, (clauses.literals & 1).astype(np.bool_)
        self.increasing = np.zeros(clauses.n_variables, dtype=np.bool_)
        self.decreasing = np.zeros(clauses.n_variables, dtype=np.bool_)
        self.steps: list[Step] = []
        self._control = control
        self._visits = 0

    @property
    def n_clauses(self) -> int:
        return self.formula.clauses.n_clauses

    @property
    def is_free(self) -> Bools:
        return self.low < self.high

    def may_continue(self, visits: int = 0) -> bool:
        """Count one more pass."""
        self._visits += len(self.clause) + visits + VISITS_PER_PASS
        return self._visits < MOST_VISITS and not self._control.expired

    def narrow(
        self, rule: str, variables: Ints, low: Ints, high: Ints, because: Ints | None = None
    ) -> None:
        self.low[variables], self.high[variables] = low, high
        rows = self.formula.clause_row
        reasons = _nothing() if because is None else rows[because]
        self.steps.append(Narrowing(rule, variables, low, high, rows[self.simplify()], reasons))

    def fix_at_preferred_bound(
        self, rule: str, variables: Ints, goes_down: Bools, because: Ints | None = None
    ) -> None:
        bound = np.where(goes_down[variables], self.low[variables], self.high[variables])
        self.narrow(rule, variables, bound, bound, because)

    def simplify(self) -> Ints:
        """Drop what the box decides, and return the clauses that it meets."""
        low, high, point = self.low[self.variable], self.high[self.variable], self.point
        holds = np.where(self.at_most, high <= point, low >= point)
        # "At least p, or at most q" with p ≤ q leaves no gap. The two are neighbours in a clause.
        same = (self.clause[1:] == self.clause[:-1]) & (self.variable[1:] == self.variable[:-1])
        holds[1:] |= same & (point[:-1] <= point[1:])
        met = any_by(self.clause, holds, self.n_clauses)
        kept = ~met[self.clause] & np.where(self.at_most, low <= point, high >= point)
        self.clause, self.variable = self.clause[kept], self.variable[kept]
        self.point, self.at_most = point[kept], self.at_most[kept]
        return np.flatnonzero(met)


class Reduction(NamedTuple):
    """`apply` says whether it narrowed the box. It is tried only on what `accepts` lets through."""

    accepts: Callable[[Workspace], object]
    apply: Callable[[Workspace], bool]

    @staticmethod
    def of_monotone(rule: Callable[[Workspace, Bools], bool]) -> "Reduction":
        """From a rule that moves monotone variables, and is told which prefer to go down."""

        def apply(work: Workspace) -> bool:
            # A variable that Z does not depend on may prefer either bound, so both are tried.
            is_flat = (work.increasing & work.decreasing & work.is_free).any()
            return rule(work, work.increasing) or bool(is_flat and rule(work, ~work.decreasing))

        return Reduction(
            lambda work: (work.increasing | work.decreasing)[work.is_free].any(), apply
        )
