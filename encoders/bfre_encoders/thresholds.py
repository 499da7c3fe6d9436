"""Clauses over thresholds, and their order encoding as plain CNF.

Each variable owns a run of points, in ascending order. The literal 2p says that the owner of
point p is at least p, and the literal 2p + 1 that it is at most p.

A variable's state is 2p when it sits on p, and 2p + 1 when it is strictly between p and p + 1.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from bfre_encoders.arrays import Bools, Ints, any_by, groups_of, starts_from_lengths

CLAUSES_PER_BATCH = 1 << 14


@dataclass(frozen=True)
class Cnf:
    """DIMACS clauses, end to end in one array."""

    n_booleans: int
    start: Ints
    literals: Ints

    def __len__(self) -> int:
        return len(self.start) - 1

    def streams(self) -> Iterator[Iterator[list[int]]]:
        """The clauses as Python lists, a few at a time so that a large formula is never whole.

        Each is made as it is read, which spares the garbage collector.
        """
        for first in range(0, len(self), CLAUSES_PER_BATCH):
            start = self.start[first : first + CLAUSES_PER_BATCH + 1]
            flat, cuts = self.literals[start[0] : start[-1]].tolist(), (start - start[0]).tolist()
            yield map(flat.__getitem__, map(slice, cuts, cuts[1:]))

    def __iter__(self) -> Iterator[list[int]]:
        return chain.from_iterable(self.streams())


@dataclass(frozen=True)
class ThresholdClauses:
    point_start: Ints
    clause_start: Ints
    literals: Ints

    @property
    def n_variables(self) -> int:
        return len(self.point_start) - 1

    @property
    def n_clauses(self) -> int:
        return len(self.clause_start) - 1

    @property
    def first(self) -> Ints:
        """Each variable's lowest point."""
        return self.point_start[:-1]

    @cached_property
    def last(self) -> Ints:
        """Each variable's highest point."""
        return self.point_start[1:] - 1

    @cached_property
    def owner(self) -> Ints:
        """The variable of each point."""
        return groups_of(self.point_start)

    @cached_property
    def literal_clause(self) -> Ints:
        return groups_of(self.clause_start)

    @cached_property
    def literal_variable(self) -> Ints:
        return self.owner.take(self.literals >> 1)

    def literals_met(self, low: Ints, high: Ints) -> Bools:
        """Which literals hold in every state from `low` to `high`."""
        variable, threshold = self.literal_variable, self.literals & ~1
        return np.where(self.literals & 1, high[variable] <= threshold, low[variable] >= threshold)

    def clauses_met(self, low: Ints, high: Ints) -> Bools:
        return any_by(self.literal_clause, self.literals_met(low, high), self.n_clauses)

    def without_tautologies(self) -> "ThresholdClauses":
        """Drop the clauses that hold throughout the box, between the points as well as on them."""
        key = self.literal_clause * self.n_variables + self.literal_variable
        order = np.lexsort((self.literals & 1, key))
        key, literals = key[order], self.literals[order]
        # "At least p or at most q" leaves no gap if p ≤ q.
        is_pair = (key[:-1] == key[1:]) & (literals[:-1] & 1 < literals[1:] & 1)
        is_gapless = is_pair & (literals[:-1] < literals[1:])
        is_true = any_by(self.literal_clause[1:], is_gapless, self.n_clauses)
        kept = ~(is_true | self.clauses_met(2 * self.first, 2 * self.last))
        start = starts_from_lengths(np.diff(self.clause_start)[kept])
        return ThresholdClauses(self.point_start, start, self.literals[kept[self.literal_clause]])

    def with_points_after(self, chosen: Bools) -> tuple["ThresholdClauses", Ints]:
        """Insert a point after each chosen one. Also gives the old state of each new point."""
        moved = starts_from_lengths(1 + chosen)
        literals = 2 * moved[self.literals >> 1] + (self.literals & 1)
        old = groups_of(moved)
        states = 2 * old + np.arange(len(old)) - moved[old]
        return ThresholdClauses(moved[self.point_start], self.clause_start, literals), states

    def with_intervals(self) -> tuple["ThresholdClauses", Ints]:
        """Make every state a point, which gives each threshold literal a Boolean of its own."""
        chosen = np.ones(len(self.owner), dtype=np.bool_)
        chosen[self.last] = False
        return self.with_points_after(chosen)

    @cached_property
    def boolean_points(self) -> Ints:
        """Boolean k + 1 says that a variable is at least `boolean_points[k]`."""
        return np.flatnonzero(self.owner[1:] == self.owner[:-1]) + 1

    def dimacs(self, literals: Ints) -> Ints:
        """The DIMACS form of literals that the box does not make true already."""
        point = literals >> 1
        boolean = point - self.owner[point]
        # Flipping all bits turns k into −(k + 1).
        return np.asarray(boolean ^ -(literals & 1))

    def order_encoding(self) -> Cnf:
        """The clauses that the box leaves open, then those that keep the Booleans in order."""
        lengths, literals = np.diff(self.clause_start), self.literals
        is_bound = np.zeros(2 * len(self.owner), dtype=np.bool_)
        is_bound[2 * self.first] = is_bound[2 * self.last + 1] = True
        if (holds := is_bound.take(literals)).any():
            is_open = ~any_by(self.literal_clause, holds, self.n_clauses)
            lengths, literals = lengths[is_open], literals[is_open[self.literal_clause]]
        literals = self.dimacs(literals)
        lower = np.flatnonzero(np.diff(self.boolean_points) == 1) + 1
        return Cnf(
            len(self.boolean_points),
            starts_from_lengths(np.concatenate([lengths, np.full(len(lower), 2)])),
            np.concatenate([literals, np.column_stack([lower, -(lower + 1)]).ravel()]),
        )

    def decode(self, truth: Bools) -> Ints:
        """Each variable's point, from the values of the order encoding's Booleans."""
        raised = self.owner[self.boolean_points[truth]]
        return np.asarray(self.first + np.bincount(raised, minlength=self.n_variables))

    def encode(self, points: Ints) -> Bools:
        return np.less_equal(self.boolean_points, points.take(self.owner[self.boolean_points]))
