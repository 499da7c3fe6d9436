"""The optimum without each row, by group testing.

The solution set is not convex, so a row that the optimal point does not touch may still hide a
better point far away. What is sound is monotonicity: if leaving out a whole group of rows gains
nothing, then leaving out one of them gains nothing. And if it gives a better point that misses only
one row, that point is the optimum without that row. Otherwise the missed rows are the suspects, and
the group is split.
"""

from collections import deque
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from bfre_encoders.arrays import Bools, Ints, any_by
from bfre_sat.analysis.diagnosis.conflict import conflict
from bfre_sat.analysis.sensitivity.contacts import contacts_of
from bfre_sat.analysis.sensitivity.searches import Searches, exact_value, is_quadratic
from bfre_sat.base.errors import InputError
from bfre_sat.base.exact.numbers import Matrix, Numbers
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.formula import Formula, build_formula
from bfre_sat.formula.thresholds import NO_ROW
from bfre_sat.model.arguments import KeptRelations
from bfre_sat.model.problem import Problem
from bfre_sat.model.system import AT_MOST
from bfre_sat.results import Result
from bfre_sat.solver.evaluate import evaluate

# Halving so few suspects would take more searches than trying each.
FEW_SUSPECTS = 4
LONG_DECIMAL = 1 / 3
# In computed data, ties may move a value by this share of it when other rows go.
TIE_SHARE = 1e-9


class Finding(NamedTuple):
    """What is known of the problem without one row."""

    status: str
    value: Fraction | None = None
    bound: float | None = None
    cause: str | None = None


class RowRemoval:
    def __init__(self, problem: Problem, result: Result, searches: Searches) -> None:
        self._problem, self._result, self._searches = problem, result, searches
        self._sign, self._value = problem.objective.sign, exact_value(result)
        self._groups: deque[Ints] = deque()
        # The problem's own point is also one without any row.
        start = Finding("unknown" if self._value is None else "feasible", self._value)
        self.findings = [start] * problem.n_rows

    def screen(self) -> None:
        """Settle the rows that need no search, and group the rest by how likely they matter."""
        problem, result = self._problem, self._result
        if result.status == "infeasible":
            suspects = self._conflicting_rows()
            self._groups.extend(suspects[:, None])
        elif result.exact_x is None:
            return
        elif is_quadratic(problem) and problem.objective.minimised.is_zero:
            suspects = np.arange(0)
        else:
            formula = build_formula(problem.system)
            bounding = np.setdiff1d(np.append(formula.lower_row, formula.upper_row), NO_ROW)
            # Without all the other rows, the box and the clauses that matter are the same.
            suspects = np.union1d(bounding, formula.clause_row[~_always_holds(formula)])
            touched = np.intersect1d(contacts_of(problem, Ratios.of(result.exact_x)).rows, suspects)
            # While the rows that make the box stay, a search is of about the problem's own size.
            loose = np.setdiff1d(suspects, touched)
            is_bounding = np.isin(loose, bounding)
            self._groups.extend([loose[~is_bounding], loose[is_bounding], touched])
        same = Finding(result.status, self._value, result.bound)
        for i in np.setdiff1d(np.arange(problem.n_rows), suspects).tolist():
            self.findings[i] = same

    def _conflicting_rows(self) -> Ints:
        """Without any other row, these still conflict."""
        try:
            found = conflict(self._problem, time_limit=self._searches.time_limit())
        except TimeoutError:
            return np.arange(self._problem.n_rows)
        assert found is not None
        return np.array(found.rows, dtype=np.int64)

    def run(self, seconds: float) -> None:
        """Rows whose own search takes longer than `seconds` are left for the next run."""
        postponed = []
        while self._groups and not self._searches.control.expired:
            group = self._groups.popleft()
            if len(group) > 1:
                # A problem can be far harder without many rows than without any one of them.
                self._split(*self._try_without(group, self._searches.patience))
            elif len(group) and any(map(len, self._try_without(group, seconds))):
                postponed.append(group)
        self._groups.extend(postponed)

    def _split(self, suspects: Ints, others: Ints) -> None:
        if len(suspects):
            parts = len(suspects) if len(suspects) <= FEW_SUSPECTS else 2
            self._groups.extend(np.array_split(suspects, parts))
        self._groups.appendleft(others)

    def _try_without(self, group: Ints, seconds: float) -> tuple[Ints, Ints]:
        """Search once, and return the rows that stay open: the suspects, and the others."""
        nothing = group[:0]
        try:
            result = self._searches.solve(without_rows(self._problem, group), seconds)
        except InputError as refusal:
            # An objective may be undefined or unbounded at the points that these rows kept out.
            if len(group) > 1:
                return group, nothing
            self.findings[group[0]] = Finding("refused", cause=str(refusal))
            return nothing, nothing
        if result.status == "infeasible":
            self._note(group, Finding("infeasible"))
            return nothing, nothing

        self._note(group, Finding("unknown", None, result.bound))
        if (value := exact_value(result)) is None:
            return group, nothing
        is_proved, missed = result.status == "optimal", nothing
        if self._is_better(value, self._value):
            all_missed = evaluate(self._problem, result.exact_x).missed_rows
            missed = group[np.isin(group, all_missed)]
        if not len(missed) and not self._beats_the_bound(value):
            # No more than the gap lies between two proved values of one problem.
            is_news = self._result.status != "optimal"
            self._note(group, Finding(result.status, value if is_news else None))
            return nothing if is_proved else group, nothing
        # A real gain that misses no row comes from ties, under a nearly flat t-norm.
        suspects = missed if len(missed) else group
        if len(suspects) == 1:
            self._note(suspects, Finding(result.status, value))
        is_settled = len(suspects) == 1 and is_proved
        return nothing if is_settled else suspects, np.setdiff1d(group, suspects)

    def _beats_the_bound(self, value: Fraction) -> bool:
        bound = self._result.bound
        return bound is None or self._sign * (bound - value) > TIE_SHARE * abs(bound)

    def _is_better(self, value: Fraction | float, other: Fraction | float | None) -> bool:
        return other is None or self._sign * value < self._sign * other

    def _note(self, rows: Ints, news: Finding) -> None:
        """Keep the better value and the tighter bound."""
        for i in rows.tolist():
            status, value, bound, _ = self.findings[i]
            if news.bound is not None and (bound is None or self._is_better(bound, news.bound)):
                bound = news.bound
            if news.value is not None and self._is_better(news.value, value):
                value = news.value
            status = status if news.status == "unknown" else news.status
            self.findings[i] = Finding(status, value, None if status == "infeasible" else bound)


def _always_holds(formula: Formula) -> Bools:
    """The clauses with a literal that is true throughout the box."""
    clauses = formula.clauses
    variable, at_most = clauses.literal_variable, clauses.literals & 1 == 1
    weakest = np.where(at_most, clauses.last[variable], clauses.first[variable])
    return any_by(clauses.literal_clause, clauses.literals >> 1 == weakest, clauses.n_clauses)


def without_rows(problem: Problem, rows: Ints) -> Problem:
    """Each of these rows becomes 0 ≤ b, so the others keep their places and their names."""
    system = problem.system
    is_gone = np.zeros(system.n_rows, dtype=bool)
    is_gone[rows] = True

    def emptied(matrix: Matrix) -> Matrix:
        kept = np.flatnonzero(~is_gone[matrix.row])
        return replace(
            matrix, row=matrix.row[kept], col=matrix.col[kept], values=matrix.values[kept]
        )

    b = system.b
    if system.computed:
        # The rest must still count as computed, even if every long decimal was in these rows.
        special = {i: value for i, value in b.special.items() if not is_gone[i]}
        b = Numbers(np.where(is_gone, LONG_DECIMAL, b.floats), special)
    relation = KeptRelations(np.where(is_gone, AT_MOST, system.relation).astype(np.int8))
    return problem.replace(
        a_plus=emptied(system.plus), a_minus=emptied(system.minus), b=b, relation=relation
    )
