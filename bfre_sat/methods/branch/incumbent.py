"""The best solution so far."""

import math

import numpy as np

from bfre_encoders.arrays import Floats, Ints
from bfre_sat.methods.branch.scaled_qp import Model, value_at
from bfre_sat.methods.compiled.jit import kernel
from bfre_sat.methods.compiled.structs import Struct


class Incumbent(Struct):
    state: Ints
    position: Floats
    value: float
    margin: float  # a solution is worth finding only if it is better by this much
    corner_margin: float  # or by this much, while the best one is on breakpoints alone
    cutoff: float  # no bound at or above this leaves room for one


def new_incumbent(n: int, margin: float, corner_margin: float) -> Incumbent:
    return Incumbent(
        state=np.zeros(n, dtype=np.int64),
        position=np.zeros(n),
        value=math.inf,
        margin=margin,
        corner_margin=corner_margin,
        cutoff=math.inf,
    )


def adopt(best: Incumbent, state: Ints, position: Floats, value: float) -> None:
    """`offer`, from Python, of a solution that is known to be better."""
    best.state[:], best.position[:], best.value = state, position, value
    best.cutoff = min(
        best.cutoff, value - (best.margin if (state & 1).any() else best.corner_margin)
    )


@kernel
def offer(best: Incumbent, model: Model, state: Ints, position: Floats) -> None:
    """The states must meet every clause."""
    value = value_at(model, position)
    if value < best.value:
        best.value, margin = value, best.corner_margin
        for j in range(model.n):
            best.state[j], best.position[j] = state[j], position[j]
            if state[j] & 1:
                margin = best.margin
        best.cutoff = min(best.cutoff, value - margin)
