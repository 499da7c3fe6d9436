"""Symmetric linear systems in rationals, by SymPy."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from bfre_encoders.arrays import Floats

# A square matrix: for each row's name, its entries by the names of their columns.
Rows = dict[int, dict[int, Fraction]]


def solve_exactly(rows: Rows, right: Sequence[Fraction]) -> dict[int, Fraction] | None:
    """The one solution, or None if the matrix is singular."""
    if len(rows) == 1:
        return {i: right[i] / row[i] for i, row in rows.items()}
    from sympy import QQ
    from sympy.polys.matrices import DomainMatrix
    from sympy.polys.matrices.exceptions import DMNonInvertibleMatrixError

    def rational(value: Fraction | int) -> object:
        return QQ(value.numerator, value.denominator)

    size = len(rows)
    matrix = [[rational(row.get(j, 0)) for j in rows] for row in rows.values()]
    column = DomainMatrix([[rational(right[i])] for i in rows], (size, 1), QQ)
    try:
        solution = DomainMatrix(matrix, (size, size), QQ).lu_solve(column).to_list_flat()
    except DMNonInvertibleMatrixError:
        return None
    return {
        i: Fraction(int(value.numerator), int(value.denominator))
        for i, value in zip(rows, solution, strict=True)
    }


def flat_directions(rows: Rows) -> Floats:
    """Rows that span a singular matrix's null space, in floats."""
    matrix = np.array([[float(row.get(j, 0)) for j in rows] for row in rows.values()])
    scale = 1 / np.sqrt(np.abs(matrix).max(axis=1))
    values, vectors = np.linalg.eigh(matrix * scale * scale[:, None])
    values = np.abs(values)
    return np.asarray(vectors.T[values <= max(values.min(), 1e-13 * values.max())] * scale)
