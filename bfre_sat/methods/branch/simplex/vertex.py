"""The dual simplex method on min w·z, with clauses as rows and each z between two bounds.

A vertex is n tight constraints, one in each slot: a bound of some z, or a row. `edges` is the
inverse of their matrix, so column k is the way z moves when the constraint in slot k is loosened.
A z that sits on a bound has a unit row there, and a pivot touches only the other rows.
"""

import math

import numpy as np

from bfre_encoders.arrays import Floats, Ints, groups_of, sums_by
from bfre_encoders.thresholds import Cnf
from bfre_sat.compiled.jit import kernel
from bfre_sat.compiled.lanes import LANES, load, padded, spread, store, total
from bfre_sat.compiled.structs import Struct, aligned

FEASIBILITY, SMALLEST_PIVOT = 1e-7, 1e-7
LOOSE = -1
NEVER_RESET = 1 << 60


class Vertex(Struct):
    """Constraint j < n is a bound of z_j, and constraint n + i is row i: Σ coefficient·z ≥ need."""

    n: int
    n_rows: int
    row_start: Ints
    column: Ints
    coefficient: Floats
    need: Floats
    cost: Floats
    lower: Floats
    upper: Floats
    z: Floats
    constraint: Ints  # by slot
    slot: Ints  # by constraint, or LOOSE
    dual: Floats  # by slot
    side: Floats  # by slot: +1 if its constraint loosens upwards, −1 if downwards, 0 if it cannot
    edges: Floats
    pivot_row: Floats
    pivots: int  # since the last reset
    work: int


def new_vertex(cnf: Cnf, cost: Floats) -> Vertex:
    n, m = cnf.n_booleans, len(cnf)
    return Vertex(
        n=n,
        n_rows=m,
        row_start=cnf.start,
        column=np.abs(cnf.literals) - 1,
        coefficient=np.sign(cnf.literals).astype(np.float64),
        need=1 - sums_by(groups_of(cnf.start), cnf.literals < 0, m),
        cost=cost,
        constraint=np.zeros(n, dtype=np.int64),
        slot=np.zeros(n + m, dtype=np.int64),
        edges=aligned((n, padded(n)), np.float64),
        pivot_row=aligned((1, padded(n)), np.float64),
        pivots=NEVER_RESET,
        work=0,
        **{name: np.zeros(n) for name in ("lower", "upper", "z", "dual", "side")},
    )


@kernel
def reset(vertex: Vertex) -> None:
    """Start again from the bounds alone, which forgets all rounding."""
    for k in range(len(vertex.slot)):
        vertex.slot[k] = LOOSE
    for j in range(vertex.n):
        vertex.constraint[j], vertex.slot[j], vertex.dual[j] = j, j, vertex.cost[j]
        row = vertex.edges[j]
        for k in range(len(row)):
            row[k] = 0
        row[j], vertex.z[j] = 1, 0
    vertex.pivots = 0


@kernel
def follow_bounds(vertex: Vertex) -> None:
    """Put each z that is on a bound on the one that its dual prefers, after the bounds changed."""
    for k in range(vertex.n):
        j = vertex.constraint[k]
        if j >= vertex.n:
            continue
        up = vertex.dual[k] < 0
        vertex.side[k] = 0 if vertex.lower[j] == vertex.upper[j] else -1 if up else 1
        move = (vertex.upper[j] if up else vertex.lower[j]) - vertex.z[j]
        if abs(move) > 1e-12:
            for other in range(vertex.n):
                vertex.z[other] += move * vertex.edges[other, k]
            vertex.work += 2 * vertex.n


@kernel
def objective(vertex: Vertex) -> float:
    value = 0.0
    for j in range(vertex.n):
        value += vertex.cost[j] * vertex.z[j]
    return value


@kernel
def express(vertex: Vertex, constraint: int) -> float:
    """Write a constraint in terms of the tight ones, in `pivot_row`. Returns its squared norm."""
    edges, norm = vertex.edges, spread(vertex.edges, 0.0)
    i = constraint - vertex.n
    for k in range(0, edges.shape[1], LANES):
        if i < 0:
            chunk = load(edges, constraint, k)
        else:
            chunk = spread(edges, 0.0)
            for entry in range(np.uint64(vertex.row_start[i]), np.uint64(vertex.row_start[i + 1])):
                chunk = chunk + load(edges, vertex.column[entry], k) * vertex.coefficient[entry]
        store(vertex.pivot_row, 0, k, chunk)
        norm = norm + chunk * chunk
    vertex.work += 10 + vertex.n // 6 * (
        1 if i < 0 else vertex.row_start[i + 1] - vertex.row_start[i]
    )
    return float(total(norm))


@kernel
def most_violated(vertex: Vertex) -> tuple[int, float]:
    """The constraint to make tight, by steepest edge, and how far its left side must move."""
    best, choice = 0.0, (LOOSE, 0.0)
    for j in range(vertex.n):
        shortfall = min(max(vertex.z[j], vertex.lower[j]), vertex.upper[j]) - vertex.z[j]
        if (
            abs(shortfall) > FEASIBILITY
            and shortfall * shortfall > best
            and vertex.slot[j] == LOOSE
        ):
            score = shortfall * shortfall / (1 + express(vertex, j))
            if score > best:
                best, choice = score, (j, shortfall)
    for i in range(vertex.n_rows):
        if vertex.slot[vertex.n + i] != LOOSE:
            continue
        shortfall = vertex.need[i]
        for entry in range(np.uint64(vertex.row_start[i]), np.uint64(vertex.row_start[i + 1])):
            shortfall -= vertex.coefficient[entry] * vertex.z[np.uint64(vertex.column[entry])]
        if shortfall > FEASIBILITY and shortfall * shortfall > best:
            score = shortfall * shortfall / (1 + express(vertex, vertex.n + i))
            if score > best:
                best, choice = score, (vertex.n + i, shortfall)
    vertex.work += vertex.n + vertex.row_start[vertex.n_rows]
    return choice


@kernel
def ratio_test(vertex: Vertex, direction: float) -> int:
    """The slot whose dual reaches zero first; among near ties the largest pivot (Harris)."""
    row, limit = vertex.pivot_row[0], math.inf
    for k in range(vertex.n):
        rate = direction * row[k] * vertex.side[k]
        room = vertex.dual[k] * vertex.side[k] + 1e-11
        if rate > SMALLEST_PIVOT and room < limit * rate:
            limit = room / rate
    chosen, largest = LOOSE, SMALLEST_PIVOT
    for k in range(vertex.n):
        rate = direction * row[k] * vertex.side[k]
        if rate > largest and vertex.dual[k] * vertex.side[k] <= limit * rate:
            chosen, largest = k, rate
    vertex.work += 4 * vertex.n
    return chosen


@kernel
def pivot(vertex: Vertex, entering: int, shortfall: float, k: int) -> None:
    """Make the constraint in `pivot_row` tight in slot k."""
    edges, row = vertex.edges, vertex.pivot_row[0]
    element = row[k]
    step = vertex.dual[k] / element
    for other in range(vertex.n):
        vertex.dual[other] -= step * row[other]
    vertex.dual[k] = step
    row[k] = element - 1
    for j in range(vertex.n):
        factor = edges[j, k] / element
        if abs(factor) > 1e-13:
            vertex.z[j] += factor * shortfall
            for chunk in range(0, edges.shape[1], LANES):
                store(
                    edges,
                    j,
                    chunk,
                    load(edges, j, chunk) - load(vertex.pivot_row, 0, chunk) * factor,
                )
            vertex.work += 10 + vertex.n // 4
    vertex.slot[vertex.constraint[k]] = LOOSE
    vertex.constraint[k], vertex.slot[entering] = entering, k
    is_fixed = entering < vertex.n and vertex.lower[entering] == vertex.upper[entering]
    vertex.side[k] = 0 if is_fixed else 1 if shortfall > 0 else -1
    vertex.pivots += 1
    vertex.work += 3 * vertex.n


@kernel
def copy(source: Vertex, target: Vertex) -> None:
    for k in range(source.n):
        target.lower[k], target.upper[k], target.z[k] = (
            source.lower[k],
            source.upper[k],
            source.z[k],
        )
        target.constraint[k], target.dual[k] = source.constraint[k], source.dual[k]
        target.side[k] = source.side[k]
        for chunk in range(0, source.edges.shape[1], LANES):
            store(target.edges, k, chunk, load(source.edges, k, chunk))
    for k in range(len(source.slot)):
        target.slot[k] = source.slot[k]
    target.work = source.n * source.n // 3
