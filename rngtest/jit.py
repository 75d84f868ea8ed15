"""How hot loops are compiled: once, cached on disk, and free of the GIL.

Two traps. numba's cache does not notice a change in a function that a kernel calls from another file,
so a kernel's helpers live beside it, or here. And uint64 mixed with int64 silently gives float64, so
constants in word arithmetic are wrapped in `u64`.
"""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import event
from numba.extending import intrinsic

u64 = np.uint64


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that Python calls."""
    compiler = numba.njit(cache=True, nogil=True, error_model="numpy")
    try:
        return compiler(function)
    except RuntimeError:
        # numba can write neither beside the source nor in the user's cache folder.
        folder = _private_temporary_folder()
        if folder is None:
            return numba.njit(nogil=True, error_model="numpy")(function)
        numba.config.CACHE_DIR = str(folder)
        return compiler(function)


def inline(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a helper that only kernels call. It is cached as a part of them."""
    return numba.njit(error_model="numpy", forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)(
        function
    )


def _private_temporary_folder() -> Path | None:
    """A cache holds code, so one that another user could have filled is not used."""
    if not hasattr(os, "getuid"):
        return None
    try:
        folder = Path(tempfile.gettempdir()) / f"rngtest-kernels-{os.getuid()}"
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return None
    return folder if status.st_uid == os.getuid() and not status.st_mode & 0o077 else None


def on_first_compilation(announce: Callable[[], None]) -> None:
    """Call `announce` once, if and when a kernel is not found in the cache."""
    waiting = [announce]

    class Listener(event.Listener):
        def on_start(self, _: object) -> None:
            if waiting:
                waiting.pop()()

        def on_end(self, _: object) -> None:
            pass

    event.register("numba:compile", Listener())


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
    if values.layout != "C":
        return None

    def build(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        data = context.make_array(values)(context, builder, args[0]).data
        vector = ir.VectorType(args[2].type, 64)
        loaded = builder.load(builder.bitcast(builder.gep(data, [args[1]]), vector.as_pointer()), align=1)
        first = builder.insert_element(ir.Constant(vector, None), args[2], ir.IntType(32)(0))
        limits = builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), 64), None))
        return builder.bitcast(builder.icmp_unsigned("<", loaded, limits), ir.IntType(64))

    return numba.uint64(values, numba.intp, values.dtype), build
