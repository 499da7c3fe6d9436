"""A point against the original rows, from the definition: no formula, and no inverse of T."""

from fractions import Fraction

import numpy as np

from bfre_encoders.arrays import Bools, Floats, Ints, any_by, run_openings
from bfre_sat.base.exact.numbers import Matrix, Numbers
from bfre_sat.base.exact.ratios import ONE, ZERO, Ratios
from bfre_sat.model.system import TIE, System
from bfre_sat.model.t_norms.interface import VALUE_WIDTH

# Terms this far below what their row needs are not worth an enclosure.
FAR_SHORT = 1e-6
# Covers the rounding of a level, and of its distance from a term.
ROUNDING = 2e-16

Sides = tuple[tuple[Matrix, Ratios], ...]


def residual(system: System, x: Ratios) -> Fraction:
    """The most by which x leaves its bounds or a row leaves its allowed range.

    It is never too small. With a t-norm that is not tame it may be too large: by the width of an
    enclosure in computed data, and by more where a row is missed by far.
    """
    sides = ((system.plus, x), (system.minus, ONE - x))
    if system.t_norm.is_tame or not system.computed:
        of_rows = _exact_residual(system, sides)
    elif (of_rows := _enclosed_residual(system, sides, float(TIE) / 4)) > TIE:
        # No enclosure can tell that a point is on the very edge of the allowance.
        of_rows = (
            _exact_residual(system, sides)
            if system.t_norm.is_rational
            else _enclosed_residual(system, sides, VALUE_WIDTH)
        )
    return max(outside_bounds(system, x), of_rows)


def outside_bounds(system: System, x: Ratios) -> Fraction:
    lower, upper = (ZERO, ONE) if system.bounds is None else system.box
    below, above = x.compare(lower) < 0, x.compare(upper) > 0
    if not (below.any() or above.any()):
        return Fraction(0)
    return max((lower - x).largest(), (x - upper).largest())


def _enclosed_residual(system: System, sides: Sides, width: float) -> Fraction:
    low, high = (level.floats for level in system.levels)
    least, worst = np.zeros(system.n_rows), 0.0
    for matrix, u in sides:
        index = _large_terms(system, matrix, u.floats, slice(0, None))
        row = matrix.row[index]
        terms = system.t_norm.narrow_values(matrix.values[index], u[matrix.col[index]], width)
        np.maximum.at(least, row, terms.low)
        worst = (terms.high - high[row]).max(initial=worst)
    worst = (low - least).max(initial=worst)
    return Fraction(worst + ROUNDING if worst else 0)


def _large_terms(system: System, matrix: Matrix, u: Floats, block: slice) -> Ints:
    """The entries that may matter, as no t-norm is above min."""
    (low, high), row = system.levels, matrix.row[block]
    needed = np.where(low.num[row] > 0, low.floats[row], high.floats[row])
    most = np.minimum(matrix.values.floats[block], u[matrix.col[block]])
    return np.asarray(block.start + np.flatnonzero(most >= needed - FAR_SHORT))


def _exact_residual(system: System, sides: Sides) -> Fraction:
    low, high = system.levels
    level = np.zeros(system.n_rows)
    found = [(*side, *_rough_terms(system, side[0], side[1].floats, level)) for side in sides]

    # Only a term within rounding of its row's level can be the row's true maximum.
    rows, entries, factors = [], [], []
    for matrix, u, index, rough in found:
        index = index[rough >= level[matrix.row[index]]]
        rows.append(matrix.row[index])
        entries.append(matrix.values[index])
        factors.append(u[matrix.col[index]])
    row = np.concatenate(rows, dtype=np.int64)
    term = system.t_norm.value(Numbers.join(entries).ratios(), Ratios.join(factors))
    worst = Fraction(0)
    if (over := term.compare(high[row]) > 0).any():
        worst = (term[over] - high[row[over]]).largest()
    reached = (low.num == 0) | any_by(row, term.compare(low[row]) >= 0, system.n_rows)
    if reached.all():
        return worst
    short = [(low, np.arange(system.n_rows)), (low[row] - term, row)]
    return max(worst, _worst_shortfall(short, ~reached))


def _rough_terms(system: System, matrix: Matrix, u: Floats, level: Floats) -> tuple[Ints, Floats]:
    """Raises each row's sure level, and returns the entries that may reach it, and how high."""
    kept, values = [np.zeros(0, dtype=np.int64)], [np.zeros(0)]
    for block in matrix.blocks():
        is_tame = system.t_norm.is_tame
        index = block if is_tame else _large_terms(system, matrix, u, block)
        a, at, row = matrix.values.floats[index], u.take(matrix.col[index]), matrix.row[index]
        term = system.t_norm.enclosed_values(a, at)
        opens = np.flatnonzero(run_openings(row))
        level[row[opens]] = np.maximum(level[row[opens]], np.maximum.reduceat(term.low, opens))
        near = np.flatnonzero(term.high >= level.take(row))
        kept.append(block.start + near if isinstance(index, slice) else index[near])
        values.append(term.high[near])
    return np.concatenate(kept), np.concatenate(values)


def _worst_shortfall(short: list[tuple[Ratios, Ints]], unreached: Bools) -> Fraction:
    """The largest, over the unreached rows, of each row's smallest shortfall."""
    amounts = Ratios.join([amount[unreached[row]] for amount, row in short])
    rows = np.concatenate([row[unreached[row]] for _, row in short])
    ranks = amounts.ranks()
    least = np.full(len(unreached), len(ranks))
    np.minimum.at(least, rows, ranks)
    return amounts.fraction(int(np.argmax(ranks == least[unreached].max())))
