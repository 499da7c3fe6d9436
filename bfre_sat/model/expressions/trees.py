"""The algebra of all objectives. What is quadratic stays a polynomial, and the rest is a tree.

Nothing is cancelled, so x1/x1 and 0*log(x1) are undefined where they would be on paper.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from bfre_sat.base.exact.scalars import checked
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

FUNCTIONS = (
    *("exp", "log", "log2", "log10", "sqrt", "pow"),
    *("sin", "cos", "tan", "abs", "max", "min"),
)
BASES = {"log2": Fraction(2), "log10": Fraction(10)}
LARGEST_EXPONENT = 10_000
# The text of a tree is nested a little deeper than the tree, and must read back.
TEXT_DEPTH = 4
# Copying this many factors is about the work of one term.
FACTORS_PER_TERM = 1000
# A node that a tangent repeats is paid for in every later walk of the tree, so it counts this much.
COST_OF_A_COPY, MOST_NODES_COPIED = 10, 1000
ONE = Fraction(1)


def as_node(value: Polynomial | Node) -> Node:
    if isinstance(value, Node):
        return value
    return Node.leaf({key: checked(a, "a coefficient") for key, a in value.items()})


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
        if left.op == "product":
            return self._joined(
                left, right if right.op == "product" else Node.of("product", [right])
            )
        if right.op != "product":
            return self._node("product", [left, right])
        # Two linear factors that come first make a quadratic, as they do without brackets.
        first, *rest = right.args
        tail = Node.of("product", rest) if rest[1:] else _plain(rest[0])
        return self.product(self.product(p, _plain(first)), tail)

    def _joined(self, left: Node, right: Node) -> Node:
        """Two products as one."""
        self.limit_factors(len(args := left.args + right.args))
        self._spend(len(args) // FACTORS_PER_TERM)
        self.limit_depth(right.depth + TEXT_DEPTH)
        variable, depth = only({left.variable, right.variable}), max(left.depth, right.depth)
        return left._replace(args=args, variable=variable, depth=depth)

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
        """`name` is one of FUNCTIONS, or "pi" with no arguments. "log" may have a base second."""
        if name in BASES:
            return self._logarithm(args[0], constant(BASES[name]))
        if name == "log" and len(args) == 2:
            return self._logarithm(*args)
        if name == "tan":
            return self._tangent(args[0])
        if name == "pow":
            return self.power(*args)
        if name == "sqrt":
            return self.power(args[0], constant(ONE / 2))
        nodes = list(map(as_node, args))
        if name in ("max", "min"):
            nodes = [part for node in nodes for part in (node.args if node.op == name else [node])]
        return self._node(name, nodes)

    def _tangent(self, angle: Any) -> Any:
        """The angle now stands twice, which nested tangents would double again and again."""
        if (size := sum(1 for _ in as_node(angle).walk())) > MOST_NODES_COPIED:
            raise Fault("this tangent's argument is too long; write sin(...)/cos(...)")
        self._spend(COST_OF_A_COPY * size)
        return self._quotient(self.call("sin", [angle]), self.call("cos", [angle]))

    def _logarithm(self, argument: Any, base: Any) -> Any:
        if as_node(base).rational == 1:
            raise Fault("the base of a logarithm cannot be 1")
        return self._quotient(self.call("log", [argument]), self.call("log", [base]))

    def _quotient(self, top: Any, bottom: Any) -> Any:
        """A constant one is a number if it is rational, as log10(1000) is."""
        value = self.product(top, self.power(bottom, constant(-ONE)))
        is_open = isinstance(value, Node) and value.variable == NO_VARIABLE
        return self._folded(value, seeks_identities=True) if is_open else value

    def _weighted(self, value: Any) -> list[tuple[Fraction, Any]]:
        """A sum's polynomial has the weight 1."""
        if not isinstance(value, Node) or value.op != "sum":
            return [(ONE, value)]
        self._spend(len(value.args))
        return list(zip(value.weights, map(_plain, value.args), strict=True))

    def _scaled(self, value: Node, factor: Fraction) -> Any:
        pairs = self._weighted(value)
        polynomial = {} if isinstance(pairs[0][1], Node) else pairs.pop(0)[1]
        pairs = [(checked(factor * weight, "a coefficient"), part) for weight, part in pairs]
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
        return self._folded(node)

    def _folded(self, node: Node, seeks_identities: bool = False) -> Any:
        """A node without a variable, as a number if it is rational."""
        # Each level evaluates all those below it again.
        self._spend(sum(1 for _ in node.walk()))
        try:
            exact = value_at(node, (), seeks_identities).exact
        except Undefined as error:
            raise Fault(f"this {error}") from None
        return node if exact is None else constant(checked(exact, "a number"))
