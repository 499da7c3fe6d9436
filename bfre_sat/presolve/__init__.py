"""The paper's reductions, run to a fixed point, and the way back from the parts that are left."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bfre_encoders.arrays import Bools, Floats, Ints, any_by
from bfre_sat.control import Control
from bfre_sat.formula import Formula
from bfre_sat.objective import Quadratic
from bfre_sat.part import Part, Point
from bfre_sat.presolve.autarky import fix_autarky
from bfre_sat.presolve.dominance import fix_dominated
from bfre_sat.presolve.monotonicity import find_monotone
from bfre_sat.presolve.parts import split
from bfre_sat.presolve.propagation import drop_settled, propagate_units
from bfre_sat.presolve.workspace import Cornered, Step, Workspace
from bfre_sat.problem import Problem


@dataclass(frozen=True)
class Reduced:
    formula: Formula
    low: Ints  # each variable's range of points; one that is in no part has low = high
    high: Ints
    parts: Sequence[Part]
    steps: Sequence[Step]

    @property
    def n_fixed(self) -> int:
        return int((self.low == self.high).sum())

    def project(self, witness: Ints, part: Part) -> Point:
        """A solution of the part, from a solution of the whole system.

        Every reduction moves solutions to solutions, so clipping the witness is enough.
        """
        clipped = np.clip(
            witness[part.variables], self.low[part.variables], self.high[part.variables]
        )
        return part.on_points(np.searchsorted(part.sources, clipped))

    def restore(self, answers: Sequence[Point]) -> tuple[Ints, Ints, Floats]:
        """The whole point: the breakpoints at or around each variable, and its value in floats."""
        below, above = self.low.copy(), self.low.copy()
        x = self.formula.points.floats[below]
        for part, point in zip(self.parts, answers, strict=True):
            below[part.variables] = part.sources[point.state >> 1]
            above[part.variables] = part.sources[(point.state + 1) >> 1]
            x[part.variables] = point.x
        return below, above, x


def reduce(problem: Problem, formula: Formula, control: Control, presolve: bool = True) -> Reduced:
    """The system must be consistent. Without `presolve` only what the box decides is dropped."""
    quadratic = problem.objective.minimised
    work = Workspace(formula, control)
    drop_settled(work, problem.n_rows)
    while presolve and work.is_free.any() and work.may_continue(len(quadratic.row)):
        find_monotone(work, quadratic)
        if not _apply_one_rule(work):
            break
    parts = split(work, quadratic, _cornered(work, quadratic), apart=presolve)
    return Reduced(formula, work.low, work.high, parts, work.steps)


def _apply_one_rule(work: Workspace) -> bool:
    # A variable that Z does not depend on may prefer either bound, so both are tried.
    preferences = [work.increasing]
    if (work.increasing & work.decreasing & work.is_free).any():
        preferences.append(~work.decreasing)
    return (
        any(fix_autarky(work, goes_down) for goes_down in preferences)
        or propagate_units(work)
        or any(fix_dominated(work, goes_down) for goes_down in preferences)
    )


def _cornered(work: Workspace, quadratic: Quadratic) -> Bools:
    """Theorem 3.8, corrected: a monotone variable goes to a breakpoint, not always to a bound."""
    curves_up = (quadratic.row == quadratic.col) & (quadratic.hessian.num > 0)
    concave = ~any_by(quadratic.row, curves_up, len(work.low))
    monotone = work.increasing | work.decreasing
    for rule, shown in (("Theorem 3.8", monotone), ("concavity", concave & ~monotone)):
        if len(variables := np.flatnonzero(shown & work.is_free)):
            work.steps.append(Cornered(rule, variables))
    return np.asarray(monotone | concave)
