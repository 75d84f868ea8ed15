"""Cutting the stream's bits into sequences, which begin at any bit and may span many blocks."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from rngtest.stream import Array, Block
from rngtest.stream.block import pack_bits


@dataclass(frozen=True)
class Sequences:
    """Sequences of `length` bits that follow one another in `words`, as the kernels want them."""

    words: Array
    starts: Array
    length: int

    @classmethod
    def within(cls, packed: Array, first: int, length: int, count: int = 1) -> Self:
        """From bit `first` on. Each byte is read from its highest bit, as the reference does."""
        padded = np.zeros(len(packed) // 8 + 2, ">u8")
        padded.view(np.uint8)[: len(packed)] = packed
        return cls(padded.astype(np.uint64), first + length * np.arange(count, dtype=np.int64), length)

    def __len__(self) -> int:
        return len(self.starts)

    def whole(self, count: Callable[..., Any], *arguments: Any) -> Any:
        """Run a kernel on each sequence."""
        return count(self.words, self.starts, self.length, *arguments)

    def in_pieces(
        self, size: int, count: Callable[..., Array], *arguments: Any, most: int | None = None
    ) -> Array:
        """Run a kernel on pieces of `size` bits. The result is by sequence, then by piece."""
        starts = self.starts[:, None] + size * np.arange(most or self.length // size)
        found = count(self.words, starts.ravel(), size, *arguments)
        return found.reshape(starts.shape + found.shape[1:])

    def bits(self, rows: slice) -> Array:
        """Some of the sequences, one byte a bit."""
        starts = self.starts[rows]
        first, size = int(starts[0]), len(starts) * self.length
        words = self.words[first // 64 : (first + size) // 64 + 1]
        return np.unpackbits(words.astype(">u8").view(np.uint8))[first % 64 :][:size].reshape(-1, self.length)


def all_bits(block: Block) -> tuple[Array, int]:
    """`Block.packed` with the partial byte that it leaves out, and the number of bits."""
    width = block.scale.width
    count = len(block) * width
    if count % 8 == 0:
        return block.packed, count
    return pack_bits(np.concatenate([block.bits, np.zeros(7, block.bits.dtype)]), width)[
        : count // 8 + 1
    ], count
