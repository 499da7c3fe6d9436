"""Structs of arrays and scalars that kernels pass by pointer.

numba passes a named tuple by value, seven words for each array, which makes small functions slow
to call and to compile. Its StructRef needs the reference counts that the kernels do without.
"""

from __future__ import annotations

import math
from ctypes import addressof, c_char
from dataclasses import dataclass
from functools import cache
from operator import attrgetter
from typing import Any

import numpy as np

from bfre_encoders.arrays import Array

ALIGNMENT = 64


@dataclass(frozen=True, eq=False)
class Layout:
    """Each field's name, slot and kind: int, float, a Layout, or an array's dtype and ndim."""

    class_name: str
    fields: tuple[tuple[str, int, Any], ...]


# Equal layouts are one object, which is quick to hash at every call of a kernel.
_layout = cache(Layout)
# A dtype spells its name anew each time, which is slow.
_name_of = cache(attrgetter("str"))


class Struct:
    """A subclass annotates its fields, and each instance is given all of them by name.

    The fields lie in a table of words: a scalar's value, a struct's address, or an array's address
    and shape. Scalars may be assigned, from kernels too. Arrays and structs are fixed.
    """

    def __init__(self, **fields: Any) -> None:
        if fields.keys() != type(self).__annotations__.keys():
            raise TypeError(f"wrong fields: {fields.keys() ^ type(self).__annotations__.keys()}")
        words: list[int] = []
        layout: list[tuple[str, int, Any]] = []
        scalars, values = {}, []
        for name, annotation in type(self).__annotations__.items():
            value, slot = fields[name], len(words)
            if isinstance(value, np.ndarray):
                if not value.flags.c_contiguous:
                    raise TypeError(f"{name} is not contiguous")
                layout.append((name, slot, (_name_of(value.dtype), value.ndim)))
                words.append(_address_of(value))
                words += value.shape
            elif isinstance(value, Struct):
                layout.append((name, slot, value._layout))
                words.append(value._address)
            else:
                is_float = annotation in (float, "float")
                scalars[name] = slot, is_float
                layout.append((name, slot, float if is_float else int))
                words.append(0)
                values.append((is_float, slot, fields.pop(name)))
        table = np.array(words, dtype=np.int64)
        views = table, table.view(np.float64)
        for is_float, slot, value in values:
            views[is_float][slot] = value
        self.__dict__.update(
            fields,
            _views=views,
            _scalars=scalars,
            _address=_address_of(table),
            _layout=_layout(type(self).__name__, tuple(layout)),
        )

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._scalars:
            raise AttributeError(name)
        slot, is_float = self._scalars[name]
        return self._views[is_float].item(slot)

    def __setattr__(self, name: str, value: Any) -> None:
        slot, is_float = self._scalars[name]
        self._views[is_float][slot] = value


def _address_of(array: Array) -> int:
    if array.size and array.flags.writeable:
        # Twice as fast as the general way, and a solve needs over a hundred.
        return addressof(c_char.from_buffer(array))  # type: ignore[arg-type]
    return array.ctypes.data


def aligned(shape: tuple[int, ...], dtype: type) -> Array:
    """Zeros that begin on a cache line."""
    raw = np.zeros(math.prod(shape) * np.dtype(dtype).itemsize + ALIGNMENT, dtype=np.uint8)
    return np.ndarray(shape, dtype, raw, offset=-_address_of(raw) % ALIGNMENT)
