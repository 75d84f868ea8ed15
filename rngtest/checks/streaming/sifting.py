"""Picks out the few values that are small, as a sample that does not depend on where they stand."""

import numpy as np

from rngtest.jit import kernel, trailing_zeros, u64
from rngtest.stream import Array


def values_below(values: Array, limit: int) -> Array:
    return values.take(_places_below(values, values.dtype.type(limit)))


@kernel
def _places_below(values: Array, limit: np.unsignedinteger) -> Array:
    """`np.flatnonzero(values < limit)` in one pass, with a mask of 64 comparisons that vectorises."""
    places, count = np.empty(len(values), np.uint32), 0
    for start in range(0, len(values), 64):
        piece, mask = values[start : start + 64], u64(0)
        for i in range(len(piece)):
            mask |= u64(piece[i] < limit) << u64(i)
        while mask:
            places[count] = start + trailing_zeros(mask)
            count += 1
            mask &= mask - u64(1)
    return places[:count].astype(np.int64)
