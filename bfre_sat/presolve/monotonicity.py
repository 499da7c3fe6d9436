"""Theorems 3.1 to 3.6: the sign of ∂Z/∂x_k over the box.

Theorems 3.3 and 3.6 use the gradient's true range. Theorems 3.1 and 3.2 are the weaker tests that
take 0 as every lower bound, and are named when they suffice. The tests are not strict, so they
keep one optimum and not all. Floats decide them, except within rounding of zero.
"""

import numpy as np

from bfre_encoders.arrays import Bools, Floats, Ints
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.model.objective import Quadratic
from bfre_sat.presolve.workspace import Monotone, Workspace

SIGN_TOLERANCE = 1e-9


def find_monotone(work: Workspace, quadratic: Quadratic) -> None:
    points, is_free = work.formula.points, work.is_free
    lower, upper = points[work.low], points[work.high]
    for sign, known, weak_rule, rule in (
        (-1, work.decreasing, "Theorem 3.1", "Theorem 3.3"),
        (1, work.increasing, "Theorem 3.2", "Theorem 3.6"),
    ):
        found = _keeps_sign(quadratic, sign, is_free & ~known, lower, upper)
        if not found.any():
            continue
        known |= found
        weakly = _keeps_sign(quadratic, sign, found, Ratios.whole(np.zeros(len(found))), upper)
        for name, shown in ((weak_rule, weakly), (rule, found & ~weakly)):
            if shown.any():
                work.steps.append(Monotone(name, np.flatnonzero(shown), increasing=sign > 0))


def _keeps_sign(
    quadratic: Quadratic, sign: int, candidates: Bools, lower: Ratios, upper: Ratios
) -> Bools:
    """The candidates with sign · ∂Z/∂x_k ≥ 0 throughout the box."""
    linear, low, high = sign * quadratic.linear.floats, lower.floats, upper.floats

    def least_term(value: Floats, col: Ints) -> Floats:
        signed = sign * value
        return np.minimum(signed * low[col], signed * high[col])

    least = linear + quadratic.row_sums(least_term)
    doubt = SIGN_TOLERANCE * (np.abs(linear) + quadratic.row_magnitudes)
    keeps = candidates & (least >= doubt)
    if len(doubtful := np.flatnonzero(candidates & ~keeps & (least >= -doubt))):
        keeps[doubtful] = sign * _extreme(quadratic, sign, doubtful, lower, upper).num >= 0
    return keeps


def _extreme(
    quadratic: Quadratic, sign: int, variables: Ints, lower: Ratios, upper: Ratios
) -> Ratios:
    entries, place = quadratic.entries_of(variables)
    hessian, col = quadratic.hessian[entries], quadratic.col[entries]
    corner = lower[col].where(sign * hessian.num > 0, upper[col])
    return quadratic.linear[variables] + (hessian * corner).sums_by(place, len(variables))
