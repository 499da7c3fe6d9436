"""A point, variable by variable and row by row. Every table and picture starts from these."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import numpy as np

from bfre_encoders.arrays import Ints
from bfre_sat.base.exact.ratios import ONE, Ratios
from bfre_sat.model.labels import Labels
from bfre_sat.model.system import RELATIONS, TIE, System
from bfre_sat.results.snapshot import ProblemSnapshot

Place = Literal["lower", "upper", "fixed", "inside"]


@dataclass(frozen=True)
class VariableRecord:
    name: str
    value: Fraction
    lower: Fraction  # x̌
    upper: Fraction  # x̂
    at: Place


@dataclass(frozen=True)
class Term:
    variable: int
    side: Literal["+", "-"]  # through x or through 1 − x

    def text(self, labels: Labels) -> str:
        name = labels.variable(self.variable)
        return name if self.side == "+" else f"1 - {name}"


@dataclass(frozen=True)
class RowRecord:
    name: str
    relation: str
    b: Fraction
    level: Fraction  # the row's largest term
    lower: Fraction  # the levels that it allows
    upper: Fraction
    met_by: list[Term]  # the terms that reach `lower`; none if that is 0


def variable_records(
    snapshot: ProblemSnapshot, x: Sequence[Fraction], most: int | None = None
) -> list[VariableRecord]:
    # In computed data a solution may lie beyond the box, among the ties of its ends.
    lower = map(min, snapshot.lower[:most].fractions(), x)
    upper = map(max, snapshot.upper[:most].fractions(), x)
    return [
        VariableRecord(snapshot.labels.variable(j), value, low, high, _place(value, low, high))
        for j, (value, low, high) in enumerate(zip(x[:most], lower, upper, strict=True))
    ]


def _place(value: Fraction, lower: Fraction, upper: Fraction) -> Place:
    if value == lower:
        return "fixed" if value == upper else "lower"
    return "upper" if value == upper else "inside"


def row_records(system: System, x: Sequence[Fraction], most: int | None = None) -> list[RowRecord]:
    labels = system.labels
    if most is not None and most < system.n_rows:
        system = system.with_rows(np.arange(most))
    if not system.n_rows:
        return []
    low, high = system.levels
    terms, row, col = terms_at(system, Ratios.of(x))

    needed = low - Ratios.of([TIE]) if system.computed else low
    meets = np.flatnonzero((terms.compare(needed[row]) >= 0) & (needed.num[row] > 0))
    meets = meets[np.argsort(col[meets], kind="stable")]
    met_by: list[list[Term]] = [[] for _ in range(system.n_rows)]
    for k, i, j in zip(meets.tolist(), row[meets].tolist(), col[meets].tolist(), strict=True):
        met_by[i].append(Term(j, "+" if k < len(system.plus.row) else "-"))

    numbers = (system.b.ratios(), _largest_by_row(terms, row, system.n_rows), low, high)
    b, level, lower, upper = (values.fractions() for values in numbers)
    return [
        RowRecord(labels.row_name(i), RELATIONS[k], b[i], level[i], lower[i], upper[i], met_by[i])
        for i, k in enumerate(system.relation.tolist())
    ]


def row_levels(system: System, x: Ratios) -> Ratios:
    if not system.n_rows:
        return x[:0]
    return _largest_by_row(*terms_at(system, x)[:2], system.n_rows)


def terms_at(system: System, x: Ratios) -> tuple[Ratios, Ints, Ints]:
    """The terms of a⁺ and then those of a⁻, and the row and the column of each."""
    plus = system.t_norm.value(system.plus.values.ratios(), x[system.plus.col])
    minus = system.t_norm.value(system.minus.values.ratios(), (ONE - x)[system.minus.col])
    row = np.concatenate([system.plus.row, system.minus.row], dtype=np.int64)
    col = np.concatenate([system.plus.col, system.minus.col], dtype=np.int64)
    return Ratios.join([plus, minus]), row, col


def _largest_by_row(terms: Ratios, row: Ints, n_rows: int) -> Ratios:
    """A row without entries has the level 0."""
    terms = Ratios.join([terms, Ratios.whole(np.zeros(n_rows))])
    row = np.concatenate([row, np.arange(n_rows)])
    order = np.lexsort((terms.ranks(), row))
    return terms[order[np.cumsum(np.bincount(row)) - 1]]
