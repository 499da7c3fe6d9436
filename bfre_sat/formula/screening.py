"""A pass in floats that keeps the entries which may set a bound or give a literal.

Most entries of a dense system do neither. The pass errs only towards keeping one.
"""

from dataclasses import dataclass

import numpy as np

from bfre_encoders.arrays import Array, Bools, Floats, Ints
from bfre_sat.exact.numbers import Matrix, Numbers
from bfre_sat.system import System

# Covers rounding, and the width of a tie in computed data.
DOUBT = 4e-12


@dataclass(frozen=True)
class Entries:
    """Entries of both matrices. A term of a⁻ grows with 1 − x."""

    row: Ints
    col: Ints
    is_minus: Bools
    a: Numbers
    may_cap: Bools
    may_reach: Bools


def crossing(composition: str, a: Floats, level: Floats) -> Floats:
    """The u at which T(a, u) arrives at the level, for an a that is large enough."""
    if composition == "product":
        return level / a
    return level if composition == "min" else level + 1 - a


def screen(system: System) -> Entries:
    """Leaves out what the box rules out, so the result serves this set of rows alone."""
    plus = _kept(system, system.plus)
    minus = _kept(system, system.minus)
    return _joined(system, plus, minus)


def all_entries(system: System) -> Entries:
    """Leaves out nothing, so the result serves every subset of the rows."""
    plus, minus = (
        (np.arange(len(matrix.row)), *np.ones((2, len(matrix.row)), dtype=np.bool_))
        for matrix in (system.plus, system.minus)
    )
    return _joined(system, plus, minus)


def _kept(system: System, matrix: Matrix) -> tuple[Array, ...]:
    low, high = (level.floats for level in system.levels)
    floor = np.where(system.levels[0].num > 0, low - DOUBT, np.inf)
    least = np.minimum(floor, high - DOUBT)
    ceiling = np.ones(system.n_variables)
    found = []
    for block in matrix.blocks():
        index = block.start + np.flatnonzero(
            matrix.values.floats[block] >= least[matrix.row[block]]
        )
        a, row, col = matrix.values.floats[index], matrix.row[index], matrix.col[index]
        surely_caps = a > high[row] + DOUBT
        loosest = crossing(system.composition, a, high[row] + DOUBT)
        np.minimum.at(ceiling, col[surely_caps], loosest[surely_caps])
        # The ceiling only falls, so what it already rules out need not be kept.
        found.append(index[crossing(system.composition, a, least[row]) <= ceiling[col]])
    index = np.concatenate(found) if found else np.zeros(0, dtype=np.int64)
    a, row, limit = matrix.values.floats[index], matrix.row[index], ceiling[matrix.col[index]]
    may_cap, may_reach = (
        (a >= level) & (crossing(system.composition, a, level) <= limit)
        for level in (high[row] - DOUBT, floor[row])
    )
    kept = may_cap | may_reach
    return index[kept], may_cap[kept], may_reach[kept]


def _joined(system: System, plus: tuple[Array, ...], minus: tuple[Array, ...]) -> Entries:
    first, second = system.plus.values[plus[0]], system.minus.values[minus[0]]
    special = first.special | {k + len(first): value for k, value in second.special.items()}
    return Entries(
        np.concatenate([system.plus.row[plus[0]], system.minus.row[minus[0]]], dtype=np.int64),
        np.concatenate([system.plus.col[plus[0]], system.minus.col[minus[0]]], dtype=np.int64),
        np.arange(len(first) + len(second)) >= len(first),
        Numbers(np.concatenate([first.floats, second.floats]), special),
        np.concatenate([plus[1], minus[1]]),
        np.concatenate([plus[2], minus[2]]),
    )
