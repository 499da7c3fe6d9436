"""Dantzig and Wolfe's master program: the cheapest mixture of known solutions of the rows.

The mixture must meet the side constraints. Its multipliers are the best that those solutions can
tell, and no multipliers can give a bound above its value. If no mixture meets the constraints, the
multipliers give a combination of them that every known solution misses.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from bfre_encoders.arrays import Array
from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.simplex import Simplex, fraction_of, rationals
from bfre_sat.solver.side_constraints.node import Column
from bfre_sat.solver.side_constraints.polytope import Polytope


class Mixture(NamedTuple):
    is_feasible: bool
    columns: list[Column]  # those that have a weight
    weights: Array
    multipliers: Array

    @property
    def x(self) -> Array:
        return np.asarray(self.weights.dot(np.array([one.exact for one in self.columns])))

    @property
    def value(self) -> Fraction:
        """Of the columns, mixed. The objective's at `x` is another matter."""
        return fraction_of(self.weights.dot(rationals(one.value for one in self.columns)))


def best_mixture(columns: Sequence[Column], polytope: Polytope, control: Control) -> Mixture:
    """Raises TimeoutError if the time ends first."""
    zero, one = rationals([0, 1])
    a = np.array([[*column.sums, one] for column in columns], dtype=object).T
    start = np.full(len(columns), zero)
    # A weight's upper bound must never bind, or it would take a share of the multipliers.
    box = start.copy(), start + 2
    start[-1] = one
    ranges = np.append(polytope.lower, one), np.append(polytope.upper, one)
    simplex = Simplex(a, box, ranges, start, lambda: control.expired)
    is_feasible = simplex.becomes_feasible()
    if is_feasible:
        simplex.minimise(rationals(column.value for column in columns))
    if is_feasible is None or control.expired:
        raise TimeoutError
    weights = simplex.x
    used = np.flatnonzero(weights != 0)
    return Mixture(
        is_feasible, [columns[k] for k in used.tolist()], weights[used], simplex.multipliers[:-1]
    )
