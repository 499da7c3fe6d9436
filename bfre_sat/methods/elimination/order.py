"""An order in which to eliminate the variables, so that each has few neighbours when it goes."""

import heapq
import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bfre_encoders.arrays import Ints, run_openings
from bfre_sat.base.deadline import Control
from bfre_sat.presolve.part import Part

# A variable with more neighbours would need a table of over 2¹⁶ cells.
MOST_NEIGHBOURS = 15


class Order(NamedTuple):
    """A tree decomposition. A scope is a variable and then its neighbours, in this order."""

    scopes: list[list[int]]
    position: Ints  # of each variable

    def cells(self, sizes: list[int]) -> int:
        """In all tables together, if each variable has so many values."""
        return sum(math.prod(sizes[j] for j in scope) for scope in self.scopes)


def narrow_order(part: Part, control: Control) -> Order | None:
    """By least degree. None if that finds no order of small width in time."""
    clauses = part.clauses
    if len(part.q_row) > (2 * MOST_NEIGHBOURS + 1) * part.n:
        return None
    # The variables of a clause are all each other's neighbours.
    is_new = run_openings(clauses.literal_clause, clauses.literal_variable)
    if np.bincount(clauses.literal_clause[is_new]).max(initial=0) > MOST_NEIGHBOURS + 1:
        return None
    neighbours: list[set[int]] = [{j} for j in range(part.n)]
    for i, j in zip(part.q_row.tolist(), part.q_col.tolist(), strict=True):
        neighbours[i].add(j)
    owners, starts = clauses.literal_variable.tolist(), clauses.clause_start.tolist()
    for start, end in pairwise(starts):
        for j in (members := set(owners[start:end])):
            neighbours[j] |= members
    waiting = [(len(near), j) for j, near in enumerate(neighbours)]
    heapq.heapify(waiting)
    position = [-1] * part.n
    bags: list[set[int]] = []
    while waiting:
        degree, j = heapq.heappop(waiting)
        if position[j] >= 0 or degree != len(neighbours[j]):
            continue
        if degree > MOST_NEIGHBOURS + 1 or control.expired:
            return None
        position[j] = len(bags)
        bags.append(neighbours[j])
        for other in neighbours[j] - {j}:
            neighbours[other] |= neighbours[j]
            neighbours[other].remove(j)
            heapq.heappush(waiting, (len(neighbours[other]), other))
    return Order([sorted(bag, key=position.__getitem__) for bag in bags], np.array(position))
