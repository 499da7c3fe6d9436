"""The best solution so far."""

import numpy as np

from bfre_encoders.arrays import Floats, Ints
from bfre_sat.compiled.jit import kernel
from bfre_sat.compiled.structs import Struct
from bfre_sat.methods.branch.model import Model, value_at


class Incumbent(Struct):
    state: Ints
    position: Floats
    value: float
    margin: float  # a solution is worth finding only if it is better by this much
    cutoff: float  # no bound at or above this leaves room for one


def new_incumbent(state: Ints, position: Floats, value: float, margin: float) -> Incumbent:
    return Incumbent(
        state=np.array(state),
        position=np.array(position),
        value=value,
        margin=margin,
        cutoff=value - margin,
    )


@kernel
def offer(best: Incumbent, model: Model, state: Ints, position: Floats) -> None:
    """The states must meet every clause."""
    value = value_at(model, position)
    if value < best.value:
        best.value = value
        best.cutoff = min(best.cutoff, value - best.margin)
        for j in range(model.n):
            best.state[j], best.position[j] = state[j], position[j]
