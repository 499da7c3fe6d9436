"""What "optimal" promises about d, the distance from the value to the bound.

d is at most `gap` times the objective's size, and at most max(gap, 1e-6) times |value|. Rounding
may leave no way to the second, as when the value is 0; see `refinement`.
"""

import math
from fractions import Fraction

# Bounds in floats cannot be sure to prove less of a size.
SMALLEST_GAP = 1e-11
SMALLEST_RELATIVE_GAP = 1e-6


def promised_distance(gap: float, size: float, value: float, tolerance: float = 0.0) -> float:
    """An outside solver's `tolerance` widens the share of the size, but not that of the value."""
    if not size or not value:
        return 0.0
    return min(gap * size + tolerance, max(gap, SMALLEST_RELATIVE_GAP) * abs(value))


def tie_distance(gap: float, size: float, value: float) -> float:
    """What may be put down to the ties of computed data, as rounding, even if the value is 0."""
    return min(gap * size, SMALLEST_RELATIVE_GAP * max(abs(value), 1))


def relative_gap(value: Fraction | float, distance: Fraction | float) -> float:
    if not distance:
        return 0.0
    return float(distance) / abs(float(value)) if float(value) else math.inf


def percentage(share: float) -> str:
    if share == math.inf:
        return "infinite"
    return f"{100 * share:,.0f}%" if 0.1 <= share < 1e4 else f"{100 * share:.2g}%"
