"""A tree's values in plain floats, for pictures and for the local search."""

from collections.abc import Callable

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.model.expressions.nodes import Node

# From the values of a node's arguments, which the first axis runs over, to the node's own.
Operation = Callable[[Floats], Floats]
# For all but leaves and sums, which have weights.
OPERATIONS: dict[str, Operation] = {
    "product": np.multiply.reduce,
    "max": np.maximum.reduce,
    "min": np.minimum.reduce,
    "power": lambda args: args[0] ** args[1],
    "pi": lambda args: np.full(args.shape[1:], np.pi),
    "exp": lambda args: np.exp(args[0]),
    "log": lambda args: np.log(args[0]),
    "xlog": lambda args: np.where(args[0] == 0, 0.0, args[0] * np.log(args[0])),
    "sin": lambda args: np.sin(args[0]),
    "cos": lambda args: np.cos(args[0]),
    "abs": lambda args: np.abs(args[0]),
}


def rough_values(node: Node, x: Floats) -> Floats:
    """The first axis of `x` runs over the variables. Where it is undefined, it is not finite."""
    with np.errstate(all="ignore"):
        if node.op == "leaf":
            args = (x[list(key)].prod(axis=0) for key in node.monomials)
        else:
            args = (rough_values(arg, x) for arg in node.args)
        if node.op in OPERATIONS:
            return OPERATIONS[node.op](np.reshape(list(args), (len(node.args), *x.shape[1:])))
        terms = (float(weight) * arg for weight, arg in zip(node.weights, args, strict=True))
        return sum(terms, np.zeros(x.shape[1:]))
