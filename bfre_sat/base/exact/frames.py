"""pandas objects as NumPy arrays that mean the same numbers. pandas itself is never imported.

`np.asarray` gives a frame's columns one common type, and a float32 0.1 that is widened on the way
becomes 0.10000000149. So each column is converted on its own.
"""

from typing import Any

import numpy as np

from bfre_encoders.arrays import Array


def is_pandas(value: object) -> bool:
    """Whether it is a Series or a DataFrame."""
    return hasattr(type(value), "iloc") and hasattr(value, "axes")


def array_of(table: Any) -> Array:
    if table.ndim == 1:
        return _column(table)
    types = set(table.dtypes)
    if len(types) <= 1 and all(isinstance(dtype, np.dtype) for dtype in types):
        return np.asarray(table)
    columns = [widened(_column(column)) for _, column in table.items()]
    is_uniform = len({column.dtype for column in columns}) == 1
    return np.stack([column if is_uniform else column.astype(object) for column in columns], 1)


def widened(values: Array) -> Array:
    """Narrow floats as the float64 that have the same shortest decimals."""
    if values.dtype.kind != "f" or values.dtype.itemsize >= 8:
        return values
    distinct, which = np.unique(values, return_inverse=True)
    return distinct.astype(str).astype(np.float64)[which]


def _column(column: Any) -> Array:
    if column.hasnans:
        # As it stands, so that the message can quote it.
        return np.asarray(column.to_numpy(dtype=object))
    # Nullable types name their NumPy type in one way, and sparse ones in another.
    dtype = getattr(column.dtype, "numpy_dtype", getattr(column.dtype, "subtype", None))
    is_float = getattr(dtype, "kind", None) == "f" and column.dtype.kind == "f"
    return np.asarray(column.to_numpy(dtype=dtype if is_float else None))
