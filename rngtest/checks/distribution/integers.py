"""What the checks of integers that should be equally likely share."""

import numpy as np

from rngtest.distributions import DistributionScale
from rngtest.stream import Array, Block, IntegerScale, Scale

FAIR_INTEGERS = (
    "Draw again whenever the word is at or above the last whole multiple of the range, "
    "or use a library's bounded integers: numpy's integers, Python's randrange."
)


def range_of(scale: Scale) -> tuple[int, int] | None:
    """The lowest value and the number of values, if they are integers that a sampler had to bound."""
    if isinstance(scale, IntegerScale):
        size = scale.resolution
        power = 1 << round(np.log2(float(size)))
        # A generator's own modulus, such as 2^31 - 1, was not made from anything wider.
        return (scale.low, size) if abs(size - power) > power >> 14 else None
    if isinstance(scale, DistributionScale) and scale.target.family == "randint":
        low, high = scale.target.law.support()
        return (int(low), int(high) - int(low) + 1) if high > low and low % 1 == 0 else None
    return None


def offsets(block: Block) -> Array:
    """Each possible value less the lowest, as uint64, with no detour through floats."""
    if not isinstance(block.scale, DistributionScale):
        return block.values.astype(np.uint64)
    low, size = range_of(block.scale) or (0, 0)
    raw = block.raw
    if raw.dtype.kind == "f":
        raw = raw[block.scale.possible(block.scale.values(raw)) & (np.abs(raw) < 2.0**63)]
    found = raw.astype(np.int64, copy=False).view(np.uint64) - np.uint64(low % 2**64)
    return found if found.max(initial=0) < size else found[found < size]
