"""Intervals around the values and the slopes of many trees at once, a level at a time.

They hold wherever a tree is defined: an argument beyond a function's domain counts as on its edge.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from bfre_encoders.arrays import Array, Floats, Ints, ranges, starts_from_lengths
from bfre_sat.base.exact.intervals import OF_A_FUNCTION, OF_AN_OPERATION, Intervals
from bfre_sat.model.expressions.nodes import NO_VARIABLE, SEVERAL, Node

ONE = Intervals.number(1)
NEXT_TO_0 = 1e-304


class Jet(NamedTuple):
    """At a kink, `slope` holds the slopes of both sides."""

    value: Intervals
    slope: Intervals


class Forest:
    """The k-th tree is node k. A leaf is a + bx + cx², and a product has two factors."""

    def __init__(self, trees: Sequence[Node]) -> None:
        waiting, weights = list(trees), [1.0] * len(trees)
        ops, counts, numbers, variables = [], [], [], []
        for node in waiting:
            if node.variable == SEVERAL or node.op == "product":
                node = _simple(node)
            op, args, abc = node.op, node.args, [0.0, 0.0, 0.0]
            if op == "leaf":
                for key, weight in zip(node.monomials, node.weights, strict=True):
                    abc[len(key)] = weight.numerator / weight.denominator
            elif op == "pi":
                op, abc[0] = "leaf", math.pi
            elif op == "power" and (k := args[1].rational) is not None and k.denominator == 1:
                op, args, abc[0] = "whole power", args[:1], float(k)
            elif op == "power" and args[1].variable == NO_VARIABLE:
                op = "real power"
            waiting += args
            weights += map(float, node.weights) if op == "sum" else [1.0] * len(args)
            ops.append(_CODES[op])
            counts.append(len(args))
            numbers += abc
            variables.append(max(node.variable, 0))
        self._op, self._weight = np.array(ops, dtype=np.int64), np.array(weights)
        self._start = len(trees) + starts_from_lengths(np.array(counts, dtype=np.int64))
        self._numbers, self._variable = np.reshape(numbers, (-1, 3)), np.array(variables, np.int64)
        self._n_trees, self.mean_size = len(trees), len(ops) / max(len(trees), 1)

    def arguments(self, node: int) -> Ints:
        return np.arange(self._start[node], self._start[node + 1])

    def over_box(self, lower: Floats, upper: Floats, nodes: Ints | None = None) -> Intervals:
        """Each tree's values, or each node's. The ends of the box may have been rounded."""
        box = Intervals(Intervals.around(lower).low, Intervals.around(upper).high)
        with np.errstate(all="ignore"):
            return self._jets(
                np.arange(self._n_trees) if nodes is None else nodes, box, is_box=True
            ).value

    def over(self, trees: Ints, x: Intervals) -> Jet:
        """For trees of one variable, each over an interval of its own."""
        with np.errstate(all="ignore"):
            return self._jets(trees, x, is_box=False)

    def _jets(self, nodes: Ints, x: Intervals, is_box: bool) -> Jet:
        begin, end = self._start[nodes], self._start[nodes + 1]
        counts, found = end - begin, np.empty((4, len(nodes)))
        first = starts_from_lengths(counts)
        if len(children := ranges(begin, end)):
            inner = x if is_box else _taken(x, np.repeat(np.arange(len(nodes)), counts))
            below = self._jets(children, inner, is_box)

        def argument(index: Ints) -> Jet:
            return Jet(_taken(below.value, index), _taken(below.slope, index))

        for code in np.flatnonzero(np.bincount(ops := self._op[nodes])):
            op, own = _OPS[code], np.flatnonzero(ops == code)
            numbers = self._numbers[nodes[own]].T
            if op == "leaf":
                jet = _leaf(numbers, _taken(x, self._variable[nodes[own]] if is_box else own))
            elif op in ("sum", "max", "min"):
                index = ranges(first[own], first[own + 1])
                weights = self._weight[children[index]]
                jet = _joined(op, argument(index), weights, counts[own])
            elif op in _BINARY:
                jet = _BINARY[op](argument(first[own]), argument(first[own] + 1))
            else:
                u, du = argument(first[own])
                value, slope = _whole_power(u, numbers[0]) if op == "whole power" else _UNARY[op](u)
                jet = Jet(value, slope * du)
            found[:, own] = jet.value.low, jet.value.high, jet.slope.low, jet.slope.high
        low, high = np.fmax(found[::2], -np.inf), np.fmin(found[1::2], np.inf)
        return Jet(Intervals(low[0], high[0]), Intervals(low[1], high[1]))


def _simple(node: Node) -> Node:
    if node.op == "product" and len(node.args) > 2:
        halves = node.args[: len(node.args) // 2], node.args[len(node.args) // 2 :]
        return Node.of("product", [Node.of("product", h) if h[1:] else h[0] for h in halves])
    if node.op != "leaf" or node.variable != SEVERAL:
        return node
    # Each variable times what it multiplies, which is tighter than term by term.
    own: dict[int, dict[tuple[int, ...], Fraction]] = {}
    partners: dict[int, dict[tuple[int, ...], Fraction]] = {}
    for key, weight in node.polynomial.items():
        if len(set(key)) == 2:
            partners.setdefault(key[0], {})[key[1:]] = weight
        else:
            own.setdefault(key[0] if key else NO_VARIABLE, {})[key] = weight
    terms = list(map(Node.leaf, own.values()))
    for j, partner in partners.items():
        terms.append(Node.of("product", [Node.leaf({(j,): Fraction(1)}), Node.leaf(partner)]))
    return Node.of("sum", terms, [Fraction(1)] * len(terms))


def _taken(x: Intervals, index: Array) -> Intervals:
    return Intervals(x.low[index], x.high[index])


def _leaf(numbers: Floats, x: Intervals) -> Jet:
    a, b, c = map(Intervals.around, numbers)
    if not numbers[2].any():
        return Jet(a + b * x, b)
    cx = c * x
    return Jet(a + (b + cx) * x, b + cx + cx)


def _joined(op: str, args: Jet, weights: Floats, counts: Ints) -> Jet:
    starts = starts_from_lengths(counts)[:-1]
    if op == "sum":
        scale = Intervals.around(weights)
        return Jet(*(_sums(part * scale, starts, counts) for part in args))
    if op == "min":
        value, slope = _joined("max", Jet(-args.value, -args.slope), weights, counts)
        return Jet(-value, -slope)
    low, high = (np.maximum.reduceat(end, starts) for end in (args.value.low, args.value.high))
    may_lead = args.value.high >= np.repeat(low, counts)
    least = np.minimum.reduceat(np.where(may_lead, args.slope.low, np.inf), starts)
    most = np.maximum.reduceat(np.where(may_lead, args.slope.high, -np.inf), starts)
    return Jet(Intervals(low, high), Intervals(least, most))


def _sums(terms: Intervals, starts: Ints, counts: Ints) -> Intervals:
    def total(ends: Floats, sign: int) -> Floats:
        error = counts * OF_AN_OPERATION * np.add.reduceat(np.abs(ends), starts)
        return np.asarray(np.add.reduceat(ends, starts) + sign * error)

    return Intervals(total(terms.low, -1), total(terms.high, 1))


def _magnitude(u: Intervals) -> Intervals:
    return Intervals(np.maximum(np.maximum(u.low, -u.high), 0), np.maximum(-u.low, u.high))


def _to_whole(u: Intervals, k: Floats) -> Intervals:
    p = Intervals(*[np.maximum(np.abs(k), 1)] * 2)
    even, above, below = _magnitude(u).power(p), u.power(p), (-u).power(p)
    is_odd = k % 2 == 1
    low = np.where(is_odd, np.where(u.low > 0, above.low, -below.high), even.low)
    high = np.where(is_odd, np.where(u.high < 0, -below.low, above.high), even.high)
    inverse = ONE / Intervals(low, high)
    pairs = ((low, inverse.low), (high, inverse.high))
    return Intervals(*(np.where(k > 0, up, np.where(k < 0, down, 1.0)) for up, down in pairs))


def _whole_power(u: Intervals, k: Floats) -> tuple[Intervals, Intervals]:
    return _to_whole(u, k), Intervals(k, k) * _to_whole(u, k - 1)


def _real_power(base: Jet, exponent: Jet) -> Jet:
    u, p = base.value, exponent.value
    return Jet(u.power(p), p * u.power(p - ONE) * base.slope)


def _power(base: Jet, exponent: Jet) -> Jet:
    value, slope = _real_power(base, exponent)
    return Jet(value, slope + value * base.value.log() * exponent.slope)


def _wave(function: Callable[[Floats], Floats], crest: float, u: Intervals) -> Intervals:
    """`crest` is where the function is 1, as a share of a turn."""
    early, late = u.low / math.tau - crest, u.high / math.tau - crest
    slack = OF_A_FUNCTION * (1 + np.abs(early) + np.abs(late))

    def misses(phase: float) -> Array:
        return np.asarray(np.floor(late - phase + slack) < early - phase - slack)

    ends = function(u.low), function(u.high)
    low, high = np.minimum(*ends) - OF_A_FUNCTION, np.maximum(*ends) + OF_A_FUNCTION
    return Intervals(np.where(misses(0.5), low, -1.0), np.where(misses(0), high, 1.0))


def _xlog(u: Intervals) -> Intervals:
    """u·log(u) falls from 0 at 0 to −1/e at 1/e, and rises from there."""
    ends = (Intervals(*[np.maximum(end, NEXT_TO_0)] * 2) for end in (u.low, u.high))
    left, right = (end * end.log() for end in ends)
    trough = Intervals.around(1 / math.e)
    misses = (u.high < trough.low) | (u.low > trough.high)
    low = np.where(misses, np.minimum(left.low, right.low), -trough.high)
    return Intervals(low, np.maximum(np.where(u.low > NEXT_TO_0, left.high, 0), right.high))


def _sign(u: Intervals) -> Intervals:
    return Intervals(np.where(u.low > 0, 1.0, -1.0), np.where(u.high < 0, -1.0, 1.0))


# Each function's value and its derivative.
_UNARY: dict[str, Callable[[Intervals], tuple[Intervals, Intervals]]] = {
    "exp": lambda u: (value := u.exp(), value),
    "log": lambda u: (u.log(), ONE / u),
    "xlog": lambda u: (_xlog(u), u.log() + ONE),
    "sin": lambda u: (_wave(np.sin, 0.25, u), _wave(np.cos, 0, u)),
    "cos": lambda u: (_wave(np.cos, 0, u), -_wave(np.sin, 0.25, u)),
    "abs": lambda u: (_magnitude(u), _sign(u)),
}
_BINARY: dict[str, Callable[[Jet, Jet], Jet]] = {
    "product": lambda f, g: Jet(f.value * g.value, f.slope * g.value + f.value * g.slope),
    "real power": _real_power,
    "power": _power,
}
_OPS = ("leaf", "sum", "max", "min", "whole power", *_UNARY, *_BINARY)
_CODES = {op: code for code, op in enumerate(_OPS)}
