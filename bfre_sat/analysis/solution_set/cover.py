"""Boxes whose union is the solution set.

The solver proposes a solution outside every box so far. It is grown into a box that cannot be
widened, which therefore is inside no other, and that box is blocked. The intervals between
breakpoints are states of their own, or the gaps between boxes would go unseen.
"""

from collections.abc import Iterator

import numpy as np

from bfre_encoders.arrays import Ints, run_openings
from bfre_encoders.thresholds import ThresholdClauses
from bfre_sat.analysis.resumable import ResumableIterator, Search, patient_formula, patiently
from bfre_sat.base.deadline import Control
from bfre_sat.formula.sat import Sat
from bfre_sat.model.problem import Problem, refuse_side_constraints
from bfre_sat.model.system import System
from bfre_sat.results import Box


def boxes(problem: Problem, *, time_limit: float | None = None) -> Iterator[Box]:
    """Lazily, boxes whose union is exactly the solution set. None is inside another.

    The iterator raises TimeoutError once `time_limit` seconds have passed since this call.
    """
    refuse_side_constraints(problem, "a list of boxes")
    control = Control.starting_now(time_limit)
    return ResumableIterator(_boxes(problem.system, control), control)


def _boxes(system: System, control: Control) -> Search[Box]:
    formula = yield from patient_formula(system, control)
    if formula.is_plainly_inconsistent:
        return
    values = np.array(formula.points.fractions(), dtype=object)
    for ends in cover(formula.clauses, control):
        yield ends and Box(lower=tuple(values[ends[0]]), upper=tuple(values[ends[1]]))


def cover(clauses: ThresholdClauses, control: Control) -> Search[tuple[Ints, Ints]]:
    """Each box's lowest and highest points."""
    clauses = clauses.without_tautologies()
    states, state_of = clauses.with_intervals()
    with Sat(states.order_encoding(), control) as sat:
        while (yield from patiently(sat)):
            low, high = _grown(clauses, state_of[states.decode(sat.model())])
            yield low, high
            shift = states.first - 2 * clauses.first
            floors = 2 * (2 * low + shift)[low > clauses.first]
            ceilings = 2 * (2 * high + shift)[high < clauses.last] + 1
            sat.add((-states.dimacs(np.concatenate([floors, ceilings]))).tolist())


def _grown(clauses: ThresholdClauses, state: Ints) -> tuple[Ints, Ints]:
    """Gives up each true literal that no clause depends on, a side's strictest first."""
    index = np.flatnonzero(clauses.literals_met(state, state))
    literal, clause = clauses.literals[index], clauses.literal_clause[index]
    support = np.bincount(clause, minlength=clauses.n_clauses).tolist()
    side = 2 * clauses.literal_variable[index] + (literal & 1)
    order = np.lexsort((np.where(literal & 1, literal, -literal), side))
    begin = np.flatnonzero(run_openings(literal[order]))
    end = np.append(begin, len(order))[1:]
    served = clause[order].tolist()

    kept: dict[int, int] = {}
    runs = (array.tolist() for array in (side[order][begin], literal[order][begin], begin, end))
    for its_side, its_literal, first, last in zip(*runs, strict=True):
        if its_side in kept:
            continue
        if any(support[k] == 1 for k in served[first:last]):
            kept[its_side] = its_literal >> 1
        else:
            for k in served[first:last]:
                support[k] -= 1
    ends = np.column_stack([clauses.first, clauses.last]).ravel()
    ends[list(kept)] = list(kept.values())
    return ends[::2], ends[1::2]
