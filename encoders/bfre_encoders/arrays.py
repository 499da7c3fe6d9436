"""Array types, and the few operations on grouped arrays that NumPy lacks."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Array = NDArray[Any]

MANY_KEYS = 500


def starts_of(group: Array, groups: int) -> Ints:
    """Where each group begins once `group` is sorted, followed by the total length."""
    return starts_from_lengths(np.bincount(group, minlength=groups))


def starts_from_lengths(lengths: Array) -> Ints:
    starts = np.zeros(len(lengths) + 1, dtype=np.int64)
    np.add.accumulate(lengths, out=starts[1:])
    return starts


def groups_of(starts: Ints) -> Ints:
    """The group of each item: the inverse of `starts_of`."""
    return np.arange(len(starts) - 1).repeat(starts[1:] - starts[:-1])


def ranges(begin: Ints, end: Ints) -> Ints:
    """All of range(begin[k], end[k]), one after another."""
    starts = starts_from_lengths(lengths := end - begin)
    return np.asarray(np.arange(starts[-1]) + (begin - starts[:-1]).repeat(lengths))


def stable_order(keys: Ints) -> Ints:
    """The stable argsort of keys that are not negative."""
    bits = len(keys).bit_length()
    if len(keys) < MANY_KEYS or keys.max() >> (63 - bits):
        return keys.argsort(kind="stable")
    # NumPy sorts values several times as fast as indices, so each key carries its position.
    packed = keys << bits | np.arange(len(keys))
    packed.sort()
    return packed & (1 << bits) - 1


def distinct(keys: Ints) -> tuple[Ints, Ints]:
    """The values that occur, ascending, and each key's place among them. None may be negative."""
    order = stable_order(keys)
    opens = run_openings(ordered := keys[order])
    place = np.empty(len(keys), dtype=np.int64)
    place[order] = opens.cumsum() - 1
    return ordered[opens], place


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
