"""The exact point behind the rounded values that another solver printed.

An optimum usually lies on walls of its box and on limits of side constraints, and six or eight
digits only come near them: 0.333333 for 1/3. So the walls and limits that the values nearly touch
are made to hold exactly. That point is kept if it is close by and no worse.
"""

from dataclasses import replace

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.base.exact.simplex import rationals
from bfre_sat.model.problem import Problem
from bfre_sat.model.side_constraints import SideConstraint
from bfre_sat.solver.side_constraints import meeting_constraints
from bfre_sat.solver.side_constraints.polytope import Polytope

# The relative error of a value that is printed to six digits, with room for a solver's tolerance.
PRINTED = 1e-5
# No variable moves further than this to meet the limits.
LONGEST_MOVE = 1e-3
# Of the objective's size: what a point may gain from the ties of computed data.
GAIN_FROM_TIES = 1e-10


def exact_solution(problem: Problem, x: Ratios, lower: Ratios, upper: Ratios) -> Ratios | None:
    """A solution at or near x, which lies in a box of solutions of the rows.

    None if no point of the box meets the side constraints.
    """
    plain, sharp = meeting_constraints(problem, x), _on_near_limits(problem, x, lower, upper)
    if plain is None or sharp is None:
        return sharp if plain is None else plain
    objective = problem.objective.minimised
    allowance = GAIN_FROM_TIES * objective.size(upper.floats) if problem.system.computed else 0
    return sharp if objective.value(sharp) - objective.value(plain) <= allowance else plain


def _on_near_limits(problem: Problem, x: Ratios, lower: Ratios, upper: Ratios) -> Ratios | None:
    wall = lower.where(x.floats < (lower.floats + upper.floats) / 2, upper)
    is_near = np.abs(x.floats - wall.floats) <= PRINTED * wall.floats
    start = wall.where(is_near, x)
    if not problem.side_constraints:
        return start
    constraints = [_as_equation_if_near(one, x.floats) for one in problem.stated_constraints]
    box = rationals(wall.where(is_near, lower)), rationals(wall.where(is_near, upper))
    polytope = Polytope(constraints, problem.objective.minimised)
    found = polytope.point_in(box, rationals(start), Control.starting_now(None))
    return None if found is None or np.abs(found.floats - x.floats).max() > LONGEST_MOVE else found


def _as_equation_if_near(constraint: SideConstraint, x: Floats) -> SideConstraint:
    terms = np.array(constraint.coefficients, dtype=np.float64) * x[list(constraint.variables)]
    limits = (limit for limit in (constraint.lower, constraint.upper) if limit is not None)
    limit = min(limits, key=lambda limit: abs(terms.sum() - float(limit)))
    is_near = abs(terms.sum() - float(limit)) <= PRINTED * np.abs(terms).sum()
    return replace(constraint, lower=limit, upper=limit) if is_near else constraint
