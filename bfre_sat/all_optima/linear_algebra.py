"""Small rational matrices, by FLINT. A row maps its columns to entries that are not zero."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

Row = dict[int, Fraction]


def echelon(rows: Sequence[Row], columns: Sequence[int]) -> list[Row]:
    """The reduced row echelon form on these columns. Each row's first key is its pivot."""
    if not columns or not any(rows):
        return []
    reduced, rank = _matrix(rows, columns).rref()
    return [
        {j: Fraction(int(a.p), int(a.q)) for j, a in zip(columns, row, strict=True) if a}
        for row in reduced.tolist()[:rank]
    ]


def is_positive_semidefinite(rows: Sequence[Row], columns: Sequence[int]) -> bool:
    """A symmetric matrix is, exactly when its characteristic polynomial's signs alternate."""
    if not any(j in row for row in rows for j in columns):
        return True
    coefficients = _matrix(rows, columns).charpoly().coeffs()[::-1]
    return all((-1) ** k * a >= 0 for k, a in enumerate(coefficients))


def dot(row: Row, x: Sequence[Fraction]) -> Fraction:
    return sum((a * x[j] for j, a in row.items()), Fraction(0))


def _matrix(rows: Sequence[Row], columns: Sequence[int]) -> Any:
    from flint import fmpq, fmpq_mat

    entries = [fmpq(*row.get(j, 0).as_integer_ratio()) for row in rows for j in columns]
    return fmpq_mat(len(rows), len(columns), entries)
