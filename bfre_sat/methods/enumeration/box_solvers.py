"""Two ways to finish a box QP that its bound did not close."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bfre_encoders.arrays import Bools, Floats
from bfre_encoders.program import Program, Triplets
from bfre_sat.methods import gscip
from bfre_sat.methods.enumeration.box_qp import BoxQp, is_positive_definite
from bfre_sat.methods.interface import Task

# SCIP can branch for minutes on a nearly convex box of this size, whose faces take a moment.
FEW_FREE_VARIABLES = 6


class BoxSolution(NamedTuple):
    x: Floats
    bound: float
    tolerance: float = 0.0


# Given the box, a point of it, the value above which points are of no interest, and the task.
BoxSolver = Callable[[BoxQp, Floats, float, Task], BoxSolution]


def with_or_tools(box: BoxQp, x: Floats, cutoff: float, task: Task) -> BoxSolution:
    """GSCIP on the free variables, each scaled to [0, 1]. Those with Q_jj ≤ 0 are binaries."""
    free = np.flatnonzero(box.is_free)
    if len(free) <= FEW_FREE_VARIABLES:
        return by_faces(box, x, cutoff, task)
    width = (box.upper - box.lower)[free]
    q = box.q[np.ix_(free, free)] * width * width[:, None]
    c = (box.c + box.q @ box.lower)[free] * width
    row, col = np.nonzero(q)
    unit = np.ones(len(free))
    program = Program(0 * unit, unit, np.diagonal(q) <= 0, c, Triplets(row, col, q[row, col]))
    size = float(np.abs(c).sum() + np.abs(q).sum() / 2)
    absolute_gap = max(task.absolute_gap, gscip.TOLERANCE * size)
    answer = gscip.solve_program(program, size, absolute_gap, task.control)
    if answer.x is not None:
        found = box.lower.copy()
        found[free] += answer.x * width
        x = min(x, box.descend(found, task.control), key=box.value)
    bound = min(answer.bound + box.value(box.lower), box.value(x))
    return BoxSolution(x, bound, 3 * gscip.TOLERANCE * size)


def by_faces(box: BoxQp, x: Floats, cutoff: float, task: Task) -> BoxSolution:
    """Search the faces, which for a few variables is faster than loading OR-Tools, and exact.

    Some minimum has a positive definite Hessian on its variables inside the box.
    """
    best, bound = x, np.inf
    waiting: list[tuple[BoxQp, Bools]] = [(box, np.zeros(len(x), dtype=np.bool_))]
    while waiting:
        face, inside = waiting.pop()
        face = face.without_monotone()
        least, p = face.bound(best, task.control)
        best = min(best, face.descend(p, task.control), key=box.value)
        undecided = np.flatnonzero(face.is_free & ~inside)
        is_closed = least >= min(cutoff, box.value(best) - task.absolute_gap)
        if is_closed or not len(undecided) or task.control.expired:
            bound = min(bound, least)
            continue
        looseness = face.shift * (p - face.lower) * (face.upper - p)
        chosen = np.arange(len(x)) == undecided[np.argmax(looseness[undecided])]
        waiting += [(face.pinned(chosen, end), inside) for end in (face.lower, face.upper)]
        hessian = box.q[np.ix_(inside | chosen, inside | chosen)]
        if is_positive_definite(hessian + 1e-12 * np.diag(np.diagonal(hessian))):
            waiting.append((face, inside | chosen))
    return BoxSolution(best, min(bound, box.value(best)))
