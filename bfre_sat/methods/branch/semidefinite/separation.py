"""Finding the triangle inequalities that the vectors violate most."""

import numpy as np

from bfre_encoders.arrays import Array
from bfre_sat.methods.branch.low_rank import Vectors, inner_product
from bfre_sat.methods.branch.semidefinite.cuts import Cuts, add_triangle
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.simd import (
    LANES,
    broadcast,
    lane_max,
    load,
    maximum,
    maximum_abs,
)
from bfre_sat.methods.compiled.structs import Struct

BINS = 64
LEAST_VIOLATION = 0.03


class Separation(Struct):
    products: Array
    violation: Array  # of each pair's worst triangle
    histogram: Array


def new_separation(n: int) -> Separation:
    return Separation(
        products=np.zeros((n + 1, n + 1 + LANES), dtype=np.float32),
        violation=np.zeros((n + 1, n + 1), dtype=np.float32),
        histogram=np.zeros(BINS + 1, dtype=np.int64),
    )


@kernel
def separate(separation: Separation, cuts: Cuts, vectors: Vectors, size: int, wanted: int) -> None:
    """Add about `wanted` triangles, at most one for each pair."""
    products = separation.products
    for a in range(size + 1):
        for b in range(a + 1):
            products[a, b] = products[b, a] = inner_product(vectors.rows, a, vectors.rows, b)
        for b in range(size + 1, size + 1 + LANES):
            products[a, b] = 0
    for k in range(BINS + 1):
        separation.histogram[k] = 0
    for a in range(size + 1):
        for b in range(a):
            worst = _worst_violation(products, a, b, size)
            separation.violation[a, b] = worst
            separation.histogram[min(int(worst * (2 * BINS)), BINS) if 0 < worst < 9 else 0] += 1
    k = BINS
    while k > 0 and wanted > 0:
        wanted -= separation.histogram[k]
        k -= 1
    threshold = max((k + 1) / (2 * BINS), LEAST_VIOLATION)
    for a in range(size + 1):
        for b in range(a):
            if separation.violation[a, b] >= threshold:
                _add_worst(cuts, products, a, b, size)


@kernel
def _worst_violation(products: Array, a: int, b: int, size: int) -> float:
    """The four triangles on a, b, c say that |X_ac ± X_bc| ≤ 1 ± X_ab."""
    sums = differences = broadcast(products, 0.0)
    for c in range(a - a % LANES, size + 1, LANES):
        left, right = load(products, a, c), load(products, b, c)
        sums = maximum_abs(sums, left + right)
        differences = maximum_abs(differences, left - right)
    return float(lane_max(maximum(sums - products[a, b], differences + products[a, b])) - 1)


@kernel
def _add_worst(cuts: Cuts, products: Array, a: int, b: int, size: int) -> None:
    worst, terms = -1.0, (0, 0)
    for c in range(a - a % LANES, size + 1):
        for flip in range(2):
            sign = 1 - 2 * flip
            both = products[a, c] + sign * products[b, c]
            if abs(both) - sign * products[a, b] > worst:
                worst = abs(both) - sign * products[a, b]
                terms = (2 * b + flip, 2 * c + (both > 0))
    add_triangle(cuts, 2 * a, terms[0], terms[1], 0.0)
