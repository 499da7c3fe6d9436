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
# SymPy shows x1 | x2 as x1 ∨ x2, and x1 & x2 as x1 ∧ x2.
_SYNONYMS = {"Exp1": "exp", "Or": "max", "And": "min"}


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
    kind = type(node)
    name = _SYNONYMS.get(kind.__name__, kind.__name__.lower())
    # A user's own Function("exp") is not SymPy's.
    if name not in (*FUNCTIONS, "pi") or not str(kind.__module__).startswith("sympy."):
        known = ", ".join(FUNCTIONS)
        raise Fault(
            f"it holds {kind.__name__}, but it may hold only real numbers, arithmetic and {known}"
        )
    args = [_walk(arg, algebra, depth + 1) for arg in node.args]
    is_e = node is sys.modules["sympy"].E
    value: Polynomial = algebra.call(name, [constant(Fraction(1))] if is_e else args)
    return value
