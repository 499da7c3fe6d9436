"""The pipeline: formula → PySAT → presolve → a method for each part → certify."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from numbers import Integral
from typing import TYPE_CHECKING

from bfre_sat.certify import certified_result, result_without_point
from bfre_sat.control import Control, non_negative
from bfre_sat.errors import InputError, Interrupted, quoted
from bfre_sat.formula import build_formula
from bfre_sat.methods import METHODS
from bfre_sat.methods.dispatch import method_for, require_applicable
from bfre_sat.methods.outcome import Outcome, Task
from bfre_sat.methods.termwise import termwise_outcome
from bfre_sat.presolve import Reduced, reduce
from bfre_sat.problem import Problem, choice, require_problem
from bfre_sat.results import Result
from bfre_sat.sat import decide

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from bfre_encoders.arrays import Ints

# Bounds in floats cannot prove less.
SMALLEST_GAP = 1e-11


@dataclass(frozen=True)
class Options:
    method: str
    gap: float
    presolve: bool
    workers: int


def solve(
    problem: Problem,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    gap: float = 1e-9,
    presolve: bool = True,
    workers: int = 1,
    executor: Executor | None = None,
) -> Result:
    """Find the best solution, exactly.

    Args:
        method: "auto", "branch", "enumerate", or "cpsat" for a diagonal Q.
        time_limit: seconds for the whole call. At the limit the result has the best point so far
            and a valid bound.
        gap: "optimal" means that no solution is better by more than this times the objective's
            size. Values below 1e-11 count as 1e-11.
        presolve: whether to apply the reductions and split the problem into parts.
        workers: threads, for the methods that can use them.

    Raises:
        InputError: for an option that is not valid. An inconsistent system is a result.
        Interrupted: on Ctrl-C. It is a KeyboardInterrupt that carries the result so far.
    """
    control = Control.starting_now(time_limit)
    require_problem(problem)
    require_applicable(choice(method, "method", METHODS), problem)
    if isinstance(workers, bool) or not isinstance(workers, Integral) or workers < 1:
        raise InputError(f"workers is {quoted(workers)}, but it must be a whole number from 1")
    if presolve not in (True, False):
        raise InputError(f"presolve is {quoted(presolve)}, but it must be True or False")
    if executor is not None:
        raise InputError("executor must be None: no method can use one yet")
    options = Options(method, max(non_negative(gap, "gap"), SMALLEST_GAP), presolve, int(workers))
    result = control.supervise(lambda: _solve(problem, options, control))
    if control.stop.is_set():
        raise Interrupted(result)
    return result


def _solve(problem: Problem, options: Options, control: Control) -> Result:
    formula = build_formula(problem.system)
    consistent, witness = decide(formula, control)
    if witness is None:
        return result_without_point(problem, formula, consistent, control)
    if problem.objective.minimised.is_zero:
        reduced = Reduced(formula, witness, witness, parts=[], steps=[])
    else:
        reduced = reduce(problem, formula, control, options.presolve)
    outcomes = _solve_parts(reduced, witness, options, control)
    return certified_result(problem, reduced, outcomes, options.gap, control)


def _solve_parts(
    reduced: Reduced, witness: Ints, options: Options, control: Control
) -> list[Outcome]:
    """Small parts go first. Each has a fair share of the time, and then any that is left."""
    parts = reduced.parts
    outcomes = [termwise_outcome(part, reduced.project(witness, part)) for part in parts]
    # Half of the gap is kept for rounding.
    allowances = [min(options.gap, 1) * part.size / 2 for part in parts]

    def is_open(k: int) -> bool:
        distance = parts[k].value(outcomes[k].point.x) - outcomes[k].bound
        return distance > 1.5 * allowances[k] + outcomes[k].tolerance

    waiting = sorted(range(len(parts)), key=lambda k: parts[k].n)
    if options.presolve:
        waiting = list(filter(is_open, waiting))
    for is_shared in (True, False):
        cut_short = []
        for done, k in enumerate(waiting):
            if control.expired:
                break
            share = control.within(control.remaining / (len(waiting) - done if is_shared else 1))
            task = Task(parts[k], outcomes[k].point, allowances[k], share, options.workers)
            outcomes[k] = _merged(outcomes[k], method_for(options.method, parts[k])(task))
            if share.expired and is_open(k):
                cut_short.append(k)
        waiting = cut_short
    return outcomes


def _merged(earlier: Outcome, later: Outcome) -> Outcome:
    counts = Counter(earlier.statistics)
    counts.update(later.statistics)
    return replace(later, bound=max(earlier.bound, later.bound), statistics=counts)
