"""Cholesky factors of small dense matrices. Success is the proof that a matrix is definite."""

import math

from bfre_encoders.arrays import Floats
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.simd import LANES, broadcast, load, store
from bfre_sat.methods.termwise_bound import EPSILON


@kernel
def rounding_share(size: int) -> float:
    """If a matrix factors in floats, this share more on its diagonal makes it truly definite.

    The factor is exact for a matrix within (size + 1)·ε·√(a_ii·a_jj) of it (Demmel).
    """
    return (size + 2) * (size + 2) * EPSILON


@kernel
def factor(matrix: Floats, diagonal: Floats, size: int, upper: Floats) -> bool:
    """Factor the leading block, with its diagonal replaced, as upperᵀ·upper. May be in place.

    Rows are padded to whole vectors, and `upper` is meaningless below its diagonal.
    """
    for j in range(size):
        kept = matrix[j, j]
        matrix[j, j] = diagonal[j]
        for column in range(j - j % LANES, size, LANES):
            even, odd = load(matrix, j, column), broadcast(matrix, 0.0)
            for i in range(j // 2):
                even = even - load(upper, 2 * i, column) * upper[2 * i, j]
                odd = odd + load(upper, 2 * i + 1, column) * upper[2 * i + 1, j]
            if j & 1:
                odd = odd + load(upper, j - 1, column) * upper[j - 1, j]
            if column <= j:
                matrix[j, j] = kept
            store(upper, j, column, even - odd)
        if not upper[j, j] > 0:
            return False
        scale = 1 / math.sqrt(upper[j, j])
        for column in range(j - j % LANES, size, LANES):
            store(upper, j, column, load(upper, j, column) * scale)
        # What is not part of the factor is cleared, lest it grow without bound.
        for column in range(j - j % LANES, j):
            upper[j, column] = 0
        for column in range(size, size + -size % LANES):
            upper[j, column] = 0
    return True


@kernel
def solve(upper: Floats, size: int, vector: Floats) -> None:
    """Replace the vector b by the solution of upperᵀ·upper·x = b."""
    for j in range(size):
        row, rest = upper[j, j + 1 : size], vector[j + 1 : size]
        value = vector[j] / upper[j, j]
        vector[j] = value
        for k in range(len(row)):
            rest[k] -= value * row[k]
    for j in range(size - 1, -1, -1):
        known = dot(upper[j, j + 1 : size], vector[j + 1 : size])
        vector[j] = (vector[j] - known) / upper[j, j]


@kernel
def invert_factor(upper: Floats, size: int, lower: Floats) -> None:
    """Solve upperᵀ·lower = I, so that the factored matrix's inverse is lowerᵀ·lower."""
    for j in range(size):
        for column in range(0, size, LANES):
            store(lower, j, column, broadcast(lower, 0.0))
        lower[j, j] = 1
        for column in range(0, j + 1, LANES):
            rest = load(lower, j, column)
            for i in range(column, j):
                rest = rest - load(lower, i, column) * upper[i, j]
            store(lower, j, column, rest * (1 / upper[j, j]))


@kernel
def dot(left: Floats, right: Floats) -> float:
    """Over the length of `left`."""
    product = 0.0
    for k in range(len(left)):
        product += left[k] * right[k]
    return product
