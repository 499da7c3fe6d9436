"""Consistency alone: is there any x that solves the rows?"""

from collections.abc import Callable
from typing import TypeVar

from bfre_sat.base.deadline import Control
from bfre_sat.formula import build_formula
from bfre_sat.formula.infeasibility import plain_cause
from bfre_sat.formula.sat import decide
from bfre_sat.model.problem import Problem, require_problem
from bfre_sat.results import Interrupted, Verdict
from bfre_sat.results.display.outline import outline
from bfre_sat.results.snapshot import ProblemSnapshot
from bfre_sat.solver.certify import certified_verdict
from bfre_sat.solver.plainest import plainest_solution
from bfre_sat.solver.side_constraints import CAUSE, solution_of

T = TypeVar("T")


def check(problem: Problem, *, time_limit: float | None = None) -> Verdict:
    """Decide whether the rows, bounds and side constraints have a solution, and give one if so."""
    return supervised(_check, problem, time_limit)


def supervised(
    work: Callable[[Problem, Control], T],
    problem: Problem,
    time_limit: float | None,
    keeps: type | tuple[()] = (),
) -> T:
    """Check the arguments and run `work`. Ctrl-C outranks what it returns, or its TimeoutError.

    If either is of the type `keeps`, Ctrl-C raises an `Interrupted` that carries it.
    """
    require_problem(problem)
    control = Control.starting_now(time_limit)

    def attempt() -> T | TimeoutError:
        # `supervise` answers an exception by setting the stop signal, which would read as Ctrl-C.
        try:
            return work(problem, control)
        except TimeoutError as error:
            return error

    answer = control.supervise(attempt)
    if control.stop.is_set():
        raise Interrupted(answer) if isinstance(answer, keeps) else KeyboardInterrupt
    if isinstance(answer, TimeoutError):
        raise answer
    return answer


def _check(problem: Problem, control: Control) -> Verdict:
    try:
        formula = build_formula(problem.system, control)
    except TimeoutError:
        verdict = Verdict(consistent=None, seconds=control.elapsed)
        return verdict._shown_with(_outline=outline(problem))
    consistent, x = solution_of(problem, control)
    if x is not None:
        x = plainest_solution(problem, x, control) if problem.side_constraints else x
        snapshot = ProblemSnapshot.of(formula, problem.side_constraints)
        verdict = certified_verdict(problem, x, control)
        return verdict._shown_with(_outline=outline(problem), _snapshot=snapshot)
    is_by_constraints = consistent is False and decide(formula, control)[0]
    cause = CAUSE if is_by_constraints else plain_cause(formula)
    verdict = Verdict(consistent=consistent, cause=cause, seconds=control.elapsed)
    return verdict._shown_with(_outline=outline(problem))
