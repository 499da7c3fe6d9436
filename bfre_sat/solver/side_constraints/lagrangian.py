"""The relaxed problem: the rows alone, with the side constraints priced into the objective.

Let λ_i multiply a_i·x − upper_i if it is positive, and a_i·x − lower_i if not. No such product is
positive at a solution, so the minimum of Z plus the products bounds Z, whatever λ is. If the
products alone have a positive minimum, there is no solution.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from bfre_encoders.arrays import Array
from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.simplex import fraction_of, rationals, ratios_of
from bfre_sat.formula import Formula
from bfre_sat.model.objective import Quadratic
from bfre_sat.presolve import Placement, Region, reduce_within
from bfre_sat.solver.certify import Findings, Solution
from bfre_sat.solver.refinement import Refinement
from bfre_sat.solver.schedule import Options
from bfre_sat.solver.side_constraints.node import Column
from bfre_sat.solver.side_constraints.polytope import Polytope

# Longer multipliers are rounded, or their digits would grow with every round.
LONGEST_BITS, ROUNDED_DIGITS = 100, 15
# Multipliers may dwarf the objective, but the sizes of the relaxed problem must fit a float.
LARGEST_TERM = 1e200


@dataclass(frozen=True)
class Lagrangian:
    quadratic: Quadratic
    constant: Fraction
    multipliers: Array
    has_objective: bool

    @staticmethod
    def of(
        objective: Quadratic, polytope: Polytope, multipliers: Array, has_objective: bool
    ) -> Lagrangian:
        if not has_objective:
            multipliers = multipliers / np.abs(multipliers).max()
            nothing = np.zeros(0, dtype=np.int64)
            objective = Quadratic(
                ratios_of(polytope.a[0] * 0), nothing, nothing, objective.hessian[nothing]
            )
        multipliers = rationals(map(_short, map(fraction_of, multipliers)))
        limits = np.where(multipliers > 0, polytope.upper, polytope.lower)
        linear = ratios_of(rationals(objective.linear) + multipliers.dot(polytope.a))
        constant = -fraction_of(multipliers.dot(limits))
        return Lagrangian(replace(objective, linear=linear), constant, multipliers, has_objective)

    def value(self, column: Column) -> Fraction:
        priced = self.constant + fraction_of(self.multipliers.dot(column.sums))
        return priced + column.value if self.has_objective else priced

    def minimum(
        self,
        formula: Formula,
        start: Column,
        distance: float,
        offset: Fraction,
        options: Options,
        control: Control,
    ) -> Findings:
        """To within `distance`, and with the constant in the bound. Z has the constant `offset`."""
        quadratic = self.quadratic
        if quadratic.is_zero:
            return Findings(Solution(start.x, Fraction(0)), self.constant, 0.0)
        options = replace(options, gap=min(distance / quadratic.size(formula.upper.floats), 1.0))
        whole = Region(formula.clauses.first, formula.clauses.last)
        reduced = reduce_within(quadratic, formula, whole, control, options.presolve)
        refinement = Refinement(quadratic, self.constant + offset, formula, options, control)
        findings = refinement.run(reduced, Placement.of(formula, start.x))
        findings.bound += self.constant
        return findings


def _short(value: Fraction) -> Fraction:
    if max(value.numerator.bit_length(), value.denominator.bit_length()) <= LONGEST_BITS:
        return value
    limited = min(max(value, Fraction(-LARGEST_TERM)), Fraction(LARGEST_TERM))
    return Fraction(f"{float(limited):.{ROUNDED_DIGITS}g}")
