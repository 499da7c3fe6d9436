"""The low-rank form of a semidefinite relaxation (Burer and Monteiro).

Each t_a is a short vector, so that t_a·t_b becomes an inner product. Its first entry is along
the number 1, and holds t_a's mean; the others hold its deviation from that mean.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from bfre_encoders.arrays import Array, Floats
from bfre_sat.methods.branch.node import LEVELS, Node, level
from bfre_sat.methods.branch.node_qp import NodeQp
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.simd import LANES, broadcast, lane_sum, load, padded, store
from bfre_sat.methods.compiled.structs import Struct, aligned

NOISE = 0.03


class Vectors(Struct):
    rank: int
    cost: Array  # the node QP's matrix, in single precision
    rows: Array  # by the node QP's indices
    saved: Array  # by level and variable
    noise: Array


@lru_cache(maxsize=16)
def _noise(n: int, rank: int) -> Array:
    noise = aligned((n, rank), np.float32)
    noise[:] = np.random.default_rng(0).standard_normal((n, rank)) / np.sqrt(rank)
    return noise


def new_vectors(n: int, rank: int = LANES) -> Vectors:
    """The rank must be a multiple of LANES."""
    noise, saved = _noise(n, rank), aligned((LEVELS * n, rank), np.float32)
    saved[(LEVELS - 1) * n :] = noise
    return Vectors(
        rank=rank,
        cost=aligned((n + 4, padded(n + 1)), np.float32),
        rows=aligned((n + 4, rank), np.float32),
        saved=saved,
        noise=noise,
    )


@kernel
def load_vectors(vectors: Vectors, qp: NodeQp, node: Node) -> None:
    """Start from the parent's vectors. The noise lets a rank that has collapsed grow again."""
    first, zero = level(node.depth - 1) * node.model.n, broadcast(vectors.rows, 0.0)
    for lane in range(0, vectors.rank, LANES):
        for a in range(qp.size):
            j = qp.variables[a]
            v = load(vectors.saved, first + j, lane) + load(vectors.noise, j, lane) * NOISE
            store(vectors.rows, a, lane, v)
        for a in range(qp.size, qp.size + 4):
            store(vectors.rows, a, lane, zero)
    vectors.rows[qp.size, 0] = 1


@kernel
def save_vectors(vectors: Vectors, qp: NodeQp, node: Node) -> None:
    first = level(node.depth) * node.model.n
    for a in range(qp.size):
        for lane in range(0, vectors.rank, LANES):
            store(vectors.saved, first + qp.variables[a], lane, load(vectors.rows, a, lane))
    for j in range(node.model.n):
        node.relaxed[j] = node.middle[j] + node.radius[j] * vectors.rows[qp.local[j], 0]


@kernel
def inner_product(left: Array, a: int, right: Array, b: int) -> Any:
    """Of a row of each."""
    products = load(left, a, 0) * load(right, b, 0)
    for lane in range(LANES, left.shape[1], LANES):
        products = products + load(left, a, lane) * load(right, b, lane)
    return lane_sum(products)


@kernel
def load_costs(vectors: Vectors, matrix: Floats, size: int) -> None:
    for a in range(size + 1):
        source, target = matrix[a], vectors.cost[a]
        for b in range(size + 1):
            target[b] = source[b]


@kernel
def gradient_of(vectors: Vectors, a: int, size: int) -> Any:
    """Σ_b cost[a, b]·v_b, in four running sums so that the additions overlap."""
    cost, rows = vectors.cost[a], vectors.rows
    first = second = third = fourth = broadcast(rows, 0.0)
    for quarter in range(size // 4 + 1):
        b = 4 * quarter
        first = first + load(rows, b, 0) * cost[b]
        second = second + load(rows, b + 1, 0) * cost[b + 1]
        third = third + load(rows, b + 2, 0) * cost[b + 2]
        fourth = fourth + load(rows, b + 3, 0) * cost[b + 3]
    return (first + second) + (third + fourth)
