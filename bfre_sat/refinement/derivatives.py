"""A quadratic's derivatives, exactly."""

import numpy as np

from bfre_sat.exact.ratios import Ratios
from bfre_sat.objective import Quadratic


def gradient_of(quadratic: Quadratic, x: Ratios) -> Ratios:
    return quadratic.linear + quadratic.hessian_times(x, np.arange(len(x)))


def diagonal_of(quadratic: Quadratic) -> Ratios:
    on = np.flatnonzero(quadratic.row == quadratic.col)
    return quadratic.hessian[on].sums_by(quadratic.row[on], len(quadratic.linear))
