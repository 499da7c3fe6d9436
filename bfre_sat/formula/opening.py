"""Which thresholds of computed data must give way, so that a search misses no solution.

A merged threshold leaves out the points that meet its row only by a tie. Moving a variable from
such a point to the threshold keeps every row, since merging changes no verdict. So a threshold may
stay where it is, unless that move could break a side constraint or cost the objective too much.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache, partial

import numpy as np

from bfre_encoders.arrays import Bools
from bfre_sat.formula.ties import Ties
from bfre_sat.model.problem import Problem
from bfre_sat.model.side_constraints import SideConstraint
from bfre_sat.model.system import TIE
from bfre_sat.model.t_norms import t_norm_named
from bfre_sat.model.t_norms.interface import PRECISIONS

# A move up to this length changes an objective by less than the usual gap.
NEGLIGIBLE_MOVE = 1e-10
# If T is so flat that ties move an ordinary threshold further, optima lie at the true thresholds.
FLAT_MOVE = 1e-6
ORDINARY_ENTRIES = (Fraction(1, 100), Fraction(1, 10), Fraction(1, 2))


def must_open(ties: Ties, problem: Problem) -> Bools:
    """For each threshold, whether it must lie at the lenient end of its window."""
    stops_rise, stops_fall = _locks(problem.side_constraints, problem.n_variables)
    col, leeway = ties.statements.col, ties.leeway
    is_locked = np.where(ties.statements.at_most, stops_fall[col], stops_rise[col])
    is_worth_it = leeway > NEGLIGIBLE_MOVE
    if is_worth_it.any() and _is_flat(problem.system.composition):
        is_worth_it[:] = False
    return np.asarray((is_locked & (leeway > 0)) | is_worth_it)


@lru_cache
def _is_flat(composition: str) -> bool:
    """Whether ties move an ordinary entry's threshold far, at the level 0 or at the entry's own."""
    inverse = partial(t_norm_named(composition).precise_inverse, bits=PRECISIONS[0])
    return any(
        inverse(a, level + TIE)[0] - inverse(a, level)[1] > FLAT_MOVE
        for a in ORDINARY_ENTRIES
        for level in (Fraction(0), a - TIE)
    )


def _locks(constraints: Sequence[SideConstraint], n: int) -> tuple[Bools, Bools]:
    """The variables that some constraint may stop from rising, and those that it may from falling.

    A limit that holds throughout [0, 1]ⁿ stops nothing.
    """
    stops_rise, stops_fall = np.zeros((2, n), dtype=np.bool_)
    for one in constraints:
        variables = np.array(one.variables, dtype=np.int64)
        is_positive = np.array([a > 0 for a in one.coefficients], dtype=np.bool_)
        if one.upper is not None and one.upper < sum(a for a in one.coefficients if a > 0):
            stops_rise[variables[is_positive]] = stops_fall[variables[~is_positive]] = True
        if one.lower is not None and one.lower > sum(a for a in one.coefficients if a < 0):
            stops_fall[variables[is_positive]] = stops_rise[variables[~is_positive]] = True
    return stops_rise, stops_fall
