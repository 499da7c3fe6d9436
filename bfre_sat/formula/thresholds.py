"""The exact values of x at which terms arrive at their rows' levels."""

from dataclasses import dataclass

import numpy as np

from bfre_encoders.arrays import Bools, Ints
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.formula.screening import Entries
from bfre_sat.model.system import System

# In place of a row: a bound that was given, or an end of [0, 1].
NO_ROW = -1


@dataclass(frozen=True)
class Thresholds:
    """Statements "x_col is at least values[which]", or at most, each on behalf of a row.

    All of a row's bounds must hold. One of its literals must hold if the row is `demanding`.
    """

    row: Ints
    col: Ints
    at_most: Bools
    is_bound: Bools
    values: Ratios
    which: Ints
    demanding: Ints

    @staticmethod
    def of(
        entries: Entries, caps: Ints, reaches: Ints, values: Ratios, which: Ints, rows: Ints
    ) -> "Thresholds":
        """The bounds come first."""
        index = np.concatenate([caps, reaches])
        is_bound = np.repeat([True, False], [len(caps), len(reaches)])
        at_most = is_bound != entries.is_minus.take(index)
        row, col = entries.row.take(index), entries.col.take(index)
        return Thresholds(row, col, at_most, is_bound, values, which, rows)

    @staticmethod
    def of_bounds(system: System) -> "Thresholds":
        """The given bounds that are tighter than [0, 1]."""
        lower, upper = system.box
        raised, lowered = np.flatnonzero(lower.num > 0), np.flatnonzero(upper.num < upper.den)
        col, values = np.append(raised, lowered), Ratios.join([lower[raised], upper[lowered]])
        which = np.arange(len(col))
        row, at_most = np.full(len(col), NO_ROW), which >= len(raised)
        return Thresholds(row, col, at_most, row == NO_ROW, values, which, which[:0])

    def joined(self, other: "Thresholds") -> "Thresholds":
        if not len(other.row):
            return self
        return Thresholds(
            np.append(self.row, other.row),
            np.append(self.col, other.col),
            np.append(self.at_most, other.at_most),
            np.append(self.is_bound, other.is_bound),
            Ratios.join([self.values, other.values]),
            np.append(self.which, other.which + len(self.values)),
            np.append(self.demanding, other.demanding),
        )


def exact_thresholds(system: System, entries: Entries) -> Thresholds:
    (low, high), t_norm = system.levels, system.t_norm
    a, allowed, needed = entries.a.ratios(), high[entries.row], low[entries.row]
    is_cap = entries.may_cap & (a.compare(allowed) > 0)
    caps = np.flatnonzero(is_cap)
    reaches = np.flatnonzero(entries.may_reach & (needed.num > 0) & (a.compare(needed) >= 0))
    # In an equation an entry's bound and its literal are one number, which is computed once.
    is_shared = is_cap & (low.compare(high) == 0)[entries.row]
    new = reaches[~is_shared[reaches]]
    index = np.concatenate([caps, new])
    place = np.empty(len(a), dtype=np.int64)
    place[caps] = own = np.arange(len(caps))
    place[new] = np.arange(len(caps), len(index))
    levels = high[row := entries.row[index]].where(np.arange(len(index)) < len(caps), low[row])
    values = t_norm.inverse(a[index], levels).complement(entries.is_minus[index])
    which = np.concatenate([own, place[reaches]])
    found = Thresholds.of(entries, caps, reaches, values, which, np.flatnonzero(low.num > 0))
    return found if system.bounds is None else found.joined(Thresholds.of_bounds(system))
