"""Trades a point that leans on the ties of computed data for a plainer one that is as good.

A search over opened thresholds and widened constraints ends at their very edge: at 0.799999999999
in place of 0.8, and 1e-12 beyond a budget. The plainest point meets the constraints as they were
stated, and keeps to the true thresholds.
"""

import copy
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from bfre_encoders.arrays import Bools
from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.base.exact.simplex import rationals, ratios_of
from bfre_sat.formula import Formula, build_formula, problem_formula, uses_ties
from bfre_sat.formula.opening import NEGLIGIBLE_MOVE
from bfre_sat.methods import AUTOMATIC
from bfre_sat.model.nonlinear_objective import NonlinearObjective
from bfre_sat.model.objective import Objective
from bfre_sat.model.problem import Problem, with_objective
from bfre_sat.model.side_constraints import SideConstraint, missed_constraints
from bfre_sat.presolve import Placement
from bfre_sat.results.optimality import SMALLEST_GAP, promised_distance, tie_distance
from bfre_sat.solver.certify import Findings, Solution
from bfre_sat.solver.schedule import Options
from bfre_sat.solver.side_constraints import ConstrainedSolve
from bfre_sat.solver.side_constraints.polytope import Polytope, branch_around

# Of a constraint's widening. It is enough for the rounding of a few operations in floats.
ROUNDING_SHARE = Fraction(1, 1000)
# Showing that no point is literal can be far harder than the problem itself.
SPARE_NODES = 30

# Is given a solution, and whether it lies within a negligible move of the one that was found.
Judge = Callable[[Ratios, bool], bool]


def with_plainest_point(
    problem: Problem, findings: Findings, gap: float, control: Control
) -> Findings:
    """For a quadratic objective. A point that was optimal is only traded for another that is."""
    objective, (x, value), size = problem.objective, findings.best, findings.size
    distance, floor = value - findings.bound, findings.rounding_floor

    def allowed(value: Fraction, is_near: bool) -> float:
        whole = float(objective.sign * objective.constant + value)
        of_ties = tie_distance(gap, size, whole)
        # The floor may be far above the gap. It excuses what the search left open, not a trade.
        excused = min(floor, max(float(distance), of_ties))
        promised = promised_distance(gap, size, whole, findings.tolerance)
        return max(promised, excused, is_near * of_ties)

    is_optimal = distance <= max(allowed(value, False), floor)

    def is_as_good(other: Ratios, is_near: bool) -> bool:
        new = objective.minimised.value(other)
        spent = new - (findings.bound if is_optimal else value)
        return new <= value or spent <= allowed(new, is_near)

    plain = plainest_point(problem, x, is_as_good, control, findings.statistics["outer_nodes"])
    if plain is x:
        return findings
    best = Solution(plain, objective.minimised.value(plain))
    kept = max(floor, is_optimal * allowed(best.value, True))
    # An outside solver's bound may lie a hair above a solution.
    return replace(findings, best=best, bound=min(findings.bound, best.value), rounding_floor=kept)


def plainest_solution(problem: Problem, x: Ratios, control: Control) -> Ratios:
    """For when any solution will do."""
    indifferent = with_objective(problem, Objective.zero(len(x)))
    return plainest_point(indifferent, x, lambda *_: True, control)


def plainest_point(
    problem: Problem, x: Ratios, is_as_good: Judge, control: Control, nodes: int = 0
) -> Ratios:
    """The plainest point that `is_as_good` accepts, or else x, which took `nodes` to find."""
    if uses_ties(problem):
        with suppress(TimeoutError):
            for other in _plainer_points(problem, x, control, nodes):
                if is_as_good(other, bool(_is_near(other, x).all())):
                    return other
    return x


def _plainer_points(problem: Problem, x: Ratios, control: Control, nodes: int) -> Iterator[Ratios]:
    """The plainest first."""
    stated, widened = problem.stated_constraints, problem.side_constraints
    yield from _around(problem, stated, x, control)
    if not missed_constraints(stated, x):
        yield x
    if (elsewhere := _literal_optimum(problem, control, nodes + SPARE_NODES)) is not None:
        yield from _around(problem, stated, elsewhere, control)
        yield elsewhere
    yield from _around(problem, list(map(_barely_widened, widened)), x, control)
    yield from _around(problem, widened, x, control)


def _barely_widened(one: SideConstraint) -> SideConstraint:
    spare = (1 - ROUNDING_SHARE) * one.widening
    lower = None if one.lower is None else one.lower + spare
    upper = None if one.upper is None else one.upper - spare
    return replace(one, lower=lower, upper=upper, widening=one.widening - spare)


def _around(
    problem: Problem, constraints: Sequence[SideConstraint], x: Ratios, control: Control
) -> Iterator[Ratios]:
    """Points that meet these constraints, in a box of solutions of the rows around x."""
    objective = problem.objective
    if isinstance(objective, NonlinearObjective):
        objective = Objective.zero(len(x))
    polytope = Polytope(constraints, objective.minimised)
    pull = polytope.excess_gradient(rationals(x))
    if (box := branch_around(problem_formula(problem), x, pull)) is None:
        return
    wide = ratios_of(box[0]), ratios_of(box[1])
    plain = _on_breakpoints(build_formula(problem.system), *wide)
    boxes = [plain]
    if not all(_is_near(*ends).all() for ends in zip(plain, wide, strict=True)):
        # Where T is flat, the constraints or the objective may need the long ties, and no others.
        low, high = (
            end.where(_is_near(end, far), far) for end, far in zip(plain, wide, strict=True)
        )
        boxes.append((low, high))
    starts = [x.maximum(low).minimum(high) for low, high in boxes]
    if not starts[0].compare(x).any() and not missed_constraints(constraints, x):
        yield x
    if not constraints:
        yield from starts
        return
    if polytope.point_in(box, rationals(x), control) is None:
        return
    for limits, start in [(plain, starts[0]), *((one, s) for one in boxes[1:] for s in starts)]:
        # With no objective to send a variable back to its breakpoint, at first none may leave one.
        for low, high in [_face(start, *limits)] * objective.minimised.is_zero + [limits]:
            found = polytope.descent_in(
                (rationals(low), rationals(high)), rationals(start), control
            )
            yield from [found[0]] if found else []
    if (point := polytope.point_in(box, rationals(starts[-1]), control)) is not None:
        yield point


def _is_near(x: Ratios, other: Ratios) -> Bools:
    return np.asarray(np.abs(x.floats - other.floats) <= NEGLIGIBLE_MOVE)


def _face(x: Ratios, lower: Ratios, upper: Ratios) -> tuple[Ratios, Ratios]:
    """The box, with each variable that is near one of its ends held there."""
    upper = lower.where(_is_near(x, lower), upper)
    return upper.where(_is_near(x, upper), lower), upper


def _on_breakpoints(formula: Formula, lower: Ratios, upper: Ratios) -> tuple[Ratios, Ratios]:
    """The box, with each end moved inwards to the nearest of the formula's breakpoints."""
    first, last = formula.clauses.first, formula.clauses.last
    ends = Placement.of(formula, lower).above, Placement.of(formula, upper).below
    low, high = (
        formula.points[end.clip(first, last)].maximum(lower).minimum(upper) for end in ends
    )
    return low.minimum(high), high


def _literal_optimum(problem: Problem, control: Control, most_nodes: int) -> Ratios | None:
    """The best point that a short search finds for the constraints as they were stated."""
    if isinstance(problem.objective, NonlinearObjective):
        return None
    formula, literal = problem_formula(problem), copy.copy(problem)
    vars(literal)["side_constraints"] = problem.stated_constraints
    polytope = Polytope(literal.side_constraints, problem.objective.minimised)
    box = rationals(formula.lower), rationals(formula.upper)
    if polytope.point_in(box, box[0], control) is None:
        return None
    search = ConstrainedSolve(literal, formula, Options(AUTOMATIC, SMALLEST_GAP), control)
    _, findings = search.run(most_nodes)
    return None if findings is None else findings.best.x
