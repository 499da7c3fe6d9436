"""Consistency alone: is there any x that solves the rows?"""

from bfre_sat.causes import plain_cause
from bfre_sat.certify import certified_verdict
from bfre_sat.control import Control
from bfre_sat.formula import build_formula
from bfre_sat.problem import Problem, require_problem
from bfre_sat.results import Verdict
from bfre_sat.sat import decide


def check(problem: Problem, *, time_limit: float | None = None) -> Verdict:
    """Decide whether the rows have a solution, and give one if they do."""
    require_problem(problem)
    control = Control.starting_now(time_limit)
    verdict = control.supervise(lambda: _check(problem, control))
    if control.stop.is_set():
        raise KeyboardInterrupt
    return verdict


def _check(problem: Problem, control: Control) -> Verdict:
    formula = build_formula(problem.system)
    consistent, witness = decide(formula, control)
    if witness is not None:
        return certified_verdict(problem, formula.points[witness], control)
    return Verdict(consistent=consistent, cause=plain_cause(formula), seconds=control.elapsed)
