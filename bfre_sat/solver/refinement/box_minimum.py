"""An exact test that a point is the minimum over a whole box, whatever the clauses say.

Let g be the gradient at x, and let each g_j be 0 or push x_j against a bound. A move δ within the
box has |δ_j| ≤ w_j, the width, so g_j·δ_j ≥ |g_j|·δ_j² / w_j. Then Z(x + δ) − Z(x) is at least
½ δᵀ(H + diag(2|g| / w))δ, and x is the minimum if that matrix is semidefinite.
"""

import numpy as np

from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.linear_algebra import Row, is_positive_semidefinite
from bfre_sat.base.exact.ratios import ZERO, Ratios
from bfre_sat.model.objective import Quadratic
from bfre_sat.presolve import Reduced

# The test of a singular matrix cannot be interrupted. Up to this order it takes under a second.
MOST_COUPLED_VARIABLES = 100


def is_box_minimum(quadratic: Quadratic, x: Ratios, reduced: Reduced, control: Control) -> bool:
    lower, upper = reduced.box
    free = np.flatnonzero(reduced.low < reduced.high)
    gradient = quadratic.gradient(x)
    sign, downhill_end = gradient.compare(ZERO), lower.where(np.asarray(gradient.num > 0), upper)
    if ((sign != 0) & (x.compare(downhill_end) != 0))[free].any():
        return False
    width = (upper - lower).where(reduced.low < reduced.high, Ratios.whole(1))
    hold = (gradient + gradient).where(sign > 0, -(gradient + gradient)) / width
    diagonal = quadratic.diagonal() + hold
    if (diagonal.num[free] < 0).any():
        return False

    is_free = reduced.low < reduced.high
    row, col = quadratic.row, quadratic.col
    mixed = np.flatnonzero(is_free[row] & is_free[col] & (row != col))
    coupled = np.unique(row[mixed])
    if len(coupled) > MOST_COUPLED_VARIABLES or control.expired:
        return False
    rows: dict[int, Row] = {
        j: {j: value} if value else {}
        for j, value in zip(coupled.tolist(), diagonal[coupled].fractions(), strict=True)
    }
    entries = (row[mixed].tolist(), col[mixed].tolist(), quadratic.hessian[mixed].fractions())
    for i, j, value in zip(*entries, strict=True):
        rows[i][j] = value
    return is_positive_semidefinite(list(rows.values()), list(rows))
