"""A point against the original rows, from the definition: no formula, and no inverse of T."""

from fractions import Fraction

import numpy as np

from bfre_encoders.arrays import Bools, Floats, Ints, any_by
from bfre_sat.base.exact.numbers import Matrix
from bfre_sat.base.exact.ratios import ONE, Ratios
from bfre_sat.model.system import System

# A term in floats is closer than this to its exact value.
TERM_ERROR = 1e-15


def residual(system: System, x: Ratios) -> Fraction:
    """The most by which x leaves [0, 1]ⁿ or a row leaves its allowed range."""
    low, high = system.levels
    sides = ((system.plus, x), (system.minus, ONE - x))
    level = np.zeros(system.n_rows)
    terms = [_rough_terms(system, matrix, u.floats, level) for matrix, u in sides]

    # Only a term within rounding of its row's level can be the row's true maximum.
    worst = max(Fraction(0), (-x).largest(), (x - ONE).largest())
    reached = np.asarray(low.num == 0)
    short = [(low, np.arange(system.n_rows))]
    for (matrix, u), (index, rough) in zip(sides, terms, strict=True):
        index = index[rough >= level[matrix.row[index]] - 2 * TERM_ERROR]
        row = matrix.row[index].astype(np.int64)
        term = system.t_norm.value(matrix.values[index].ratios(), u[matrix.col[index]])
        if (over := term.compare(high[row]) > 0).any():
            worst = max(worst, (term[over] - high[row[over]]).largest())
        enough = term.compare(low[row]) >= 0
        reached |= any_by(row, enough, system.n_rows)
        short.append((low[row[~enough]] - term[~enough], row[~enough]))
    return worst if reached.all() else max(worst, _worst_shortfall(short, ~reached))


def _rough_terms(system: System, matrix: Matrix, u: Floats, level: Floats) -> tuple[Ints, Floats]:
    """Raises each row's level to its terms, and returns the entries that were near the top."""
    kept, values = [np.zeros(0, dtype=np.int64)], [np.zeros(0)]
    for block in matrix.blocks():
        a, at, row = matrix.values.floats[block], u[matrix.col[block]], matrix.row[block]
        term = system.t_norm.value(a, at)
        np.maximum.at(level, row, term)
        near = np.flatnonzero(term >= level[row] - 2 * TERM_ERROR)
        kept.append(block.start + near)
        values.append(term[near])
    return np.concatenate(kept), np.concatenate(values)


def _worst_shortfall(short: list[tuple[Ratios, Ints]], unreached: Bools) -> Fraction:
    """The largest, over the unreached rows, of each row's smallest shortfall."""
    amounts = Ratios.join([amount[unreached[row]] for amount, row in short])
    rows = np.concatenate([row[unreached[row]] for _, row in short])
    ranks = amounts.ranks()
    least = np.full(len(unreached), len(ranks))
    np.minimum.at(least, rows, ranks)
    return amounts.fraction(int(np.argmax(ranks == least[unreached].max())))
