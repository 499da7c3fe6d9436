"""The LLVM instructions for the vector operations of `simd.py`."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from bfre_sat.methods.compiled import simd
from bfre_sat.methods.compiled.simd import LANES

_INDEX = ir.IntType(32)

# Given a builder and two vectors, emits the instructions for a third.
Combine = Callable[..., Any]


class LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")


class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: LanesType) -> None:
        item = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(item, LANES))


register_model(LanesType)(_LanesModel)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    matrix = context.make_array(signature.args[0])(context, builder, arguments[0])
    if context.enable_boundscheck:
        rows, columns = cgutils.unpack_tuple(builder, matrix.shape)
        last = builder.add(arguments[2], columns.type(LANES - 1))
        for index, length in ((arguments[1], rows), (arguments[2], columns), (last, columns)):
            cgutils.do_boundscheck(context, builder, index, length)
    offset = builder.add(
        builder.mul(arguments[1], builder.extract_value(matrix.shape, 1)), arguments[2]
    )
    vector = context.get_value_type(LanesType(signature.args[0].dtype))
    return builder.bitcast(builder.gep(matrix.data, [offset]), vector.as_pointer())


def _shuffled(builder: Any, vector: Any, lanes: Any) -> Any:
    mask = ir.Constant(ir.VectorType(_INDEX, len(lanes)), list(lanes))
    return builder.shuffle_vector(vector, vector, mask)


def _in_every_lane(builder: Any, value: Any) -> Any:
    empty = ir.VectorType(value.type, LANES)(None)
    return _shuffled(builder, builder.insert_element(empty, value, _INDEX(0)), [0] * LANES)


def _load(typing: Any, matrix: Any, row: Any, column: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return LanesType(matrix.dtype)(matrix, types.int64, types.int64), lower


def _store(typing: Any, matrix: Any, row: Any, column: Any, vector: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[3], _address(context, builder, signature, arguments), align=4)

    return types.none(matrix, types.int64, types.int64, LanesType(matrix.dtype)), lower


def _broadcast(typing: Any, like: Any, value: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _in_every_lane(builder, arguments[1])

    return LanesType(like.dtype)(like, like.dtype), lower


def _sum(builder: Any, left: Any, right: Any) -> Any:
    return builder.fadd(left, right, flags=("contract",))


def _difference(builder: Any, left: Any, right: Any) -> Any:
    return builder.fsub(left, right, flags=("contract",))


def _product(builder: Any, left: Any, right: Any) -> Any:
    return builder.fmul(left, right, flags=("contract",))


def _quotient(builder: Any, left: Any, right: Any) -> Any:
    return builder.fdiv(left, right)


def _maximum(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", left, right), left, right)


def _minimum(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", left, right), left, right)


def _maximum_abs(builder: Any, left: Any, right: Any) -> Any:
    return _maximum(builder, left, _maximum(builder, right, builder.fneg(right)))


def _lane_by_lane(combine: Combine) -> Any:
    def apply(typing: Any, left: Any, right: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return combine(builder, *arguments)

        return left(left, right), lower

    return intrinsic(apply)


def _across_lanes(combine: Combine) -> Any:
    def apply(typing: Any, vector: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            value, width = arguments[0], LANES
            while width := width // 2:
                halves = (_shuffled(builder, value, range(k, k + width)) for k in (0, width))
                value = combine(builder, *halves)
            return builder.extract_element(value, _INDEX(0))

        return vector.dtype(vector), lower

    return intrinsic(apply)


def _where_less(typing: Any, left: Any, right: Any, if_less: Any, otherwise: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *arguments[:2]), *arguments[2:])

    return left(left, left, left, left), lower


def _first(typing: Any, vector: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.extract_element(arguments[0], _INDEX(0))

    return vector.dtype(vector), lower


def _with_first(typing: Any, vector: Any, value: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.insert_element(arguments[0], arguments[1], _INDEX(0))

    return vector(vector, vector.dtype), lower


INTRINSICS = {
    simd.load: intrinsic(_load),
    simd.store: intrinsic(_store),
    simd.broadcast: intrinsic(_broadcast),
    simd.first_lane: intrinsic(_first),
    simd.with_first: intrinsic(_with_first),
    simd.where_less: intrinsic(_where_less),
    simd.lane_sum: _across_lanes(_sum),
    simd.lane_max: _across_lanes(_maximum),
    simd.minimum: _lane_by_lane(_minimum),
    simd.maximum: _lane_by_lane(_maximum),
    simd.maximum_abs: _lane_by_lane(_maximum_abs),
}


def _define(operation: Callable[[Any, Any], Any], combine: Combine) -> None:
    """Lane by lane. The right side may be a scalar."""

    def typer(left: Any, right: Any) -> Any:
        return left if isinstance(left, LanesType) else None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (lanes, other), (left, right) = signature.args, arguments
        if other != lanes:
            right = _in_every_lane(builder, context.cast(builder, right, other, lanes.dtype))
        return combine(builder, left, right)

    type_callable(operation)(lambda context: typer)
    lower_builtin(operation, LanesType, types.Any)(lower)


_define(operator.add, _sum)
_define(operator.sub, _difference)
_define(operator.mul, _product)
_define(operator.truediv, _quotient)
