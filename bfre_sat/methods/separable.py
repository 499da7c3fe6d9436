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
DENSE_SPREAD = 0.5


def is_dense(part: Part) -> bool:
    """Whether clauses are long and variables are in many, yet not too many for the tree's lists."""
    least = max(LONG_CLAUSE * part.clauses.n_clauses, MANY_CLAUSES * part.n)
    if not least <= len(part.clauses.literals) <= MOST_LITERALS:
        return False
    # Short clauses set the tree's depth, and long ones beside them must not hide that.
    harmonic_mean = 1 / (1 / np.diff(part.clauses.clause_start)).mean()
    return bool(harmonic_mean >= LONG_CLAUSE / 2) and clause_spread(part) >= DENSE_SPREAD


def clause_spread(part: Part) -> float:
    """The share of the variables that are in the clauses that touch one of median length.

    It is small in a band or in blocks. The tree is then deep, and the LP often tight.
    """
    start, variable = part.clauses.clause_start, part.clauses.literal_variable
    lengths = np.diff(start)
    usual = lengths.argsort(kind="stable")[len(lengths) // 2]
    is_reached = np.zeros(part.n, dtype=np.bool_)
    is_reached[variable[start[usual] : start[usual + 1]]] = True
    is_neighbour = np.logical_or.reduceat(is_reached.take(variable), start[:-1])
    is_reached[variable[is_neighbour.repeat(lengths)]] = True
    return float(np.count_nonzero(is_reached) / part.n)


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
