"""The best point and the bound of one tree's minimisation, and what they prove."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from bfre_sat.base.errors import CertificationError
from bfre_sat.base.exact.intervals import Intervals
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.formula import Formula
from bfre_sat.model.expressions.nodes import Node
from bfre_sat.model.expressions.values import Undefined, Value, value_at
from bfre_sat.model.objective import LEAST_SIZE
from bfre_sat.results.optimality import SMALLEST_RELATIVE_GAP
from bfre_sat.solver.nonlinear.enclosures import Forest

# Turns a bound on what a route minimises into one on the tree, if it gives one. It never falls.
Lift = Callable[[Fraction], Fraction | None]
MANY_ARGUMENTS = 100
# An interval around a least value of 0 reaches a little below it.
ROUNDING = Fraction(1, 10**13)


class UndefinedAt(Exception):
    """A solution at which the tree has no value."""

    def __init__(self, x: Ratios) -> None:
        self.x = x


def terms_of(tree: Node) -> Sequence[Node]:
    if tree.op != "sum":
        return [tree]
    if len(tree.args) == 1:
        return [term.times(tree.weights[0]) for term in terms_of(tree.args[0])]
    return list(map(Node.times, tree.args, tree.weights))


class Standing:
    x: Ratios
    value: Value

    def __init__(self, tree: Node, formula: Formula, start: Ratios, gap: float) -> None:
        self.tree, self.gap = tree, min(gap, 1e100)
        self._forest = forest = Forest([tree])
        self.x, self.value = start, self._value_at(start)
        self.methods: list[str] = []
        self.statistics = Counter(nodes=0)
        # Whether a route ran to its end, and the distance that it cannot close near a value of 0.
        self.is_finished, self.floor = False, 0.0
        # A running search's best value, bound and nodes, for a reader in another thread.
        self.news: Callable[[], tuple[Fraction | None, Fraction | None, int]] | None = None
        # Where a local search beside that one stands, for the same reader.
        self.rival: Standing | None = None

        box = formula.lower.floats, formula.upper.floats
        found = forest.over_box(*box)
        self.bound = Fraction(found.low[0]) if found.low[0] > -1e300 else None
        if not formula.lower.compare(formula.upper).any() and not formula.system.computed:
            self.bound = self.value.low
        self.may_vanish = bool(found.low[0] <= 0 <= found.high[0])
        node, place, factor = self._beneath_factors()
        if node.op == "sum":
            found = forest.over_box(*box, forest.arguments(place))
            with np.errstate(all="ignore"):
                scale = np.abs(np.array(node.weights, dtype=np.float64) * float(factor))
                found = Intervals(found.low * scale, found.high * scale)
        reach = np.maximum(-found.low, found.high)
        self._size = Fraction(reach[reach < 1e290].sum())

    def _beneath_factors(self) -> tuple[Node, int, Fraction]:
        """The tree as a multiple of a node: that node, its place in the forest, and the factor."""
        node, place, factor = self.tree, 0, Fraction(1)
        while node.op == "sum" and len(node.args) == 1:
            place, factor = int(self._forest.arguments(place)[0]), factor * node.weights[0]
            node = node.args[0]
        return node, place, factor

    def _value_at(self, x: Ratios) -> Value:
        tree, (node, place, factor) = self.tree, self._beneath_factors()
        if node.op in ("max", "min") and len(node.args) > MANY_ARGUMENTS:
            # Floats rule out most of them.
            found = self._forest.over_box(x.floats, x.floats, self._forest.arguments(place))
            found = found if node.op == "max" else -found
            leaders = np.flatnonzero(found.high >= found.low.max())
            tree = Node.of(node.op, [node.args[k] for k in leaders]).times(factor)
        try:
            return value_at(tree, x.fractions())
        except Undefined:
            raise UndefinedAt(x) from None

    def offer(self, x: Ratios) -> bool:
        """A solution. Says whether it is better."""
        value = self._value_at(x)
        if is_better := value.high < self.value.low:
            self.x, self.value = x, value
        return is_better

    def prove(self, bound: Fraction | None) -> None:
        if bound is not None and bound > self.value.high:
            raise CertificationError("a bound is above a solution's value")
        if bound is not None and (self.bound is None or bound > self.bound):
            self.bound = bound

    def note(self, method: str) -> None:
        if method not in self.methods:
            self.methods.append(method)

    @property
    def size(self) -> Fraction:
        """The sum of the terms' largest magnitudes over the box, of those that intervals bound."""
        return max(self._size, abs(self.value.middle))

    @property
    def distance(self) -> Fraction | float:
        return math.inf if self.bound is None else max(self.value.high - self.bound, Fraction(0))

    @property
    def is_closed(self) -> bool:
        distance, gap = self.distance, Fraction(self.gap)
        if distance <= max(gap, Fraction(SMALLEST_RELATIVE_GAP)) * abs(self.value.middle):
            return self.is_finished or distance <= gap * self.size
        if self.value.exact == 0 and distance <= max(
            ROUNDING * min(self.size, Fraction(1)), Fraction(LEAST_SIZE)
        ):
            return True
        return self.may_vanish and distance <= self.floor
