"""A diagonal Q on OR-Tools CP-SAT.

CP-SAT is exact on integers and not on floats, so the costs are rounded to a fine grid and the
bound gives back all that the rounding could hide.
"""

import math

import numpy as np
from ortools.sat.python import cp_model

from bfre_encoders.cpsat import cpsat_model
from bfre_sat.base.deadline import POLL_SECONDS, in_thread
from bfre_sat.base.errors import CertificationError
from bfre_sat.methods.interface import Outcome, Task
from bfre_sat.methods.separable import Choices
from bfre_sat.methods.termwise_bound import ROUNDING_MARGIN

# The sum of the integer weights stays below this, so that floats hold every objective value.
LARGEST_TOTAL = 2.0**52
WORK_PER_DETERMINISTIC_SECOND = 1e9


def solve_with_cpsat(task: Task, work: float = math.inf) -> Outcome:
    """With a limit on its work, in the tree's units, it starts from the task's point."""
    part, choices = task.part, Choices.of(task.part)
    weights = choices.weights
    total = float(np.abs(weights).sum())
    if total == 0:
        start = choices.point(choices.truth(task.start))
        return Outcome("cpsat", start, choices.base - ROUNDING_MARGIN * part.size)
    # Coarse weights solve faster, so the grid is no finer than the gap needs.
    unit = max(task.absolute_gap / (2 * len(weights)), total / LARGEST_TOTAL)
    integers = np.rint(weights / unit).astype(np.int64)
    hidden = float(np.maximum(integers * unit - weights, 0).sum())

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = task.workers
    solver.parameters.linearization_level = 2
    solver.parameters.catch_sigint_signal = False
    solver.parameters.absolute_gap_limit = task.absolute_gap / (4 * unit)
    model = cpsat_model(choices.clauses.order_encoding(), integers)
    if math.isfinite(work):
        solver.parameters.max_deterministic_time = work / WORK_PER_DETERMINISTIC_SECOND
        model.proto.solution_hint.vars.extend(range(len(weights)))
        model.proto.solution_hint.values.extend(choices.truth(task.start).astype(int).tolist())
    if math.isfinite(task.control.remaining):
        solver.parameters.max_time_in_seconds = task.control.remaining
    future, done = in_thread(lambda: solver.solve(model))
    while not done.wait(POLL_SECONDS):
        if task.control.expired:
            solver.stop_search()

    status = future.result()
    if status == cp_model.UNKNOWN:
        return Outcome("cpsat", task.start, -math.inf)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise CertificationError(f"CP-SAT answered {status} for a part that has a solution")
    found = choices.point(np.array(list(solver.response_proto.solution), dtype=np.bool_))
    return Outcome(
        "cpsat",
        min(found, task.start, key=lambda point: part.value(point.x)),
        choices.base + solver.best_objective_bound * unit - hidden - ROUNDING_MARGIN * part.size,
        {"nodes": solver.num_branches},
    )
