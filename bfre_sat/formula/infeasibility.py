"""Why a system is inconsistent, when no search is needed to see it."""

from fractions import Fraction

import numpy as np

from bfre_encoders.arrays import Ints
from bfre_sat.base.exact.ratios import ONE, Ratios
from bfre_sat.formula import Formula
from bfre_sat.formula.assembly import NO_ROW
from bfre_sat.formula.windows import tie_width
from bfre_sat.model.labels import exact_text

MOST_ROWS_NAMED = 8


def plain_cause(formula: Formula) -> str | None:
    if len(formula.crossed):
        return _crossed_bounds(formula, int(formula.crossed[0]))
    if not len(rows := formula.unreached_rows):
        return None
    cause = _unreached_row(formula, int(rows[0]))
    if len(rows) > 1:
        others = formula.system.labels.rows(rows[1:].tolist(), MOST_ROWS_NAMED)
        cause += f". Nor does anything reach {others}"
    return cause


def _crossed_bounds(formula: Formula, j: int) -> str:
    labels = formula.system.labels
    raising, lowering = int(formula.lower_row[j]), int(formula.upper_row[j])
    floor = f"{labels.variable(j)} >= {exact_text(formula.lower.fraction(j))}"
    ceiling = f"{labels.variable(j)} <= {exact_text(formula.upper.fraction(j))}"
    if raising == lowering:
        return f"{labels.row(raising)} needs both {floor} and {ceiling}"
    if NO_ROW in (raising, lowering):
        needed, given = (floor, ceiling) if lowering == NO_ROW else (ceiling, floor)
        return f"{labels.row(max(raising, lowering))} needs {needed}, against the bound {given}"
    return f"{labels.row(raising)} needs {floor}, but {labels.row(lowering)} needs {ceiling}"


def _unreached_row(formula: Formula, i: int) -> str:
    labels, needed = formula.system.labels, formula.system.levels[0].fraction(i)
    opening = f"nothing reaches {labels.row(i)}: it needs {exact_text(needed)}"
    a, col, room, holding, bounded = _entries(formula, i)
    if not len(holding) and not len(bounded):
        largest = a.largest() if len(a) else Fraction(0)
        opening += f", but its largest entry is {exact_text(largest)}"
        if not len(a):
            return opening
    terms = formula.system.t_norm.value(a, room)
    best = int(np.argmax(terms.ranks()))
    nearest = terms.fraction(best)
    distance = f"{float(nearest):.6g} through {labels.variable(int(col[best]))}"
    cause = f"{opening}, and comes no nearer than {distance} ({float(needed - nearest):.3g} short)"
    culprits = [labels.rows(holding.tolist(), MOST_ROWS_NAMED)] if len(holding) else []
    culprits += [labels.bounds(bounded.tolist(), MOST_ROWS_NAMED)] if len(bounded) else []
    return f"{cause}, held back by {' and by '.join(culprits)}" if culprits else cause


def rows_holding_back(formula: Formula, i: int) -> Ints:
    """The rows whose bounds keep an unreached row's large entries from reaching it."""
    *_, holding, _ = _entries(formula, i)
    return holding


def _entries(formula: Formula, i: int) -> tuple[Ratios, Ints, Ratios, Ints, Ints]:
    """A row's entries, their columns, how large x or 1 − x can be there, and what is at fault.

    That is other rows, and the variables whose given bounds are.
    """
    system, needed = formula.system, formula.system.levels[0][i : i + 1]
    plus, minus = (matrix.with_rows(np.array([i])) for matrix in (system.plus, system.minus))
    a = Ratios.join([plus.values.ratios(), minus.values.ratios()])
    is_tied = a.floats >= needed.floats - tie_width(system.t_norm)
    is_large = is_tied if system.computed else a.compare(needed) >= 0
    col = np.concatenate([plus.col, minus.col], dtype=np.int64)
    bound_row = np.concatenate([formula.upper_row[plus.col], formula.lower_row[minus.col]])
    room = Ratios.join([formula.upper[plus.col], ONE - formula.lower[minus.col]])
    return (
        a,
        col,
        room,
        np.unique(bound_row[is_large & (bound_row != NO_ROW)]),
        np.unique(col[is_large & (bound_row == NO_ROW) & (room.num < room.den)]),
    )
