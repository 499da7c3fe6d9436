"""Structs of arrays and scalars that kernels pass by pointer.

numba passes a named tuple by value, seven words for each array, which makes small functions slow
to call and to compile. Its StructRef needs the reference counts that the kernels do without.
"""

from __future__ import annotations

import math
from ctypes import addressof, c_char
from functools import cache
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, unbox
from numba.np.arrayobj import populate_array

from bfre_encoders.arrays import Array

WORD = ir.IntType(64)
ALIGNMENT = 64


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
                layout.append((name, slot, (value.dtype, value.ndim)))
                words.append(_address_of(value))
                words += value.shape
            elif isinstance(value, Struct):
                layout.append((name, slot, value._numba_type_))
                words.append(value._address)
            else:
                is_float = annotation in (float, "float")
                scalars[name] = slot, is_float
                layout.append((name, slot, is_float))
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
            _numba_type_=_struct_type(type(self).__name__, tuple(layout)),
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
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + ALIGNMENT, dtype=np.uint8)
    skip = -_address_of(raw) % ALIGNMENT
    return raw[skip : skip + size].view(dtype).reshape(shape)


class StructType(types.Type):  # type: ignore[misc]
    def __init__(self, class_name: str, fields: dict[str, tuple[int, Any]]) -> None:
        self.class_name, self.fields = class_name, fields
        # A string remembers its hash, and numba hashes a type at every call.
        self._key = class_name + str([(name, kind.key) for name, (_, kind) in fields.items()])
        super().__init__(class_name)

    @property
    def key(self) -> str:
        return self._key


@cache
def _struct_type(class_name: str, layout: tuple[tuple[str, int, Any], ...]) -> StructType:
    def field_type(kind: Any) -> Any:
        if isinstance(kind, bool):
            return types.float64 if kind else types.int64
        is_array = isinstance(kind, tuple)
        return types.Array(numba.from_dtype(kind[0]), kind[1], "C") if is_array else kind

    return StructType(class_name, {name: (slot, field_type(kind)) for name, slot, kind in layout})


register_model(StructType)(models.OpaqueModel)


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> Any:
        return struct.fields[name][1] if name in struct.fields else None


def _place(builder: Any, struct: Any, slot: int, value_type: Any) -> Any:
    word = builder.gep(builder.bitcast(struct, WORD.as_pointer()), [WORD(slot)])
    return builder.bitcast(word, value_type.as_pointer())


def _load_fixed(builder: Any, struct: Any, slot: int, value_type: Any) -> Any:
    """Tells LLVM that no store changes the word, so that it is read once outside each loop."""
    value = builder.load(_place(builder, struct, slot, value_type))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _get(context: Any, builder: Any, struct_type: StructType, struct: Any, name: str) -> Any:
    slot, kind = struct_type.fields[name]
    if isinstance(kind, StructType):
        return _load_fixed(builder, struct, slot, cgutils.voidptr_t)
    if not isinstance(kind, types.Array):
        return builder.load(_place(builder, struct, slot, context.get_value_type(kind)))
    item = context.get_data_type(kind.dtype)
    shape = [_load_fixed(builder, struct, slot + 1 + axis, WORD) for axis in range(kind.ndim)]
    strides = [WORD(context.get_abi_sizeof(item))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    array = context.make_array(kind)(context, builder)
    data = _load_fixed(builder, struct, slot, item.as_pointer())
    populate_array(array, data, shape, strides, strides[-1], meminfo=None)
    return array._getvalue()


def _set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    slot, kind = signature.args[0].fields[name]
    if not isinstance(kind, types.Number):
        raise TypeError(f"{name} is not a scalar, and cannot be assigned")
    value = context.cast(builder, arguments[1], signature.args[1], kind)
    builder.store(value, _place(builder, arguments[0], slot, value.type))


def _unbox(struct_type: StructType, struct: Any, unboxing: Any) -> Any:
    address = unboxing.pyapi.object_getattr_string(struct, "_address")
    pointer = unboxing.pyapi.long_as_voidptr(address)
    unboxing.pyapi.decref(address)
    return NativeValue(pointer)


infer_getattr(_Fields)
lower_getattr_generic(StructType)(_get)
lower_setattr_generic(StructType)(_set)
unbox(StructType)(_unbox)
