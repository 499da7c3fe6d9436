"""Rational matrices, by FLINT. A row maps its columns to entries that are not zero."""

import threading
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from bfre_sat.base.blas_threads import one_blas_thread

Row = dict[int, Fraction]

# Up to this order the characteristic polynomial is the quickest test of definiteness.
SMALL_ORDER = 30
# Each change of basis tells apart eigenvalues some 15 digits smaller than the one before it could.
MOST_CHANGES_OF_BASIS = 2

_this_thread = threading.local()


def echelon(rows: Sequence[Row], columns: Sequence[int]) -> list[Row]:
    """The reduced row echelon form on these columns. Each row's first key is its pivot."""
    if not columns or not any(rows):
        return []
    reduced, rank = _matrix(rows, columns).rref()
    return [
        {j: _fraction(a) for j, a in zip(columns, row, strict=True) if a}
        for row in reduced.tolist()[:rank]
    ]


def solve_exactly(rows: dict[int, Row], right: Sequence[Fraction]) -> dict[int, Fraction] | None:
    """The one solution, or None if there is not just one. Columns are named as the rows are."""
    if len(rows) == 1:
        return {i: right[i] / row[i] for i, row in rows.items()}
    column = _matrix([{0: right[i]} for i in rows], [0])
    try:
        solution = _matrix(list(rows.values()), list(rows)).solve(column)
    except ZeroDivisionError:
        return None
    return dict(zip(rows, map(_fraction, solution.entries()), strict=True))


def is_positive_semidefinite(rows: Sequence[Row], columns: Sequence[int]) -> bool:
    """For a symmetric matrix."""
    if not any(j in row for row in rows for j in columns):
        return True
    matrix, _ = _matrix(rows, columns).numer_denom()
    if len(columns) > SMALL_ORDER and (answer := _is_definite_by_congruence(matrix)) is not None:
        return answer
    # The roots are real, so none is negative exactly when the signs alternate.
    return all((-1) ** k * a >= 0 for k, a in enumerate(matrix.charpoly().coeffs()[::-1]))


def dot(row: Row, x: Sequence[Fraction]) -> Fraction:
    return sum((a * x[j] for j, a in row.items()), Fraction(0))


def _is_definite_by_congruence(matrix: Any) -> bool | None:
    """True proves the integer matrix A definite, and False proves it not even semidefinite.

    Floats only suggest a basis V in which VᵀAV is nearly diagonal. Whatever V is, a negative
    diagonal entry is a direction of negative curvature, and a dominant diagonal makes A definite.
    """
    n = matrix.nrows()
    for changes_left in range(MOST_CHANGES_OF_BASIS, -1, -1):
        a = np.array(list(map(int, matrix.entries())), dtype=object).reshape(n, n)
        diagonal = np.diagonal(a)
        if not (diagonal > 0).all():
            return False if (diagonal < 0).any() else None
        # Scaling by powers of two brings the diagonal between 1/2 and 2.
        shift = np.array([entry.bit_length() // 2 for entry in diagonal], dtype=object)
        weight = 1 << (shift.max() - shift)
        a *= weight * weight[:, None]
        if (2 * np.diagonal(a) > np.abs(a).sum(axis=1)).all():
            return True
        if changes_left:
            with one_blas_thread():
                vectors = np.linalg.eigh((a / np.abs(a).max()).astype(np.float64))[1]
            whole = np.rint(vectors * 2.0**53).astype(np.int64).astype(object)
            basis = loaded_flint().fmpz_mat((whole * weight[:, None]).tolist())
            matrix = basis.transpose() * matrix * basis
    return None


def _matrix(rows: Sequence[Row], columns: Sequence[int]) -> Any:
    flint = loaded_flint()
    entries = [flint.fmpq(*row.get(j, 0).as_integer_ratio()) for row in rows for j in columns]
    return flint.fmpq_mat(len(rows), len(columns), entries)


def _fraction(value: Any) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def loaded_flint() -> Any:
    """FLINT never frees a thread's caches unless that thread asks, so each asks as it ends."""
    import flint

    if not hasattr(_this_thread, "ending"):
        _this_thread.ending = _WhenDropped(flint.ctx.cleanup)
    return flint


class _WhenDropped:
    def __init__(self, action: Callable[[], None]) -> None:
        self._action = action

    def __del__(self) -> None:
        self._action()
