"""The best point that meets both the rows and the side constraints, and ways to a better one."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from bfre_encoders.arrays import Array, Floats
from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.base.exact.simplex import rationals
from bfre_sat.formula import Formula
from bfre_sat.model.objective import Quadratic
from bfre_sat.solver.side_constraints.node import Column
from bfre_sat.solver.side_constraints.polytope import Polytope, branch_around, solves

MOST_DESCENTS = 4
# Of what is left of a time limit.
TIME_SHARE = 0.1


class Incumbent:
    def __init__(
        self, quadratic: Quadratic, polytope: Polytope, formula: Formula, control: Control
    ) -> None:
        self._quadratic, self._polytope = quadratic, polytope
        self._formula, self._control = formula, control
        self.best: Column | None = None
        self.multipliers: Array = polytope.lower * 0  # those that make `best` stationary

    @property
    def value(self) -> Fraction | float:
        return math.inf if self.best is None else self.best.value

    def column(self, x: Ratios) -> Column:
        exact = rationals(x)
        return Column(x, exact, self._quadratic.value(x), self._polytope.sums(exact))

    def take(self, point: Column) -> bool:
        """Whether it is a better solution."""
        is_better = point.value < self.value and self._polytope.admits(point.sums)
        if is_better := is_better and solves(self._formula, point.x):
            self.best = point
        return is_better

    def offer(self, point: Column) -> None:
        """Any point. A better solution leads on to a local minimum."""
        if self.take(point):
            self.descend_from(point, self.multipliers)

    def descend_from(self, point: Column, multipliers: Array) -> None:
        """Within boxes of solutions of the rows around a point that may miss the constraints."""
        value: Fraction | float = math.inf
        control = self._control.within(TIME_SHARE * self._control.remaining)
        for _ in range(MOST_DESCENTS):
            box = branch_around(self._formula, point.x, self._pull(point, multipliers))
            if (found := box and self._polytope.descent_in(box, point.exact, control)) is None:
                return
            if (point := self.column(found[0])).value >= value:
                return
            value, multipliers = point.value, found[1]
            if value <= self.value:
                self.best, self.multipliers = point, multipliers

    def _pull(self, point: Column, multipliers: Array) -> Floats:
        """The Lagrangian's gradient."""
        form, x = self._quadratic, point.x.floats
        gradient = form.linear.floats + form.row_sums(lambda value, col: value * x[col])
        prices = np.clip(multipliers, -(10**200), 10**200).astype(np.float64)
        return np.asarray(gradient + prices @ self._polytope.floats)
