"""The factors of a tree, whatever constant multiples or powers of them it holds."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache

from bfre_sat.base.exact.linear_algebra import loaded_flint
from bfre_sat.model.expressions.nodes import NO_VARIABLE, Node
from bfre_sat.model.expressions.polynomials import Polynomial, degree_of

# A longer quadratic is not split into two linear factors.
MOST_MONOMIALS_FACTORED = 100


def product_of(factors: Sequence[Node]) -> Node:
    """Numbers among the factors become its weight."""
    weight, others = Fraction(1), []
    for factor in factors:
        if (number := factor.rational) is None:
            others.append(factor)
        else:
            weight *= number
    if not others:
        return Node.number(weight)
    return (Node.of("product", others) if others[1:] else others[0]).times(weight)


def power_of(base: Node, exponent: Fraction) -> Node:
    if exponent == 0 or base.rational == 1:
        return Node.number(1)
    return base if exponent == 1 else Node.of("power", [base, Node.number(exponent)])


def gathered(factors: Sequence[Node]) -> list[Node]:
    """Equal factors as one power. A divisor never cancels wholly, so its pole stays."""
    above: Counter[Node] = Counter()
    below: Counter[Node] = Counter()
    for factor in factors:
        k = factor.args[1].rational if factor.op == "power" else None
        base, times = (factor.args[0], int(k)) if k and k.denominator == 1 else (factor, 1)
        (above if times > 0 else below)[base] += abs(times)
    shared = Counter({base: times - 1 for base, times in (above & below).items()})
    return [
        power_of(base, Fraction(sign * times))
        for sign, counts in ((1, above), (-1, below))
        for base, times in (counts - shared).items()
    ]


def shape_of(node: Node) -> tuple[Hashable, Fraction]:
    """A key that is the same for a node's constant multiples, and this node's multiple."""
    terms = list(_terms(node, Fraction(1)))
    scale = terms[0][1] if terms and terms[0][1] else Fraction(1)
    return tuple((term, weight / scale) for term, weight in terms), scale


def _terms(node: Node, scale: Fraction) -> Iterator[tuple[Hashable, Fraction]]:
    if node.op == "leaf":
        yield from zip(node.monomials, (scale * weight for weight in node.weights), strict=True)
    elif node.op == "sum":
        for arg, weight in zip(node.args, node.weights, strict=True):
            yield from _terms(arg, scale * weight)
    else:
        yield node, scale


def factors_in(node: Node) -> Iterator[Node]:
    """The node, its factors and theirs, of those that have a variable. A power's base is one."""
    if node.variable != NO_VARIABLE:
        yield node
        for part in _parts(node)[0]:
            yield from factors_in(part)


def divided(node: Node, factor: Node) -> tuple[Fraction, Node]:
    """The p and the r for which the node is factorᵖ · r, wherever the factor is positive."""
    shape, scale = shape_of(factor)

    def divide(whole: Node) -> tuple[Fraction, Node]:
        own_shape, own_scale = shape_of(whole)
        if own_shape == shape:
            return Fraction(1), Node.number(own_scale / scale)
        parts, exponent = _parts(whole)
        found = list(map(divide, parts))
        if not (p := exponent * sum(power for power, _ in found)):
            return p, whole
        return p, power_of(product_of([rest for _, rest in found]), exponent)

    return divide(node)


def _parts(node: Node) -> tuple[Sequence[Node], Fraction]:
    """Nodes whose product, to the given power, is the node. There are none if it does not split."""
    one = Fraction(1)
    if node.op == "power" and (exponent := node.args[1].rational) is not None:
        return node.args[:1], exponent
    if node.op == "sum" and len(node.args) == 1:
        return [Node.number(node.weights[0]), node.args[0]], one
    if node.op == "leaf" and len(node.monomials) <= MOST_MONOMIALS_FACTORED:
        return _linear_factors(node) if degree_of(node.polynomial) == 2 else (), one
    return node.args if node.op == "product" else (), one


@lru_cache(maxsize=64)
def _linear_factors(leaf: Node) -> list[Node]:
    """A number and two linear functions, if the quadratic is such a product."""
    flint, variables = loaded_flint(), leaf.variables()
    terms = {
        tuple(map(key.count, variables)): flint.fmpq(*weight.as_integer_ratio())
        for key, weight in leaf.polynomial.items()
    }
    number, found = flint.fmpq_mpoly_ctx.get(("x", len(variables))).from_dict(terms).factor()
    if sum(times for _, times in found) < 2:
        return []
    factors = [Node.number(Fraction(int(number.p), int(number.q)))]
    for linear, times in found:
        polynomial: Polynomial = {
            (variables[powers.index(1)],) if any(powers) else (): Fraction(int(a.p), int(a.q))
            for powers, a in linear.to_dict().items()
        }
        factors += [Node.leaf(polynomial)] * times
    return factors
