"""The least value on a grid, and with each value forced in turn, by bucket elimination."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bfre_encoders.arrays import Array, Floats, Ints
from bfre_sat.base.deadline import Control
from bfre_sat.methods.elimination.grid import Grid
from bfre_sat.methods.elimination.order import Order
from bfre_sat.methods.termwise_bound import EPSILON
from bfre_sat.presolve.part import Part


class Minimum(NamedTuple):
    """Both bounds allow for rounding."""

    bound: float
    chosen: Ints  # each variable's value, as an index into the grid
    forced_bounds: Floats  # for each value of the grid


class _Bucket:
    """The terms and clauses whose first variable to go is the scope's first."""

    def __init__(self, scope: list[int]) -> None:
        self.scope = scope
        self.axis = {j: axis for axis, j in enumerate(scope)}
        self.products: list[tuple[int, float]] = []
        self.clauses: list[list[tuple[int, int]]] = []
        self.children: list[int] = []

    def along(self, j: int, values: Array) -> Array:
        return values.reshape((-1,) + (1,) * (len(self.scope) - 1 - self.axis[j]))

    def shape_of(self, scope: list[int], sizes: list[int]) -> list[int]:
        return [sizes[j] if j in scope else 1 for j in self.scope]


class Buckets:
    def __init__(self, part: Part, order: Order) -> None:
        self._position = position = order.position.tolist()
        self._buckets = buckets = [_Bucket(scope) for scope in order.scopes]
        entries = (part.q_row.tolist(), part.q_col.tolist(), part.q_value.tolist())
        for i, j, value in zip(*entries, strict=True):
            if position[i] < position[j]:
                buckets[position[i]].products.append((j, value))
        clauses = part.clauses
        pairs = list(zip(clauses.literal_variable.tolist(), clauses.literals.tolist(), strict=True))
        starts = clauses.clause_start.tolist()
        for start, end in pairwise(starts):
            buckets[min(position[j] for j, _ in pairs[start:end])].clauses.append(pairs[start:end])
        for k, bucket in enumerate(buckets):
            if bucket.scope[1:]:
                buckets[position[bucket.scope[1]]].children.append(k)

    def minimise(self, grid: Grid, control: Control) -> Minimum | None:
        """None if the time ends first. The grid must hold a solution."""
        start, sizes = grid.start.tolist(), grid.sizes
        spans = [slice(*ends) for ends in pairwise(start)]
        tables, offsets, error = [], [], 0.0
        messages: list[Floats] = []
        largest: list[float] = []
        for bucket in self._buckets:
            if control.expired:
                return None
            table, magnitude = _own_table(bucket, grid, spans, sizes)
            for child in bucket.children:
                table += messages[child].reshape(bucket.shape_of(self._buckets[child].scope, sizes))
                magnitude += largest[child]
            message = table.min(axis=0)
            # Each message's least entry is 0, so that sums stay as small as the terms near them.
            offsets.append(float(message.min()))
            tables.append(table - offsets[-1])
            messages.append(message - offsets[-1])
            largest.append(float(np.max(messages[-1], where=message < math.inf, initial=0)))
            # One rounding for each term added, and under eight for the own cost and the offset.
            error += (len(bucket.products) + len(bucket.children) + 8) * EPSILON * magnitude
        least = math.fsum(offsets)
        chosen, rises = self._backward(tables, messages, spans, sizes)
        # A rise passes through each table once more, with a subtraction and an addition there.
        forced = least + rises * (1 - 4 * len(tables) * EPSILON) - 4 * error
        return Minimum(least - error, grid.start[:-1] + chosen, forced)

    def _backward(
        self, tables: list[Floats], messages: list[Floats], spans: list[slice], sizes: list[int]
    ) -> tuple[Ints, Floats]:
        """Turns each table into the rise over the minimum, if its variables take those values."""
        chosen, rises = [0] * len(sizes), np.empty(spans[-1].stop)
        for bucket, table in zip(reversed(self._buckets), reversed(tables), strict=True):
            j, *rest = bucket.scope
            rises[spans[j]] = table.reshape(sizes[j], -1).min(axis=1)
            for child in bucket.children:
                shared = self._buckets[child].scope
                others = tuple(axis for k, axis in bucket.axis.items() if k not in shared)
                message = np.where(messages[child] < math.inf, messages[child], 0)
                tables[child] -= message
                tables[child] += table.min(axis=others)
            chosen[j] = int(np.moveaxis(table, 0, -1)[tuple(chosen[k] for k in rest)].argmin())
        return np.array(chosen), rises


def _own_table(
    bucket: _Bucket, grid: Grid, spans: list[slice], sizes: list[int]
) -> tuple[Floats, float]:
    """The bucket's terms, with infinity where a clause fails, and how large they can be."""
    first, x, part = bucket.scope[0], grid.x, grid.part
    slope: Array = np.zeros(1)
    magnitude = abs(part.c[first]) + abs(part.diagonal[first]) * part.upper[first]
    for j, value in bucket.products:
        slope = slope + bucket.along(j, value * x[spans[j]])
        magnitude += abs(value) * part.upper[j]
    table = np.empty([sizes[j] for j in bucket.scope])
    np.multiply(slope, bucket.along(first, x[spans[first]]), out=table)
    table += bucket.along(first, grid.cost[spans[first]])
    for clause in bucket.clauses:
        # The states that fail a literal are a run, and so those that fail the clause are a box.
        box = [slice(0, size) for size in table.shape]
        for j, literal in clause:
            axis, states = bucket.axis[j], grid.state[spans[j]]
            edge = int(states.searchsorted(literal))
            low, high = (edge, sizes[j]) if literal & 1 else (0, edge)
            box[axis] = slice(max(box[axis].start, low), min(box[axis].stop, high))
        table[tuple(box)] = math.inf
    return table, float(magnitude * part.upper[first])
