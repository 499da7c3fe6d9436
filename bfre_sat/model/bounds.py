"""The bounds that the user gives the variables, within [0, 1]."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bfre_encoders.arrays import Bools
from bfre_sat.base.exact.numbers import Numbers
from bfre_sat.base.pickles import PickledByName


@dataclass(frozen=True)
class Bounds(PickledByName):
    """0 ≤ lower ≤ upper ≤ 1. They are literal, even in computed data."""

    lower: Numbers
    upper: Numbers
    # Whether their text had a long decimal, which arithmetic may have hidden from the numbers.
    has_long_text: bool = False

    def looks_computed(self) -> bool:
        return self.has_long_text or self.lower.looks_computed() or self.upper.looks_computed()

    @property
    def is_binding(self) -> Bools:
        upper = self.upper.ratios()
        return np.asarray((self.lower.floats > 0) | (upper.num < upper.den))

    def only(self, kept: Bools) -> Bounds:
        """The other variables have all of [0, 1]."""
        lower, upper = (
            Numbers(
                np.where(kept, side.floats, free),
                {k: value for k, value in side.special.items() if kept[k]},
            )
            for free, side in enumerate((self.lower, self.upper))
        )
        return Bounds(lower, upper)
