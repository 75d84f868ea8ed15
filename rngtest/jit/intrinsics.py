"""Instructions that numba has no function for. Kernels get them by name from `rngtest.jit`."""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic


@intrinsic
def popcount(_context: Any, word: Any) -> Any:
    """The number of one bits in an integer, as int64."""

    def build(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return context.cast(builder, builder.ctpop(args[0]), word, numba.int64)

    return numba.int64(word), build


@intrinsic
def trailing_zeros(_context: Any, word: Any) -> Any:
    """The number of zero bits below the lowest one bit of a uint64; 64 for zero."""

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.Constant(ir.IntType(1), 0))

    return numba.int64(numba.uint64), build


@intrinsic
def multiply_high(_context: Any, left: Any, right: Any) -> Any:
    """The upper 64 bits of the product of two uint64."""

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(builder.zext(args[0], wide), builder.zext(args[1], wide))
        return builder.trunc(builder.lshr(product, ir.Constant(wide, 64)), ir.IntType(64))

    return numba.uint64(numba.uint64, numba.uint64), build


@intrinsic
def mask_below(_context: Any, values: Any, start: Any, limit: Any) -> Any:
    """Bit i says whether `values[start + i] < limit`, for 64 unsigned values that must all exist.

    As a loop this is vectorised well only where the processor has mask registers.
    """
    return _mask(values, lambda builder, loaded, limits: builder.icmp_unsigned("<", loaded, limits))


@intrinsic
def mask_clear(_context: Any, values: Any, start: Any, bits: Any) -> Any:
    """Bit i says whether `values[start + i] & bits == 0`, as in `mask_below`."""

    def is_clear(builder: Any, loaded: Any, bits: Any) -> Any:
        return builder.icmp_unsigned("==", builder.and_(loaded, bits), ir.Constant(bits.type, None))

    return _mask(values, is_clear)


def _mask(values: Any, test: Callable[[Any, Any, Any], Any]) -> Any:
    """`test` is given the builder, 64 of the values, and 64 copies of the last argument."""
    if values.layout != "C":
        return None

    def build(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        data = context.make_array(values)(context, builder, args[0]).data
        vector = ir.VectorType(args[2].type, 64)
        loaded = builder.load(builder.bitcast(builder.gep(data, [args[1]]), vector.as_pointer()), align=1)
        first = builder.insert_element(ir.Constant(vector, None), args[2], ir.IntType(32)(0))
        copies = builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), 64), None))
        return builder.bitcast(test(builder, loaded, copies), ir.IntType(64))

    return numba.uint64(values, numba.intp, values.dtype), build
