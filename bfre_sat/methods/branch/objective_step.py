"""The least difference between two solutions' values, when all are multiples of one step.

It lets a node be pruned once its bound is within a step of the best value.
"""

import numpy as np

from bfre_sat.presolve.part import Part

# Steps are sought among the multiples of these.
UNITS = (0.5, 0.5e-2, 0.5e-4)


def value_step(part: Part, absolute_gap: float) -> float:
    """Values differ by at most half the absolute gap, or else by this much at least."""
    if not part.breakpoints_only.all() or len(part.points) != 2 * part.n:
        return 0.0
    width, mixed = part.upper - part.lower, part.q_row < part.q_col
    alone = width * (part.gradient(part.lower) + part.diagonal * width / 2)
    paired = part.q_value[mixed] * width[part.q_row[mixed]] * width[part.q_col[mixed]]
    terms = np.concatenate([alone, paired])
    for unit in UNITS:
        if np.abs(terms).max() > unit * 2**50:
            break
        multiples = np.rint(terms / unit)
        if np.abs(terms - multiples * unit).sum() <= absolute_gap / 4:
            return float(np.gcd.reduce(multiples.astype(np.int64))) * unit - absolute_gap
    return 0.0
