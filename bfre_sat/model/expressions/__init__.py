"""Objectives as people write them."""

from fractions import Fraction

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact import conversion
from bfre_sat.base.exact.numbers import Matrix, Numbers
from bfre_sat.base.exact.scalars import fraction
from bfre_sat.model.expressions import symbolic, text
from bfre_sat.model.expressions.polynomials import Algebra
from bfre_sat.model.labels import Labels


def coefficients(objective: object, labels: Labels, n: int) -> tuple[Numbers, Matrix, Fraction]:
    """The c, the symmetric Q and the constant of text or of a SymPy expression."""
    if isinstance(objective, str):
        terms = text.parse(objective, Algebra(labels, n))
    elif symbolic.is_symbolic(objective):
        terms = symbolic.convert(objective, Algebra(labels, n))
    else:
        raise InputError(
            f"objective is {quoted(objective)}, but it must be text or a SymPy expression"
        )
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
