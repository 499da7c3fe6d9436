"""The paper's reductions, run to a fixed point, and the way back from the parts that are left."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bfre_encoders.arrays import Bools, Floats, Ints, any_by
from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.formula import Formula
from bfre_sat.model.objective import Quadratic
from bfre_sat.model.problem import Problem
from bfre_sat.presolve.autarky import fix_autarky
from bfre_sat.presolve.decompose import split
from bfre_sat.presolve.dominance import fix_dominated
from bfre_sat.presolve.monotonicity import find_monotone
from bfre_sat.presolve.part import Part, Point
from bfre_sat.presolve.propagation import drop_settled, propagate_units
from bfre_sat.presolve.workspace import Cornered, Reduction, Step, Workspace

# After each one that narrows the box, the gradient's ranges are found again.
REDUCTIONS = (
    Reduction.of_monotone(fix_autarky),
    Reduction(accepts=lambda work: len(work.clause) > 0, apply=propagate_units),
    Reduction.of_monotone(fix_dominated),
)


class Region(NamedTuple):
    """Each variable's range of the formula's points."""

    low: Ints
    high: Ints

    def holds(self, point: "Placement") -> bool:
        return bool((self.low <= point.below).all() and (point.above <= self.high).all())


class Placement(NamedTuple):
    """A point: the formula's points at or around each variable, and its value in floats."""

    below: Ints
    above: Ints
    x: Floats

    @staticmethod
    def on_points(formula: Formula, points: Ints) -> "Placement":
        return Placement(points, points, formula.points.floats[points])

    @staticmethod
    def of(formula: Formula, x: Ratios) -> "Placement":
        """Between the nearest points."""
        clauses = formula.clauses
        side = formula.points.compare(x[clauses.owner])
        below = clauses.last - np.bincount(clauses.owner[side > 0], minlength=len(x))
        above = clauses.first + np.bincount(clauses.owner[side < 0], minlength=len(x))
        return Placement(below, above, x.floats)


@dataclass(frozen=True)
class Reduced:
    formula: Formula
    quadratic: Quadratic
    low: Ints  # each variable's range of points; one that is in no part has low = high
    high: Ints
    parts: Sequence[Part]
    steps: Sequence[Step]

    @property
    def n_fixed(self) -> int:
        return int((self.low == self.high).sum())

    @property
    def region(self) -> Region:
        return Region(self.low, self.high)

    @property
    def box(self) -> tuple[Ratios, Ratios]:
        return self.formula.points[self.low], self.formula.points[self.high]

    @cached_property
    def size(self) -> float:
        """What is left of the objective's size."""
        return sum(part.size for part in self.parts)

    @property
    def breakpoints_only(self) -> Bools:
        breakpoints_only = self.low == self.high
        for part in self.parts:
            breakpoints_only[part.variables] = part.breakpoints_only
        return np.asarray(breakpoints_only)

    def project(self, solution: Placement, part: Part) -> Point:
        """A solution of the part, from a solution of the whole system.

        No point of the formula may lie between its `below` and `above`. Every reduction moves
        solutions to solutions, so clipping is enough.
        """
        low, high = self.low[part.variables], self.high[part.variables]
        below, above = (np.clip(end[part.variables], low, high) for end in solution[:2])
        points = np.searchsorted(part.sources, above)
        is_between = below < part.sources[points]
        x = np.where(is_between, solution.x[part.variables], part.points[points])
        return Point(2 * points - is_between, x)

    def restore(self, answers: Sequence[Point]) -> Placement:
        below, above = self.low.copy(), self.low.copy()
        x = self.formula.points.floats[below]
        for part, point in zip(self.parts, answers, strict=True):
            below[part.variables] = part.sources[point.state >> 1]
            above[part.variables] = part.sources[(point.state + 1) >> 1]
            x[part.variables] = point.x
        return Placement(below, above, x)


def reduce(problem: Problem, formula: Formula, control: Control, presolve: bool = True) -> Reduced:
    """The system must be consistent. Without `presolve` only what the box decides is dropped."""
    whole = Region(formula.clauses.first, formula.clauses.last)
    return reduce_within(problem.objective.minimised, formula, whole, control, presolve)


def reduce_within(
    quadratic: Quadratic, formula: Formula, region: Region, control: Control, presolve: bool
) -> Reduced:
    """The region must hold a solution."""
    work = Workspace(formula, control)
    work.low[:], work.high[:] = region
    drop_settled(work, formula.system.n_rows)
    while presolve and work.is_free.any() and work.may_continue(len(quadratic.row)):
        find_monotone(work, quadratic)
        if not any(rule.accepts(work) and rule.apply(work) for rule in REDUCTIONS):
            break
    parts = split(work, quadratic, _breakpoints_only(work, quadratic), apart=presolve)
    return Reduced(formula, quadratic, work.low, work.high, parts, work.steps)


def _breakpoints_only(work: Workspace, quadratic: Quadratic) -> Bools:
    """Theorem 3.8, corrected: a monotone variable goes to a breakpoint, not always to a bound."""
    curves_up = (quadratic.row == quadratic.col) & (quadratic.hessian.floats > 0)
    concave = ~any_by(quadratic.row, curves_up, len(work.low))
    monotone = work.increasing | work.decreasing
    for rule, shown in (("Theorem 3.8", monotone), ("concavity", concave & ~monotone)):
        if len(variables := np.flatnonzero(shown & work.is_free)):
            work.steps.append(Cornered(rule, variables))
    return np.asarray(monotone | concave)
