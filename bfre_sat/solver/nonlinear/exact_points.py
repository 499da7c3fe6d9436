"""From a point in floats, which is a solution only to some tolerance, to exact solutions."""

import contextlib
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from bfre_encoders.arrays import Floats, Ints
from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.numbers import Numbers
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.base.exact.simplex import rationals
from bfre_sat.model.objective import Objective
from bfre_sat.model.side_constraints import missed_constraints
from bfre_sat.solver.nonlinear.task import Task
from bfre_sat.solver.side_constraints.polytope import Polytope, solves

# The point is tried as it is, and with each value moved this far to a simpler one.
SNAPS, SHORT_DENOMINATOR = (1e-3, 1e-7), 200
GRACE_SECONDS = 0.2


def solutions_near(floats: Floats, box: tuple[Ints, Ints], task: Task) -> Iterator[Ratios]:
    """Solutions in a box of the formula's points. The simplest come first, as a tie keeps those."""
    constraints, floats = task.problem.side_constraints, floats.clip(0, 1)
    lower, upper = (task.formula.points[end] for end in box)
    plain = Numbers(floats.round(15)).ratios()
    short = Ratios.of([Fraction(v).limit_denominator(SHORT_DENOMINATOR) for v in floats.tolist()])
    for reach in (*SNAPS, -1):
        x = plain
        for simpler in (short, lower, upper):
            x = simpler.where(np.abs(simpler.floats - floats) <= reach, x)
        x = x.maximum(lower).minimum(upper).reduced()
        if missed_constraints(constraints, x):
            x = _moved(x, lower, upper, task) or x
        if solves(task.formula, x) and not missed_constraints(constraints, x):
            yield x


def _moved(x: Ratios, lower: Ratios, upper: Ratios, task: Task) -> Ratios | None:
    """Within the box, so that it meets the side constraints exactly."""
    polytope = Polytope(task.problem.side_constraints, Objective.zero(len(x)).minimised)
    grace = Control.starting_now(GRACE_SECONDS) if task.control.expired else task.control
    with contextlib.suppress(TimeoutError):
        return polytope.point_in((rationals(lower), rationals(upper)), rationals(x), grace)
    return None
