"""The clauses that have no quadratic cuts, as linear inequalities on the variables' means.

A literal whose term is at least 1 − gap when it holds is at most (1 + term) / (2 − gap).
"""

import numpy as np

from bfre_encoders.arrays import Floats, Ints
from bfre_sat.methods.branch.low_rank import Vectors
from bfre_sat.methods.branch.node import LEVELS, Node, level
from bfre_sat.methods.branch.node_qp import NodeQp
from bfre_sat.methods.branch.semidefinite.cuts import literal_term
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.structs import Struct


class LongClauses(Struct):
    """Rows of the form constant + Σ coefficient·t ≥ 0."""

    count: int
    clause: Ints
    start: Ints
    index: Ints
    coefficient: Floats
    constant: Floats
    multiplier: Floats
    previous: Floats
    rate: Floats
    saved: Floats  # multipliers, by level and clause


def new_long_clauses(m: int, n_literals: int) -> LongClauses:
    return LongClauses(
        count=0,
        clause=np.zeros(m, dtype=np.int64),
        start=np.zeros(m + 1, dtype=np.int64),
        index=np.zeros(n_literals, dtype=np.int64),
        coefficient=np.zeros(n_literals),
        saved=np.zeros((LEVELS, m)),
        **{name: np.zeros(m) for name in ("constant", "multiplier", "previous", "rate")},
    )


@kernel
def add_long_clause(rows: LongClauses, qp: NodeQp, node: Node, k: int) -> None:
    i, end, constant = rows.count, rows.start[rows.count], -1.0
    for literal in node.open_literals[node.open_start[k] : node.open_start[k + 1]]:
        term, gap = literal_term(qp, node, literal)
        if gap > 1.9:
            return
        rows.index[end], rows.coefficient[end] = term >> 1, (1 - 2 * (term & 1)) / (2 - gap)
        constant += 1 / (2 - gap)
        end += 1
    rows.clause[i], rows.start[i + 1], rows.constant[i] = node.open_clause[k], end, constant
    rows.multiplier[i], rows.previous[i] = rows.saved[level(node.depth - 1), rows.clause[i]], 0
    rows.count += 1


@kernel
def set_long_rates(rows: LongClauses, qp: NodeQp) -> None:
    sensitivity = qp.step
    for a in range(qp.size):
        sensitivity[a] = 0
    for k in range(rows.start[rows.count]):
        sensitivity[rows.index[k]] += 1
    for i in range(rows.count):
        curvature = 0.0
        for k in range(rows.start[i], rows.start[i + 1]):
            a = rows.index[k]
            curvature += rows.coefficient[k] ** 2 * sensitivity[a] / (qp.norm[a] + 1e-30)
        rows.rate[i] = 1 / curvature


@kernel
def dualise_long(rows: LongClauses, matrix: Floats, size: int) -> float:
    constant = weight = 0.0
    for i in range(rows.count):
        constant -= rows.multiplier[i] * rows.constant[i]
        weight += rows.multiplier[i] * (rows.constant[i] + 1)
        for k in range(rows.start[i], rows.start[i + 1]):
            matrix[rows.index[k], size] -= rows.multiplier[i] * rows.coefficient[k]
    for a in range(size):
        matrix[size, a] = matrix[a, size]
    return constant - weight * (rows.count + size + 8) * 1e-15


@kernel
def step_long(rows: LongClauses, vectors: Vectors, size: int) -> None:
    """As `step_multipliers` does for the cuts."""
    for i in range(rows.count):
        value = rows.constant[i]
        for k in range(rows.start[i], rows.start[i + 1]):
            value += rows.coefficient[k] * vectors.rows[rows.index[k], 0]
        before = rows.multiplier[i]
        rows.multiplier[i] = max(before - rows.rate[i] * (2 * value - rows.previous[i]), 0)
        rows.previous[i] = value
        if rows.multiplier[i] != before:
            for k in range(rows.start[i], rows.start[i + 1]):
                vectors.cost[rows.index[k], size] -= (
                    rows.multiplier[i] - before
                ) * rows.coefficient[k]


@kernel
def save_long(rows: LongClauses, node: Node) -> None:
    for i in range(rows.count):
        rows.saved[level(node.depth), rows.clause[i]] = rows.multiplier[i]
