"""The algebra of all objectives. What is quadratic stays a polynomial, and the rest is a tree.

Nothing is cancelled, so x1/x1 and 0*log(x1) are undefined where they would be on paper.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from bfre_sat.base.exact.scalars import fraction
from bfre_sat.model.expressions.nodes import NO_VARIABLE, Node, only
from bfre_sat.model.expressions.polynomials import (
    DEEPEST,
    Algebra,
    Fault,
    Polynomial,
    constant,
    degree_of,
    is_constant,
)
from bfre_sat.model.expressions.values import Undefined, value_at

FUNCTIONS = ("exp", "log", "sqrt", "sin", "cos", "abs", "max", "min")
LARGEST_EXPONENT = 10_000
# The text of a tree is nested a little deeper than the tree, and must read back.
TEXT_DEPTH = 4
# Copying this many factors is about the work of one term.
FACTORS_PER_TERM = 1000
SURELY_WITHIN_LIMITS = 10**99
ONE = Fraction(1)


def as_node(value: Polynomial | Node) -> Node:
    if isinstance(value, Node):
        return value
    return Node.leaf({key: _checked(a) for key, a in value.items()})


def _checked(value: Fraction) -> Fraction:
    is_short = max(abs(value.numerator), value.denominator) < SURELY_WITHIN_LIMITS
    return value if is_short else fraction(value, "a coefficient")


def _plain(node: Node) -> Polynomial | Node:
    return node.polynomial if node.op == "leaf" else node


class TreeAlgebra(Algebra):
    """Its values are polynomials or nodes, but never leaves."""

    def total(self, terms: Iterable[Any]) -> Any:
        polynomials, pairs = [], []
        for term in terms:
            for weight, part in self._weighted(term):
                if isinstance(part, Node):
                    pairs.append((weight, part))
                else:
                    polynomials.append(part)
        return self._sum(super().total(polynomials), pairs)

    def product(self, p: Any, q: Any) -> Any:
        if not isinstance(p, Node) and not isinstance(q, Node) and degree_of(p) + degree_of(q) <= 2:
            return super().product(p, q)
        for number, other in ((p, q), (q, p)):
            if not isinstance(number, Node) and is_constant(number):
                return self._scaled(other, number.get((), Fraction(0)))
        for scaled in (p, q):
            if isinstance(scaled, Node) and scaled.op == "sum" and len(scaled.args) == 1:
                pair = (scaled.args[0], q) if scaled is p else (p, scaled.args[0])
                return self._scaled(self.product(*pair), scaled.weights[0])
        left, right = as_node(p), as_node(q)
        if right.op == "product":
            for factor in right.args:
                p = self.product(p, _plain(factor))
            return p
        if left.op != "product":
            return self._node("product", [left, right])
        self._spend(len(left.args) // FACTORS_PER_TERM)
        self.limit_depth(right.depth + 1 + TEXT_DEPTH)
        variable, depth = only({left.variable, right.variable}), max(left.depth, right.depth + 1)
        return left._replace(args=(*left.args, right), variable=variable, depth=depth)

    def power(self, base: Any, exponent: Any) -> Any:
        k = as_node(exponent).rational
        if k == 1:
            return base
        is_whole = k is not None and k.denominator == 1 and not isinstance(base, Node)
        if is_whole and (is_constant(base) or k == 0 or (k == 2 and degree_of(base) == 1)):
            return super().power(base, exponent)
        if k is not None and abs(k) > LARGEST_EXPONENT:
            raise Fault(f"an exponent may be at most {LARGEST_EXPONENT:,} in magnitude")
        return self._node("power", [as_node(base), as_node(exponent)])

    def call(self, name: str, args: Sequence[Any]) -> Any:
        """`name` is one of FUNCTIONS, or "pi" with no arguments."""
        if name == "sqrt":
            return self.power(args[0], constant(ONE / 2))
        nodes = list(map(as_node, args))
        if name in ("max", "min"):
            nodes = [part for node in nodes for part in (node.args if node.op == name else [node])]
        return self._node(name, nodes)

    def _weighted(self, value: Any) -> list[tuple[Fraction, Any]]:
        """A sum's polynomial has the weight 1."""
        if not isinstance(value, Node) or value.op != "sum":
            return [(ONE, value)]
        self._spend(len(value.args))
        return list(zip(value.weights, map(_plain, value.args), strict=True))

    def _scaled(self, value: Node, factor: Fraction) -> Any:
        pairs = self._weighted(value)
        polynomial = {} if isinstance(pairs[0][1], Node) else pairs.pop(0)[1]
        pairs = [(_checked(factor * weight), part) for weight, part in pairs]
        return self._sum(super().product(polynomial, constant(factor)), pairs)

    def _sum(self, polynomial: Polynomial, pairs: list[tuple[Fraction, Node]]) -> Any:
        if not pairs:
            return polynomial
        if polynomial:
            pairs = [(ONE, as_node(polynomial)), *pairs]
        elif len(pairs) == 1 and pairs[0][0] == 1:
            return pairs[0][1]
        return self._node("sum", [part for _, part in pairs], [weight for weight, _ in pairs])

    def _node(self, op: str, args: Sequence[Node], weights: Sequence[Fraction] = ()) -> Any:
        self._spend(len(args))
        node = Node.of(op, args, weights)
        if node.depth + TEXT_DEPTH > DEEPEST:
            raise Fault(f"operations may be nested at most {DEEPEST - TEXT_DEPTH} deep")
        if node.variable != NO_VARIABLE or op in ("sum", "product"):
            return node
        # Each level evaluates all those below it again.
        self._spend(sum(1 for _ in node.walk()))
        try:
            exact = value_at(node, ()).exact
        except Undefined as error:
            raise Fault(f"this {error}") from None
        return node if exact is None else constant(fraction(exact, "a number"))
