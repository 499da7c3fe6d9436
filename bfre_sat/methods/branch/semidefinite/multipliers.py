"""The cuts' multipliers: taking the cuts into the objective, and ascent on them."""

import numpy as np

from bfre_encoders.arrays import Array, Floats
from bfre_sat.methods.branch.low_rank import Vectors
from bfre_sat.methods.branch.node_qp import Frame
from bfre_sat.methods.branch.semidefinite.cuts import Cuts
from bfre_sat.methods.compiled.jit import kernel
from bfre_sat.methods.compiled.simd import load, store, total

# The step, and how far it looks ahead.
RATE, LEAD = 3.0, 0.3


@kernel
def _subtract(matrix: Array, letters: Array, multiplier: float) -> None:
    """Take multiplier × (a + b)·(c + d) off the quadratic. Squares collect on the diagonal."""
    for left in range(2):
        for right in range(2, 4):
            x, y = letters[left], letters[right]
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
            _subtract(matrix, cuts.letters[k], multiplier)
            constant -= multiplier * cuts.slack[k]
            weight += multiplier
    for a in range(size + 1):
        constant += matrix[a, a] / 2
        matrix[a, a] = 0
    return constant - weight * (cuts.count + 8) * 1e-15


@kernel
def set_rates(cuts: Cuts, frame: Frame, pace: float) -> None:
    """A cut's step is short where many cuts pull on a vector that moves easily."""
    crowding = cuts.crowding
    for a in range(frame.size + 1):
        crowding[a] = 1
    for k in range(cuts.count):
        for place in range(1, 4):
            crowding[cuts.letters[k, place] >> 1] += 1
    for a in range(frame.size):
        crowding[a] = crowding[a] / (frame.norm[a] + 1e-30)
    crowding[frame.size] = 0
    for k in range(cuts.count):
        letters = cuts.letters[k]
        cuts.rate[k] = (
            RATE
            * pace
            / (crowding[letters[1] >> 1] + crowding[letters[2] >> 1] + crowding[letters[3] >> 1])
        )


@kernel
def step_multipliers(cuts: Cuts, vectors: Vectors, size: int) -> None:
    """One extrapolated ascent step (Chambolle and Pock)."""
    signed = cuts.signed
    for a in range(size + 1):
        v = load(vectors.rows, a, 0)
        store(signed, 2 * a, 0, v)
        store(signed, 2 * a + 1, 0, v * -1.0)
        cuts.lack[a] = 1 - total(v * v)
    for k in range(cuts.count):
        letters = cuts.letters[k]
        left = load(signed, letters[0], 0) + load(signed, letters[1], 0)
        right = load(signed, letters[2], 0) + load(signed, letters[3], 0)
        value = total(left * right) + cuts.slack[k] + cuts.lack[letters[0] >> 1]
        before = cuts.multiplier[k]
        ahead = value + np.float32(LEAD) * (value - cuts.previous[k])
        cuts.previous[k] = value
        cuts.multiplier[k] = max(before - cuts.rate[k] * ahead, np.float32(0))
        if cuts.multiplier[k] != before:
            _subtract(vectors.cost, letters, np.float64(cuts.multiplier[k] - before))
