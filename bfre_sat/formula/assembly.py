"""Thresholds in; the box, each variable's breakpoints and the clauses out."""

from dataclasses import dataclass

import numpy as np

from bfre_encoders.arrays import Bools, Ints, distinct, starts_of
from bfre_encoders.thresholds import ThresholdClauses
from bfre_sat.base.exact.ratios import ONE, ZERO, Ratios
from bfre_sat.formula.thresholds import NO_ROW, Thresholds
from bfre_sat.model.system import System

__all__ = ["NO_ROW", "Formula", "assemble"]


@dataclass(frozen=True)
class Formula:
    """The characteristic formula.

    The literals "at least" are the ones of the paper's Q⁺, and the literals "at most" of its Q⁻.
    Those that the box rules out are gone, so a clause may be empty. Those that hold throughout
    the box stay, with a bound as their point. A variable whose bounds cross has one point and no
    literals.
    """

    lower: Ratios  # x̌
    upper: Ratios  # x̂
    lower_row: Ints  # the first row that sets each bound; NO_ROW if a given bound is as tight
    upper_row: Ints
    crossed: Ints  # the variables with x̌ > x̂
    points: Ratios  # the breakpoints, in lowest terms
    clauses: ThresholdClauses
    clause_row: Ints
    system: System

    @property
    def unreached_rows(self) -> Ints:
        return self.clause_row.compress(np.diff(self.clauses.clause_start) == 0)

    @property
    def is_plainly_inconsistent(self) -> bool:
        return bool(len(self.crossed) or len(self.unreached_rows))


def assemble(system: System, thresholds: Thresholds) -> Formula:
    n = system.n_variables
    values = Ratios.join([thresholds.values, ZERO, ONE])
    ranks = values.ranks()
    top = int(ranks[-1])
    with_rank = np.empty(top + 1, dtype=np.int64)
    with_rank[ranks] = np.arange(len(ranks))
    value_of_rank = values[with_rank].reduced()

    rank, col, at_most = ranks[thresholds.which], thresholds.col, thresholds.at_most
    lower, lower_row = _highest(n, thresholds, thresholds.is_bound & ~at_most, rank)
    depth, upper_row = _highest(n, thresholds, thresholds.is_bound & at_most, top - rank)
    upper = top - depth
    floor = np.minimum(lower, upper)

    kept = np.flatnonzero(~thresholds.is_bound)
    kept = kept[np.argsort(thresholds.row[kept] * n + col[kept], kind="stable")]
    variable, wanted = col[kept], rank[kept]
    least, most = lower[variable], upper[variable]
    can_hold = np.where(at_most[kept], wanted >= least, wanted <= most) & (least <= most)
    if not can_hold.all():
        kept, variable, wanted, least, most = (
            array[can_hold] for array in (kept, variable, wanted, least, most)
        )

    # Most literals sit on a bound, and need no sorting to find their point.
    is_inner = (wanted > least) & (wanted < most)
    base = np.arange(n) * (top + 1)
    inner = base[variable[is_inner]] + wanted[is_inner]
    keys, place = distinct(np.concatenate([inner, base + floor, base + upper]))
    point_start = starts_of(keys // (top + 1), n)
    is_last = wanted > least
    point = point_start[variable + is_last] - is_last
    point[is_inner] = place[: len(inner)]

    rows = thresholds.demanding
    clause_start = np.append(np.searchsorted(thresholds.row[kept], rows), len(kept))
    return Formula(
        value_of_rank[lower],
        value_of_rank[upper],
        lower_row,
        upper_row,
        np.flatnonzero(lower > upper),
        value_of_rank[keys % (top + 1)],
        ThresholdClauses(point_start, clause_start, 2 * point + at_most[kept]),
        rows,
        system,
    )


def _highest(n: int, thresholds: Thresholds, chosen: Bools, rank: Ints) -> tuple[Ints, Ints]:
    """Each variable's highest rank among the chosen thresholds, and the first row that has it."""
    index = np.flatnonzero(chosen)
    col, row, rank = thresholds.col[index], thresholds.row[index], rank[index]
    highest = np.zeros(n, dtype=np.int64)
    np.maximum.at(highest, col, rank)
    sets_it = rank == highest[col]
    first_row = np.full(n, np.iinfo(np.int64).max)
    np.minimum.at(first_row, col[sets_it], row[sets_it])
    return highest, np.where(highest > 0, first_row, NO_ROW)
