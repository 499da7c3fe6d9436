"""The rows of a problem: max_j max(T(a⁺_ij, x_j), T(a⁻_ij, 1 − x_j)) against b_i."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from bfre_encoders.arrays import Array, Ints
from bfre_sat.base.exact.numbers import Matrix, Numbers
from bfre_sat.base.exact.ratios import ONE, ZERO, Ratios
from bfre_sat.base.pickles import PickledByName
from bfre_sat.model.bounds import Bounds
from bfre_sat.model.labels import NUMBERED, Labels
from bfre_sat.model.t_norms import TNorm, t_norm_named

RELATIONS = ("=", "<=", ">=")
EQUAL, AT_MOST, AT_LEAST = range(3)
# How far apart two levels of computed data may be and still tie.
TIE = Fraction(1, 10**12)


@dataclass(frozen=True, eq=False)
class System(PickledByName):
    """It hashes by identity, so that work done on it can be kept for as long as it lives."""

    plus: Matrix
    minus: Matrix
    b: Numbers
    relation: Array  # for each row, an index into RELATIONS
    composition: str
    tolerance: Fraction
    computed: bool
    labels: Labels = NUMBERED
    exact: bool = False  # long decimals are literal, also in data that comes later
    bounds: Bounds | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "exact" not in state and "computed" in state:  # Release 0.1.0 did not keep it.
            vars(self)["exact"] = not self.computed and self.looks_computed()

    @property
    def n_rows(self) -> int:
        return self.plus.shape[0]

    @property
    def n_variables(self) -> int:
        return self.plus.shape[1]

    @property
    def t_norm(self) -> TNorm:
        return t_norm_named(self.composition)

    @cached_property
    def levels(self) -> tuple[Ratios, Ratios]:
        """The least and the greatest level that each row allows, both within [0, 1]."""
        low = high = self.b.ratios()
        if self.tolerance:
            slack = Ratios.of([min(self.tolerance, Fraction(1))])
            low, high = low - slack, high + slack
        has_floor = (self.relation != AT_MOST) & (low.num > 0)
        has_ceiling = (self.relation != AT_LEAST) & (high.compare(ONE) < 0)
        return (
            low.where(has_floor, Ratios(ZERO.num, low.den) if len(low.den) == 1 else ZERO),
            high.where(has_ceiling, Ratios(high.den, high.den)),
        )

    @cached_property
    def box(self) -> tuple[Ratios, Ratios]:
        """The given bounds, which are 0 and 1 where there are none."""
        if self.bounds is None:
            return Ratios.whole(np.zeros(self.n_variables)), Ratios.whole(np.ones(self.n_variables))
        return self.bounds.lower.ratios(), self.bounds.upper.ratios()

    def looks_computed(self) -> bool:
        numbers = (self.b, self.plus.values, self.minus.values)
        return any(values.looks_computed() for values in numbers)

    def equals(self, other: System) -> bool:
        return (
            (self.composition, self.tolerance, self.computed, self.labels)
            == (other.composition, other.tolerance, other.computed, other.labels)
            and np.array_equal(self.relation, other.relation)
            and self.b.equals(other.b)
            and self.plus.equals(other.plus)
            and self.minus.equals(other.minus)
            and not any(map(np.any, map(Ratios.compare, self.box, other.box)))
        )

    def with_rows(self, rows: Ints) -> System:
        """The chosen rows alone. They stay computed, or not, as the whole system is."""
        return replace(
            self,
            plus=self.plus.with_rows(rows),
            minus=self.minus.with_rows(rows),
            b=self.b[rows],
            relation=self.relation[rows],
        )
