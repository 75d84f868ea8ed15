"""Inverting rising functions, and calling users' functions on arrays."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rngtest.errors import UsageError
from rngtest.stream import Array

Function = Callable[[Any], Any]

_MAGNITUDE = np.int64(2**63 - 1)


def on_arrays(function: Function, what: str) -> Callable[[Array], Array]:
    """`function` from floats to floats, whether it was written for arrays or for one number at a time."""
    if not callable(function):
        raise UsageError(f"{what} must be a function, not {type(function).__name__}. Give one.")

    def one(value: Any) -> float:
        try:
            return float(function(value))
        except (OverflowError, ZeroDivisionError):
            # Where numpy would go on with an infinity.
            return np.nan

    def apply(x: Array) -> Array:
        with np.errstate(all="ignore"):
            try:
                return np.broadcast_to(np.asarray(function(x), dtype=np.float64), len(x))
            except (TypeError, ValueError):
                return np.array([one(value) for value in x], dtype=np.float64)

    return apply


def generalised_inverse(rising: Callable[[Array], Array], y: ArrayLike, low: Any, high: Any) -> Array:
    """The least double x from `low` to `high` with `rising(x) >= y`, which is right at jumps and flats.

    It bisects on the doubles' ranks, not their values, so it ends within 64 steps at any scale.
    """
    levels = np.asarray(y, dtype=np.float64).ravel()
    below, above = (
        _rank(np.broadcast_to(np.clip(end, -sys.float_info.max, sys.float_info.max), levels.shape))
        for end in (low, high)
    )
    while (below < above).any():
        middle = (below >> 1) + (above >> 1) + (below & above & 1)
        x = _unrank(middle)
        with np.errstate(all="ignore"):
            heights = rising(x)
        # A formula may overflow to NaN far from zero, where it has long reached its limit.
        reached = np.where(np.isnan(heights), x > 0, heights >= levels)
        above = np.where(reached, middle, above)
        below = np.where(reached, below, np.minimum(middle + 1, above))
    return _unrank(above).reshape(np.shape(y)) + 0.0


def _rank(x: Array) -> Array:
    bits = np.array(x, dtype=np.float64).view(np.int64)
    return bits ^ ((bits >> 63) & _MAGNITUDE)


def _unrank(rank: Array) -> Array:
    return (rank ^ ((rank >> 63) & _MAGNITUDE)).view(np.float64)
