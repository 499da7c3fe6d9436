"""Inequalities of the form (a + b)·(c + d) + slack ≥ 0, where each term is ±t or ±1.

With a = c this is a triangle inequality, 1 + ab + ad + bd ≥ 0, which holds on the whole box and is
McCormick's when one term is 1. A clause (x ∨ y ∨ z) gives (1 − z)(x + y) ≥ 0 for each choice of
z (Karloff and Zwick). A term is 2a for +t_a and 2a + 1 for −t_a, in the node QP's indices.
"""

from typing import Any

import numpy as np

from bfre_encoders.arrays import Array, Floats, Ints
from bfre_sat.methods.branch.node import LEVELS, Node, level
from bfre_sat.methods.branch.node_qp import NodeQp, local_position
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.structs import Struct, aligned

TRIANGLE = -1
TRIANGLES_PER_VARIABLE = 30


class Cuts(Struct):
    count: int
    terms: Array
    source: Ints  # where a clause's cut saves its multiplier, or TRIANGLE
    slack: Array
    multiplier: Array
    previous: Array  # the cut's value at the last step
    rate: Array
    signed: Array  # the vector of each term
    norm_deficit: Array  # 1 − |v_a|², by which a triangle's a·a falls short of the 1 it stands for
    sensitivity: Floats
    n_triangles: int
    table: Ints  # a hash set of the triangles, as indices of cuts
    saved_count: Ints  # by level
    saved_terms: Array  # by level, in the model's variables, with n for the number 1
    saved_multiplier: Array
    saved_clause_multiplier: Array  # by level and literal of a clause


def new_cuts(n: int, n_literals: int, rank: int) -> Cuts:
    most_triangles = TRIANGLES_PER_VARIABLE * n
    capacity = n_literals + most_triangles
    singles = ("slack", "multiplier", "previous", "rate")
    return Cuts(
        count=0,
        terms=np.zeros((capacity, 4), dtype=np.uint32),
        source=np.zeros(capacity, dtype=np.int64),
        signed=aligned((2 * n + 2, rank), np.float32),
        norm_deficit=np.zeros(n + 1, dtype=np.float32),
        sensitivity=np.zeros(n + 1),
        n_triangles=0,
        table=np.zeros(1 << (3 * most_triangles).bit_length(), dtype=np.int64),
        saved_count=np.zeros(LEVELS, dtype=np.int64),
        saved_terms=np.empty((LEVELS, most_triangles, 3), dtype=np.int32),
        saved_multiplier=np.empty((LEVELS, most_triangles), dtype=np.float32),
        saved_clause_multiplier=np.zeros((LEVELS, n_literals), dtype=np.float32),
        **{name: np.zeros(capacity, dtype=np.float32) for name in singles},
    )


@kernel
def _append(cuts: Cuts, terms: tuple[int, int, int, int], source: int, multiplier: float) -> None:
    k = cuts.count
    for place in range(4):
        cuts.terms[k, place] = terms[place]
    cuts.source[k], cuts.multiplier[k] = source, multiplier
    cuts.slack[k], cuts.previous[k] = 0, 0
    cuts.count += 1


@kernel
def add_triangle(cuts: Cuts, a: int, b: int, c: int, multiplier: float) -> None:
    """Adds to the multiplier if the triangle is there already."""
    a, b = min(a, b), max(a, b)
    b, c = min(b, c), max(b, c)
    a, b = min(a, b), max(a, b)
    if a >> 1 == b >> 1 or b >> 1 == c >> 1:
        return
    a, b, c = a ^ (a & 1), b ^ (a & 1), c ^ (a & 1)
    slot = (a * 73856093 ^ b * 19349663 ^ c * 83492791) >> 3
    while True:
        slot = (slot + 1) & (len(cuts.table) - 1)
        k = cuts.table[slot]
        if k < 0:
            break
        if cuts.terms[k, 0] == a and cuts.terms[k, 1] == b and cuts.terms[k, 3] == c:
            cuts.multiplier[k] += multiplier
            return
    if cuts.n_triangles < cuts.saved_multiplier.shape[1]:
        cuts.table[slot] = cuts.count
        cuts.n_triangles += 1
        _append(cuts, (a, b, a, c), TRIANGLE, multiplier)


@kernel
def _term(cuts: Cuts, k: int, place: int) -> Any:
    """Terms are stored unsigned, which indexes faster but mixes badly with other integers."""
    return np.int64(cuts.terms[k, place])


@kernel
def drop_idle_triangles(cuts: Cuts) -> None:
    end = cuts.count
    cuts.count -= cuts.n_triangles
    cuts.n_triangles = 0
    for slot in range(len(cuts.table)):
        cuts.table[slot] = -1
    for k in range(cuts.count, end):
        if cuts.multiplier[k] > 0:
            a, b, c = _term(cuts, k, 0), _term(cuts, k, 1), _term(cuts, k, 3)
            add_triangle(cuts, a, b, c, np.float64(cuts.multiplier[k]))


@kernel
def literal_term(qp: NodeQp, node: Node, literal: int) -> tuple[int, float]:
    """The term that is large when the literal holds, and how far below 1 it may then be."""
    j = node.model.owner[literal >> 1]
    threshold = local_position(node, j, literal >> 1)
    return 2 * qp.local[j] + (literal & 1), 1 + threshold if literal & 1 else 1 - threshold


@kernel
def add_clause_cuts(cuts: Cuts, qp: NodeQp, node: Node, k: int) -> bool:
    """The cuts of the k-th open clause. False if it is too long or too loose for them."""
    begin, end = node.open_start[k], node.open_start[k + 1]
    if end - begin > 3:
        return False
    one = 2 * qp.size
    x, x_gap = literal_term(qp, node, node.open_literals[begin])
    y, y_gap = literal_term(qp, node, node.open_literals[begin + 1])
    z, z_gap = one + 1, 0.0
    if end - begin == 3:
        z, z_gap = literal_term(qp, node, node.open_literals[begin + 2])
    gap = max(x_gap, y_gap, z_gap)
    if gap > 0.5 or x >> 1 == y >> 1 or y >> 1 == z >> 1:
        return False
    saved = cuts.saved_clause_multiplier[level(node.depth - 1)]
    source = node.model.clause_start[node.open_clause[k]]
    if end - begin == 2:
        _append(cuts, (one, x ^ 1, y, z), source, np.float64(saved[source] + saved[source + 1]))
        cuts.slack[cuts.count - 1] = 2.000001 * gap
        return True
    for turn in range(3):
        _append(cuts, (one, z ^ 1, x, y), source + turn, np.float64(saved[source + turn]))
        cuts.slack[cuts.count - 1] = 2.000001 * gap
        x, y, z = y, z, x
    return True


@kernel
def load_triangles(cuts: Cuts, qp: NodeQp, node: Node) -> None:
    """The parent's triangles, with each variable that is now fixed replaced by ±1."""
    cuts.n_triangles = 0
    drop_idle_triangles(cuts)
    parent = level(node.depth - 1)
    for k in range(cuts.saved_count[parent]):
        saved = cuts.saved_terms[parent, k]
        a, b, c = _local(qp, node, saved[0]), _local(qp, node, saved[1]), _local(qp, node, saved[2])
        add_triangle(cuts, a, b, c, np.float64(cuts.saved_multiplier[parent, k]))


@kernel
def _local(qp: NodeQp, node: Node, term: int) -> int:
    j = term >> 1
    if j == node.model.n:
        return 2 * qp.size + (term & 1)
    is_minus_one = qp.local[j] == qp.size and node.middle[j] < 0
    return int(2 * qp.local[j] + ((term & 1) ^ is_minus_one))


@kernel
def save_cuts(cuts: Cuts, qp: NodeQp, node: Node) -> None:
    here, count = level(node.depth), 0
    qp.variables[qp.size] = node.model.n
    for k in range(cuts.saved_clause_multiplier.shape[1]):
        cuts.saved_clause_multiplier[here, k] = 0
    for k in range(cuts.count):
        if cuts.source[k] != TRIANGLE:
            cuts.saved_clause_multiplier[here, cuts.source[k]] = cuts.multiplier[k]
        elif cuts.multiplier[k] > 0:
            for place in range(3):
                term = cuts.terms[k, place + place // 2]
                cuts.saved_terms[here, count, place] = 2 * qp.variables[term >> 1] + (term & 1)
            cuts.saved_multiplier[here, count] = cuts.multiplier[k]
            count += 1
    cuts.saved_count[here] = count
