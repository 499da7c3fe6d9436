"""The paper's Step 7: its model (10)–(15), on the SCIP inside OR-Tools.

SCIP's point is right only to its tolerances, but its binaries name a branch exactly. A descent
within that branch's box finds the active set, and `certify` solves that in rationals.
"""

import math

import numpy as np

from bfre_encoders.arrays import Floats, Ints, run_openings
from bfre_encoders.models import ThresholdQp, box_of, paper_model
from bfre_encoders.program import Triplets
from bfre_sat.base.deadline import Control
from bfre_sat.methods import gscip
from bfre_sat.methods.enumeration.box_qp import BoxQp
from bfre_sat.methods.interface import Outcome, Task
from bfre_sat.methods.termwise_bound import ROUNDING_MARGIN, parabola_minimum
from bfre_sat.presolve.part import Part, Point

# The descent is dense. A larger part keeps SCIP's own active set.
MOST_VARIABLES_DESCENDED = 2000
# Of a variable's range: how near to a bound SCIP leaves a variable that belongs on it.
ON_BOUND = 1e-6


def solve_as_miqp(task: Task) -> Outcome:
    part = task.part
    qp = _on_unit_box(part)
    model = paper_model(qp)
    size = float(np.abs(qp.c).sum() + np.abs(qp.q.value).sum() / 2)
    # Asked for less than its tolerances can prove, SCIP branches for thousands of nodes.
    absolute_gap = max(task.absolute_gap, gscip.TOLERANCE * size)
    answer = gscip.solve_program(model.program, size, absolute_gap, task.control)
    best = task.start
    if not answer.finished:
        # SCIP may have no point, or a poor one.
        found = _polished(part, best.x, *_loosest_branch(part, best), task.control)
        best = min(found, best, key=lambda point: part.value(point.x))
    if answer.x is not None:
        x = part.lower + answer.x[: part.n] * (part.upper - part.lower)
        found = _polished(part, x, *model.columns.box(answer.x), task.control)
        if part.is_solution(found):
            found = _polished(part, found.x, *_loosest_branch(part, found), task.control)
            best = min(found, best, key=lambda point: part.value(point.x))
    bound = answer.bound + part.value(part.lower) - ROUNDING_MARGIN * part.size
    if bound > part.value(best.x):
        # A solution refutes SCIP's proof by more than its tolerances, so nothing is proved.
        bound = -math.inf
    return Outcome("miqp", best, bound, {"nodes": answer.nodes}, 3 * gscip.TOLERANCE * size)


def _on_unit_box(part: Part) -> ThresholdQp:
    """Less its value at x̌. SCIP's tolerances are absolute, so each range becomes [0, 1]."""
    width, owner = part.upper - part.lower, part.clauses.owner
    points = (part.points - part.lower[owner]) / np.where(width > 0, width, 1)[owner]
    q = Triplets(part.q_row, part.q_col, part.q_value * (width[part.q_row] * width[part.q_col]))
    return ThresholdQp(part.clauses, points, part.gradient(part.lower) * width, q)


def _polished(part: Part, x: Floats, low: Ints, high: Ints, control: Control) -> Point:
    lower, upper = part.points[low], part.points[high]
    near = ON_BOUND * (part.upper - part.lower)
    x = np.where(x < lower + near, lower, np.where(x > upper - near, upper, x))
    if part.is_separable:
        x, _ = parabola_minimum(part.c, part.diagonal, lower, upper)
    elif part.n <= MOST_VARIABLES_DESCENDED:
        x = BoxQp(part.c, part.dense_q(), lower, upper).descend(x, control)
    return part.point_within(x, 2 * low, 2 * high)


def _loosest_branch(part: Part, point: Point) -> tuple[Ints, Ints]:
    """For each clause, the true literal that holds the point back least.

    SCIP may set a binary that no clause needs, when what it costs is within its tolerances.
    """
    clauses = part.clauses
    true = np.flatnonzero(clauses.literals_met(point.state, point.state))
    literal, variable = clauses.literals[true], clauses.literal_variable[true]
    push = part.gradient(point.x)[variable] * np.where(literal & 1, -1, 1)
    push[point.state[variable] != literal & ~1] = -np.inf
    order = np.lexsort((push, clauses.literal_clause[true]))
    return box_of(clauses, literal[order[run_openings(clauses.literal_clause[true][order])]])
