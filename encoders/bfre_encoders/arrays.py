"""Array types, and the few operations on grouped arrays that NumPy lacks."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Array = NDArray[Any]


def starts_of(group: Array, groups: int) -> Ints:
    """Where each group begins once `group` is sorted, followed by the total length."""
    return starts_from_lengths(np.bincount(group, minlength=groups))


def starts_from_lengths(lengths: Array) -> Ints:
    starts = np.zeros(len(lengths) + 1, dtype=np.int64)
    np.cumsum(lengths, out=starts[1:])
    return starts


def groups_of(starts: Ints) -> Ints:
    """The group of each item: the inverse of `starts_of`."""
    return np.repeat(np.arange(len(starts) - 1), starts[1:] - starts[:-1])


def ranges(begin: Ints, end: Ints) -> Ints:
    """All of range(begin[k], end[k]), one after another."""
    starts = starts_from_lengths(end - begin)
    return np.asarray(np.arange(starts[-1]) + np.repeat(begin - starts[:-1], end - begin))


def sums_by(group: Array, values: Array, groups: int) -> Floats:
    return np.bincount(group, weights=values, minlength=groups).astype(np.float64, copy=False)


def any_by(group: Array, flags: Bools, groups: int) -> Bools:
    found = np.zeros(groups, dtype=np.bool_)
    found[group[flags]] = True
    return found


def run_openings(*keys: Array) -> Bools:
    """Marks each item whose keys differ from those of the item before it."""
    opens = np.zeros(len(keys[0]), dtype=np.bool_)
    opens[:1] = True
    for key in keys:
        opens[1:] |= key[1:] != key[:-1]
    return opens
