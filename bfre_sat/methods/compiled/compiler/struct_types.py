"""Teaches numba to read and assign the fields of a `Struct`."""

from functools import cache
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import models, register_model
from numba.np.arrayobj import populate_array

from bfre_sat.methods.compiled.structs import Layout

WORD = ir.IntType(64)


class StructType(types.Type):  # type: ignore[misc]
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.fields = {name: (slot, numba_type(kind)) for name, slot, kind in layout.fields}
        super().__init__(layout.class_name)

    @property
    def key(self) -> Layout:
        return self.layout


@cache
def numba_type(kind: Any) -> Any:
    """Of a field or an argument."""
    if isinstance(kind, Layout):
        return StructType(kind)
    if isinstance(kind, tuple):
        return types.Array(numba.from_dtype(np.dtype(kind[0])), kind[1], "C")
    return {int: types.int64, float: types.float64}[kind]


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


infer_getattr(_Fields)
lower_getattr_generic(StructType)(_get)
lower_setattr_generic(StructType)(_set)
