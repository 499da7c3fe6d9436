"""One run in this process, and the warm-up that keeps loading and compiling off its clock."""

import math
import time
from collections.abc import Callable

from bfre_sat.base.errors import InputError
from bfre_sat.comparison.peers import run_peer
from bfre_sat.comparison.records import NO_PRESOLVE, Entrant, Rules, Run
from bfre_sat.methods import METHODS
from bfre_sat.methods.compiled import library
from bfre_sat.model.generators import generate
from bfre_sat.model.nonlinear_objective import NonlinearObjective
from bfre_sat.model.problem import Problem
from bfre_sat.solver.solve import require_method, solve

# Too large for `auto` to settle without its usual method, and quick with any.
WARM_UP_VARIABLES = 11


def run_here(problem: Problem, entrant: Entrant, rules: Rules, on_start: Callable[[], None]) -> Run:
    if entrant.is_peer:
        return run_peer(problem, entrant, rules, on_start)
    if reason := why_inapplicable(entrant, problem):
        return Run("skipped", note=reason)
    on_start()
    began = time.perf_counter()
    result = solve(
        problem,
        method=entrant.solver,
        time_limit=rules.time_limit,
        gap=rules.gap,
        presolve=entrant.variant != NO_PRESOLVE,
        workers=rules.threads,
    )
    seconds, nodes = time.perf_counter() - began, result.statistics["nodes"]
    note = "" if result.method == entrant.solver else f"by {result.method}"
    return Run(result.status, result.objective, result.bound, seconds, nodes, note)


def why_inapplicable(entrant: Entrant, problem: Problem) -> str | None:
    try:
        if not entrant.is_peer:
            require_method(entrant.solver, problem)
    except InputError as error:
        return str(error).partition(",")[0]
    return None


def warm_up_family(problem: Problem) -> str:
    """The family whose solving loads what this problem's will."""
    if isinstance(problem.objective, NonlinearObjective):
        return "separable"
    quadratic = problem.objective.minimised
    if quadratic.is_zero:
        return "system"
    return "separable" if (quadratic.row == quadratic.col).all() else "convex"


def warm_up(entrant: Entrant, family: str) -> None:
    """A peer needs none: importing it is all that it loads, and that is not on its clock."""
    if entrant.is_peer:
        return
    if METHODS[entrant.solver].is_compiled and family != "system":
        library.wait()
    problem = generate(family, WARM_UP_VARIABLES, seed=0)
    run_here(problem, Entrant(entrant.solver, NO_PRESOLVE), Rules(math.inf), lambda: None)
