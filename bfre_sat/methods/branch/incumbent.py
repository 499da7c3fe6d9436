"""The best solution so far."""

import math

import numpy as np

from bfre_encoders.arrays import Floats, Ints
from bfre_sat.methods.branch.scaled_qp import ScaledQp, value_at
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.structs import Struct


class Incumbent(Struct):
    state: Ints
    position: Floats
    value: float
    min_improvement: float  # a solution is worth finding only if it is better by this much
    min_corner_improvement: float  # or by this much, while the best one is on breakpoints alone
    cutoff: float  # a node whose bound reaches this is pruned


def new_incumbent(n: int, min_improvement: float, min_corner_improvement: float) -> Incumbent:
    return Incumbent(
        state=np.zeros(n, dtype=np.int64),
        position=np.zeros(n),
        value=math.inf,
        min_improvement=min_improvement,
        min_corner_improvement=min_corner_improvement,
        cutoff=math.inf,
    )


def adopt(best: Incumbent, state: Ints, position: Floats, value: float) -> None:
    """`offer`, from Python, of a solution that is known to be better."""
    best.state[:], best.position[:], best.value = state, position, value
    best.cutoff = min(
        best.cutoff,
        value - (best.min_improvement if (state & 1).any() else best.min_corner_improvement),
    )


@kernel
def offer(best: Incumbent, model: ScaledQp, state: Ints, position: Floats) -> None:
    """The states must meet every clause."""
    value = value_at(model, position)
    if value < best.value:
        best.value, min_improvement = value, best.min_corner_improvement
        for j in range(model.n):
            best.state[j], best.position[j] = state[j], position[j]
            if state[j] & 1:
                min_improvement = best.min_improvement
        best.cutoff = min(best.cutoff, value - min_improvement)
