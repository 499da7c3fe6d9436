"""The exact values of x at which terms arrive at their rows' levels."""

from dataclasses import dataclass

import numpy as np

from bfre_encoders.arrays import Bools, Ints
from bfre_sat.exact.ratios import ONE, Ratios
from bfre_sat.formula.screening import Entries
from bfre_sat.system import System


@dataclass(frozen=True)
class Thresholds:
    """Statements "x_col is at least `value`", or at most, each on behalf of a row.

    All of a row's bounds must hold. One of its literals must hold if the row is `demanding`.
    """

    row: Ints
    col: Ints
    at_most: Bools
    is_bound: Bools
    value: Ratios
    demanding: Ints

    @staticmethod
    def of(entries: Entries, caps: Ints, reaches: Ints, value: Ratios, rows: Ints) -> "Thresholds":
        index = np.concatenate([caps, reaches])
        is_bound = np.arange(len(index)) < len(caps)
        at_most = is_bound != entries.is_minus[index]
        return Thresholds(entries.row[index], entries.col[index], at_most, is_bound, value, rows)


def exact_thresholds(system: System, entries: Entries) -> Thresholds:
    low, high = system.levels
    a = entries.a.ratios()
    caps = np.flatnonzero(entries.may_cap & (a.compare(high[entries.row]) > 0))
    needed = low[entries.row]
    reaches = np.flatnonzero(entries.may_reach & (needed.num > 0) & (a.compare(needed) >= 0))
    value = Ratios.join(
        [
            _crossing(system.composition, a[index], level[entries.row[index]]).complement(
                entries.is_minus[index]
            )
            for index, level in ((caps, high), (reaches, low))
        ]
    )
    return Thresholds.of(entries, caps, reaches, value, np.flatnonzero(low.num > 0))


def _crossing(composition: str, a: Ratios, level: Ratios) -> Ratios:
    if composition == "product":
        return level / a
    return level if composition == "min" else level + (ONE - a)
