"""The minimal and the maximal solutions.

They lie on breakpoints, where the order encoding's Booleans are ordered as the points are. Blocking
everything at or above a solution both asks for a lower one and keeps it from coming again.
"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from bfre_sat.analysis.resumable import ResumableIterator, Search, patient_formula, patiently
from bfre_sat.base.deadline import Control
from bfre_sat.formula.sat import Sat
from bfre_sat.model.problem import Problem, refuse_side_constraints
from bfre_sat.model.system import System
from bfre_sat.solver.certify import checked_residual

Solution = tuple[Fraction, ...]


def minimal_solutions(problem: Problem, *, time_limit: float | None = None) -> Iterator[Solution]:
    """Lazily, each solution that has no other below it. `time_limit` is as in `boxes`."""
    return _listing(problem, time_limit, upwards=False)


def maximal_solutions(problem: Problem, *, time_limit: float | None = None) -> Iterator[Solution]:
    """Lazily, each solution that has no other above it. `time_limit` is as in `boxes`."""
    return _listing(problem, time_limit, upwards=True)


def _listing(problem: Problem, time_limit: float | None, upwards: bool) -> Iterator[Solution]:
    refuse_side_constraints(problem, "a list of minimal or maximal solutions")
    control = Control.starting_now(time_limit)
    return ResumableIterator(_extremes(problem.system, upwards, control), control)


def _extremes(system: System, upwards: bool, control: Control) -> Search[Solution]:
    formula = yield from patient_formula(system, control)
    if formula.is_plainly_inconsistent:
        return
    cnf = formula.clauses.order_encoding()
    wanted = np.arange(1, cnf.n_booleans + 1) * (1 if upwards else -1)
    with Sat(cnf, control) as sat:
        sat.prefer(wanted > 0)
        while (yield from patiently(sat)):
            while True:
                truth = sat.model()
                sat.add(wanted[truth != upwards].tolist())
                if not (yield from patiently(sat, wanted[truth == upwards].tolist())):
                    break
            x = formula.points[formula.clauses.decode(truth)]
            checked_residual(system, x)
            yield x.fractions()
