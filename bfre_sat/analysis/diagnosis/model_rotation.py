"""Recursive model rotation (Belov and Marques-Silva), on thresholds.

A point that misses one row of an inconsistent set shows that the row is needed. Move one variable
to meet that row: if again just one row is missed, that one is needed too, without any search.
"""

from collections.abc import Iterator, Set

import numpy as np

from bfre_encoders.arrays import Ints, starts_of
from bfre_sat.base.deadline import Control
from bfre_sat.formula.row_selectors import RowwiseFormula


class Rotation:
    def __init__(self, formula: RowwiseFormula, control: Control) -> None:
        self._clauses = clauses = formula.clauses
        self._clause_row = formula.clause_row
        self._control = control
        self._by_variable = np.argsort(clauses.literal_variable, kind="stable")
        self._start = starts_of(clauses.literal_variable, clauses.n_variables)

    def needed_rows(self, points: Ints, row: int, untested: Set[int], needed: Set[int]) -> set[int]:
        """`row` and more of `untested`. Of both sets of rows, the point must miss `row` alone."""
        clauses = self._clauses
        self._points = points.copy()
        is_met = clauses.literals_met(2 * points, 2 * points)
        self._support = np.bincount(clauses.literal_clause[is_met], minlength=clauses.n_clauses)
        found = {row}
        own = np.flatnonzero((self._support == 0) & (self._clause_row == row)).tolist()
        stack = [self._neighbours(own)]
        while stack and not self._control.expired:
            if (missed := next(stack[-1], None)) is None:
                stack.pop()
                continue
            rows = self._clause_row[missed].tolist()
            binding = {other for other in rows if other in untested or other in needed}
            if len(binding) == 1 and (other := binding.pop()) in untested and other not in found:
                found.add(other)
                own = [clause for clause, i in zip(missed, rows, strict=True) if i == other]
                stack.append(self._neighbours(own))
        return found

    def _neighbours(self, missed: list[int]) -> Iterator[list[int]]:
        """Stands on each point that meets the first missed clause, and yields what that misses."""
        clauses = self._clauses
        begin, end = clauses.clause_start[missed[0] : missed[0] + 2]
        for literal in clauses.literals[begin:end].tolist():
            variable = int(clauses.owner[literal >> 1])
            before = int(self._points[variable])
            suspects = {*missed, *self._move(variable, literal >> 1).tolist()}
            yield [clause for clause in suspects if not self._support[clause]]
            self._move(variable, before)

    def _move(self, variable: int, point: int) -> Ints:
        """Returns the clauses that lost a literal."""
        index = self._by_variable[self._start[variable] : self._start[variable + 1]]
        literals, clause = self._clauses.literals[index], self._clauses.literal_clause[index]
        before, after = (
            np.where(literals & 1, at <= literals >> 1, at >= literals >> 1)
            for at in (self._points[variable], point)
        )
        np.add.at(self._support, clause, after.astype(np.int64) - before)
        self._points[variable] = point
        return clause[before & ~after]
