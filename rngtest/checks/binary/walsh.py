"""The exclusive or of every subset of some bits, counted all at once by the Walsh-Hadamard transform."""

from dataclasses import dataclass

import numpy as np

from rngtest.jit import inline, kernel, u64
from rngtest.stream import Array

#: How many words after the first a bit is, and its position.
Tap = tuple[int, int]


@dataclass(frozen=True)
class Pattern:
    """The `low` lowest bits, and `field` more from position `shift` up, of `span` words in a row."""

    span: int
    low: int
    field: int = 0
    shift: int = 0

    @property
    def subsets(self) -> int:
        return 1 << self.span * (self.low + self.field)

    def most_leaning(self, words: Array) -> tuple[list[Tap], int]:
        """The subset whose exclusive or leans most, and by how much its zeros outnumber its ones."""
        leans = np.zeros(self.subsets, np.int32)
        _count(words.astype(np.uint64, copy=False), leans, self.span, self.low, self.field, self.shift)
        leans = transformed(leans)
        leans[0] = 0
        subset = max(int(leans.argmax()), int(leans.argmin()), key=lambda place: abs(leans[place]))
        positions = [*range(self.low), *range(self.shift, self.shift + self.field)]
        every = [(word, bit) for word in reversed(range(self.span)) for bit in positions]
        return from_first([tap for k, tap in enumerate(every) if subset >> k & 1]), int(leans[subset])


def from_first(taps: list[Tap]) -> list[Tap]:
    """In order, and counted from the first word that has one."""
    return sorted((word - min(taps)[0], bit) for word, bit in taps)


def parities(words: Array, taps: list[Tap]) -> Array:
    """The exclusive or of those bits, from each word on. Each has a bit that none before it has, so for
    a sound source they are independent and fair, however the windows overlap."""
    count = len(words) - max(taps)[0]
    total = np.zeros(count, words.dtype)
    for offset in {word for word, _ in taps}:
        mask = sum(1 << bit for word, bit in taps if word == offset)
        total ^= words[offset : offset + count] & words.dtype.type(mask)
    return np.bitwise_count(total) & 1


@kernel
def _count(words: Array, counts: Array, span: int, low: int, field: int, shift: int) -> None:
    low_mask, field_mask = u64((1 << low) - 1), u64((1 << field) - 1 << low)
    step, down, cells = u64(low + field), u64(max(shift - low, 0)), u64(len(counts) - 1)
    index = u64(0)
    for i in range(len(words)):
        index = index << step | (words[i] & low_mask | words[i] >> down & field_mask)
        counts[index & cells] += i >= span - 1


@_count.twin
def _(words: Array, counts: Array, span: int, low: int, field: int, shift: int) -> None:
    parts = words & (1 << low) - 1 | words >> max(shift - low, 0) & (1 << field) - 1 << low
    length = max(len(parts) - span + 1, 0)
    index = sum(parts[k : k + length] << (span - 1 - k) * (low + field) for k in range(span))
    counts += np.bincount(np.asarray(index, np.int64) & len(counts) - 1, minlength=len(counts))


@kernel
def transformed(cells: Array) -> Array:
    """In place, two bits of the index at a time."""
    step = u64(1)
    while u64(4) * step <= u64(len(cells)):
        if step == 1:
            for i in range(len(cells) // 4):
                _four_ways(cells, u64(4 * i), u64(1))
        else:
            for start in range(0, len(cells), 4 * int(step)):
                for i in range(u64(start), u64(start) + step):
                    _four_ways(cells, i, step)
        step *= u64(4)
    for i in range(u64(len(cells)) - step):
        cells[i], cells[i + step] = cells[i] + cells[i + step], cells[i] - cells[i + step]
    return cells


@inline
def _four_ways(cells: Array, i: np.uint64, step: np.uint64) -> None:
    j, k, m = i + step, i + step + step, i + step + step + step
    a, b, c, d = cells[i], cells[j], cells[k], cells[m]
    cells[i], cells[j], cells[k], cells[m] = a + b + c + d, a - b + c - d, a + b - c - d, a - b - c + d


@transformed.twin
def _(cells: Array) -> Array:
    for _ in range(len(cells).bit_length() - 1):
        cells = np.concatenate([cells[::2] + cells[1::2], cells[::2] - cells[1::2]])
    return cells
