"""A turn of CP-SAT that the caller never asked for, and so must not spoil the caller's process.

Once OR-Tools is loaded, highspy may fail to load (or_tools.py). So where highspy is installed, the
turn is taken in a child process. Its outcome is the same.
"""

import contextlib
import math
import sys
from importlib.util import find_spec

from bfre_sat.base.child_process import DEATHS, Child, Parent
from bfre_sat.base.deadline import Control, in_thread
from bfre_sat.methods import or_tools
from bfre_sat.methods.interface import Outcome, Task


def take_turn(task: Task, work: float) -> Outcome:
    """If CP-SAT cannot run, the turn finds nothing."""
    nothing = Outcome("cpsat", task.start, -math.inf)
    if not _has_highspy():
        return _solve(task, work) if or_tools.loads() else nothing
    request = task.part, task.start, task.absolute_gap, task.workers, work
    source = f"from {__name__} import serve; serve()"
    try:
        child = Child(source)
    except OSError as error:
        task.control.report_failure(f"CP-SAT could not be started: {error}")
        return nothing
    with contextlib.closing(child):
        reply, done = in_thread(lambda: child.ask(request))
        try:
            return reply.result() if task.control.waits_for(done) else nothing
        except DEATHS:
            task.control.report_failure(f"CP-SAT gave no answer: {child.cause_of_death()}")
            return nothing


def serve() -> None:
    parent = Parent()
    part, start, absolute_gap, workers, work = parent.listen().get()
    parent.reply(_solve(Task(part, start, absolute_gap, Control.starting_now(None), workers), work))


def _has_highspy() -> bool:
    return "highspy" in sys.modules or find_spec("highspy") is not None


def _solve(task: Task, work: float) -> Outcome:
    from bfre_sat.methods.cpsat import solve_with_cpsat

    return solve_with_cpsat(task, work)
