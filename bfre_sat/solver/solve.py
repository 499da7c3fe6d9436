"""The pipeline: formula → PySAT → presolve → a method for each part → certify."""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from functools import cached_property
from numbers import Integral

from bfre_encoders.arrays import Ints
from bfre_sat.base.blas_threads import one_blas_thread
from bfre_sat.base.deadline import Control, non_negative
from bfre_sat.base.errors import InputError, choice, quoted
from bfre_sat.formula import Formula, build_formula, problem_formula, uses_ties, without_ties
from bfre_sat.formula.sat import decide
from bfre_sat.methods import AUTOMATIC, METHODS
from bfre_sat.methods.dispatch import require_accepted
from bfre_sat.model.nonlinear_objective import NonlinearObjective, require_quadratic
from bfre_sat.model.problem import Problem, require_problem
from bfre_sat.presolve import Placement, Reduced, reduce
from bfre_sat.results import Interrupted, Progress, Result
from bfre_sat.results.optimality import SMALLEST_GAP, relative_gap
from bfre_sat.solver.certify import Findings, certified_result, result_without_point
from bfre_sat.solver.checkpoint import Checkpoint
from bfre_sat.solver.plainest import with_plainest_point
from bfre_sat.solver.refinement import Refinement
from bfre_sat.solver.schedule import Options
from bfre_sat.solver.side_constraints import CAUSE, ConstrainedSolve

MOST_WORKERS = 1024
PROGRESS_SECONDS = 0.2


def solve(
    problem: Problem,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    gap: float = 1e-9,
    presolve: bool = True,
    workers: int = 1,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Find the best solution, exactly.

    Args:
        method: "auto", "branch", "enumerate", "miqp", or "cpsat" for a diagonal Q.
        time_limit: seconds for the whole call. At the limit the result has the best point so far
            and a valid bound.
        gap: "optimal" means that no solution is better by more than this times the objective's
            size, nor by more than max(gap, 1e-6) times |value|, as far as rounding allows. Values
            below 1e-11 count as 1e-11. What SCIP proves may have a wider `Result.gap`.
        presolve: whether to apply the reductions and split the problem into parts.
        workers: threads for "branch" and "cpsat". With one, the answer is repeatable.
        executor: runs the subproblems of "branch", for instance on a Dask cluster.
        checkpoint: a file that the search is saved to, and resumed from if it exists.
        progress: called up to five times a second, in the calling thread.

    Raises:
        InputError: for an option that is not valid, or an objective that is undefined at some
            solution. An inconsistent system is a result.
        Interrupted: on Ctrl-C. It is a KeyboardInterrupt that carries the result so far.
    """
    control = Control.starting_now(time_limit)
    require_problem(problem)
    require_valid_options(presolve, workers, executor, progress)
    require_method(choice(method, "method", list(METHODS)), problem, executor is not None)
    if checkpoint is not None:
        require_quadratic(problem.objective, "a checkpoint")
    options = Options(
        method,
        max(non_negative(gap, "gap"), SMALLEST_GAP),
        presolve,
        int(workers),
        executor,
        None if checkpoint is None else Checkpoint(checkpoint, problem),
    )
    if isinstance(problem.objective, NonlinearObjective):
        return _solve_nonlinear(problem, options, control, progress)
    return Pipeline(problem, options, control).run(progress)


def _solve_nonlinear(
    problem: Problem,
    options: Options,
    control: Control,
    progress: Callable[[Progress], object] | None,
) -> Result:
    """Ties alone must not make sqrt(x1 + x2 - 1) undefined under the constraint x1 + x2 >= 1."""
    from bfre_sat.solver.nonlinear import NonlinearPipeline

    try:
        return NonlinearPipeline(problem, options, control).run(progress)
    except InputError:
        if not uses_ties(problem):
            raise
        # The refusal has set the stop signal, which the second search must not inherit.
        control = replace(control, stop=threading.Event())
        result = NonlinearPipeline(without_ties(problem), options, control).run(progress)
        if result.status == "infeasible":
            raise
        return result


def require_method(name: str, problem: Problem, has_executor: bool = False) -> None:
    """Any objective takes "auto", and "miqp", which hands the whole model to SCIP."""
    if not isinstance(problem.objective, NonlinearObjective):
        require_accepted(name, problem, has_executor)
    elif name not in (AUTOMATIC, "miqp"):
        raise InputError(f"the method {name!r} needs a quadratic objective, so use 'auto'")
    elif has_executor and name != AUTOMATIC:
        raise InputError(f"the method {name!r} cannot use an executor; use 'auto'")


def require_valid_options(
    presolve: object, workers: object = 1, executor: object = None, progress: object = None
) -> None:
    is_whole = isinstance(workers, Integral) and not isinstance(workers, bool)
    if not is_whole or workers not in range(1, MOST_WORKERS + 1):
        expected = f"a whole number from 1 to {MOST_WORKERS}"
        raise InputError(f"workers is {quoted(workers)}, but it must be {expected}")
    if presolve not in (True, False):
        raise InputError(f"presolve is {quoted(presolve)}, but it must be True or False")
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"executor is {quoted(executor)}, but it must be a concurrent.futures.Executor; "
            "a Dask client gives one with get_executor()"
        )
    if progress is not None and not callable(progress):
        raise InputError(f"progress is {quoted(progress)}, but it must be a function")


class Pipeline:
    """Works in one thread, and reports progress from the caller's. `explain` reads its stages."""

    formula: Formula
    reduced: Reduced | None = None  # if presolve ran

    def __init__(self, problem: Problem, options: Options, control: Control) -> None:
        self._problem, self._options, self._control = problem, options, control
        self._work: Refinement | ConstrainedSolve | None = None
        self._next_news = PROGRESS_SECONDS

    def run(self, progress: Callable[[Progress], object] | None = None) -> Result:
        result = self._control.supervise(
            self._solve, None if progress is None else lambda: self._tell(progress)
        )
        if self._control.stop.is_set():
            raise Interrupted(result)
        return result

    def _solve(self) -> Result:
        problem, options, control = self._problem, self._options, self._control
        try:
            formula = self.formula = problem_formula(problem, control)
        except TimeoutError:
            return result_without_point(problem, None, None, control)
        # An answer shows the true thresholds, whichever of them gave way in the search.
        shown, (consistent, witness) = build_formula(problem.system), decide(formula, control)
        if witness is None:
            return result_without_point(problem, shown, consistent, control)
        if problem.side_constraints:
            self._work = work = ConstrainedSolve(problem, formula, options, control)
            consistent, findings = work.run()
        else:
            findings = self._minimum(witness)
        if findings is None:
            return result_without_point(problem, shown, consistent, control, CAUSE)
        findings = with_plainest_point(problem, findings, options.gap, control)
        return certified_result(problem, shown, findings, options.gap, control)

    def _minimum(self, witness: Ints) -> Findings:
        """Of a problem with no side constraints."""
        problem, options, control = self._problem, self._options, self._control
        objective, formula = problem.objective, self.formula
        if objective.minimised.is_zero:
            reduced = Reduced(formula, objective.minimised, witness, witness, [], [])
        else:
            reduced = self.reduced = reduce(problem, formula, control, options.presolve)
        constant = objective.sign * objective.constant
        self._work = refinement = Refinement(
            objective.minimised, constant, formula, options, control
        )
        with one_blas_thread():
            return refinement.run(reduced, Placement.on_points(formula, witness))

    @cached_property
    def _size(self) -> float:
        return self._problem.objective.minimised.size(self.formula.upper.floats)

    def _progress(self, seconds: float) -> Progress:
        value, bound, nodes = self._work.standing() if self._work else (math.inf, 0, 0)
        if value == math.inf:
            return Progress(seconds=seconds)
        sign, constant = self._problem.objective.sign, float(self._problem.objective.constant)
        return Progress(
            objective=constant + sign * value,
            bound=constant + sign * bound,
            gap=(value - bound) / self._size if value > bound else 0.0,
            relative_gap=relative_gap(constant + sign * value, value - bound),
            nodes=nodes,
            seconds=seconds,
        )

    def _tell(self, listener: Callable[[Progress], object]) -> None:
        seconds = self._control.elapsed
        if seconds >= self._next_news:
            listener(self._progress(seconds))
            # On a huge problem the sums above take a while, and must not crowd out the search.
            self._next_news = seconds + max(
                PROGRESS_SECONDS, 10 * (self._control.elapsed - seconds)
            )
