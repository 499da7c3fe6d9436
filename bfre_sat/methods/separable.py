"""A diagonal Q as weighted MaxSAT: each variable chooses among a few values with fixed costs."""

from dataclasses import dataclass

import numpy as np

from bfre_encoders.arrays import Bools, Floats, Ints
from bfre_encoders.thresholds import ThresholdClauses
from bfre_sat.presolve.part import Part, Point

# The tree's linear relaxation keeps about a kilobyte for each breakpoint and clause.
MOST_POINTS_AND_CLAUSES = 300_000
# Means, by clause and by variable.
LONG_CLAUSE, MANY_CLAUSES = 25, 14
MOST_LITERALS = 3_000_000


def is_dense(part: Part) -> bool:
    """Whether clauses are long and variables are in many, yet not too many for the tree's lists.

    Clauses in a band or in blocks do not count: their tree is deep, and their LP often tight.
    """
    least = max(LONG_CLAUSE * part.clauses.n_clauses, MANY_CLAUSES * part.n)
    return least <= len(part.clauses.literals) <= MOST_LITERALS and _is_mixed(part)


def _is_mixed(part: Part) -> bool:
    """Whether the clauses that share a variable with a usual one hold half of the variables."""
    start, variable = part.clauses.clause_start, part.clauses.literal_variable
    lengths = np.diff(start)
    usual = lengths.argsort(kind="stable")[len(lengths) // 2]
    is_reached = np.zeros(part.n, dtype=np.bool_)
    is_reached[variable[start[usual] : start[usual + 1]]] = True
    is_neighbour = np.logical_or.reduceat(is_reached.take(variable), start[:-1])
    is_reached[variable[is_neighbour.repeat(lengths)]] = True
    return bool(2 * np.count_nonzero(is_reached) >= part.n)


def fits_linear_relaxation(part: Part) -> bool:
    return len(part.points) + part.clauses.n_clauses <= MOST_POINTS_AND_CLAUSES


@dataclass(frozen=True)
class Choices:
    """A part's breakpoints, and each parabola's vertex where it lies between two of them."""

    clauses: ThresholdClauses
    state: Ints  # of each choice, in the part
    x: Floats
    cost: Floats

    @staticmethod
    def of(part: Part) -> "Choices":
        owner = part.clauses.owner
        slope, curvature = part.c[owner], part.diagonal[owner]
        gradient = slope + curvature * part.points
        has_vertex = np.append((gradient[:-1] < 0) & (gradient[1:] > 0), False)
        has_vertex[part.clauses.last] = False
        clauses, state = part.clauses.with_points_after(has_vertex)
        below = state >> 1
        x = part.points[below]
        np.divide(-slope[below], curvature[below], out=x, where=(state & 1) == 1)
        return Choices(clauses, state, x, x * (slope[below] + curvature[below] * x / 2))

    @property
    def base(self) -> float:
        """The cost when every Boolean of the order encoding is false."""
        return float(self.cost[self.clauses.first].sum())

    @property
    def weights(self) -> Floats:
        """What each Boolean of the order encoding adds to the cost when it is true."""
        raised = self.clauses.boolean_points
        return self.cost[raised] - self.cost[raised - 1]

    def point(self, truth: Bools) -> Point:
        chosen = self.clauses.decode(truth)
        return Point(self.state[chosen], self.x[chosen])

    def truth(self, point: Point) -> Bools:
        """The Booleans of a choice that meets every literal that the point meets."""
        return self.clauses.encode(np.searchsorted(self.state, point.state))
