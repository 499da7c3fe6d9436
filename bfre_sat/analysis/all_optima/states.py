"""A group in floats, and the tests that rule states out.

A node of the search is a mask over states: breakpoints and the open intervals between them. Each
test is strict and has a margin for rounding, so it never removes a state that an optimum is in.
"""

from typing import NamedTuple

import numpy as np

from bfre_encoders.arrays import Bools, Floats, Ints, any_by
from bfre_sat.analysis.all_optima.groups import Group

# Of a sum's magnitude: covers the rounding of the data and of sums over a whole group.
SUM_ERROR = 1e-11
UNDERFLOW = 1e-290


class Node(NamedTuple):
    allowed: Bools
    low: Ints  # each variable's first allowed state
    high: Ints
    is_live: Bools  # the literals that may still hold, in clauses that are not yet met


class States:
    def __init__(self, group: Group) -> None:
        # Here each "point" of the clauses is a state.
        self.clauses, state = group.clauses.with_intervals()
        self.below, self.above = state >> 1, (state + 1) >> 1
        self.left, self.right = group.points.floats[self.below], group.points.floats[self.above]
        self.is_interval = self.below < self.above
        self.owner, self.index = self.clauses.owner, np.arange(len(state))

        quadratic, n = group.quadratic, len(group.variables)
        self.c, self.q = quadratic.linear.floats, np.zeros((n, n))
        self.q[quadratic.row, quadratic.col] = quadratic.hessian.floats
        self.magnitude = np.abs(self.q)
        self.slope_doubt = SUM_ERROR * (np.abs(self.c) + self.magnitude.sum(axis=1)) + UNDERFLOW

    def root(self) -> Bools:
        """A strictly concave variable is never between two breakpoints."""
        return np.asarray(~(self.is_interval & (self.q.diagonal() < 0)[self.owner]))

    def box(self, node: Node) -> tuple[Floats, Floats]:
        return self.left[node.low], self.right[node.high]

    def meeting(self, literal: int) -> Bools:
        """The states of the literal's variable in which it holds."""
        point = literal >> 1
        side = self.index <= point if literal & 1 else self.index >= point
        return np.asarray(side & (self.owner == self.owner[point]))

    def propagated(self, allowed: Bools) -> Node | None:
        """Unit propagation and the gradient's test, to a fixed point. None if nothing is left."""
        clauses = self.clauses
        point, at_most = clauses.literals >> 1, (clauses.literals & 1).astype(np.bool_)
        variable, clause = clauses.literal_variable, clauses.literal_clause
        while True:
            high = np.maximum.reduceat(np.where(allowed, self.index, -1), clauses.first)
            if (high < 0).any():
                return None
            low = np.minimum.reduceat(np.where(allowed, self.index, len(allowed)), clauses.first)
            is_met = np.where(at_most, high[variable] <= point, low[variable] >= point)
            may_hold = np.where(at_most, low[variable] <= point, high[variable] >= point)
            support = np.bincount(clause[is_met], minlength=clauses.n_clauses)[clause]
            hopes = np.bincount(clause[may_hold], minlength=clauses.n_clauses)
            if not hopes.all():
                return None
            node = Node(allowed, low, high, may_hold & (support == 0))
            kept = allowed & self._may_rest(node, is_needed=support == is_met)
            for literal in clauses.literals[node.is_live & (hopes[clause] == 1)].tolist():
                kept &= self.meeting(literal) | (self.owner != self.owner[literal >> 1])
            if np.array_equal(kept, allowed):
                return node
            allowed = kept

    def _may_rest(self, node: Node, is_needed: Bools) -> Bools:
        """A variable with a slope slides, unless a bound or a needed literal stops it."""
        clauses, (lower, upper) = self.clauses, self.box(node)
        stops = any_by(clauses.literals, is_needed, 2 * len(self.index))
        stops[2 * clauses.first] = stops[2 * clauses.last + 1] = True
        middle, radius, own = (lower + upper) / 2, (upper - lower) / 2, self.q.diagonal()
        centre = (self.c + self.q @ middle - own * middle)[self.owner]
        spread = (self.magnitude @ radius - np.abs(own) * radius + self.slope_doubt)[self.owner]
        centre += own[self.owner] * (self.left + self.right) / 2
        spread += np.abs(own)[self.owner] * (self.right - self.left) / 2
        return np.asarray(((centre <= spread) | stops[::2]) & ((centre >= -spread) | stops[1::2]))
