"""Takes out of a node's objective what is too steep for a first-order method, such as a penalty.

Curvature and slope far beyond the distance from the bound to the target add little to a relaxation.
What goes is a square about a guide, and slopes that push the guide against the box. Neither is ever
negative, so a bound on the rest holds for the whole, and the square joins that of the bound.
"""

import copy
from typing import NamedTuple

import numpy as np

from bfre_encoders.arrays import Floats, Ints
from bfre_sat.analysis.exact_search.node_qp import NodeQp

LARGEST_ORDER = 400
# The cap is the larger of these multiples: of the distance, and of what is not convex.
OF_THE_DISTANCE, OF_THE_REST = 30, 10


class Elimination(NamedTuple):
    """A matrix as Σ pivot · column · columnᵀ, plus a rest on the variables that are left."""

    pivots: Floats
    columns: Floats
    left: Ints
    rest: Floats


def eliminated(matrix: Floats) -> Elimination:
    """Cholesky's method, for as long as the largest entry is about the largest pivot."""
    rest, is_left, pivots, columns = matrix.copy(), np.ones(len(matrix), dtype=np.bool_), [], []
    while is_left.any():
        a = int(rest.diagonal().argmax())
        if (pivot := rest[a, a]) <= 0.9 * np.abs(rest).max():
            break
        pivots.append(pivot)
        columns.append(rest[a] / pivot)
        rest -= np.outer(rest[a], columns[-1])
        rest[a], rest[:, a], is_left[a] = 0, 0, False
    left = np.flatnonzero(is_left)
    stacked = np.reshape(columns, (len(pivots), len(matrix)))
    return Elimination(np.array(pivots), stacked, left, rest[left][:, left])


class Capped(NamedTuple):
    qp: NodeQp  # its floats are those of the rest
    constant: float
    square: Floats | None  # the matrix that was taken out, on the variables that were coupled


def capped(qp: NodeQp, guide: Floats, distance: float) -> Capped:
    if len(coupled := qp.coupled) > LARGEST_ORDER:
        return Capped(qp, 0.0, None)
    matrix = qp.matrix(coupled)
    pivots, columns, _, rest = eliminated(matrix)
    cap = max(OF_THE_DISTANCE * distance, OF_THE_REST * np.abs(rest).max(initial=0), 1e-18)
    slope, other, square = qp.slope(guide), copy.copy(qp), None
    if pivots.max(initial=0) > 2 * cap:
        square = columns.T * np.maximum(pivots - cap, 0) @ columns
        matrix = matrix - square
        row, col = np.nonzero(~np.eye(len(coupled), dtype=np.bool_))
        other.square = qp.square.copy()
        other.square[coupled] = matrix.diagonal()
        other.take_pairs(coupled[row], coupled[col], matrix[row, col])
    alone = (qp.coupling == 0) & (qp.square > 0)
    other.square = np.where(alone, np.minimum(other.square, len(slope) * cap), other.square)
    most = len(slope) * cap + 2 * np.maximum(-other.square, 0)
    slope = np.clip(slope, np.where(guide == 1, -most, -np.inf), np.where(guide == 0, most, np.inf))
    other.linear = np.zeros(len(slope))
    other.linear = slope - other.slope(guide)
    return Capped(other, qp.value(guide) - other.value(guide), square)
