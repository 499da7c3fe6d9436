"""A tree's values in plain floats as one variable moves and the others stay.

Each node's value at the current point is kept, so only those that hold the variable are worked out
again. Where the tree is undefined its value is not finite. The caller silences NumPy's warnings.
"""

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.model.expressions.nodes import Node
from bfre_sat.model.expressions.rough_values import OPERATIONS, Operation

# Handling this many arguments or monomials is about the work of one small node.
ARGUMENTS_PER_NODE = 30


class Lines:
    """The variables come first in the list of values, and each node after its arguments."""

    def __init__(self, tree: Node, x: Floats) -> None:
        self._n = len(x)
        self._steps: dict[int, tuple[Operation, list[int], int]] = {}
        # For each variable: the nodes that hold it, and for each which of its arguments do.
        self._users: list[list[tuple[int, list[int]]]] = [[] for _ in x]
        self._add(tree)
        self._values = np.zeros(self._n + len(self._steps))
        self._trial: dict[int, Floats] = {}
        self.work = 0  # the nodes worked out so far
        self.go_to(x)

    def _add(self, node: Node) -> tuple[int, list[int]]:
        """Gives the node's place, and the variables that it holds."""
        operation: Operation
        if node.op == "leaf":
            args = [(j, [j]) for j in node.variables()]
            operation = _quadratic(node)
        else:
            args = list(map(self._add, node.args))
            weights = np.array(node.weights, dtype=np.float64)
            operation = weights.dot if node.op == "sum" else OPERATIONS[node.op]
        place = self._n + len(self._steps)
        work = 1 + (len(args) + len(node.monomials)) // ARGUMENTS_PER_NODE
        self._steps[place] = operation, [arg for arg, _ in args], work
        holders: dict[int, list[int]] = {}
        for row, (_, variables) in enumerate(args):
            for j in variables:
                holders.setdefault(j, []).append(row)
        for j, rows in holders.items():
            self._users[j].append((place, rows))
        return place, list(holders)

    @property
    def x(self) -> Floats:
        return self._values[: self._n]

    @property
    def value(self) -> float:
        return float(self._values[-1])

    def go_to(self, x: Floats) -> None:
        values = self._values
        values[: self._n] = x
        for place, (operation, args, _) in self._steps.items():
            values[place] = operation(values[args, None])[0]
        self.work += len(self._steps)

    def along(self, j: int, trials: Floats) -> Floats:
        """The tree's value for each of these values of the j-th variable."""
        found = self._trial = {j: trials}
        for place, rows in self._users[j]:
            operation, args, work = self._steps[place]
            table = self._values[args, None].repeat(len(trials), axis=1)
            for row in rows:
                table[row] = found[args[row]]
            found[place] = operation(table)
            self.work += work
        return found.get(len(self._values) - 1, np.full(len(trials), self.value))

    def accept(self, k: int) -> None:
        """Move to the k-th of the values that `along` was last given."""
        for place, found in self._trial.items():
            self._values[place] = found[k]


def _quadratic(leaf: Node) -> Operation:
    row = {j: k for k, j in enumerate(leaf.variables())}
    constant, linear, products = 0.0, np.zeros(len(row)), []
    for key, weight in zip(leaf.monomials, map(float, leaf.weights), strict=True):
        if len(key) == 2:
            products.append((row[key[0]], row[key[1]], weight))
        elif key:
            linear[row[key[0]]] = weight
        else:
            constant = weight
    if not products:
        return lambda x: constant + linear @ x
    left, right, weights = map(np.array, zip(*products, strict=True))
    return lambda x: constant + linear @ x + weights @ (x[left] * x[right])
