"""The cuts' multipliers: taking the cuts into the objective, and ascent on them."""

import numpy as np

from bfre_encoders.arrays import Array, Floats
from bfre_sat.methods.branch.low_rank import Vectors, inner_product
from bfre_sat.methods.branch.node_qp import NodeQp
from bfre_sat.methods.branch.semidefinite.cuts import Cuts
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.simd import LANES, broadcast, lane_sum, load, store

# The step's length, and the weight of a cut's last change in it.
RATE, EXTRAPOLATION = 3.0, 0.3


@kernel
def _subtract(matrix: Array, terms: Array, multiplier: float) -> None:
    """Take multiplier × (a + b)·(c + d) off the quadratic. Squares collect on the diagonal."""
    for left in range(2):
        for right in range(2, 4):
            x, y = terms[left], terms[right]
            amount = multiplier * (1 - 2 * np.int64((x ^ y) & 1))
            matrix[x >> 1, y >> 1] -= amount
            matrix[y >> 1, x >> 1] -= amount


@kernel
def dualise(cuts: Cuts, matrix: Floats, size: int) -> float:
    """Take all the cuts off the matrix, in double precision, and return the constant they add."""
    constant = weight = 0.0
    for k in range(cuts.count):
        multiplier = np.float64(cuts.multiplier[k])
        if multiplier > 0:
            _subtract(matrix, cuts.terms[k], multiplier)
            constant -= multiplier * cuts.slack[k]
            weight += multiplier
    for a in range(size + 1):
        constant += matrix[a, a] / 2
        matrix[a, a] = 0
    return constant - weight * (cuts.count + 8) * 1e-15


@kernel
def set_rates(cuts: Cuts, qp: NodeQp, step_scale: float) -> None:
    """A cut's step is RATE × scale / Σ over its variables of (1 + their cuts) / row norm."""
    sensitivity = cuts.sensitivity
    for a in range(qp.size + 1):
        sensitivity[a] = 1
    for k in range(cuts.count):
        for place in range(1, 4):
            sensitivity[cuts.terms[k, place] >> 1] += 1
    for a in range(qp.size):
        sensitivity[a] = sensitivity[a] / (qp.norm[a] + 1e-30)
    sensitivity[qp.size] = 0
    for k in range(cuts.count):
        terms = cuts.terms[k]
        cuts.rate[k] = (
            RATE
            * step_scale
            / (sensitivity[terms[1] >> 1] + sensitivity[terms[2] >> 1] + sensitivity[terms[3] >> 1])
        )


@kernel
def step_multipliers(cuts: Cuts, vectors: Vectors, size: int) -> None:
    """One extrapolated ascent step (Chambolle and Pock)."""
    signed = cuts.signed
    for a in range(size + 1):
        for lane in range(0, vectors.rank, LANES):
            v = load(vectors.rows, a, lane)
            store(signed, 2 * a, lane, v)
            store(signed, 2 * a + 1, lane, v * -1.0)
        cuts.norm_deficit[a] = 1 - inner_product(vectors.rows, a, vectors.rows, a)
    for k in range(cuts.count):
        terms, products = cuts.terms[k], broadcast(signed, 0.0)
        for lane in range(0, vectors.rank, LANES):
            left = load(signed, terms[0], lane) + load(signed, terms[1], lane)
            right = load(signed, terms[2], lane) + load(signed, terms[3], lane)
            products = products + left * right
        value = lane_sum(products) + cuts.slack[k] + cuts.norm_deficit[terms[0] >> 1]
        before = cuts.multiplier[k]
        ahead = value + np.float32(EXTRAPOLATION) * (value - cuts.previous[k])
        cuts.previous[k] = value
        cuts.multiplier[k] = max(before - cuts.rate[k] * ahead, np.float32(0))
        if cuts.multiplier[k] != before:
            _subtract(vectors.cost, terms, np.float64(cuts.multiplier[k] - before))
