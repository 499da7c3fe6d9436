"""A quadratic with small terms that is nowhere above the objective, and touches it at a point.

Around the point, Z(x + δ) = Z(x) + g·δ + ½ δᵀHδ. Each step below takes away, in rationals, a
function that is 0 at x and never negative on the box, until the terms are down to a cap. So any
bound on the minorant is a bound on Z. If the cap is still prohibitive, both have the same minimum,
as with an exact penalty.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from bfre_encoders.arrays import Bools, Floats, Ints, any_by, sums_by
from bfre_sat.base.exact.ratios import ONE, ZERO, Ratios
from bfre_sat.model.objective import Quadratic
from bfre_sat.presolve import Reduced
from bfre_sat.solver.certify import Solution

# The squares are dense, and are multiplied out in Python integers.
MOST_STIFF_VARIABLES, MOST_PRODUCTS = 500, 5_000_000
# Of the squares' size: what is left without them may be just the rounding of their entries.
NOISE = 2e-14


class Minorant(NamedTuple):
    """offset + quadratic."""

    quadratic: Quadratic
    offset: Fraction
    slope: Floats  # its gradient at the point


def minorant_at(
    quadratic: Quadratic, point: Solution, reduced: Reduced, cap: float, most_noise: float
) -> Minorant:
    """Terms that add up to over `most_noise` are never taken for the rounding of larger ones."""
    x, (lower, upper), is_free = point.x, reduced.box, reduced.low < reduced.high
    # A power of two keeps the denominators small.
    cap = 2.0 ** math.ceil(math.log2(cap))
    inwards = (x.compare(lower) == 0).astype(np.int64) - (x.compare(upper) == 0)
    kept = np.flatnonzero(is_free[quadratic.row] & is_free[quadratic.col])
    gradient = quadratic.gradient(x).where(is_free, ZERO)
    # This is a function of δ.
    local = Quadratic(gradient, quadratic.row[kept], quadratic.col[kept], quadratic.hessian[kept])
    local = _with_products_capped(local, inwards, x - lower, x - upper, cap)
    local = _with_squares_capped(local, inwards, cap, most_noise)
    local = _with_slopes_capped(local, inwards, cap)
    linear = local.gradient(-x).reduced()
    smaller = Quadratic(linear, local.row, local.col, local.hessian)
    return Minorant(smaller, point.value - smaller.value(x), local.linear.floats)


def _with_products_capped(
    local: Quadratic, inwards: Ints, above_lower: Ratios, above_upper: Ratios, cap: float
) -> Quadratic:
    """Takes away multiples of δ_i·(x_j + δ_j − bound), where x_i is on a bound.

    Each factor keeps one sign on the box (McCormick). A product that belongs to a square is left.
    """
    row, col, h = local.row, local.col, local.hessian.floats
    root = np.sqrt(np.maximum(local.diagonal().floats, 0))
    # Of two variables on bounds, the one that its slope holds the harder is x_i.
    hold = np.where(inwards != 0, inwards * local.linear.floats, -np.inf)
    leads = (hold[row] > hold[col]) | ((hold[row] == hold[col]) & (row <= col))
    is_large = np.abs(h) > np.maximum(cap, 2 * root[row] * root[col])
    chosen = np.flatnonzero(is_large & leads & (inwards[row] != 0))
    if not len(chosen):
        return local
    i, j, sign = row[chosen], col[chosen], np.sign(h[chosen]).astype(np.int64)
    excess = local.hessian[chosen] - Ratios.whole(sign) * _exactly(cap)
    # A diagonal entry counts half in the objective, and has no mirror image.
    excess = (excess * _exactly(0.5)).where(i == j, excess)
    distance = above_lower[j].where(sign * inwards[i] > 0, above_upper[j])
    linear = local.linear - (excess * distance).sums_by(i, len(inwards))
    return _less(local, linear, np.append(i, j), np.append(j, i), Ratios.join([excess, excess]))


def _with_squares_capped(
    local: Quadratic, inwards: Ints, cap: float, most_noise: float
) -> Quadratic:
    """Takes away squares (v·δ)². Floats choose each v, and a square is never negative."""
    row, col, diagonal = local.row, local.col, local.diagonal()
    is_stiff = diagonal.floats > 2 * cap
    is_coupled = any_by(row, row != col, len(inwards))
    block = np.unique(col[(is_stiff & is_coupled)[row]])
    # v is a unit vector for a variable on its own, and for all where dense squares would not fit.
    alone = np.flatnonzero(is_stiff & (~is_coupled | (len(block) > MOST_STIFF_VARIABLES)))
    if len(alone):
        local = _less(local, local.linear, alone, alone, diagonal[alone] - _exactly(cap))
    if not 0 < len(block) <= MOST_STIFF_VARIABLES:
        return local
    within = np.isin(local.row, block) & np.isin(local.col, block)
    matrix = np.zeros((len(block), len(block)))
    places = (np.searchsorted(block, index[within]) for index in (local.row, local.col))
    matrix[tuple(places)] = local.hessian.floats[within]
    vectors, rest = _stiff_directions(matrix, cap)
    rest += _size_beside(local, inwards, ~within, cap)
    if rest <= min(NOISE * np.abs(matrix).sum(), most_noise):
        return local
    vectors = vectors[: MOST_PRODUCTS // matrix.size]
    # On a grid of 2⁻⁵² of the largest entry, the vectors are whole numbers.
    unit = 2.0 ** (math.frexp(np.abs(vectors).max())[1] - 52)
    whole = np.rint(vectors / unit).astype(np.int64).astype(object)
    squares = Ratios((whole.T @ whole).ravel(), ONE.den) * _exactly(unit) * _exactly(unit)
    pairs = np.repeat(block, len(block)), np.tile(block, len(block))
    return _less(local, local.linear, *pairs, squares)


def _stiff_directions(matrix: Floats, cap: float) -> tuple[Floats, float]:
    """Cholesky steps on the largest diagonal entries, each shortened to leave a curvature of
    `cap`. Also gives the size of what the whole steps would leave."""
    vectors, rest = [], matrix.copy()
    while (pivot := np.diagonal(rest).max()) > 2 * cap:
        vector = rest[np.argmax(np.diagonal(rest))] / math.sqrt(pivot)
        if np.abs(vector).max() > 2 * math.sqrt(pivot):
            break  # not part of a square
        rest -= np.outer(vector, vector)
        vectors.append(vector * math.sqrt(1 - cap / pivot))
    return np.array(vectors or [np.zeros(len(matrix))]), float(np.abs(rest).sum())


def _size_beside(local: Quadratic, inwards: Ints, chosen: Bools, cap: float) -> float:
    """Of the slopes and the chosen entries, less those that are capped."""
    slope, h = local.linear.floats, np.abs(local.hessian.floats[chosen])
    return float(np.abs(slope[inwards * slope <= cap]).sum() + h[h < cap].sum())


def _with_slopes_capped(local: Quadratic, inwards: Ints, cap: float) -> Quadratic:
    """Takes away multiples of ±δ_j, where x_j is on a bound. The rest outweighs its row of H."""
    most = cap + sums_by(local.row, np.abs(local.hessian.floats), len(inwards))
    multiples = Ratios.whole(inwards * np.ceil(np.minimum(most / cap, 2.0**50)))
    capped = multiples * _exactly(cap)
    is_steeper = inwards * local.linear.compare(capped) > 0
    return Quadratic(capped.where(is_steeper, local.linear), local.row, local.col, local.hessian)


def _less(local: Quadratic, linear: Ratios, row: Ints, col: Ints, values: Ratios) -> Quadratic:
    """With this linear term, and these entries taken off the Hessian."""
    n = len(linear)
    keys = np.concatenate([local.row * n + local.col, row * n + col])
    keys, which = np.unique(keys, return_inverse=True)
    hessian = Ratios.join([local.hessian, -values]).sums_by(which, len(keys))
    kept = np.flatnonzero(hessian.num != 0)
    return Quadratic(linear, keys[kept] // n, keys[kept] % n, hessian[kept])


def _exactly(value: float) -> Ratios:
    return Ratios.of([Fraction(value)])
