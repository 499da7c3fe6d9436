"""A few values for each variable, with costs so low that the grid's minimum is a lower bound.

Round each variable at random to an end of its grid interval, keeping its mean. That keeps every
literal that held, and the mean of every term but ½q·x², which rises by ½q·h²·t(1 − t) in an
interval of length h at the share t. A discount of q·h²/8 at both ends outweighs that rise. So does
q·h²/2 at one end, which lets a breakpoint keep its true cost.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bfre_encoders.arrays import Bools, Floats, Ints, starts_of
from bfre_sat.methods.separable import Choices
from bfre_sat.presolve.part import Part


@dataclass(frozen=True)
class Grid:
    """The values of all variables end to end, each variable's in ascending order."""

    part: Part
    owner: Ints
    state: Ints
    x: Floats
    is_joined: Bools  # whether the interval from this value to the next is still in question

    @staticmethod
    def of(part: Part) -> Grid:
        if part.is_separable:
            choices = Choices.of(part)
            nowhere = np.zeros(len(choices.x), dtype=np.bool_)
            return Grid(part, choices.clauses.owner, choices.state, choices.x, nowhere)
        owner = part.clauses.owner
        is_joined = ((part.diagonal > 0) & ~part.breakpoints_only)[owner]
        is_joined[part.clauses.last] = False
        coarse = Grid(part, owner, 2 * np.arange(len(owner)), part.points, is_joined)
        return coarse.halved(is_joined)

    @cached_property
    def start(self) -> Ints:
        return starts_of(self.owner, self.part.n)

    @cached_property
    def sizes(self) -> list[int]:
        return list(np.diff(self.start).tolist())

    @cached_property
    def _discounts(self) -> tuple[Floats, Floats]:
        """For each value, those that the intervals below and above it ask for."""
        length = np.diff(self.x, append=0.0) * self.is_joined
        rise = self.part.diagonal[self.owner] * length**2 / 8
        starts_on_point = self.state & 1 == 0
        ends_on_point = np.roll(starts_on_point, -1)
        above = np.where(starts_on_point, 0, np.where(ends_on_point, 4, 1)) * rise
        below = np.where(ends_on_point, 0, np.where(starts_on_point, 4, 1)) * rise
        return np.roll(below, 1), above

    @cached_property
    def cost(self) -> Floats:
        part, x = self.part, self.x
        own = x * (part.c[self.owner] + part.diagonal[self.owner] * x / 2)
        return np.asarray(own - np.maximum(*self._discounts))

    def coarse_at(self, chosen: Ints, least_discount: float) -> Bools:
        """The intervals that give these values much of a discount."""
        below, above = (discount[chosen] for discount in self._discounts)
        least = np.maximum(np.maximum(below, above) / 4, least_discount)
        is_coarse = np.zeros(len(self.x), dtype=np.bool_)
        is_coarse[chosen[below > least] - 1] = is_coarse[chosen[above > least]] = True
        return is_coarse

    def halved(self, intervals: Bools) -> Grid:
        at = np.flatnonzero(intervals)
        return Grid(
            self.part,
            np.insert(self.owner, at + 1, self.owner[at]),
            np.insert(self.state, at + 1, self.state[at] | 1),
            np.insert(self.x, at + 1, (self.x[at] + self.x[at + 1]) / 2),
            np.insert(self.is_joined, at + 1, True),
        )

    def near(self, is_live: Bools) -> tuple[Grid, Bools]:
        """Without the intervals that have no live end. Also says which values are kept."""
        is_joined = self.is_joined & (is_live | np.roll(is_live, -1))
        kept = is_live | is_joined | np.roll(is_joined, 1)
        return Grid(
            self.part, self.owner[kept], self.state[kept], self.x[kept], is_joined[kept]
        ), kept
