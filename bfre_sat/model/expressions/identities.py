"""Asks SymPy whether irrational parts add up to a given fraction, as log 2 + log ½ does."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import islice
from typing import Any

from bfre_sat.model.expressions.nodes import Node

Point = Sequence[Fraction] | Mapping[int, Fraction]

# SymPy factors integers and has no time limit, so it gets only small questions.
MOST_NODES, MOST_BITS, LARGEST_EXPONENT_PART, MOST_OPERATIONS = 300, 100, 100, 30


class _TooHard(Exception):
    pass


def is_identity(node: Node, x: Point, value: Fraction) -> bool:
    """Whether the node is proved to have this value. False means only that it is not proved."""
    if next(islice(node.walk(), MOST_NODES, None), None):
        return False
    import sympy

    try:
        rest = _symbolic(node, x, sympy) - sympy.Rational(value)
    except (_TooHard, ValueError):
        return False
    return bool(rest == 0 or (rest.count_ops() <= MOST_OPERATIONS and rest.simplify() == 0))


def _symbolic(node: Node, x: Point, sympy: Any) -> Any:
    weights = list(map(sympy.Rational, node.weights))
    if node.op == "leaf":
        args = [sympy.Mul(*(sympy.Rational(x[j]) for j in key)) for key in node.monomials]
    else:
        args = [_symbolic(arg, x, sympy) for arg in node.args]
    if node.op in ("leaf", "sum"):
        return sympy.Add(*map(sympy.Mul, weights, args))
    if node.op == "pi":
        return sympy.pi
    for k, arg in enumerate(args if node.op in ("power", "exp", "log", "xlog") else ()):
        is_exponent = k or node.op == "exp"
        limit = LARGEST_EXPONENT_PART if is_exponent else 1 << MOST_BITS
        if any(max(abs(part.p), part.q) > limit for part in arg.atoms(sympy.Rational)):
            raise _TooHard
    if node.op == "xlog":
        return sympy.S.Zero if args[0] == 0 else args[0] * sympy.log(args[0])
    names = {"product": "Mul", "power": "Pow", "abs": "Abs", "max": "Max", "min": "Min"}
    return getattr(sympy, names.get(node.op, node.op))(*args)
