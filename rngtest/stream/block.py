"""A stretch of the stream, in each of the forms that checks want."""

import hashlib
from collections.abc import Callable, Hashable, Iterator
from typing import Any, Generic, TypeVar

import numpy as np

from rngtest.stream.scale import Array, Scale

#: The runner always cuts the stream at multiples of this, however the source delivers it.
BLOCK_BYTES = 1 << 20

_BLOCKS_A_SPAN = 4
_BLOCKS_BEFORE_SPANS = 32
_DITHER_KEY_VALUES = 4096

T = TypeVar("T")


class _lazy(Generic[T]):
    """`cached_property` without the lock that Python 3.11 shares between all instances."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute = compute
        self.__doc__ = compute.__doc__

    def __get__(self, block: Any, _owner: type | None = None) -> T:
        return self if block is None else vars(block).setdefault(self._compute.__name__, self._compute(block))  # type: ignore[return-value]


class Block:
    """Raw values and their scale. `start` counts the values before them. Never write to its arrays."""

    def __init__(self, raw: Array, scale: Scale, start: int = 0) -> None:
        self.raw = raw
        self.scale = scale
        self.start = start
        self._shared: dict[Hashable, Any] = {}

    def __len__(self) -> int:
        return len(self.raw)

    @_lazy
    def number(self) -> int:
        """How many whole blocks come before this one."""
        return self.start // self.scale.values_in(BLOCK_BYTES)

    @property
    def is_whole_or_only(self) -> bool:
        """False for a short block that ends a longer stream."""
        return not self.start or len(self) == self.scale.values_in(BLOCK_BYTES)

    @_lazy
    def values(self) -> Array:
        """Unsigned integers from 0 to resolution - 1."""
        return np.ascontiguousarray(self.scale.indices(self.raw))

    @_lazy
    def uniform(self) -> Array:
        """Floats that are exactly uniform on [0, 1) if the source is sound."""
        return self.scale.uniform(self.raw, self._dither)

    @_lazy
    def bits(self) -> Array:
        """One unsigned integer a value, whose low `scale.width` bits are fair if the source is sound."""
        if self.scale.is_binary:
            return self.values
        top = 1 << self.scale.width
        return (self.uniform * top).astype(np.min_scalar_type(top - 1))

    @_lazy
    def packed(self) -> Array:
        """The fair bits and nothing else, as bytes. Whole machine words are little-endian, so a binary
        file comes back as it was; other widths are strung together from the highest bit down."""
        return pack_bits(self.bits, self.scale.width)

    @_lazy
    def words(self) -> Array:
        """`packed` as whole uint64."""
        return as_words(self.packed)

    def shared(self, compute: Callable[..., T], *arguments: Hashable) -> T:
        """`compute(self, *arguments)`, worked out once however many checks ask for it."""
        key = (compute, *arguments)
        if key not in self._shared:
            self._shared[key] = compute(self, *arguments)
        return self._shared[key]

    def head(self, count: int) -> "Block":
        """The first `count` values, sharing what has been computed for them."""
        if count >= len(self):
            return self
        part = Block(self.raw[:count], self.scale, self.start)
        known = vars(self).copy()
        vars(part).update({form: known[form][:count] for form in ("values", "uniform") if form in known})
        return part

    def cut(self) -> Iterator["Block"]:
        """The blocks into which the runner would cut these values."""
        step = self.scale.values_in(BLOCK_BYTES)
        for offset in range(0, len(self), step):
            yield Block(self.raw[offset : offset + step], self.scale, self.start + offset)

    def _dither(self) -> Array:
        # Keyed by the data: the same values always get the same p-values, and different runs do not
        # share one dither, whose own chance deviations would then lean on every one of them.
        first = self.values[:_DITHER_KEY_VALUES] if self.scale.exact else self.raw[:_DITHER_KEY_VALUES]
        key = hashlib.blake2b(first.astype("<f8").tobytes(), digest_size=16, person=b"rngtest dither")
        return np.random.default_rng([int.from_bytes(key.digest()), self.start]).random(len(self))


def span_at(position: int, scale: Scale) -> int:
    """How many values the runner reads at once there. Spans start at multiples of their length.

    Each call of a kernel gives up the GIL and waits for it again, so threads do better on several blocks at
    a time. The start of a stream is read block by block, for short runs and slow sources.
    """
    step = scale.values_in(BLOCK_BYTES)
    long_run_of_words = scale.is_binary and scale.is_dense and position >= _BLOCKS_BEFORE_SPANS * step
    return step * _BLOCKS_A_SPAN if long_run_of_words else step


def as_words(values: Array) -> Array:
    """Unsigned integers as the whole uint64 that hold them side by side, the first lowest."""
    data = values.astype(values.dtype.newbyteorder("<"), copy=False).view(np.uint8)
    return np.require(data[: len(data) // 8 * 8].view("<u8"), np.uint64, ["C", "A"])


def pack_bits(values: Array, width: int) -> Array:
    """The low `width` bits of each value as bytes; see `Block.packed`. A last partial byte is left out."""
    if width == values.itemsize * 8:
        return values.astype(values.dtype.newbyteorder("<"), copy=False).view(np.uint8)
    if width == 1:
        return np.packbits(values[: len(values) // 8 * 8])
    from rngtest.stream.packing import string_together

    return (
        string_together(values.astype(np.uint64), width).byteswap().view(np.uint8)[: len(values) * width // 8]
    )
