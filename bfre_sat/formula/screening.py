"""A pass in floats that keeps the entries which may set a bound or give a literal.

Most entries of a dense system do neither. The pass errs only towards keeping one.
"""

from dataclasses import dataclass

import numpy as np

from bfre_encoders.arrays import Array, Bools, Floats, Ints
from bfre_sat.base.exact.numbers import Matrix, Numbers
from bfre_sat.base.exact.ratios import BLOCK
from bfre_sat.model.system import System

# Covers rounding, and the width of a tie in computed data.
LEVEL_MARGIN = 4e-12
# With so few entries a variable, finding the box in floats costs more than it can save.
FEW_A_VARIABLE = 16


@dataclass(frozen=True)
class Entries:
    """Entries of both matrices. A term of a⁻ grows with 1 − x."""

    row: Ints
    col: Ints
    is_minus: Bools
    a: Numbers
    may_cap: Bools
    may_reach: Bools


def screen(system: System) -> Entries:
    """May leave out what the box rules out, so the result serves this set of rows alone."""
    count = len(system.plus.row) + len(system.minus.row)
    is_cheap = system.computed and system.t_norm.is_tame
    is_sparse = BLOCK < count <= FEW_A_VARIABLE * system.n_variables and not is_cheap
    # Where every row allows the level 1, no entry narrows the box.
    if is_sparse or (system.levels[1].floats == 1).all():
        return all_entries(system)
    levels = _doubtful_levels(system)
    return _joined(
        system, _kept(system, system.plus, *levels), _kept(system, system.minus, *levels)
    )


def all_entries(system: System) -> Entries:
    """Leaves out only what is too small for its own row, so it serves every subset of the rows."""
    least = np.minimum(*_doubtful_levels(system))
    large = (
        np.flatnonzero(matrix.values.floats >= least.take(matrix.row))
        for matrix in (system.plus, system.minus)
    )
    plus, minus = ((index, *np.ones((2, len(index)), dtype=np.bool_)) for index in large)
    return _joined(system, plus, minus)


def _doubtful_levels(system: System) -> tuple[Floats, Floats]:
    """For each row, below which an entry surely gives no literal, and surely sets no bound."""
    low, high = system.levels
    return np.where(low.num > 0, low.floats - LEVEL_MARGIN, np.inf), high.floats - LEVEL_MARGIN


def _kept(system: System, matrix: Matrix, floor: Floats, cap: Floats) -> tuple[Array, ...]:
    over, least = system.levels[1].floats + LEVEL_MARGIN, np.minimum(floor, cap)
    inverses, ceiling = system.t_norm.enclosed_inverses, np.ones(system.n_variables)
    found = []
    for block in matrix.blocks():
        index = block.start + np.flatnonzero(
            matrix.values.floats[block] >= least.take(matrix.row[block])
        )
        a, row, col = matrix.values.floats[index], matrix.row[index], matrix.col[index]
        loose = over.take(row)
        surely_caps, loosest = a > loose, inverses(a, loose).high
        np.minimum.at(ceiling, col[surely_caps], loosest[surely_caps])
        # The ceiling only falls, so what it already rules out need not be kept.
        found.append(index[inverses(a, least.take(row)).low <= ceiling.take(col)])
    index = np.concatenate(found) if found else np.zeros(0, dtype=np.int64)
    a, row, limit = matrix.values.floats[index], matrix.row[index], ceiling.take(matrix.col[index])
    may_cap, may_reach = (
        (a >= level) & (inverses(a, level).low <= limit)
        for level in (cap.take(row), floor.take(row))
    )
    kept = may_cap | may_reach
    return index[kept], may_cap[kept], may_reach[kept]


def _joined(system: System, plus: tuple[Array, ...], minus: tuple[Array, ...]) -> Entries:
    first, second = system.plus.values[plus[0]], system.minus.values[minus[0]]
    return Entries(
        np.concatenate([system.plus.row[plus[0]], system.minus.row[minus[0]]], dtype=np.int64),
        np.concatenate([system.plus.col[plus[0]], system.minus.col[minus[0]]], dtype=np.int64),
        np.arange(len(first) + len(second)) >= len(first),
        Numbers.join([first, second]),
        np.concatenate([plus[1], minus[1]]),
        np.concatenate([plus[2], minus[2]]),
    )
