"""Gives u·log(u) its limit, 0, where u is 0, in whatever way a product spells it.

The node "xlog" is u·log(u), with the value 0 at 0. If one factor of a product holds a logarithm
that has a pole at u = 0, and the others hold a positive power of u, that power moves in:

    u^p · log(u^q · r)  =  q/p · xlog(u^p)  +  u^p · log(r)

Where u is positive, both sides have the same value or both have none. Nor has either where u is
negative, since u is the logarithm's whole argument or else is never negative on the unit box.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from operator import is_

from bfre_sat.model.expressions.factors import (
    divided,
    factors_in,
    gathered,
    power_of,
    product_of,
    shape_of,
)
from bfre_sat.model.expressions.nodes import NO_VARIABLE, Node

# A longer product has its equal factors gathered. If that leaves more, it is given no limits, since
# the work grows with the square of its length.
MOST_FACTORS = 50
ZERO, ONE = Fraction(0), Fraction(1)


def with_limits(node: Node) -> Node:
    """The same function wherever the tree has a value, and 0 for each u·log(u) at u = 0."""
    if node.depth < 2 and len(node.args) <= MOST_FACTORS:
        return node
    args = list(map(with_limits, node.args))
    if not all(map(is_, args, node.args)):
        node = Node.of(node.op, args, node.weights)
    if node.op == "product" and len(args) > MOST_FACTORS:
        node = product_of(args := gathered(args))
    if node.op != "product" or len(args) > MOST_FACTORS:
        return node
    if not (poles := [u for log in _logarithms(node) for u in _poles(log.args[0])]):
        return node
    shapes = {shape_of(factor)[0] for factor in factors_in(node)}
    for u in dict.fromkeys(poles):
        if shape_of(u)[0] in shapes:
            args = _moved_in(u, args)
    return node if tuple(args) == node.args else product_of(args)


def _logarithms(node: Node) -> Iterator[Node]:
    """Those that a factor of the node can be moved in to."""
    if node.variable == NO_VARIABLE:
        return
    if node.op == "log":
        yield node
    elif node.op in ("sum", "product", "abs"):
        for arg in node.args:
            yield from _logarithms(arg)
    elif node.op == "power" and (k := node.args[1].rational) and k > 0 and k.denominator == 1:
        yield from _logarithms(node.args[0])


def _poles(argument: Node) -> Iterator[Node]:
    """The candidates for u: factors of a logarithm's argument that may be 0."""
    for factor in factors_in(argument):
        if factor.op != "leaf":
            yield from [factor] * (factor is argument)
            continue
        negated = factor._replace(weights=tuple(-weight for weight in factor.weights))
        if (least := _least(factor)) == 0 or (least < 0 and factor is argument):
            yield factor
        elif _least(negated) == 0:
            yield negated


def _least(leaf: Node) -> Fraction:
    """A lower bound over the unit box."""
    return sum((min(a, ZERO) if key else a for key, a in leaf.polynomial.items()), ZERO)


def _has_pole(node: Node, u: Node) -> bool:
    return any(divided(log.args[0], u)[0] for log in _logarithms(node))


def _moved_in(u: Node, factors: list[Node]) -> list[Node]:
    """The same product, with as much of its power of u as is needed inside the logarithms."""
    holders, others = _by_pole(list(_flattened(factors)), u)
    p, rest = divided(product_of(others), u)
    if p <= 0 or not holders:
        return factors
    share = min(p / len(holders), ONE)
    left_over = power_of(u, p - share * len(holders))
    return [rest, left_over, *(_times(u, share, holder) for holder in holders)]


def _flattened(factors: Sequence[Node]) -> Iterator[Node]:
    """An earlier move leaves the other factors in a product of their own."""
    for factor in factors:
        if factor.op == "product":
            yield from _flattened(factor.args)
        elif factor.op == "sum" and len(factor.args) == 1:
            yield from _flattened([Node.number(factor.weights[0]), *factor.args])
        else:
            yield factor


def _by_pole(nodes: Sequence[Node], u: Node) -> tuple[list[Node], list[Node]]:
    """Those that hold a logarithm with a pole at u = 0, and the others."""
    groups: tuple[list[Node], list[Node]] = [], []
    for node in nodes:
        groups[not _has_pole(node, u)].append(node)
    return groups


def _times(u: Node, p: Fraction, node: Node) -> Node:
    """u^p times a node that holds such a logarithm. p is at most 1."""
    power = power_of(u, p)
    if node.op == "log":
        q, r = divided(node.args[0], u)
        rest = [] if r.rational == 1 else [product_of([power, Node.of("log", [r])])]
        return _total([Node.of("xlog", [power]).times(q / p), *rest])
    if node.op == "abs":
        return Node.of("abs", [_times(u, p, node.args[0])])
    if node.op == "power":
        k = node.args[1].weights[0]
        return power_of(_times(u, p / k, node.args[0]), k)
    if node.op == "product":
        holders, others = _by_pole(node.args, u)
        return product_of([*others, *(_times(u, p / len(holders), one) for one in holders)])
    moved, others = [], []
    for arg, weight in zip(node.args, node.weights, strict=True):
        if _has_pole(arg, u):
            moved.append(_times(u, p, arg).times(weight))
        else:
            others.append(arg.times(weight))
    return _total([*moved, product_of([power, _total(others)])] if others else moved)


def _total(terms: Sequence[Node]) -> Node:
    return Node.of("sum", terms, [ONE] * len(terms)) if terms[1:] else terms[0]
