"""Inequalities of the form (a + b)·(c + d) + slack ≥ 0, where each letter is ±t or ±1.

With a = c this is a triangle inequality, 1 + ab + ad + bd ≥ 0, which holds on the whole box and is
McCormick's when one letter is 1. A clause (x ∨ y ∨ z) gives (1 − z)(x + y) ≥ 0 for each choice of
z (Karloff and Zwick). A letter is 2a for +t_a and 2a + 1 for −t_a, in the frame's indices.
"""

from typing import Any

import numpy as np

from bfre_encoders.arrays import Array, Floats, Ints
from bfre_sat.methods.branch.node import LEVELS, Node, level
from bfre_sat.methods.branch.node_qp import Frame, local_position
from bfre_sat.methods.compiled.jit import kernel
from bfre_sat.methods.compiled.simd import LANES
from bfre_sat.methods.compiled.structs import Struct, aligned

TRIANGLE = -1
TRIANGLES_PER_VARIABLE = 30


class Cuts(Struct):
    count: int
    letters: Array
    source: Ints  # where a clause's cut saves its multiplier, or TRIANGLE
    slack: Array
    multiplier: Array
    previous: Array  # the cut's value at the last step
    rate: Array
    signed: Array  # the vector of each letter
    lack: Array  # 1 − |v_a|², by which a triangle's a·a falls short of the 1 it stands for
    crowding: Floats
    n_triangles: int
    table: Ints  # a hash set of the triangles, as indices of cuts
    saved_count: Ints  # by level
    saved_letters: Array  # by level, in the model's variables, with n for the number 1
    saved_multiplier: Array
    saved_clause_multiplier: Array  # by level and literal of a clause


def new_cuts(n: int, n_literals: int) -> Cuts:
    most_triangles = TRIANGLES_PER_VARIABLE * n
    capacity = n_literals + most_triangles
    singles = ("slack", "multiplier", "previous", "rate")
    return Cuts(
        count=0,
        letters=np.zeros((capacity, 4), dtype=np.uint32),
        source=np.zeros(capacity, dtype=np.int64),
        signed=aligned((2 * n + 2, LANES), np.float32),
        lack=np.zeros(n + 1, dtype=np.float32),
        crowding=np.zeros(n + 1),
        n_triangles=0,
        table=np.zeros(1 << (3 * most_triangles).bit_length(), dtype=np.int64),
        saved_count=np.zeros(LEVELS, dtype=np.int64),
        saved_letters=np.empty((LEVELS, most_triangles, 3), dtype=np.int32),
        saved_multiplier=np.empty((LEVELS, most_triangles), dtype=np.float32),
        saved_clause_multiplier=np.zeros((LEVELS, n_literals), dtype=np.float32),
        **{name: np.zeros(capacity, dtype=np.float32) for name in singles},
    )


@kernel
def _append(cuts: Cuts, letters: tuple[int, int, int, int], source: int, multiplier: float) -> None:
    k = cuts.count
    for place in range(4):
        cuts.letters[k, place] = letters[place]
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
        if cuts.letters[k, 0] == a and cuts.letters[k, 1] == b and cuts.letters[k, 3] == c:
            cuts.multiplier[k] += multiplier
            return
    if cuts.n_triangles < cuts.saved_multiplier.shape[1]:
        cuts.table[slot] = cuts.count
        cuts.n_triangles += 1
        _append(cuts, (a, b, a, c), TRIANGLE, multiplier)


@kernel
def _letter(cuts: Cuts, k: int, place: int) -> Any:
    """Letters are stored unsigned, which indexes faster but mixes badly with other integers."""
    return np.int64(cuts.letters[k, place])


@kernel
def drop_idle_triangles(cuts: Cuts) -> None:
    end = cuts.count
    cuts.count -= cuts.n_triangles
    cuts.n_triangles = 0
    for slot in range(len(cuts.table)):
        cuts.table[slot] = -1
    for k in range(cuts.count, end):
        if cuts.multiplier[k] > 0:
            a, b, c = _letter(cuts, k, 0), _letter(cuts, k, 1), _letter(cuts, k, 3)
            add_triangle(cuts, a, b, c, np.float64(cuts.multiplier[k]))


@kernel
def literal_letter(frame: Frame, node: Node, literal: int) -> tuple[int, float]:
    """The letter that is large when the literal holds, and how far below 1 it may then be."""
    j = node.model.owner[literal >> 1]
    threshold = local_position(node, j, literal >> 1)
    return 2 * frame.local[j] + (literal & 1), 1 + threshold if literal & 1 else 1 - threshold


@kernel
def add_clause_cuts(cuts: Cuts, frame: Frame, node: Node, k: int) -> bool:
    """The cuts of the k-th open clause. False if it is too long or too loose for them."""
    begin, end = node.open_start[k], node.open_start[k + 1]
    if end - begin > 3:
        return False
    one = 2 * frame.size
    x, x_gap = literal_letter(frame, node, node.open_literals[begin])
    y, y_gap = literal_letter(frame, node, node.open_literals[begin + 1])
    z, z_gap = one + 1, 0.0
    if end - begin == 3:
        z, z_gap = literal_letter(frame, node, node.open_literals[begin + 2])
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
def load_triangles(cuts: Cuts, frame: Frame, node: Node) -> None:
    """The parent's triangles, with each variable that is now fixed replaced by ±1."""
    cuts.n_triangles = 0
    drop_idle_triangles(cuts)
    parent = level(node.depth - 1)
    for k in range(cuts.saved_count[parent]):
        saved = cuts.saved_letters[parent, k]
        a, b, c = (
            _local(frame, node, saved[0]),
            _local(frame, node, saved[1]),
            _local(frame, node, saved[2]),
        )
        add_triangle(cuts, a, b, c, np.float64(cuts.saved_multiplier[parent, k]))


@kernel
def _local(frame: Frame, node: Node, letter: int) -> int:
    j = letter >> 1
    if j == node.model.n:
        return 2 * frame.size + (letter & 1)
    is_minus_one = frame.local[j] == frame.size and node.middle[j] < 0
    return int(2 * frame.local[j] + ((letter & 1) ^ is_minus_one))


@kernel
def save_cuts(cuts: Cuts, frame: Frame, node: Node) -> None:
    here, count = level(node.depth), 0
    frame.variables[frame.size] = node.model.n
    for k in range(cuts.saved_clause_multiplier.shape[1]):
        cuts.saved_clause_multiplier[here, k] = 0
    for k in range(cuts.count):
        if cuts.source[k] != TRIANGLE:
            cuts.saved_clause_multiplier[here, cuts.source[k]] = cuts.multiplier[k]
        elif cuts.multiplier[k] > 0:
            for place in range(3):
                letter = cuts.letters[k, place + place // 2]
                cuts.saved_letters[here, count, place] = 2 * frame.variables[letter >> 1] + (
                    letter & 1
                )
            cuts.saved_multiplier[here, count] = cuts.multiplier[k]
            count += 1
    cuts.saved_count[here] = count
