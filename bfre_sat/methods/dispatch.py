"""Checks that a method accepts a problem, and chooses one for each part under `auto`."""

import math
from dataclasses import replace
from importlib import import_module

import numpy as np

from bfre_sat.base.errors import InputError
from bfre_sat.methods import METHODS, Method, or_tools
from bfre_sat.methods.compiled import library
from bfre_sat.methods.interface import Outcome, Task
from bfre_sat.methods.separable import Choices, fits_linear_relaxation
from bfre_sat.model.problem import Problem
from bfre_sat.presolve.part import Part

EXACT_ENUMERATION = Method("enumeration", "solve_without_scip")
# A part with no more combinations of states than this is solved before the tree could load.
TINY = 3**6
# The tree is as quick on a smaller part, however narrow.
LEAST_TO_ELIMINATE = 100
# The tree learns no clauses, so where they are the hard part CP-SAT is the safer choice.
MOST_CLAUSES_PER_BOOLEAN = 6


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
    if part.n >= LEAST_TO_ELIMINATE:
        from bfre_sat.methods.elimination import Elimination
        from bfre_sat.methods.portfolio import Portfolio

        if elimination := Elimination.of(part, task.control):
            return Portfolio(task, _search).solve(elimination)
    return _search(task)


def _search(task: Task) -> Outcome:
    part = task.part
    # Only the tree can be shared out and resumed.
    wants_tree = task.executor is not None or task.observer.keeps_checkpoints
    wants_cpsat = part.is_separable and (
        not fits_linear_relaxation(part) or (not wants_tree and _is_hard_formula(part))
    )
    if wants_cpsat and or_tools.loads():
        return run_method(METHODS["cpsat"], task)
    return run_method(METHODS["branch"], task) if library.is_ready() else _while_compiling(task)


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


def _is_hard_formula(part: Part) -> bool:
    return part.clauses.n_clauses > MOST_CLAUSES_PER_BOOLEAN * len(Choices.of(part).weights)
