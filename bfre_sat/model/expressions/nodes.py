"""An objective that is not quadratic, as a tree whose leaves are quadratics."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from bfre_sat.model.expressions.polynomials import Polynomial

# In place of the one variable that a node depends on.
NO_VARIABLE, SEVERAL = -1, -2


class Node(NamedTuple):
    """`op` is "leaf", "sum", "product", "power", "pi", "xlog" (limits.py) or a function's name."""

    op: str
    args: tuple[Node, ...]
    weights: tuple[Fraction, ...]  # of a sum's arguments, or of a leaf's monomials
    monomials: tuple[tuple[int, ...], ...]  # of a leaf, sorted
    variable: int
    depth: int

    @staticmethod
    def of(op: str, args: Sequence[Node], weights: Sequence[Fraction] = ()) -> Node:
        variable = only({arg.variable for arg in args})
        depth = 1 + max((arg.depth for arg in args), default=0)
        return Node(op, tuple(args), tuple(weights), (), variable, depth)

    @staticmethod
    def leaf(polynomial: Polynomial) -> Node:
        keys = tuple(sorted(polynomial))
        variable = only({j for key in keys for j in key})
        return Node("leaf", (), tuple(polynomial[key] for key in keys), keys, variable, 0)

    @staticmethod
    def number(value: Fraction | int) -> Node:
        return Node.leaf({(): Fraction(value)} if value else {})

    @property
    def polynomial(self) -> Polynomial:
        """Of a leaf."""
        return dict(zip(self.monomials, self.weights, strict=True))

    @property
    def rational(self) -> Fraction | None:
        """The value of a leaf that has no variable."""
        if self.op != "leaf" or self.variable != NO_VARIABLE:
            return None
        return self.weights[0] if self.weights else Fraction(0)

    def times(self, weight: Fraction | int) -> Node:
        return self if weight == 1 else Node.of("sum", [self], [Fraction(weight)])

    def walk(self) -> Iterator[Node]:
        """Every node, each before its arguments."""
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            waiting += node.args

    def variables(self) -> list[int]:
        return sorted({j for node in self.walk() for key in node.monomials for j in key})


def only(variables: set[int]) -> int:
    variables.discard(NO_VARIABLE)
    return SEVERAL if len(variables) > 1 else next(iter(variables), NO_VARIABLE)
