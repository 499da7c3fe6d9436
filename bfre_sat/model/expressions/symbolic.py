"""SymPy expressions, by a walk over their trees. `expand` could take for ever."""

import sys
from fractions import Fraction
from typing import Any

from bfre_sat.base.errors import InputError
from bfre_sat.base.exact.scalars import fraction
from bfre_sat.model.expressions.polynomials import Algebra, Fault, Polynomial, constant
from bfre_sat.model.expressions.trees import FUNCTIONS, TreeAlgebra
from bfre_sat.model.labels import tidy

DOUBLE_BITS = 53


def is_symbolic(value: object) -> bool:
    """Whoever holds an expression has imported SymPy already."""
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, sympy.Basic | sympy.MatrixBase)


def convert(expression: Any, algebra: Algebra, name: str = "objective") -> Polynomial:
    if getattr(expression, "is_Matrix", False) and expression.shape == (1, 1):
        expression = expression[0, 0]
    elif getattr(expression, "is_Poly", False):
        expression = expression.as_expr()
    try:
        return _walk(expression, algebra, 0)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _walk(node: Any, algebra: Algebra, depth: int) -> Polynomial:
    algebra.limit_depth(depth)
    sympy = sys.modules["sympy"]
    if isinstance(node, sympy.Symbol):
        return algebra.variable(tidy(node.name))
    if isinstance(node, sympy.Rational):
        return constant(fraction(Fraction(int(node.p), int(node.q)), "a number"))
    if isinstance(node, sympy.Float):
        # A float means its shortest decimal, here as everywhere.
        is_double = node._prec == DOUBLE_BITS and float(node) != 0
        return constant(fraction(float(node) if is_double else str(node), "a number"))
    if isinstance(algebra, TreeAlgebra) and not isinstance(node, sympy.Add | sympy.Mul | sympy.Pow):
        return _call(node, algebra, depth)
    if not isinstance(node, sympy.Add | sympy.Mul | sympy.Pow):
        kind = "a quadratic" if algebra.degree == 2 else "linear"
        raise Fault(f"it holds {type(node).__name__}, but it must be {kind} with rational numbers")
    operands = (_walk(operand, algebra, depth + 1) for operand in node.args)
    if isinstance(node, sympy.Add):
        return algebra.total(operands)
    if isinstance(node, sympy.Pow):
        return algebra.power(*operands)
    value = next(operands)
    for factor in operands:
        value = algebra.product(value, factor)
    return value


def _call(node: Any, algebra: TreeAlgebra, depth: int) -> Polynomial:
    sympy, name = sys.modules["sympy"], type(node).__name__
    args = [_walk(arg, algebra, depth + 1) for arg in node.args] if _is_function(node) else None
    if node is sympy.E:
        name, args = "exp", [constant(Fraction(1))]
    if args is None and node is not sympy.pi:
        known = ", ".join(FUNCTIONS)
        raise Fault(f"it holds {name}, but it may hold only real numbers, arithmetic and {known}")
    value: Polynomial = algebra.call(name.lower(), args or [])
    return value


def _is_function(node: Any) -> bool:
    """A user's own Function("exp") is none, and nor is an unevaluated log with a base."""
    sympy = sys.modules["sympy"]
    is_unary = isinstance(node, sympy.exp | sympy.log | sympy.sin | sympy.cos | sympy.Abs)
    return isinstance(node, sympy.Max | sympy.Min) or (is_unary and len(node.args) == 1)
