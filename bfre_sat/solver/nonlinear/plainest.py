"""The plainest point of computed data, for an objective that is not quadratic."""

import copy

from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.model.nonlinear_objective import objective_at
from bfre_sat.model.problem import Problem
from bfre_sat.results.optimality import tie_distance
from bfre_sat.solver.certify.nonlinear import LARGEST
from bfre_sat.solver.nonlinear.standing import Standing
from bfre_sat.solver.plainest import plainest_point


def with_plainest_standing(problem: Problem, standing: Standing, control: Control) -> Standing:
    """A point that was optimal is only traded for another that is."""
    traded = copy.copy(standing)

    def is_as_good(x: Ratios, is_near: bool) -> bool:
        if (value := objective_at(problem.objective, x)) is None:
            return False
        traded.x, traded.value = x, value.times(problem.objective.sign)
        if traded.bound is not None:
            # SCIP's bound may lie a hair above a solution.
            traded.bound = min(traded.bound, traded.value.low)
        spare = tie_distance(standing.gap, float(min(standing.size, LARGEST)), float(value.middle))
        if not standing.is_closed:
            return traded.value.middle - standing.value.middle <= spare
        traded.is_finished = True
        traded.floor = max(standing.floor, spare * is_near)
        return traded.is_closed

    return (
        standing
        if plainest_point(problem, standing.x, is_as_good, control) is standing.x
        else traded
    )
