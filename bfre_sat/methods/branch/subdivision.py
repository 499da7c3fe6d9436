"""Spatial branching, by giving a part more breakpoints than its clauses need.

What a diagonal shift loses falls with the square of a variable's range. The tree splits only
at breakpoints, so with these it can halve a range as well as ask which end a variable is on.
"""

from dataclasses import dataclass, replace

import numpy as np

from bfre_encoders.arrays import Ints
from bfre_sat.presolve.part import Part, Point

# Intervals are halved while wider than this share of their variable's range. Checkpoints hold the
# states that result, so this must not change.
WIDEST_INTERVAL = 0.07


@dataclass(frozen=True)
class Subdivision:
    part: Part
    original_state: Ints  # of each state

    @staticmethod
    def of(part: Part) -> "Subdivision":
        clauses, points = part.clauses, part.points
        width = part.upper - part.lower
        widest = np.where(part.breakpoints_only, np.inf, WIDEST_INTERVAL * width)
        original = 2 * np.arange(len(points))
        # Four halvings are enough, and a fixed number ends even where two points share a float.
        for _ in range(4):
            is_wide = np.diff(points, append=0) > widest[clauses.owner]
            is_wide[clauses.last] = False
            clauses, state = clauses.with_points_after(is_wide)
            points = (points[state >> 1] + points[(state + 1) >> 1]) / 2
            original = original[state >> 1] | (state & 1)
        states = np.column_stack([original, original | 1]).ravel()
        return Subdivision(replace(part, points=points, clauses=clauses), states)

    def finer_point(self, point: Point) -> Point:
        low = np.searchsorted(self.original_state, point.state)
        high = np.searchsorted(self.original_state, point.state, side="right") - 1
        return self.part.point_within(point.x, low, high)

    def original_point(self, point: Point) -> Point:
        return Point(self.original_state[point.state], point.x)
