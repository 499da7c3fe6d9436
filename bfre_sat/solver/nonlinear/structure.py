"""What can be seen in a tree: its sign, a monotone shell, a ratio, or terms of one variable."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from bfre_sat.formula import Formula
from bfre_sat.model.expressions.nodes import NO_VARIABLE, SEVERAL, Node
from bfre_sat.model.expressions.polynomials import Algebra, Fault, Polynomial, constant
from bfre_sat.model.expressions.values import Undefined, value_at
from bfre_sat.model.labels import NUMBERED
from bfre_sat.solver.nonlinear.enclosures import Forest

ZERO, ONE = Fraction(0), Fraction(1)


def least_on_box(leaf: Node, formula: Formula) -> Fraction:
    """A lower bound in rationals, which is attained unless two variables are multiplied."""
    terms, least = leaf.polynomial, Fraction(0)
    ends = {j: (formula.lower.fraction(j), formula.upper.fraction(j)) for j in leaf.variables()}
    for j, (lower, upper) in ends.items():
        b, c = terms.pop((j,), ZERO), terms.pop((j, j), ZERO)
        places = [lower, upper, *([min(max(-b / (2 * c), lower), upper)] if c > 0 else [])]
        least += min(x * (b + c * x) for x in places)
    for key, a in terms.items():
        least += a * ends[key[0]][a < 0] * ends[key[1]][a < 0] if key else a
    return least


def is_non_negative(node: Node, formula: Formula) -> bool:
    """Whether its form or an interval shows that it is, wherever in the box it is defined."""
    signs = (is_non_negative(arg, formula) for arg in node.args)
    if node.op == "leaf":
        return least_on_box(node, formula) >= 0
    if node.op == "power":
        k = node.args[1].rational
        return k is None or k % 2 != 1 or next(signs)
    if node.op in ("exp", "abs", "pi") or (node.op == "max" and any(signs)):
        return True
    if node.op in ("sum", "product", "min") and min(node.weights, default=0) >= 0 and all(signs):
        return True
    return bool(Forest([node]).over_box(formula.lower.floats, formula.upper.floats).low[0] > 0)


def signed(node: Node, sign: int) -> Node:
    """A leaf stays a leaf."""
    if node.op == "leaf" and sign < 0:
        return node._replace(weights=tuple(-weight for weight in node.weights))
    return node.times(sign)


class Core(NamedTuple):
    """The tree rises with sign · node."""

    node: Node
    sign: int
    shell: Sequence[tuple[Node, int]]  # from the outside in, each with the argument that varies

    def lift(self, bound: Fraction) -> Fraction | None:
        """A lower bound on sign · node as one on the tree."""
        value, sign = self.sign * bound, self.sign
        for outer, k in reversed(self.shell):
            if outer.op in ("power", "abs") and not k and not _is_odd_power(outer):
                value = max(value, Fraction(0))
            args = (*outer.args[:k], Node.number(value), *outer.args[k + 1 :])
            sign *= _direction(outer, k)
            try:
                ends = value_at(outer._replace(args=args), ())
            except Undefined:
                return None
            value = ends.low if sign > 0 else ends.high
        return value


def core_of(tree: Node, formula: Formula) -> Core:
    node, sign, shell = tree, 1, []
    while node.op in ("sum", "product", "exp", "log", "power", "abs"):
        varying = [k for k, arg in enumerate(node.args) if arg.variable != NO_VARIABLE]
        if len(varying) != 1 or not (direction := _direction(node, k := varying[0])):
            break
        needs_sign = node.op == "abs" or (node.op == "power" and _is_whole(node.args[1]))
        if needs_sign and not _is_odd_power(node) and not is_non_negative(node.args[0], formula):
            break
        shell.append((node, k))
        node, sign = node.args[k], sign * direction
    return Core(node, sign, shell)


def _is_whole(node: Node) -> bool:
    return node.rational is not None and node.rational.denominator == 1


def _is_odd_power(node: Node) -> bool:
    k = node.args[-1].rational if node.op == "power" else None
    return k is not None and k > 0 and k % 2 == 1


def _direction(node: Node, k: int) -> int:
    """1 if it rises with its k-th argument, −1 if it falls, and 0 if neither is certain."""
    if node.op in ("exp", "log", "abs"):
        return 1
    others = node.args[:k] + node.args[k + 1 :]
    factor = Node.number(node.weights[k]) if node.op == "sum" else Node.of("product", others)
    with suppress(Undefined):
        low, high = value_at(Node.of("log", others) if node.op == "power" and k else factor, ())
        return (low > 0) - (high < 0)
    return 0


def _by_variable(nodes: Iterable[Node], op: str) -> dict[int, Node] | None:
    """Each variable's nodes joined by `op`. Constants go with the first."""
    groups: dict[int, list[Node]] = {}
    for node in nodes:
        if node.variable == SEVERAL:
            return None
        groups.setdefault(node.variable, []).append(node)
    constants = groups.pop(NO_VARIABLE, [])
    next(iter(groups.values())).extend(constants)
    return {
        j: Node.of(op, group, [ONE] * len(group) * (op == "sum")) if group[1:] else group[0]
        for j, group in groups.items()
    }


def _summands(node: Node, weight: Fraction) -> Iterator[Node]:
    if node.op == "sum":
        for arg, own in zip(node.args, node.weights, strict=True):
            yield from _summands(arg, weight * own)
    elif node.op == "leaf" and node.variable == SEVERAL:
        groups: dict[frozenset[int], Polynomial] = {}
        for key, own in node.polynomial.items():
            groups.setdefault(frozenset(key), {})[key] = weight * own
        yield from map(Node.leaf, groups.values())
    else:
        yield node.times(weight)


def summands_of(core: Core) -> dict[int, Node] | None:
    """If sign · node is a sum of functions of one variable each, those functions."""
    return _by_variable(_summands(core.node, Fraction(core.sign)), "sum")


def extremes_of(core: Core) -> tuple[str, dict[int, Node]] | None:
    """If it is the "max" or the "min" of such functions, which of the two, and the functions."""
    if core.node.op not in ("max", "min"):
        return None
    op = "max" if (core.node.op == "max") == (core.sign > 0) else "min"
    terms = _by_variable((signed(arg, core.sign) for arg in core.node.args), op)
    return None if terms is None else (op, terms)


def _factors(node: Node) -> Iterator[Node]:

    if node.op == "product":
        for arg in node.args:
            yield from _factors(arg)
    elif node.variable != SEVERAL:
        yield node
    elif node.op == "leaf" and len(node.weights) == 1:
        yield Node.number(node.weights[0])
        yield from (Node.leaf({(j,): ONE}) for j in node.monomials[0])
    elif node.op == "sum" and len(node.args) == 1:
        yield Node.number(node.weights[0])
        yield from _factors(node.args[0])
    else:
        yield node


def factors_of(core: Core, formula: Formula) -> tuple[int, dict[int, Node]] | None:
    """If sign · node is ± a product of functions of one variable that are never negative."""
    sign, factors, waiting = core.sign, [], list(_factors(core.node))
    for factor in waiting:
        is_power = factor.op == "power" and factor.args[1].variable == NO_VARIABLE
        if is_power and factor.variable == SEVERAL:
            base, exponent = factor.args
            parts = list(_factors(base))
            if len(parts) == 1 or not all(is_non_negative(part, formula) for part in parts):
                return None
            waiting += [Node.of("power", [part, exponent]) for part in parts]
        elif factor.variable == SEVERAL:
            return None
        elif is_non_negative(factor, formula):
            factors.append(factor)
        elif is_non_negative(negated := signed(factor, -1), formula):
            sign = -sign
            factors.append(negated)
        else:
            return None
    terms = _by_variable(factors, "product")
    return None if terms is None else (sign, terms)


def ratio_of(core: Core) -> tuple[Polynomial, Polynomial] | None:
    """The numerator and the denominator of sign · node, if both are quadratics."""
    algebra = Algebra(NUMBERED, 0)

    def quotient(node: Node) -> tuple[Polynomial, Polynomial]:
        if node.op == "leaf":
            return node.polynomial, constant(ONE)
        if node.op == "power" and (k := node.args[1].rational) in (-2, -1, 2):
            top, bottom = (algebra.power(p, constant(abs(k))) for p in quotient(node.args[0]))
            return (top, bottom) if k > 0 else (bottom, top)
        if node.op not in ("sum", "product"):
            raise Fault
        top, bottom = constant(Fraction(node.op == "product")), constant(ONE)
        for place, (p, q) in enumerate(map(quotient, node.args)):
            if node.op == "product":
                top, bottom = algebra.product(top, p), algebra.product(bottom, q)
                continue
            p = algebra.product(p, constant(node.weights[place]))
            if q != bottom:
                top, p = algebra.product(top, q), algebra.product(p, bottom)
                bottom = algebra.product(bottom, q)
            top = algebra.total([top, p])
        return top, bottom

    try:
        return quotient(core.node.times(core.sign))
    except Fault:
        return None
