"""What a route is given, and its way down to the solver for quadratics."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.numbers import Matrix, Numbers
from bfre_sat.formula import Formula
from bfre_sat.model.expressions.polynomials import Polynomial
from bfre_sat.model.objective import Objective
from bfre_sat.model.problem import Problem
from bfre_sat.results import Result
from bfre_sat.results.optimality import SMALLEST_GAP
from bfre_sat.solver.nonlinear.standing import Lift, Standing
from bfre_sat.solver.schedule import Options
from bfre_sat.solver.solve import Pipeline


@dataclass(frozen=True)
class Task:
    """A route says whether it ran to its end, and may raise TimeoutError."""

    problem: Problem
    formula: Formula
    options: Options
    control: Control
    standing: Standing
    lift: Lift
    gap: float

    def prove(self, bound: Fraction | float | None) -> None:
        """A bound on what the route minimises."""
        if bound is not None and math.isfinite(bound):
            self.standing.prove(self.lift(Fraction(bound)))

    def within(self, meaning: Lift) -> Task:
        """For a route whose bounds mean those of this task's."""

        def lift(bound: Fraction) -> Fraction | None:
            return None if (inner := meaning(bound)) is None else self.lift(inner)

        return replace(self, lift=lift)

    def solve(self, problem: Problem, gap: float, shows_values: bool = True) -> Result:
        """`shows_values` says that the problem's values are the route's, for progress."""
        options = replace(self.options, gap=max(gap, SMALLEST_GAP))
        pipeline, standing = _Subproblem(problem, options, self.control), self.standing

        def news() -> tuple[Fraction | None, Fraction | None, int]:
            value, bound, nodes = pipeline.news()
            if not shows_values or value is None or bound is None or not math.isfinite(bound):
                return None, None, nodes
            return self.lift(Fraction(value)), self.lift(Fraction(bound)), nodes

        standing.news = news
        result = pipeline.in_this_thread()
        standing.news = None
        standing.statistics.update(nodes=result.statistics["nodes"], subproblems=1)
        return result


def bound_of(result: Result) -> Fraction | None:
    """`Result.bound` is rounded to the nearest float if it is the value itself."""
    if result.gap == 0 and result.bound == result.objective:
        return result.exact_objective
    return None if result.bound is None else Fraction(result.bound)


class _Subproblem(Pipeline):
    def in_this_thread(self) -> Result:
        return self._solve()

    def news(self) -> tuple[float | None, float | None, int]:
        progress = self._progress(0)
        return progress.objective, progress.bound, progress.nodes


def objective_of(polynomial: Polynomial, n: int) -> Objective:
    """To be minimised. Its numbers are ours, and need no checks."""
    c = {key[0]: a for key, a in polynomial.items() if len(key) == 1}
    pairs = sorted(key for key in polynomial if len(key) == 2)
    q = dict(enumerate(2 * polynomial[key] for key in pairs))
    row, col = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    matrix = Matrix((n, n), row, col, _numbers(q, len(q)))
    return Objective.of(_numbers(c, n), matrix, polynomial.get((), Fraction(0)), "min")


def _numbers(values: dict[int, Fraction], n: int) -> Numbers:
    floats = np.zeros(n)
    floats[list(values)] = [a.numerator / a.denominator for a in values.values()]
    return Numbers(
        floats, {k: a for k, a in values.items() if a.denominator > 1 or abs(a.numerator) > 1e15}
    )
