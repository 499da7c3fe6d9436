"""The SCIP inside OR-Tools, under a deadline.

Nothing stops GSCIP from another thread, short of a callback that makes it print errors. So it
gets one short try in this process, and a program that needs longer goes to a child process, where
SIGINT ends it with its best point.
"""

import contextlib
import datetime
import math
import os
import signal
import time
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_encoders.program import Program, mathopt_model
from bfre_encoders.squares import with_squares
from bfre_sat.base.child_process import DEATHS, Child, Parent
from bfre_sat.base.deadline import Control, in_thread

# Of the objective's size: how far SCIP's bound is lowered for its own tolerances.
TOLERANCE = 1e-7
FIRST_TRY_SECONDS = 0.5
# SCIP overruns a short limit while it sets up a larger program.
FIRST_TRY_ENTRIES = 20_000
GRACE_SECONDS = 0.5
# SCIP's tolerances are absolute, so the objective is scaled to this size.
SCALED_SIZE = 1e2


@dataclass(frozen=True)
class Answer:
    x: Floats | None = None  # feasible only to SCIP's tolerances
    bound: float = -math.inf  # lowered already by TOLERANCE
    nodes: int = 0
    finished: bool = False


def solve_program(program: Program, size: float, absolute_gap: float, control: Control) -> Answer:
    """`size` is the objective's, and SCIP may stop within `absolute_gap` of its bound.

    If SCIP's process dies, that is reported to `control`, and the answer has what came before.
    """
    scale = SCALED_SIZE / size if size else 1.0
    n_columns = len(program.c)
    program, gap = with_squares(program.scaled(scale)), absolute_gap * scale
    answers = [Answer()]
    if len(program.q.value) + len(program.a.value) <= FIRST_TRY_ENTRIES and not control.expired:
        answers.append(_solve(program, gap, min(FIRST_TRY_SECONDS, control.remaining)))
    if not answers[-1].finished and not control.expired:
        answers.append(_solve_in_child(program, gap, control))
    points = [answer.x for answer in answers if answer.x is not None]
    return Answer(
        min(points, key=lambda x: _value(program, x))[:n_columns] if points else None,
        max(answer.bound for answer in answers) / scale - TOLERANCE * size,
        sum(answer.nodes for answer in answers),
        answers[-1].finished,
    )


def _value(program: Program, x: Floats) -> float:
    row, col, value = program.q
    return float((program.c * x).sum() + (value * x[row] * x[col]).sum() / 2)


def _solve(program: Program, gap: float, seconds: float, in_child: bool = False) -> Answer:
    from ortools.math_opt.python import mathopt

    model = mathopt_model(program)
    parameters = mathopt.SolveParameters(
        time_limit=datetime.timedelta(seconds=seconds) if seconds < 1e9 else None,
        threads=1,
        absolute_gap_tolerance=gap,
        relative_gap_tolerance=0,
    )
    parameters.gscip.bool_params["misc/catchctrlc"] = in_child
    parameters.gscip.real_params["numerics/feastol"] = 1e-7
    if not in_child:
        # SoPlex complains on standard error, whatever the settings for output, when its presolve
        # loses accuracy, and of tolerances below 1e-10. In trouble SCIP divides those by 1000.
        parameters.gscip.bool_params["lp/presolving"] = False
        parameters.gscip.real_params["propagating/obbt/dualfeastol"] = 1e-7
        parameters.gscip.bool_params["constraints/nonlinear/tightenlpfeastol"] = False
    if len(program.q.value):
        # Otherwise SCIP multiplies the squares out, and branches where a tangent would do. Leave
        # presolving/donotaggr alone: with it, SCIP 10 was seen to drop a constraint.
        parameters.gscip.bool_params["presolving/donotmultaggr"] = True
        for name in ("separating/minefficacy", "separating/minefficacyroot"):
            parameters.gscip.real_params[name] = 1e-9
    try:
        result = mathopt.solve(model, mathopt.SolverType.GSCIP, params=parameters)
    except AttributeError as error:
        raise RuntimeError(f"SCIP failed: {error.__context__ or error}") from None
    return _answer(result, model, mathopt.TerminationReason)


def _answer(result: Any, model: Any, reasons: Any) -> Answer:
    reason = result.termination.reason
    if reason not in (reasons.OPTIMAL, reasons.FEASIBLE, reasons.NO_SOLUTION_FOUND):
        return Answer()
    x = None
    if result.has_primal_feasible_solution():
        x = np.array(result.variable_values(list(model.variables())))
    bound = result.termination.objective_bounds.dual_bound
    return Answer(x, bound, result.solve_stats.node_count, reason == reasons.OPTIMAL)


def _solve_in_child(program: Program, gap: float, control: Control) -> Answer:
    with contextlib.closing(Child(f"from {__name__} import serve; serve()")) as child:
        reply, done = in_thread(lambda: child.ask((program, gap)))
        control.waits_for(done)
        child.hang_up()
        with contextlib.suppress(TimeoutError, *DEATHS):
            answer: Answer = reply.result(GRACE_SECONDS)
            return answer
        if not control.expired:
            control.report_failure(f"SCIP gave up: {child.cause_of_death()}")
        return Answer()


def serve() -> None:
    """The child's side."""
    import_module("ortools.math_opt.python.mathopt")

    def interrupt() -> None:
        signal.raise_signal(signal.SIGINT)
        time.sleep(2 * GRACE_SECONDS)

    parent = Parent()
    program, gap = parent.listen(last_act=interrupt).get()
    parent.reply(_solve(program, gap, math.inf, in_child=True))
    os._exit(0)
