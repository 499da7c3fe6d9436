"""Checks that a method accepts a problem, and chooses one for each part under `auto`."""

import math
from dataclasses import replace
from functools import partial
from importlib import import_module

import numpy as np

from bfre_sat.base.errors import InputError
from bfre_sat.methods import METHODS, Method, or_tools
from bfre_sat.methods.compiled import library
from bfre_sat.methods.interface import Outcome, Task
from bfre_sat.methods.separable import fits_linear_relaxation, is_dense
from bfre_sat.model.problem import Problem

EXACT_ENUMERATION = Method("enumeration", "solve_without_scip")
# A part with no more combinations of states than this is solved before the tree could load.
TINY = 3**6
# The tree is as quick on a smaller part, however narrow.
LEAST_TO_ELIMINATE = 100


def require_accepted(name: str, problem: Problem, has_executor: bool = False) -> None:
    method, quadratic = METHODS[name], problem.objective.minimised
    if not method.accepts_coupled_q and (coupled := quadratic.row != quadratic.col).any():
        i, j = quadratic.row[coupled][0], quadratic.col[coupled][0]
        raise InputError(
            f"the method {name!r} needs a diagonal Q, but Q[{i}][{j}] + Q[{j}][{i}] is not 0; "
            "use 'auto'"
        )
    if has_executor and not method.accepts_executor:
        others = " or ".join(repr(other) for other in METHODS if METHODS[other].accepts_executor)
        raise InputError(f"the method {name!r} cannot use an executor; use {others}")
    if method.needs_or_tools:
        or_tools.require_no_clash(f"the method {name!r}")


def run_method(method: Method, task: Task) -> Outcome:
    module = import_module(f"{__package__}.{method.module}")
    outcome: Outcome = getattr(module, method.function)(task)
    return outcome


def solve_automatically(task: Task) -> Outcome:
    part, points = task.part, np.diff(task.part.clauses.point_start)
    states = np.where(part.breakpoints_only, points, 2 * points - 1)
    if np.log(states).sum() <= math.log(TINY + 0.5):
        return run_method(EXACT_ENUMERATION, task)
    from bfre_sat.methods.portfolio import Portfolio

    portfolio = Portfolio(task)
    if part.n >= LEAST_TO_ELIMINATE:
        from bfre_sat.methods.elimination import Elimination

        if elimination := Elimination.of(part, task.control):
            portfolio.alternate_with_elimination(elimination)
    if portfolio.is_over:
        return portfolio.outcome
    # CP-SAT learns little from long clauses, and is slow to set up on them.
    suits_cpsat = part.is_separable and not is_dense(part)
    if suits_cpsat and not fits_linear_relaxation(part) and or_tools.loads():
        portfolio.run(partial(run_method, METHODS["cpsat"]))
    elif not library.is_ready():
        portfolio.run(_while_compiling)
    else:
        # Only the tree can be shared out.
        if suits_cpsat and task.executor is None:
            portfolio.alternate_with_cpsat()
        portfolio.run_tree()
    return portfolio.outcome


def _while_compiling(task: Task) -> Outcome:
    """A method that needs no compiled code works until the tree can take over from its point."""
    from bfre_sat.methods.enumeration import MOST_COUPLED_VARIABLES

    if task.part.is_separable and or_tools.loads():
        stand_in = METHODS["cpsat"]
    elif task.part.is_separable or task.part.n <= MOST_COUPLED_VARIABLES:
        stand_in = EXACT_ENUMERATION
    else:
        return run_method(METHODS["branch"], task)
    control = replace(task.control, until=library.is_loaded)
    outcome = run_method(stand_in, replace(task, control=control))
    if library.is_loaded.is_set() and not task.control.expired:
        later = run_method(METHODS["branch"], replace(task, start=outcome.point))
        outcome = later.after(outcome)
    return replace(outcome, waited_for_compiler=library.is_compiling() or library.is_ready())
