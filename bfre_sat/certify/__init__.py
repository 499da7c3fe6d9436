"""The only maker of answers: exact points, checked rows, and a status that follows from bounds."""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from bfre_sat.causes import plain_cause
from bfre_sat.certify.rebuild import exact_point
from bfre_sat.certify.rows import residual
from bfre_sat.control import Control
from bfre_sat.errors import CertificationError
from bfre_sat.exact.ratios import Ratios
from bfre_sat.formula import Formula
from bfre_sat.methods.outcome import Outcome
from bfre_sat.presolve import Reduced
from bfre_sat.problem import Problem
from bfre_sat.reporting.setting import Setting
from bfre_sat.results import Result, Statistics, Verdict
from bfre_sat.system import TIE, System

# Of the objective's size: covers the rounding of the parts' coefficients and values to floats.
ROUNDING = 1e-13


def checked_residual(system: System, x: Ratios) -> float:
    missed = residual(system, x)
    if missed > (TIE if system.computed else 0):
        raise CertificationError(f"a point that should solve the rows misses by {float(missed):g}")
    return float(missed)


def certified_verdict(problem: Problem, x: Ratios, control: Control) -> Verdict:
    return Verdict(
        consistent=True,
        residual=checked_residual(problem.system, x),
        x=tuple(x.floats.tolist()),
        exact_x=x.fractions(),
        seconds=control.elapsed,
    )


def result_without_point(
    problem: Problem, formula: Formula, consistent: bool | None, control: Control
) -> Result:
    bound = None
    if consistent is None:
        size = problem.objective.minimised.size(formula.upper.floats)
        bound = _outward(problem, -Fraction(size * (1 + ROUNDING)))
    return Result(
        status="unknown" if consistent is None else "infeasible",
        bound=bound,
        method="sat",
        statistics=Statistics({"nodes": 0}),
        cause=plain_cause(formula),
        seconds=control.elapsed,
    )


def certified_result(
    problem: Problem, reduced: Reduced, outcomes: Sequence[Outcome], gap: float, control: Control
) -> Result:
    """`outcomes` answer `reduced.parts`, in order."""
    objective, formula = problem.objective, reduced.formula
    below, above, guide = reduced.restore([outcome.point for outcome in outcomes])
    lower, upper = formula.points[below], formula.points[above]
    x, value = exact_point(objective.minimised, lower, upper, guide, control)

    excess, tolerated, size = 0.0, 0.0, objective.minimised.size(formula.upper.floats)
    for part, outcome in zip(reduced.parts, outcomes, strict=True):
        distance = part.value(x.floats[part.variables]) - outcome.bound
        if not distance >= -2 * ROUNDING * size:
            raise CertificationError(f"{outcome.method} gave a bound above a solution's value")
        excess += max(distance, 0) + ROUNDING * part.size
        tolerated += outcome.tolerance
    exact_objective = objective.constant + objective.sign * value
    counts = Counter({"nodes": 0, "parts": len(outcomes), "fixed_by_presolve": reduced.n_fixed})
    for outcome in outcomes:
        counts.update(outcome.statistics)
    methods = "+".join(sorted({outcome.method for outcome in outcomes} - {"presolve"}))
    return Result(
        status="optimal" if excess <= gap * size + tolerated else "feasible",
        residual=checked_residual(problem.system, x),
        x=tuple(x.floats.tolist()),
        objective=float(exact_objective),
        exact_x=x.fractions(),
        exact_objective=exact_objective,
        bound=_outward(problem, value - Fraction(excess)) if excess else float(exact_objective),
        gap=excess / size if excess else 0.0,
        method=methods or ("sat" if objective.minimised.is_zero else "presolve"),
        statistics=Statistics(counts),
        seconds=control.elapsed,
    )._shown_in(Setting.of(formula))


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
