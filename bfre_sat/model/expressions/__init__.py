"""Objectives as people write them."""

from contextlib import suppress
from fractions import Fraction

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact import conversion
from bfre_sat.base.exact.numbers import Matrix, Numbers
from bfre_sat.base.exact.scalars import fraction
from bfre_sat.model.expressions import symbolic, text
from bfre_sat.model.expressions.functions import FunctionParser
from bfre_sat.model.expressions.nodes import NO_VARIABLE, Node
from bfre_sat.model.expressions.polynomials import Algebra, Polynomial
from bfre_sat.model.expressions.trees import TreeAlgebra
from bfre_sat.model.labels import Labels, counted


def expression_of(objective: object, labels: Labels, n: int) -> Polynomial | Node:
    """Text or a SymPy expression: a polynomial if it is quadratic, and otherwise a tree."""
    if isinstance(objective, Node):
        if objective.variables()[-1] >= n:
            raise InputError(f"the objective needs more than {counted(n, 'variable')}; replace it")
        return objective
    found: Polynomial | Node
    if isinstance(objective, str):
        # Some text has only one reading as a quadratic, such as 1/2x1, and more among all.
        with suppress(InputError):
            return text.parse(objective, Algebra(labels, n))
        found = text.parse(objective, TreeAlgebra(labels, n), grammar=FunctionParser)
    elif symbolic.is_symbolic(objective):
        found = symbolic.convert(objective, TreeAlgebra(labels, n))
    else:
        raise InputError(
            f"objective is {quoted(objective)}, but it must be text or a SymPy expression"
        )
    if isinstance(found, Node) and found.variable == NO_VARIABLE:
        raise InputError(f"objective is {quoted(objective)}, but it has no variable")
    return found


def coefficients(terms: Polynomial, n: int) -> tuple[Numbers, Matrix, Fraction]:
    """The c, the symmetric Q and the constant."""
    c: list[Fraction | float] = [0.0] * n
    q: dict[tuple[int, ...], Fraction] = {}
    for key, value in terms.items():
        if len(key) == 1:
            c[key[0]] = value
        elif key:
            q[key] = q[key[::-1]] = 2 * value if key[0] == key[1] else value
    row, col = ([key[axis] for key in q] for axis in (0, 1))
    sparse = {"shape": (n, n), "row": row, "col": col, "data": list(q.values())}
    return (
        conversion.vector(c, "the objective's c"),
        conversion.matrix(sparse, "the objective's Q"),
        fraction(terms.get((), 0), "the objective's constant"),
    )
