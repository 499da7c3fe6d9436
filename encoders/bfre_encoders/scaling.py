"""Bring a program's numbers into the range that solvers expect, by powers of ten.

Their tolerances are absolute. They take a row of tiny coefficients as met by any point, tiny costs
as no costs, and a number from 1e20 on as infinite. Numbers of ordinary size are left as they are.
"""

from dataclasses import replace

import numpy as np

from bfre_encoders.arrays import Floats, sums_by
from bfre_encoders.program import Program

# The ordinary range of the largest magnitude in a row, and in the objective.
USUAL_ROW, USUAL_OBJECTIVE = (0.1, 1e6), (1e-3, 1e9)
FARTHEST_LIMIT = 1e6


def objective_factor(program: Program) -> float:
    """What to multiply the objective by. It is 1 for an ordinary one."""
    largest = np.abs(np.append(program.c, program.q.value)).max(initial=0, keepdims=True)
    return float(_factors(largest, USUAL_OBJECTIVE)[0])


def with_usual_rows(program: Program) -> Program:
    """The same feasible set, for columns that lie in [0, 1]."""
    (row, _, value), count = program.a, len(program.row_lower)
    largest = np.zeros(count)
    np.maximum.at(largest, row, np.abs(value))
    # A row with no terms holds or fails by the sign of its limit.
    limits = np.minimum(np.abs(program.row_lower), np.abs(program.row_upper))
    factor = _factors(np.where(largest > 0, largest, limits), USUAL_ROW)
    # No point reaches a limit beyond this, so it says the same as any that is further out.
    far = np.maximum(2 * sums_by(row, np.abs(value), count) * factor, FARTHEST_LIMIT)
    lower, upper = (
        np.where(np.isinf(limit), limit, np.clip(limit, -far / factor, far / factor) * factor)
        for limit in (program.row_lower, program.row_upper)
    )
    a = program.a._replace(value=value * factor[row])
    return replace(program, a=a, row_lower=lower, row_upper=upper)


def _factors(largest: Floats, usual: tuple[float, float]) -> Floats:
    """The power of ten that brings each magnitude into the usual range.

    A small one goes up to about 1. A large one goes down no further than it must, since the
    numbers beside it may be small.
    """
    exponent = np.log10(np.where(largest > 1e-300, largest, 1))
    raised = np.where(largest < usual[0], -np.floor(exponent), 0)
    return np.asarray(10.0 ** np.minimum(raised, np.floor(np.log10(usual[1]) - exponent)))
