"""Lists, arrays, frames and sparse matrices in; checked `Numbers` and `Matrix` out."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np

from bfre_encoders.arrays import Array, Ints
from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact.frames import array_of, is_pandas, widened
from bfre_sat.base.exact.numbers import TYPED_DIGITS, Matrix, Numbers
from bfre_sat.base.exact.scalars import LARGEST, SMALLEST, SMALLEST_DEGREE, NotANumber, scalar

MOST_ROWS_OR_VARIABLES = 50_000_000
MOST_ENTRIES = 250_000_000
SPARSE_KEYS = ("shape", "row", "col", "data")

# Names the place of the k-th value, for a message.
Place = Callable[[int], str]


def vector(value: object, name: str, *, unit: bool = False) -> Numbers:
    """`unit` demands values in [0, 1]."""
    if isinstance(value, Numbers):
        return value
    items = line_of(value, name, "a list of numbers")
    if len(items) > MOST_ROWS_OR_VARIABLES:
        raise InputError(f"{name} may have at most {MOST_ROWS_OR_VARIABLES:,} entries")
    return _numbers(items, lambda k: f"{name}[{k}]", unit)


def matrix(value: Any, name: str, *, unit: bool = False) -> Matrix:
    """An empty list has the shape (0, 0)."""
    if isinstance(value, Matrix):
        return value
    # Before mappings, since SciPy's DOK arrays are dicts too.
    if _is_sparse(value):
        shape = checked_shape(value.shape, name)
        entries = value.tocoo()
        return _from_entries(shape, entries.row, entries.col, entries.data, name, unit)
    if isinstance(value, Mapping):
        return _from_mapping(value, name, unit)
    (m, n), flat = _flattened(items_of(value, name, "a matrix"), name)
    values = _numbers(flat, lambda k: _cell(name, *divmod(k, n)), unit)
    is_entry = (values.floats != 0).reshape(m, n)
    row = np.repeat(np.arange(m, dtype=np.int32), np.count_nonzero(is_entry, axis=1))
    col = np.broadcast_to(np.arange(n, dtype=np.int32), (m, n))[is_entry]
    if len(row) < m * n:
        values = values[np.flatnonzero(is_entry)]
    return Matrix((m, n), row, col, values)


def _cell(name: str, row: int, col: int) -> str:
    return f"{name}[{row}][{col}] (row {row + 1}, column {col + 1})"


def items_of(value: object, name: str, expected: str) -> Sequence[Any] | Array:
    if isinstance(value, np.ma.MaskedArray) and value.mask.any():
        raise InputError(f"{name} has masked entries; fill them first")
    if is_pandas(value):
        return array_of(value)
    if hasattr(value, "__array__") and np.ndim(array := np.asarray(value)) > 0:
        return array
    if isinstance(value, Sequence) and not isinstance(value, str | bytes):
        return value
    raise InputError(f"{name} is {quoted(value)}, but it must be {expected}")


def line_of(value: Any, name: str, expected: str) -> Sequence[Any] | Array:
    """The items of a list, of a column, or of an array with one row."""
    if _is_sparse(value):
        _require_line(value.shape, name, expected)
        checked_shape((1, max(value.shape)), name)
        value = value.toarray()
    items = items_of(value, name, expected)
    if isinstance(items, np.ndarray):
        _require_line(items.shape, name, expected)
        return items.ravel()
    is_column = all(isinstance(item, list | tuple) and len(item) == 1 for item in items)
    return [item[0] for item in items] if is_column else items


def _require_line(shape: tuple[int, ...], name: str, expected: str) -> None:
    if len(shape) != 1 and not (len(shape) == 2 and 1 in shape):
        raise InputError(f"{name} must be {expected}, but its shape is {shape}")


def _is_sparse(value: object) -> bool:
    return hasattr(type(value), "tocoo")


def _flattened(
    rows: Sequence[Any] | Array, name: str
) -> tuple[tuple[int, int], Sequence[Any] | Array]:
    if isinstance(rows, np.ndarray) and rows.shape != (0,):
        return dense_shape(rows.shape, name), rows.ravel()
    lists = [items_of(row, f"{name}[{i}]", "a row of numbers") for i, row in enumerate(rows)]
    n = len(lists[0]) if lists else 0
    for i, row in enumerate(lists):
        if len(row) != n:
            raise InputError(f"{name}[{i}] has {len(row)} entries, but {name}[0] has {n}")
    return dense_shape((len(lists), n), name), list(chain.from_iterable(lists))


def dense_shape(shape: Any, name: str) -> tuple[int, int]:
    m, n = checked_shape(shape, name)
    if m * n > MOST_ENTRIES:
        raise InputError(f"{name} is {m:,} by {n:,}, but the limit is {MOST_ENTRIES:,} entries")
    return m, n


def checked_shape(shape: Any, name: str) -> tuple[int, int]:
    sizes = list(items_of(shape, f"{name}.shape", "[rows, columns]"))
    if len(sizes) != 2 or not all(_is_integer(size) and size >= 0 for size in sizes):
        raise InputError(f"{name} must have rows and columns, but its shape is {quoted(shape)}")
    if max(sizes) > MOST_ROWS_OR_VARIABLES:
        raise InputError(
            f"{name} has the shape {quoted(shape)}, but the limit is "
            f"{MOST_ROWS_OR_VARIABLES:,} rows and as many columns"
        )
    return int(sizes[0]), int(sizes[1])


def _is_integer(value: object) -> bool:
    return isinstance(value, int | np.integer) and not isinstance(value, bool)


def _from_mapping(value: Mapping[Any, Any], name: str, unit: bool) -> Matrix:
    wrong = [f"has the unknown key {quoted(key)}" for key in value if key not in SPARSE_KEYS]
    wrong += [f"lacks the key {key!r}" for key in SPARSE_KEYS if key not in value]
    if wrong:
        raise InputError(f"{name} {wrong[0]}; a sparse matrix has {', '.join(SPARSE_KEYS)}")
    shape = checked_shape(value["shape"], name)
    row = _indices(value["row"], f"{name}.row", shape[0])
    col = _indices(value["col"], f"{name}.col", shape[1])
    data = items_of(value["data"], f"{name}.data", "a list of numbers")
    if isinstance(data, np.ndarray) and data.ndim != 1:
        raise InputError(f"{name}.data must be a list of numbers, but its shape is {data.shape}")
    if not len(row) == len(col) == len(data):
        lengths = f"{len(row)}, {len(col)} and {len(data)}"
        raise InputError(f"{name}: row, col and data must be equally long, but have {lengths}")
    return _from_entries(shape, row, col, data, name, unit)


def _indices(value: object, name: str, size: int) -> Ints:
    items = items_of(value, name, "a list of indices")
    if isinstance(items, np.ndarray):
        plain = items.ndim == 1 and items.dtype.kind in "iu"
        valid = plain and bool(((items >= 0) & (items < size)).all())
    else:
        valid = set(map(type, items)) == {int} and min(items) >= 0 and max(items) < size
    for k, index in enumerate(() if valid else items):
        if not (_is_integer(index) and 0 <= index < size):
            expected = f"a whole number from 0 to {size - 1}"
            raise InputError(f"{name}[{k}] is {quoted(index)}, but it must be {expected}")
    return np.asarray(items, dtype=np.int64)


def _from_entries(
    shape: tuple[int, int],
    row: Array,
    col: Array,
    data: Sequence[Any] | Array,
    name: str,
    unit: bool,
) -> Matrix:
    values = _numbers(data, lambda k: _cell(name, row[k], col[k]), unit)
    key = row.astype(np.int64) * shape[1] + col
    if (key[1:] > key[:-1]).all() and values.floats.all():
        return Matrix(shape, row.astype(np.int32), col.astype(np.int32), values)
    order = np.argsort(key, kind="stable")
    if len(twice := np.flatnonzero(np.diff(key[order]) == 0)):
        k = order[twice[0]]
        raise InputError(f"{_cell(name, row[k], col[k])} is given twice")
    order = order[values.floats[order] != 0]
    return Matrix(shape, row[order].astype(np.int32), col[order].astype(np.int32), values[order])


def _numbers(items: Sequence[Any] | Array, place: Place, unit: bool) -> Numbers:
    smallest = SMALLEST_DEGREE if unit else SMALLEST
    numbers = _all_at_once(items, smallest)
    if numbers is None:
        numbers = _one_by_one(items, place, smallest)
    floats = numbers.floats
    if unit and len(floats):
        outside = [k for k, value in numbers.special.items() if not 0 <= Fraction(value) <= 1]
        if floats.min() < 0 or floats.max() > 1:
            outside.append(int(np.argmax((floats < 0) | (floats > 1))))
        if outside:
            k = min(outside)
            raise InputError(f"{place(k)} is {quoted(items[k])}, but it must be in [0, 1]")
    floats.flags.writeable = False
    return numbers


def _all_at_once(items: Sequence[Any] | Array, smallest: float) -> Numbers | None:
    """The common case, floats and small integers that are all valid."""
    if isinstance(items, np.ndarray) and items.dtype != object:
        if items.dtype.kind not in "biuf" or items.dtype.itemsize > 8:
            return None
        has_integers = items.dtype.kind in "iu"
        items = widened(items)
    else:
        types = set(map(type, items))
        if not types <= {float, int, np.float64}:
            return None
        has_integers = int in types
    try:
        floats = np.array(items, dtype=np.float64)
    except OverflowError:
        return None
    largest = 10**TYPED_DIGITS if has_integers else LARGEST
    if not (-largest <= floats.min(initial=0) and floats.max(initial=0) <= largest):
        return None
    return None if floats[(floats > -smallest) & (floats < smallest)].any() else Numbers(floats)


def _one_by_one(items: Sequence[Any] | Array, place: Place, smallest: float) -> Numbers:
    numbers = Numbers(np.empty(len(items)))
    for k, item in enumerate(items):
        try:
            value = scalar(item, smallest)
        except NotANumber as error:
            raise InputError(f"{place(k)} is {quoted(item)}, but {error}") from None
        numbers.floats[k] = value
        if not isinstance(value, float):
            numbers.special[k] = value
    return numbers
