"""The bound that needs no search: each term at its own minimum over the box.

It is what a part is left with if the time ends before its turn, and it is exact for variables
that no clause and no entry of Q ties together.
"""

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.base.exact.ratios import BLOCK
from bfre_sat.methods.interface import Outcome
from bfre_sat.presolve.part import Part, Point

# Of a part's size: what a method takes off its bound for the rounding of a sum of terms.
ROUNDING_MARGIN = 1e-13
EPSILON = float(np.finfo(np.float64).eps)
# Stands in for the method of a part that none has searched.
UNSEARCHED = "presolve"


def closing_distance(part: Part, absolute_gap: float) -> float:
    """A part is done once its value is this close to its bound."""
    return 1.5 * absolute_gap + 2 * ROUNDING_MARGIN * part.size


def parabola_minimum(
    slope: Floats, curvature: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, Floats]:
    """Where slope·x + ½ curvature·x² is least on [lower, upper], and its value there."""
    x = np.where(slope + curvature * (lower + upper) / 2 < 0, upper, lower)
    inside = (slope + curvature * lower < 0) & (slope + curvature * upper > 0)
    np.divide(-slope, curvature, out=x, where=inside)
    return x, x * (slope + curvature * x / 2)


def termwise_outcome(part: Part, start: Point) -> Outcome:
    x, least = parabola_minimum(part.c, part.diagonal, part.lower, part.upper)
    bound = float(least.sum()) - ROUNDING_MARGIN * part.size
    for block in (slice(k, k + BLOCK) for k in range(0, len(part.q_row), BLOCK)):
        row, col, value = part.q_row[block], part.q_col[block], part.q_value[block]
        low, high = (value * end[row] * end[col] for end in (part.lower, part.upper))
        bound += float(np.minimum(low, high)[row != col].sum()) / 2
    if not part.clauses.n_clauses and part.is_separable:
        start = Point(2 * part.clauses.first + (x > part.lower) + (x >= part.upper), x)
    return Outcome(UNSEARCHED, start, bound)
