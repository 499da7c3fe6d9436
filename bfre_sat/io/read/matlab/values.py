"""The kinds of variable that have no NumPy type, and the limit on all variables together."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from bfre_encoders.arrays import Array
from bfre_sat.base.exact.conversion import checked_shape, dense_shape, matrix
from bfre_sat.io.read.file_bytes import require_size

# A function handle, an object or the like. It is a fault only if it is needed.
OTHER = object()
DEEPEST = 20


class Sparse(NamedTuple):
    shape: tuple[int, int]
    row: Array
    col: Array
    data: Array

    @staticmethod
    def of_columns(height: int, starts: Array, row: Array, data: Array) -> "Sparse":
        """From compressed columns, which may have room for more entries than they hold."""
        starts, row = starts.ravel().astype(np.int64), row.ravel().astype(np.int64)
        counts, shape = np.diff(starts), checked_shape((height, len(starts) - 1), "a sparse matrix")
        if starts[0] or (counts < 0).any() or starts[-1] > min(row.size, data.size):
            raise ValueError("a sparse matrix is damaged")
        col = np.repeat(np.arange(shape[1]), counts)
        return Sparse(shape, row[: len(col)], col, data.ravel()[: len(col)])


def dense(value: Sparse) -> Array:
    entries = matrix(value._asdict(), "a sparse variable")
    full = np.zeros(dense_shape(entries.shape, "a sparse variable"))
    full[entries.row, entries.col] = entries.values.floats
    return full


def cell_array(items: Sequence[Any], shape: Sequence[int]) -> Array:
    """MATLAB lists entries column by column."""
    return np.fromiter(items, dtype=object, count=len(items)).reshape(shape, order="F")


class Allowance:
    """Counts what a file's arrays claim, before the memory is taken."""

    def __init__(self) -> None:
        self._bytes = 0

    def claim(self, shape: Sequence[int], name: str, item_bytes: int = 8) -> None:
        dense_shape((math.prod(shape[:1]), math.prod(shape[1:])), name)
        # Each array has a cost of its own, so that references cannot multiply small ones for ever.
        self._bytes += math.prod(shape) * item_bytes + 1000
        require_size(self._bytes, "unpacked, the file")
