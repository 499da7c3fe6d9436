"""The answer for an objective that is not quadratic."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from bfre_sat.base.deadline import Control
from bfre_sat.base.errors import CertificationError
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.formula import build_formula
from bfre_sat.model.nonlinear_objective import objective_at
from bfre_sat.model.problem import Problem
from bfre_sat.results import Progress, Result, Statistics
from bfre_sat.results.display.outline import outline
from bfre_sat.results.snapshot import ProblemSnapshot
from bfre_sat.solver.certify import BY_SAT_ALONE, checked_solution
from bfre_sat.solver.certify.rounding import rounded_solution

LARGEST = Fraction(10**300)


class Claim(NamedTuple):
    """About the objective in the form that is minimised."""

    value: Fraction
    bound: Fraction | None
    size: Fraction


def progress_of(claim: Claim, sign: int, nodes: int = 0, seconds: float = 0.0) -> Progress:
    """The claim in floats and in the user's sense, with the bound rounded to the safe side."""
    value, bound, size = claim
    if bound is None or bound < -LARGEST:
        return Progress(objective=float(sign * value), nodes=nodes, seconds=seconds)
    distance, rounded = max(value - bound, Fraction(0)), float(bound)
    if rounded > bound and (distance or not rounded):
        rounded = math.nextafter(rounded, -math.inf)
    gap, relative_gap = (_share(distance, whole) for whole in (size, abs(value)))
    return Progress(
        objective=float(sign * value),
        bound=sign * rounded + 0.0,
        gap=gap,
        relative_gap=relative_gap,
        nodes=nodes,
        seconds=seconds,
    )


def _share(part: Fraction, whole: Fraction) -> float:
    return math.inf if part > LARGEST * whole else float(part and part / whole)


def certified_nonlinear(
    problem: Problem,
    x: Ratios,
    claim: Claim,
    is_closed: bool,
    methods: Sequence[str],
    statistics: Mapping[str, int],
    control: Control,
) -> Result:
    """The value is worked out anew, from the objective as the user gave it."""
    sign, value = problem.objective.sign, objective_at(problem.objective, x)
    if value is None or (claim.bound is not None and claim.bound > value.times(sign).high):
        raise CertificationError("a bound is above a solution's value")
    shown = progress_of(claim._replace(value=sign * value.middle), sign)
    snapshot = ProblemSnapshot.of(build_formula(problem.system), problem.side_constraints)
    return Result(
        status="optimal" if is_closed else "feasible",
        residual=(missed := checked_solution(problem, x)),
        x=rounded_solution(problem.system, x, problem.side_constraints, missed),
        objective=shown.objective,
        exact_x=x.fractions(),
        exact_objective=value.exact,
        bound=shown.bound,
        gap=shown.gap,
        relative_gap=shown.relative_gap,
        method="+".join(methods) or BY_SAT_ALONE,
        statistics=Statistics(statistics),
        cause=control.failures,
        seconds=control.elapsed,
    )._shown_with(_outline=outline(problem), _snapshot=snapshot)
