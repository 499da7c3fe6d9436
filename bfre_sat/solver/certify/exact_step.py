"""The step between the objective's values at breakpoints, to which a bound may be rounded up."""

import math
from fractions import Fraction

import numpy as np

from bfre_sat.base.exact.ratios import Ratios, common_unit
from bfre_sat.presolve import Reduced

# With a longer denominator a step is too short to matter.
LONGEST_DENOMINATOR = 10**9
SAMPLE = 16


def exact_step(reduced: Reduced) -> Fraction:
    """It is 0 unless some optimum is known to have every variable on a breakpoint."""
    if not reduced.parts or not all(part.breakpoints_only.all() for part in reduced.parts):
        return Fraction(0)
    quadratic, is_free = reduced.quadratic, reduced.low < reduced.high
    entries = np.flatnonzero(is_free[quadratic.row])
    # A fixed variable counts where it multiplies a free one.
    is_factor = np.bincount(quadratic.col[entries], minlength=len(is_free)) > 0
    points = np.concatenate([*(part.sources for part in reduced.parts), reduced.low[is_factor]])
    halves = 2 if (quadratic.row[entries] == quadratic.col[entries]).any() else 1
    try:
        x = _unit(reduced.formula.points[points])
        terms = _unit(quadratic.linear[is_free]) * x, _unit(quadratic.hessian[entries]) * x * x
    except OverflowError:
        return Fraction(0)
    return common_unit([terms[0], terms[1] / halves])


def _unit(values: Ratios) -> Fraction:
    """The largest number of which all are multiples. Raises OverflowError if it is very short."""
    for some in (values[:SAMPLE], values):
        some = some if len(some.den) == 1 else some.reduced()
        denominator = 1
        for one in set(some.den.tolist()):
            denominator = math.lcm(denominator, one)
            if denominator > LONGEST_DENOMINATOR:
                raise OverflowError
    return Fraction(int(np.gcd.reduce(some.num)), denominator)
