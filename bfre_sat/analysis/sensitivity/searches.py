"""The calls of `solve` that follow the first, under one deadline."""

import math
from dataclasses import dataclass
from fractions import Fraction

from bfre_sat.base.deadline import Control
from bfre_sat.model.objective import Objective
from bfre_sat.model.problem import Problem
from bfre_sat.results import Result
from bfre_sat.solver.solve import solve

LEAST_PATIENCE_SECONDS = 1.0
PATIENCE_IN_SOLVES = 5


@dataclass
class Searches:
    control: Control
    first_seconds: float
    count: int = 0

    @property
    def patience(self) -> float:
        """A search that takes longer is much harder than the problem itself."""
        return max(LEAST_PATIENCE_SECONDS, PATIENCE_IN_SOLVES * self.first_seconds)

    def solve(self, problem: Problem, seconds: float) -> Result:
        self.count += 1
        return solve(problem, time_limit=self.time_limit(seconds))

    def time_limit(self, seconds: float = math.inf) -> float | None:
        left = min(seconds, self.control.remaining)
        return left if math.isfinite(left) else None


def is_quadratic(problem: Problem) -> bool:
    return type(problem.objective) is Objective


def exact_value(result: Result) -> Fraction | None:
    """An irrational value is known only as its float."""
    if result.exact_objective is None and result.objective is not None:
        return Fraction(result.objective)
    return result.exact_objective
