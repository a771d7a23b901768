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


def _address(context: Any, builder: Any, kind: Any, array: Any, start: Any) -> Any:
    first = builder.gep(context.make_array(kind)(context, builder, array).data, [start])
    return builder.bitcast(first, _VECTOR.as_pointer())


def _load(typing: Any, array: Any, start: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=8, typ=_VECTOR)

    return _LANES(array, types.intp), build


def _store(typing: Any, array: Any, start: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=8)

    return types.void(array, types.intp, _LANES), build


def _spread(typing: Any, number: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        empty, index = ir.Constant(_VECTOR, ir.Undefined), ir.IntType(32)
        first = builder.insert_element(empty, values[0], index(0))
        return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(index, LANES), None))

    return _LANES(types.float64), build


def _call(builder: Any, name: str, values: Any, returned: Any = _VECTOR) -> Any:
    kind = ir.FunctionType(returned, [_VECTOR] * len(values))
    return builder.call(get_or_insert_function(builder.module, kind, f"llvm.{name}.v8f64"), values)


def _plus(typing: Any, first: Any, second: Any) -> Any:
    return _LANES(_LANES, _LANES), lambda context, builder, signature, values: builder.fadd(*values)


def _minus(typing: Any, first: Any, second: Any) -> Any:
    return _LANES(_LANES, _LANES), lambda context, builder, signature, values: builder.fsub(*values)


def _over(typing: Any, first: Any, second: Any) -> Any:
    return _LANES(_LANES, _LANES), lambda context, builder, signature, values: builder.fdiv(*values)


def _times(typing: Any, first: Any, second: Any) -> Any:
    return _LANES(_LANES, _LANES), lambda context, builder, signature, values: builder.fmul(*values)


def _fused(typing: Any, first: Any, second: Any, added: Any) -> Any:
    """first * second + added, rounded once."""
    return _LANES(*[_LANES] * 3), lambda context, builder, _, values: _call(builder, "fma", values)


def _size(typing: Any, lanes: Any) -> Any:
    return _LANES(_LANES), lambda context, builder, _, values: _call(builder, "fabs", values)


def _larger(typing: Any, first: Any, second: Any) -> Any:
    """The larger of each pair; NaN if either is."""
    return _LANES(_LANES, _LANES), lambda context, builder, _, values: _call(
        builder, "maximum", values
    )


def _largest(typing: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _call(builder, "vector.reduce.fmaximum", values, ir.DoubleType())

    return types.float64(_LANES), build


def _clipped(typing: Any, lanes: Any, low: Any, high: Any) -> Any:
    """Each number, brought within two limits; NaN stays."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        numbers, lowest, highest = values
        numbers = builder.select(builder.fcmp_ordered(">", lowest, numbers), lowest, numbers)
        return builder.select(builder.fcmp_ordered("<", highest, numbers), highest, numbers)

    return _LANES(*[_LANES] * 3), build


def _as_exponent(typing: Any, lanes: Any) -> Any:
    """Move each number's lowest bits to where a float keeps its exponent."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        whole = ir.VectorType(ir.IntType(64), LANES)
        moved = builder.shl(builder.bitcast(values[0], whole), whole([_FRACTION_BITS] * LANES))
        return builder.bitcast(moved, _VECTOR)

    return _LANES(_LANES), build


_operation: Callable[[Any], Any] = intrinsic
load, store, spread, plus, times = map(_operation, (_load, _store, _spread, _plus, _times))
fused, magnitude, larger, largest = map(_operation, (_fused, _size, _larger, _largest))
minus, over, clipped, as_exponent = map(_operation, (_minus, _over, _clipped, _as_exponent))
