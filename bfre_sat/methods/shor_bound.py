"""Shor's semidefinite bound over the box, for a sparse part that is too large for the tree's own.

With each range scaled to [−1, 1], the objective is k + g·y + ½yᵀHy. If d ≥ 0 makes M = H + diag(d)
semidefinite, then for any p it is at least k − ½Σd − ½pᵀMp − Σ|Mp + g|. A low-rank solution of the
semidefinite program suggests d and p, and a Cholesky factorisation proves M semidefinite. Past the
size of one factorisation the variables form blocks, and terms between blocks count at their least.
"""

import math
from typing import NamedTuple

import numpy as np

from bfre_encoders.arrays import Floats, Ints, starts_of, sums_by
from bfre_sat.base.deadline import Control
from bfre_sat.methods.termwise_bound import EPSILON, ROUNDING_MARGIN
from bfre_sat.presolve.part import Part

# A part that fits no single factorisation gets smaller blocks, so that time grows linearly.
MOST_WHOLE, BLOCK, PANEL = 5000, 1500, 250
MOST_ENTRIES_PER_VARIABLE = 100
# Setting up cannot be interrupted. A variable costs as much there as ten entries.
SET_UP_SECONDS_PER_ENTRY = 5e-7
RANK, STEPS, MOMENTUM = 16, 400, 0.8
# Of each row's magnitude: what is tried as an addition to d.
SAFETY_SHARES = (0.005, 0.05)


class _Symmetric(NamedTuple):
    """Sorted by row, and with every diagonal entry."""

    row: Ints
    col: Ints
    value: Floats
    start: Ints

    def times(self, vectors: Floats) -> Floats:
        return np.add.reduceat(vectors[:, self.col] * self.value, self.start[:-1], axis=1)


def shor_bound(part: Part, control: Control) -> float:
    """Minus infinity if the part is dense or the time short. It is weaker if the time ends."""
    n, radius, middle = part.n, (part.upper - part.lower) / 2, (part.upper + part.lower) / 2
    if len(part.q_row) > MOST_ENTRIES_PER_VARIABLE * n:
        return -math.inf
    if control.remaining <= SET_UP_SECONDS_PER_ENTRY * (len(part.q_row) + 10 * n):
        return -math.inf
    scaled = part.q_value * radius[part.q_row] * radius[part.q_col]
    block = _blocks(part)
    is_inside = (block[part.q_row] == block[part.q_col]) & (part.q_row != part.q_col)
    is_joining = block[part.q_row] != block[part.q_col]
    # h·y_i·y_j ≥ −|h|, and each such pair has two entries.
    constant = part.value(middle) - np.abs(scaled[is_joining]).sum() / 2
    row, col = (np.append(index[is_inside], np.arange(n)) for index in (part.q_row, part.q_col))
    order = np.argsort(row, kind="stable")
    value = np.append(scaled[is_inside], part.diagonal * radius**2)
    h = _Symmetric(row[order], col[order], value[order], starts_of(row, n))
    g, magnitude = part.gradient(middle) * radius, sums_by(row, np.abs(value), n)
    d, p = _suggestion(h, g, magnitude, control)
    diagonal = value[-n:]
    dominant = np.maximum(magnitude * (1 + 1e-13) - np.abs(diagonal) - diagonal, 0)
    for k in range(block.max() + 1):
        members = np.flatnonzero(block == k)
        shifts = (np.maximum(d + share * magnitude, 0)[members] for share in SAFETY_SHARES)
        proved = next((one for one in shifts if _is_semidefinite(h, members, one, control)), None)
        d[members] = dominant[members] if proved is None else proved
    bound = max(
        _tangent_bound(h, g, d, point) for point in _descent(h, g, d, p, magnitude, control)
    )
    rounding = 8 * EPSILON * math.log2(n + 2) * d.sum() + 10 * ROUNDING_MARGIN * part.size
    return float(constant + bound - rounding)


def _blocks(part: Part) -> Ints:
    """Runs of a breadth-first order, so that neighbours mostly share a block."""
    if part.n <= MOST_WHOLE:
        return np.zeros(part.n, dtype=np.int64)
    starts, is_new = starts_of(part.q_row, part.n).tolist(), np.ones(part.n, dtype=np.bool_)
    order: list[int] = []
    for k in range(part.n):
        if k == len(order):
            order.append(int(is_new.argmax()))
            is_new[order[k]] = False
        near = part.q_col[starts[order[k]] : starts[order[k] + 1]]
        order += near[is_new[near]].tolist()
        is_new[near] = False
    return np.argsort(order) * math.ceil(part.n / BLOCK) // part.n


def _suggestion(
    h: _Symmetric, g: Floats, magnitude: Floats, control: Control
) -> tuple[Floats, Floats]:
    """Projected gradient steps. Each y_j is the first entry of a vector in the unit ball."""
    vectors = before = np.random.default_rng(0).normal(size=(RANK, len(g))) / math.sqrt(2 * RANK)
    curvature, d = np.maximum(magnitude, np.abs(g) / 100) + 1e-300, np.zeros(len(g))
    for _ in range(STEPS):
        if control.expired:
            break
        ahead = vectors + MOMENTUM * (vectors - before)
        gradient = h.times(ahead)
        gradient[0] += g
        moved = ahead - gradient / curvature
        length = np.maximum(np.linalg.norm(moved, axis=0), 1)
        before, vectors, d = vectors, moved / length, (length - 1) * curvature
    return d, vectors[0]


def _is_semidefinite(h: _Symmetric, members: Ints, shift: Floats, control: Control) -> bool:
    """Cholesky's method in panels, so that it can be stopped. The diagonal allows for rounding."""
    if control.expired:
        return False
    size, local = len(members), np.full(len(h.start) - 1, -1)
    local[members] = np.arange(size)
    inside, matrix = local[h.row] >= 0, np.zeros((size, size))
    matrix[local[h.row[inside]], local[h.col[inside]]] = h.value[inside]
    diagonal = np.diagonal(matrix) + shift
    # A variable with no terms here has a row of zeros.
    is_idle = sums_by(local[h.row[inside]], np.abs(h.value[inside]), size) == 0
    # What is factored is off by at most (size + 1)·ε·√(m_ii·m_jj) in each entry, which
    # size times that share of the diagonal outweighs. The 4 is to spare.
    np.fill_diagonal(matrix, np.where(is_idle, 1, diagonal * (1 - 4 * (size + 1) ** 2 * EPSILON)))
    for first in range(0, size, PANEL):
        if control.expired:
            return False
        end = first + PANEL
        panel = matrix[first:, first:end]
        panel -= matrix[first:, :first] @ matrix[first:end, :first].T
        try:
            panel[:PANEL] = factor = np.linalg.cholesky(panel[:PANEL])
        except np.linalg.LinAlgError:
            return False
        for k in range(len(factor) if end < size else 0):
            below = panel[PANEL:]
            below[:, k] = (below[:, k] - below[:, :k] @ factor[k, :k]) / factor[k, k]
    return True


def _descent(
    h: _Symmetric, g: Floats, d: Floats, p: Floats, magnitude: Floats, control: Control
) -> list[Floats]:
    """p, and a point nearer the minimum of the convex minorant, which the additions to d moved."""
    point = before = p
    for _ in range(STEPS):
        if control.expired:
            break
        ahead = point + MOMENTUM * (point - before)
        gradient = h.times(ahead[None])[0] + d * ahead + g
        before, point = point, np.clip(ahead - gradient / (magnitude + d + 1e-300), -1, 1)
    return [p, point]


def _tangent_bound(h: _Symmetric, g: Floats, d: Floats, p: Floats) -> float:
    product = h.times(p[None])[0] + d * p
    return float(-d.sum() / 2 - (p * product).sum() / 2 - np.abs(product + g).sum())
