"""A tree's values in plain floats, for pictures."""

from functools import reduce
from typing import Any

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.model.expressions.nodes import Node

_JOINS = {"product": np.multiply, "power": np.power, "max": np.maximum, "min": np.minimum}


def rough_values(node: Node, x: Floats) -> Floats:
    """The first axis of `x` runs over the variables. Where it is undefined, it is not finite."""
    with np.errstate(all="ignore"):
        return np.asarray(_values(node, x) + np.zeros(x.shape[1:]))


def _values(node: Node, x: Floats) -> Any:
    args = [_values(arg, x) for arg in node.args]
    if node.op == "leaf":
        args = [x[list(key)].prod(axis=0) for key in node.monomials]
    if node.op in ("leaf", "sum"):
        return sum(float(weight) * arg for weight, arg in zip(node.weights, args, strict=True))
    if node.op in _JOINS:
        return reduce(_JOINS[node.op], args)
    return np.pi if node.op == "pi" else getattr(np, node.op)(args[0])
