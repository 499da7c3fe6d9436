"""A part of the solution set: a smaller box, and literals that are no longer used.

To branch on "x ≥ θ", one child takes it as a bound. The other takes x ≤ θ and drops the literal.
That child still has every solution with x < θ, and all that it has are solutions.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from bfre_encoders.arrays import Array, Bools
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.base.exact.simplex import rationals, ratios_of
from bfre_sat.formula import Formula
from bfre_sat.formula.assembly import NO_ROW, assemble
from bfre_sat.formula.thresholds import Thresholds
from bfre_sat.solver.side_constraints.polytope import Box


class Cut(NamedTuple):
    """x[variable] is at most `value`, or at least. If strict, no literal needs it to be there."""

    variable: int
    at_most: bool
    value: Fraction
    is_strict: bool = False


class Column(NamedTuple):
    """A solution of the rows."""

    x: Ratios
    exact: Array  # x again
    value: Fraction
    sums: Array  # of the side constraints


@dataclass
class Node:
    cuts: tuple[Cut, ...]
    bound: Fraction
    columns: list[Column] = field(default_factory=list)  # at first the parent's

    def children(self, cuts: tuple[Cut, Cut]) -> list[Node]:
        return [Node((*self.cuts, cut), self.bound, self.columns) for cut in cuts]

    def box(self, root: Formula) -> Box | None:
        lower, upper = rationals(root.lower), rationals(root.upper)
        for (j, at_most, *_), value in zip(
            self.cuts, rationals(cut.value for cut in self.cuts), strict=True
        ):
            if at_most:
                upper[j] = min(upper[j], value)
            else:
                lower[j] = max(lower[j], value)
        return None if (lower > upper).any() else (lower, upper)

    def formula(self, root: Formula, box: Box) -> Formula:
        """The root's clauses in this box."""
        clauses, n = root.clauses, root.clauses.n_variables
        kept = np.flatnonzero(~self._dropped(root)[clauses.literals])
        literals, ends = clauses.literals[kept], np.arange(2 * n)
        thresholds = Thresholds(
            np.append(root.clause_row[clauses.literal_clause[kept]], np.full(2 * n, NO_ROW)),
            np.append(clauses.literal_variable[kept], ends % n),
            np.append(literals & 1 == 1, ends >= n),
            np.arange(len(kept) + 2 * n) >= len(kept),
            Ratios.join([root.points, ratios_of(np.append(*box))]),
            np.append(literals >> 1, len(root.points) + ends),
            root.clause_row,
        )
        return assemble(root.system, thresholds)

    def _dropped(self, root: Formula) -> Bools:
        dropped = np.zeros(2 * len(root.points), dtype=np.bool_)
        for j, at_most, value, is_strict in self.cuts:
            if is_strict:
                points = np.arange(root.clauses.first[j], root.clauses.last[j] + 1)
                on = points[root.points[points].compare(Ratios.number(value)) == 0]
                dropped[2 * on + (not at_most)] = True
        return dropped
