"""Eight numbers at a time, for kernels.

Numba vectorises only long, simple loops, and never a running sum. These few operations let a
kernel keep such a sum in a vector register. Each lane is exactly rounded, so the result is the
same on any processor. Arrays must be contiguous float64 with `LANES` values from `start` on.

This module imports numba, so import it, and the kernels that use it, only when they are needed.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.cgutils import get_or_insert_function
from numba.extending import intrinsic, models, register_model

LANES = 8
_FRACTION_BITS = 52
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES = _LanesType()
_operation: Callable[[Any], Any] = intrinsic


def _address(context: Any, builder: Any, kind: Any, array: Any, start: Any) -> Any:
    first = builder.gep(context.make_array(kind)(context, builder, array).data, [start])
    return builder.bitcast(first, _VECTOR.as_pointer())


@_operation
def load(typing: Any, array: Any, start: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=8, typ=_VECTOR)

    return _LANES(array, types.intp), build


@_operation
def store(typing: Any, array: Any, start: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=8)

    return types.void(array, types.intp, _LANES), build


@_operation
def spread(typing: Any, number: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        empty = ir.Constant(_VECTOR, ir.Undefined)
        index = ir.IntType(32)
        first = builder.insert_element(empty, values[0], index(0))
        return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(index, LANES), None))

    return _LANES(types.float64), build


def _call(builder: Any, name: str, values: Any, returned: Any = _VECTOR) -> Any:
    kind = ir.FunctionType(returned, [_VECTOR] * len(values))
    return builder.call(get_or_insert_function(builder.module, kind, f"llvm.{name}.v8f64"), values)


def _lane_by_lane(operands: int, operation: Callable[[Any, Any], Any]) -> Any:
    """Give the signature and the code of an operation that takes lanes and gives lanes."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return operation(builder, values)

    return _LANES(*[_LANES] * operands), build


@_operation
def plus(typing: Any, first: Any, second: Any) -> Any:
    return _lane_by_lane(2, lambda builder, values: builder.fadd(*values))


@_operation
def minus(typing: Any, first: Any, second: Any) -> Any:
    return _lane_by_lane(2, lambda builder, values: builder.fsub(*values))


@_operation
def over(typing: Any, first: Any, second: Any) -> Any:
    return _lane_by_lane(2, lambda builder, values: builder.fdiv(*values))


@_operation
def times(typing: Any, first: Any, second: Any) -> Any:
    return _lane_by_lane(2, lambda builder, values: builder.fmul(*values))


@_operation
def fused(typing: Any, first: Any, second: Any, added: Any) -> Any:
    """first * second + added, rounded once."""
    return _lane_by_lane(3, lambda builder, values: _call(builder, "fma", values))


@_operation
def magnitude(typing: Any, lanes: Any) -> Any:
    return _lane_by_lane(1, lambda builder, values: _call(builder, "fabs", values))


@_operation
def larger(typing: Any, first: Any, second: Any) -> Any:
    """The larger of each pair; NaN if either is."""
    return _lane_by_lane(2, lambda builder, values: _call(builder, "maximum", values))


@_operation
def largest(typing: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _call(builder, "vector.reduce.fmaximum", values, ir.DoubleType())

    return types.float64(_LANES), build


@_operation
def clipped(typing: Any, lanes: Any, low: Any, high: Any) -> Any:
    """Each number, brought within two limits; NaN stays."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        numbers, lowest, highest = values
        numbers = builder.select(builder.fcmp_ordered(">", lowest, numbers), lowest, numbers)
        return builder.select(builder.fcmp_ordered("<", highest, numbers), highest, numbers)

    return _LANES(*[_LANES] * 3), build


@_operation
def as_exponent(typing: Any, lanes: Any) -> Any:
    """Move each number's lowest bits to where a float keeps its exponent."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        whole = ir.VectorType(ir.IntType(64), LANES)
        moved = builder.shl(builder.bitcast(values[0], whole), whole([_FRACTION_BITS] * LANES))
        return builder.bitcast(moved, _VECTOR)

    return _LANES(_LANES), build
