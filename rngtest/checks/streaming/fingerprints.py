"""Remembers a sample of all the data seen, in a table of fixed size, and notices when any comes again.

Places are picked by their content, so a stretch that comes again is picked at the same places, wherever
it lands. Most slots take every new fingerprint, and hold about the last 256 MiB. One in four takes those
of every fourth block only, one in sixteen those of every sixteenth, and so on: these reach ever further back.
"""

import math

import numpy as np

from rngtest.jit import inline, kernel, trailing_zeros, u64
from rngtest.stream import BLOCK_BYTES, Array

#: One place is picked in about this many bytes.
SPACING = 512
_SLOT_BITS = 19
SLOTS = 1 << _SLOT_BITS
_GOLDEN = u64(0x9E3779B97F4A7C15)


@inline
def _mixed(x: int) -> int:
    x = (x ^ x >> u64(30)) * u64(0xBF58476D1CE4E5B9)
    x = (x ^ x >> u64(27)) * u64(0x94D049BB133111EB)
    return x ^ x >> u64(31)


@inline
def _word_at(words: Array, byte: int) -> int:
    index, shift = u64(byte) >> u64(3), (u64(byte) & u64(7)) * u64(8)
    return words[index] >> shift | words[index + u64(1)] << u64(1) << (u64(63) - shift)


@kernel
def pick(words: Array, step: int, length: int) -> Array:
    """Rows of byte, slot and key, for `length` words from each picked place among those `step` bytes apart."""
    rows = np.empty((4 * len(words) * 8 // SPACING + 16, 3), np.uint64)
    threshold = ~u64(0) // u64(SPACING // step)
    now, later = words[: max(len(words) - length, 0)], words[1:]
    count = 0
    for offset in range(0, 8, step):
        shift = u64(8 * offset)
        for i in range(len(now)):
            word = now[i] >> shift | later[i] << u64(1) << (u64(63) - shift)
            # The 2 keeps a dead source's zeros and ones from being picked everywhere.
            if (word + u64(2)) * _GOLDEN <= threshold and count < len(rows):
                slot, key = u64(0), _GOLDEN
                for k in range(length):
                    part = _word_at(words, 8 * (i + k) + offset)
                    slot, key = _mixed(slot + part), _mixed(key ^ part)
                rows[count, 0], rows[count, 1], rows[count, 2] = (
                    8 * i + offset,
                    slot >> u64(64 - _SLOT_BITS),
                    key,
                )
                count += 1
    return rows[:count]


@kernel
def look_up(table: Array, picked: Array, before: int, block_number: int) -> Array:
    """Rows of byte and distance for the fingerprints that the table holds; then enters them."""
    matches = np.empty((len(picked), 2), np.int64)
    count = 0
    for i in range(len(picked)):
        byte, slot, key = before + np.int64(picked[i, 0]), picked[i, 1], picked[i, 2]
        known = table[slot, 0] == key
        if known:
            earlier = np.int64(table[slot, 1])
            matches[count, 0], matches[count, 1] = max(byte, earlier), abs(byte - earlier)
            count += 1
        if known or trailing_zeros(u64(block_number)) >= trailing_zeros(slot) & ~1:
            table[slot, 0], table[slot, 1] = key, byte
    return matches[:count]


def chance_to_remember(distance: int) -> float:
    """How likely a fingerprint is to be in the table that many bytes later."""
    if distance < BLOCK_BYTES // 2:
        rarities = [1]
    else:
        rarities = [4**k for k in range(_SLOT_BITS // 2)]
    return sum(0.75 / rarity**2 * math.exp(-distance / (SPACING * SLOTS * rarity)) for rarity in rarities)
