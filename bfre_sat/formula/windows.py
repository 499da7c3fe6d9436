"""The window of each threshold in computed data: the values of u whose level ties with the row's.

The lenient end is the one that allows most, and a point there must pass the check of the rows.
Positions are multiples of 1/GRID. Where T is too steep for that, they are longer decimals.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from bfre_encoders.arrays import Bools, Floats, Ints
from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.intervals import Intervals
from bfre_sat.base.exact.numbers import Numbers
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.model.system import TIE
from bfre_sat.model.t_norms.interface import GRID, PRECISIONS, VALUE_WIDTH, TNorm

# Where T is nearly flat a window is wide, and merging must not tighten a threshold by much.
MOST_TIGHTENING = Fraction(1, 10**9)
# A centre that may be a multiple of this many steps is taken to be one: 0.8, not 0.800000000000001.
SHORT_STEP = 1000


class Windows(NamedTuple):
    """Three rows: the lenient ends, the centres and the strict ends."""

    on_grid: Ints
    off_grid: dict[int, tuple[Fraction, ...]]  # by column, in place of `on_grid`


def tie_width(t_norm: TNorm) -> float:
    """Leaves room for the rounding of floats and of the grid, so that certification passes."""
    return float(TIE) - (2e-15 if t_norm.is_tame else 2 * VALUE_WIDTH)


def windows_of(
    t_norm: TNorm, a: Numbers, levels: Ratios, which: Ints, is_cap: Bools, control: Control | None
) -> Windows:
    """Each entry's level is levels[which]. Raises TimeoutError if the time ends at a steep one."""
    level = levels.floats[which]
    slack = np.where(is_cap, 1.0, -1.0) * tie_width(t_norm)
    if t_norm.is_tame:
        ends = [t_norm.inverse(a.floats, level + k * slack) for k in (1, 0, -1)]
        return Windows(np.rint(np.clip(ends, 0, 1) * GRID).astype(np.int64), {})

    far = t_norm.enclosed_inverses(a.floats, level + slack)
    near = t_norm.enclosed_inverses(a.floats, level)
    if not t_norm.is_rational:
        near.low[level >= a.floats] = 1
    # The products are rounded by less than an eighth of a step.
    lenient = np.where(is_cap, np.floor(far.low * GRID - 0.125), np.ceil(far.high * GRID + 0.125))
    lenient, centre = np.clip(lenient, 0, GRID), _shortest_within(near)
    most = float(MOST_TIGHTENING * GRID)
    strict = np.clip(centre + np.clip(centre - lenient, -most, most), 0, GRID)

    doubt = (far.high - far.low + near.high - near.low) * GRID + 2
    coarse = np.flatnonzero(~(np.where(is_cap, 1, -1) * (lenient - centre) >= 2 * doubt))
    numbers = (a[coarse].ratios().fractions(), levels[which[coarse]].fractions())
    cases = list(zip(*numbers, slack[coarse].tolist(), strict=True))
    known = {}
    for case in set(cases):
        if control is not None and control.expired:
            raise TimeoutError("the time limit ended while the thresholds were worked out")
        known[case] = _precise_window(t_norm, *case)
    off_grid = dict(zip(coarse.tolist(), map(known.__getitem__, cases), strict=True))
    return Windows(np.array([lenient, centre, strict], dtype=np.int64), off_grid)


def _shortest_within(span: Intervals) -> Floats:
    middle = (span.low + span.high) * (GRID / 2)
    short = np.rint(middle / SHORT_STEP) * SHORT_STEP
    fits = np.abs(short - middle) <= (span.high - span.low) * (GRID / 2)
    return np.asarray(np.where(fits, short, np.rint(middle)))


def _precise_window(
    t_norm: TNorm, a: Fraction, level: Fraction, slack: float
) -> tuple[Fraction, ...]:
    is_cap, tied = slack > 0, level + Fraction(slack)
    if tied >= a and not is_cap:
        # The entry only just ties with the level, so u must bring the term all the way to it.
        return (t_norm.precise_inverse(a, a, PRECISIONS[0])[1],) * 3
    for bits in PRECISIONS:
        far, near = (t_norm.precise_inverse(a, t, bits) for t in (tied, level))
        width = far[0] - near[1] if is_cap else near[0] - far[1]
        if width > SHORT_STEP * (far[1] - far[0] + near[1] - near[0]):
            break
    else:
        raise t_norm.too_steep(a)
    scale = max(GRID, 10 ** (3 + (width.denominator // width.numerator).bit_length() * 31 // 100))
    lenient = Fraction(math.floor(far[0] * scale) if is_cap else math.ceil(far[1] * scale), scale)
    centre = Fraction(round(near[0] * scale), scale)
    strict = centre + min(max(centre - lenient, -MOST_TIGHTENING), MOST_TIGHTENING)
    return lenient, centre, min(max(strict, Fraction(0)), Fraction(1))
