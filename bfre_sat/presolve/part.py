"""What every method is given: one independent part of the reduced problem, in floats."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bfre_encoders.arrays import Bools, Floats, Ints, sums_by
from bfre_encoders.thresholds import ThresholdClauses


class Point(NamedTuple):
    """`state` says where each variable is (see `ThresholdClauses`), and decides the literals."""

    state: Ints
    x: Floats


@dataclass(frozen=True)
class Part:
    """Minimise c·x + ½ xᵀQx subject to the clauses, each variable within its points.

    Q is symmetric, and its entries are sorted by row. No clause is empty or true throughout.
    """

    variables: Ints  # in the problem
    sources: Ints  # each point's index in the formula
    points: Floats
    clauses: ThresholdClauses
    c: Floats
    q_row: Ints
    q_col: Ints
    q_value: Floats
    breakpoints_only: Bools  # some optimum has all of these on breakpoints
    size: float  # this part's share of the objective's size

    @property
    def n(self) -> int:
        return len(self.c)

    @cached_property
    def lower(self) -> Floats:
        return self.points[self.clauses.first]

    @cached_property
    def upper(self) -> Floats:
        return self.points[self.clauses.last]

    @cached_property
    def width(self) -> Floats:
        return self.upper - self.lower

    @cached_property
    def diagonal(self) -> Floats:
        on = self.q_row == self.q_col
        return sums_by(self.q_row[on], self.q_value[on], self.n)

    @cached_property
    def is_separable(self) -> bool:
        return bool((self.q_row == self.q_col).all())

    def dense_q(self) -> Floats:
        q = np.zeros((self.n, self.n))
        q[self.q_row, self.q_col] = self.q_value
        return q

    def gradient(self, x: Floats) -> Floats:
        return self.c + sums_by(self.q_row, self.q_value * x[self.q_col], self.n)

    def value(self, x: Floats) -> float:
        products = self.q_value * x[self.q_row] * x[self.q_col]
        return float((self.c * x).sum() + products.sum() / 2)

    def on_points(self, points: Ints) -> Point:
        return Point(2 * points, self.points[points])

    def is_solution(self, point: Point) -> bool:
        return bool(self.clauses.clauses_met(point.state, point.state).all())

    def point_within(self, x: Floats, low: Ints, high: Ints) -> Point:
        """x with its states, which stay from `low` to `high` even if two points share a float."""
        owner = self.clauses.owner
        below = np.bincount(owner[self.points < x[owner]], minlength=self.n)
        above = np.minimum(self.clauses.first + below, self.clauses.last)
        return Point(np.clip(2 * above - (self.points[above] > x), low, high), x)
