"""The only maker of answers: exact points, checked rows, and a status that follows from bounds."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from bfre_sat.base.deadline import Control
from bfre_sat.base.errors import CertificationError
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.formula import Formula
from bfre_sat.formula.infeasibility import plain_cause
from bfre_sat.methods.interface import Outcome
from bfre_sat.methods.termwise_bound import ROUNDING_MARGIN, UNSEARCHED
from bfre_sat.model.labels import constraints_text
from bfre_sat.model.nonlinear_objective import NonlinearObjective
from bfre_sat.model.objective import Quadratic
from bfre_sat.model.problem import Problem
from bfre_sat.model.side_constraints import missed_constraints
from bfre_sat.model.system import TIE, System
from bfre_sat.presolve import Reduced
from bfre_sat.results import Result, Statistics, Verdict
from bfre_sat.results.display.outline import outline
from bfre_sat.results.optimality import promised_distance, relative_gap
from bfre_sat.results.snapshot import ProblemSnapshot
from bfre_sat.solver.certify.exact_point import exact_point
from bfre_sat.solver.certify.exact_step import exact_step
from bfre_sat.solver.certify.residual import outside_bounds, residual
from bfre_sat.solver.certify.rounding import rounded_solution

# Stands in for the method where there was nothing to optimise.
BY_SAT_ALONE = "sat"


def checked_residual(system: System, x: Ratios) -> float:
    missed = residual(system, x)
    if missed > (TIE if system.computed else 0) or (missed and outside_bounds(system, x)):
        raise CertificationError(f"a point that should solve the rows misses by {float(missed):g}")
    return float(missed)


def checked_solution(problem: Problem, x: Ratios) -> float:
    """The most by which x misses a row, or a stated side constraint as a share of its size."""
    if missed := missed_constraints(problem.side_constraints, x):
        raise CertificationError(
            f"a point that should be a solution misses {constraints_text(missed)}"
        )
    widened = [one for one in problem.side_constraints if one.widening]
    point = x.fractions() if widened else ()
    shares = (float(one.stated.shortfall(point) / one.size) for one in widened)
    return max(checked_residual(problem.system, x), *shares, 0.0)


def certified_verdict(problem: Problem, x: Ratios, control: Control) -> Verdict:
    return Verdict(
        consistent=True,
        residual=(missed := checked_solution(problem, x)),
        x=rounded_solution(problem.system, x, problem.side_constraints, missed),
        exact_x=x.fractions(),
        seconds=control.elapsed,
    )


def result_without_point(
    problem: Problem,
    formula: Formula | None,
    consistent: bool | None,
    control: Control,
    cause: str | None = None,
) -> Result:
    """`cause` is that of an inconsistency that the rows alone do not have."""
    bound = None
    if consistent is None and not isinstance(problem.objective, NonlinearObjective):
        upper = np.ones(problem.n_variables) if formula is None else formula.upper.floats
        size = problem.objective.minimised.size(upper)
        bound = _outward(problem, -Fraction(size * (1 + ROUNDING_MARGIN)))
    if not (cause and consistent is False):
        cause = None if formula is None else plain_cause(formula)
    return Result(
        status="unknown" if consistent is None else "infeasible",
        bound=bound,
        method=BY_SAT_ALONE,
        statistics=Statistics({"nodes": 0}),
        cause=cause or control.failures,
        seconds=control.elapsed,
    )._shown_with(_outline=outline(problem))


class Solution(NamedTuple):
    x: Ratios
    value: Fraction  # of the minimised objective, without its constant


@dataclass
class Findings:
    """What the passes of a solve have shown."""

    best: Solution
    bound: Fraction  # on the same scale as its value
    size: float  # the objective's, over the whole box
    tolerance: float = 0.0  # what an outside solver's tolerances account for
    rounding_floor: float = 0.0  # the distance that floats were found unable to close
    methods: set[str] = field(default_factory=set)
    statistics: Counter[str] = field(default_factory=Counter)


def exact_solution(
    quadratic: Quadratic, reduced: Reduced, outcomes: Sequence[Outcome], control: Control
) -> Solution:
    """`outcomes` answer `reduced.parts`, in order."""
    below, above, guide = reduced.restore([outcome.point for outcome in outcomes])
    lower, upper = reduced.formula.points[below], reduced.formula.points[above]
    return Solution(*exact_point(quadratic, lower, upper, guide, control))


def proved_bound(
    reduced: Reduced, outcomes: Sequence[Outcome], x: Ratios, value: Fraction
) -> Fraction:
    """The exact value at a solution x, less the distance from each part's value to its bound.

    If values come in steps, only the whole steps of that distance count.
    """
    excess = 0.0
    for part, outcome in zip(reduced.parts, outcomes, strict=True):
        distance = part.value(x.floats[part.variables]) - outcome.bound
        if not distance >= -2 * ROUNDING_MARGIN * part.size:
            raise CertificationError(f"{outcome.method} gave a bound above a solution's value")
        excess += max(distance, 0) + ROUNDING_MARGIN * part.size
    is_on_breakpoints = not any((outcome.point.state & 1).any() for outcome in outcomes)
    step = exact_step(reduced) if is_on_breakpoints else 0
    return value - (Fraction(excess) // step * step if step else Fraction(excess))


def certified_result(
    problem: Problem, formula: Formula, findings: Findings, gap: float, control: Control
) -> Result:
    objective, (x, value) = problem.objective, findings.best
    distance, size = value - findings.bound, findings.size
    if distance < 0:
        raise CertificationError("a bound is above a solution's value")
    exact_objective = objective.constant + objective.sign * value
    rounded = float(exact_objective)
    underflows = bool(exact_objective) and not rounded
    promised = promised_distance(gap, size, rounded, findings.tolerance)
    methods = "+".join(sorted(findings.methods - {UNSEARCHED}))
    return Result(
        status="optimal" if distance <= max(promised, findings.rounding_floor) else "feasible",
        residual=(missed := checked_solution(problem, x)),
        x=rounded_solution(problem.system, x, problem.side_constraints, missed),
        objective=rounded,
        exact_x=x.fractions(),
        exact_objective=exact_objective,
        bound=_outward(problem, findings.bound) if distance or underflows else rounded,
        gap=float(distance) / size if distance else 0.0,
        relative_gap=relative_gap(exact_objective, distance),
        method=methods or (BY_SAT_ALONE if objective.minimised.is_zero else UNSEARCHED),
        statistics=Statistics(findings.statistics),
        cause=control.failures,
        seconds=control.elapsed,
    )._shown_with(
        _outline=outline(problem), _snapshot=ProblemSnapshot.of(formula, problem.side_constraints)
    )


def _outward(problem: Problem, lower_bound: Fraction) -> float:
    """A bound on the minimised form as a bound on Z, rounded to the safe side."""
    sign = problem.objective.sign
    bound = problem.objective.constant + sign * lower_bound
    rounded = float(bound)
    return (
        rounded
        if sign * (bound - Fraction(rounded)) >= 0
        else math.nextafter(rounded, -sign * math.inf)
    )
