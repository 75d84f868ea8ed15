"""How hot loops are compiled: when it pays, once, cached on disk, and free of the GIL.

numba is not imported until a kernel has to be compiled or loaded. Compiling one takes as long as numpy
needs for megabytes, so a kernel may have a `twin` in numpy, which serves until then.

A trap: uint64 mixed with int64 silently gives float64, so constants in word arithmetic are wrapped in `u64`.
"""

import functools
import importlib
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from rngtest.jit.linking import Deferred

u64 = np.uint64

# From so much data on, compiling wins back its time.
_LONG_RUN_BYTES = 8 << 20
# A twin gives way once it has used as much time as the other way costs to set up.
_SECONDS_TO_COMPILE = 0.35
_SECONDS_TO_LOAD_NUMBA = 1.0


@dataclass
class _Process:
    twins_may_serve: bool = True
    numba_is_loaded: bool = False
    seconds_in_twins: float = 0.0
    announcements: list[Callable[[], None]] = field(default_factory=list)


_process = _Process()


class Kernel(Deferred):
    """A compiled function that Python calls, or a plain one that stands for the `parts` it calls."""

    __qualname__: str

    def __init__(self, function: Callable[..., Any], parts: Sequence["Kernel"] = ()) -> None:
        super().__init__(function, lambda: function if parts else _compiler().for_python(function, _announce))
        functools.update_wrapper(self, function)
        self.in_numpy: Callable[..., Any] | None = None
        self._parts = parts or [self]
        self._seconds_in_twin = 0.0

    def twin(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """Give the kernel a form that needs no compiler, with exactly the same results and effects.

        It may return `NotImplemented`, before any effect, for arguments on which it would be slow.
        """
        self.in_numpy = function
        return function

    def __call__(self, *arguments: Any) -> Any:
        if self.in_numpy is not None and not self._compiling_pays():
            began = time.thread_time()
            result = self.in_numpy(*arguments)
            seconds = time.thread_time() - began
            self._seconds_in_twin += seconds
            _process.seconds_in_twins += seconds
            if result is not NotImplemented:
                return result
            self._seconds_in_twin = math.inf
        return self.compiled(*arguments)

    def _compiling_pays(self) -> bool:
        cost = _SECONDS_TO_COMPILE * len(self._parts)
        cost += 0 if _process.numba_is_loaded else _SECONDS_TO_LOAD_NUMBA
        if not _process.twins_may_serve or self._seconds_in_twin >= cost:
            return True
        # To look in the cache takes numba, and may be for nothing.
        may_look = _process.numba_is_loaded or _process.seconds_in_twins > 2 * _SECONDS_TO_LOAD_NUMBA
        return may_look and self._was_cached

    @functools.cached_property
    def _was_cached(self) -> bool:
        return all(part.compiled._cache.has_entries() for part in self._parts)

    def __reduce__(self) -> str:
        return self.__qualname__


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls."""
    return Kernel(function)


def made_of(*parts: Kernel) -> Callable[[Callable[..., Any]], Kernel]:
    """For a plain function that calls these kernels, so that one twin can stand for them all."""
    return lambda function: Kernel(function, parts)


def inline(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a helper that only kernels call. It is cached as a part of them."""
    return Deferred(function, lambda: _compiler().for_kernels(function))


def callback(signature: Any, function: Callable[..., Any]) -> Any:
    """Compile a function that C calls."""
    return _compiler().for_c(signature, function, _announce)


def expect_work(size: int | None) -> None:
    """Say how many bytes are to come, or None for no end, so that a long run loses no time on twins."""
    _process.twins_may_serve &= size is not None and size < _LONG_RUN_BYTES


def on_first_compilation(announce: Callable[[], None]) -> None:
    """Call `announce` once, if and when a kernel is not found in the cache."""
    _process.announcements = [announce]


def _announce() -> None:
    if _process.announcements:
        _process.announcements.pop()()


def _compiler() -> Any:
    _process.numba_is_loaded = True
    return importlib.import_module("rngtest.jit.compiler")


def _intrinsic(name: str) -> Callable[..., Any]:
    source = Path(__file__).with_name("intrinsics.py")
    return Deferred(source, lambda: getattr(importlib.import_module("rngtest.jit.intrinsics"), name))


popcount = _intrinsic("popcount")
trailing_zeros = _intrinsic("trailing_zeros")
multiply_high = _intrinsic("multiply_high")
mask_below = _intrinsic("mask_below")
mask_clear = _intrinsic("mask_clear")
