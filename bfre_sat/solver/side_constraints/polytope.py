"""The side constraints in exact arrays, and the convex problems that they leave within a box."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import count

import numpy as np

from bfre_encoders.arrays import Array, Floats, run_openings
from bfre_encoders.models import box_of
from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.base.exact.simplex import Hessian, Simplex, rationals, ratios_of
from bfre_sat.formula import Formula
from bfre_sat.model.objective import Quadratic
from bfre_sat.model.side_constraints import SideConstraint
from bfre_sat.presolve import Placement

Box = tuple[Array, Array]
# Tightening could go on for ever, with ever longer fractions.
LONGEST_BOUND_BITS = 200
# A descent from a good relaxed solution takes few steps, and a poor start is not worth many.
MOST_STEPS = 150


class Polytope:
    """lower ≤ a·x ≤ upper. A missing limit is put beyond all that [0, 1]ⁿ can reach."""

    def __init__(self, constraints: Sequence[SideConstraint], quadratic: Quadratic) -> None:
        self._quadratic, n = quadratic, len(quadratic.linear)
        self.a = rationals([0]).repeat(len(constraints) * n).reshape(-1, n)
        lower, upper = [], []
        for row, one in zip(self.a, constraints, strict=True):
            row[list(one.variables)] = rationals(one.coefficients)
            far = 1 + sum(abs(v) for v in (*one.coefficients, one.lower, one.upper) if v)
            lower.append(-far if one.lower is None else one.lower)
            upper.append(far if one.upper is None else one.upper)
        self.lower, self.upper = rationals(lower), rationals(upper)
        self._terms = [np.array(one.variables, dtype=np.int64) for one in constraints]

    @cached_property
    def floats(self) -> Floats:
        return self.a.astype(np.float64)

    def sums(self, x: Array) -> Array:
        """Ax."""
        sums = [row[used].dot(x[used]) for row, used in zip(self.a, self._terms, strict=True)]
        return np.asarray(np.array(sums, dtype=object) + rationals([0]))

    def admits(self, sums: Array) -> bool:
        return bool(((self.lower <= sums) & (sums <= self.upper)).all())

    def excess_gradient(self, x: Array) -> Floats:
        """The gradient of the total by which x misses the constraints."""
        sums = self.sums(x)
        return np.asarray(((sums > self.upper).astype(float) - (sums < self.lower)) @ self.floats)

    def tightened(self, box: Box) -> Box | None:
        """By what each constraint alone implies. None if one cannot hold in the box."""
        lower, upper = box[0].copy(), box[1].copy()
        for row, used, *limits in zip(self.a, self._terms, self.lower, self.upper, strict=True):
            for a, limit in ((row[used], limits[1]), (-row[used], -limits[0])):
                is_rising = a > 0
                least = np.where(is_rising, lower[used], upper[used])
                if (room := limit - a.dot(least)) < 0:
                    return None
                if room.height_bits() <= LONGEST_BOUND_BITS:
                    reach = least + room / a
                    upper[used] = np.where(is_rising, np.minimum(reach, upper[used]), upper[used])
                    lower[used] = np.where(is_rising, lower[used], np.maximum(reach, lower[used]))
        return lower, upper

    def point_in(self, box: Box, start: Array, control: Control) -> Ratios | None:
        """A point of the box that meets the constraints, or None if there is none.

        Raises:
            TimeoutError: if the time ends first.
        """
        simplex = self._simplex(box, start, lambda: control.expired)
        if (is_feasible := simplex.becomes_feasible()) is None:
            raise TimeoutError
        return ratios_of(simplex.x) if is_feasible else None

    def descent_in(self, box: Box, start: Array, control: Control) -> tuple[Ratios, Array] | None:
        """Such a point and its multipliers, with limited effort: as a rule a local minimum."""
        steps, most = count(), MOST_STEPS + 4 * len(self.a)
        simplex = self._simplex(box, start, lambda: control.expired or next(steps) > most)
        if not simplex.becomes_feasible():
            return None
        simplex.minimise(*self._objective)
        return ratios_of(simplex.x), simplex.multipliers

    def _simplex(self, box: Box, start: Array, is_over: Callable[[], bool]) -> Simplex:
        start = np.minimum(np.maximum(start, box[0]), box[1])
        return Simplex(self.a, box, (self.lower, self.upper), start, is_over)

    @cached_property
    def _objective(self) -> tuple[Array, Hessian | None]:
        form = self._quadratic
        if not len(form.row):
            return rationals(form.linear), None
        entries = rationals(form.hessian[np.arange(len(form.row))])
        return rationals(form.linear), Hessian(form.row, form.col, entries)


def solves(formula: Formula, x: Ratios) -> bool:
    clauses, (below, above, _) = formula.clauses, Placement.of(formula, x)
    is_inside = (below >= clauses.first).all() and (above <= clauses.last).all()
    is_met = clauses.clauses_met(below + above, below + above).all()
    return bool(is_inside and is_met and not len(formula.crossed))


def branch_around(formula: Formula, x: Ratios, pull: Floats) -> Box | None:
    """A box of solutions of the rows that holds x, or None if x is no solution.

    Each clause keeps the true literal that holds x back least from going where `pull` is negative.
    """
    if not solves(formula, x):
        return None
    clauses, (below, above, _) = formula.clauses, Placement.of(formula, x)
    true = np.flatnonzero(clauses.literals_met(below + above, below + above))
    literal, variable = clauses.literals[true], clauses.literal_variable[true]
    push = pull[variable] * np.where(literal & 1, -1, 1)
    push[(below + above)[variable] != literal & ~1] = -np.inf
    order = np.lexsort((push, clauses.literal_clause[true]))
    chosen = literal[order[run_openings(clauses.literal_clause[true][order])]]
    low, high = box_of(clauses, chosen)
    return rationals(formula.points[low]), rationals(formula.points[high])
