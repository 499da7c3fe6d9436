"""Checks that a method accepts a problem, and chooses one for each part under `auto`."""

import math
from dataclasses import replace
from importlib import import_module

import numpy as np

from bfre_sat.base.errors import InputError
from bfre_sat.methods import METHODS, Method, or_tools
from bfre_sat.methods.compiled import library
from bfre_sat.methods.interface import Observer, Outcome, Task
from bfre_sat.methods.separable import Choices, fits_linear_relaxation
from bfre_sat.methods.termwise_bound import closing_distance
from bfre_sat.model.problem import Problem
from bfre_sat.presolve.part import Part

EXACT_ENUMERATION = Method("enumeration", "solve_without_scip")
# A part with no more combinations of states than this is solved before the tree could load.
TINY = 3**6
# The tree is as quick on a smaller part, however narrow.
LEAST_TO_ELIMINATE = 100
# A convex part with few clauses takes the tree a few nodes, and elimination many passes.
MOSTLY_CONVEX, BRIEF_NODES = 0.9, 20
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
    if part.n < LEAST_TO_ELIMINATE or task.frontier is not None:
        return _search(task)
    from bfre_sat.methods.elimination import Elimination

    if (elimination := Elimination.of(part, task.control)) is None:
        return _search(task)
    outcome = Outcome("", task.start, -math.inf)
    if (part.diagonal > 0).mean() > MOSTLY_CONVEX and not part.is_separable and library.is_ready():
        brief = replace(task, most_nodes=BRIEF_NODES, workers=1, executor=None, observer=Observer())
        outcome = replace(run_method(METHODS["branch"], brief), frontier=None)
    for method in (elimination.solve, _search):
        if not _is_closed(task, outcome) and (not task.control.expired or not outcome.method):
            outcome = _after(outcome, method(replace(task, start=outcome.point)))
    return outcome


def _is_closed(task: Task, outcome: Outcome) -> bool:
    slack = closing_distance(task.part, task.absolute_gap)
    return task.part.value(outcome.point.x) - outcome.bound <= slack


def _after(earlier: Outcome, later: Outcome) -> Outcome:
    return replace(later, bound=max(later.bound, earlier.bound))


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
        outcome = _after(outcome, later)
    return replace(outcome, waited_for_compiler=library.is_compiling() or library.is_ready())


def _is_hard_formula(part: Part) -> bool:
    return part.clauses.n_clauses > MOST_CLAUSES_PER_BOOLEAN * len(Choices.of(part).weights)
