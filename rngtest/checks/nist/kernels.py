"""What the tests count, over packed bits.

Each kernel takes `words`, uint64 with the first bit highest and a spare word at the end, and the bit
positions at which its stretches start. It returns one row for each of them.
"""

import math
from typing import Any

import numpy as np

from rngtest.jit import inline, kernel, popcount, trailing_zeros, u64
from rngtest.stream import Array

#: The excursion tests follow the walk this far from zero, the first of them to `CYCLE_REACH`.
WALK_REACH, CYCLE_REACH, MOST_VISITS = 9, 4, 5


@inline
def _window(words: Array, position: int) -> Any:
    """The 64 bits from `position` on."""
    word, offset = u64(position) >> u64(6), u64(position) & u64(63)
    return words[word] << offset | (words[word + u64(1)] >> u64(1)) >> (u64(63) - offset)


@inline
def _leading(word: Any, count: int) -> Any:
    """The first `count` bits, from 1 to 64, as a number."""
    return word >> u64(64 - count)


@inline
def _step(word: Any, bit: int) -> Any:
    return 2 * np.int64(word >> u64(63 - bit) & u64(1)) - 1


@kernel
def ones(words: Array, starts: Array, size: int) -> Array:
    counts = np.zeros(len(starts), np.int64)
    for row in range(len(starts)):
        for at in range(0, size, 64):
            counts[row] += popcount(_leading(_window(words, starts[row] + at), min(64, size - at)))
    return counts


@kernel
def changes(words: Array, starts: Array, size: int) -> Array:
    """How many bits differ from the next."""
    counts = np.zeros(len(starts), np.int64)
    for row in range(len(starts)):
        for at in range(0, size - 1, 63):
            word = _window(words, starts[row] + at)
            counts[row] += popcount(_leading(word ^ word << u64(1), min(63, size - 1 - at)))
    return counts


@kernel
def longest_runs(words: Array, starts: Array, size: int) -> Array:
    """The length of the longest run of ones."""
    longest = np.zeros(len(starts), np.int64)
    for row in range(len(starts)):
        open_run = 0
        for at in range(0, size, 64):
            spare = u64(64 - min(64, size - at))
            word = rest = _window(words, starts[row] + at) >> spare << spare
            inside = 0
            # Each pass takes one bit off the end of every run.
            while rest:
                open_run += 1 if rest >> u64(63) else 0
                inside += 1
                rest &= rest << u64(1)
            longest[row] = max(longest[row], inside, open_run)
            if inside < 64:
                open_run = trailing_zeros(~word)
    return longest


@kernel
def ranks(words: Array, starts: Array) -> Array:
    """The rank over GF(2) of 32 rows of 32 bits."""
    found = np.zeros(len(starts), np.int64)
    matrix = np.empty(32, np.uint32)
    for row in range(len(starts)):
        for i in range(32):
            matrix[i] = _leading(_window(words, starts[row] + 32 * i), 32)
        for i in range(32):
            pivot = matrix[i]
            lowest = np.uint32(pivot & (~pivot + np.uint32(1)))
            found[row] += pivot != 0
            # Clearing the column in all rows, used ones too, keeps the loop's length fixed for vectors.
            for j in range(32):
                matrix[j] ^= pivot if matrix[j] & lowest else np.uint32(0)
    return found


@kernel
def pattern_counts(words: Array, starts: Array, size: int, m: int, cyclic: bool) -> Array:
    """How often each pattern of m <= 32 bits occurs, overlaps included. `cyclic` joins end to start."""
    counts = np.zeros((len(starts), 1 << m), np.int32)
    for row in range(len(starts)):
        own, places = counts[row], size - m + 1
        for at in range(0, places, 32):
            word = _window(words, starts[row] + at)
            for _ in range(min(32, places - at)):
                own[_leading(word, m)] += 1
                word <<= u64(1)
        if cyclic and m > 1:
            last = _leading(_window(words, starts[row] + places), m - 1)
            word = last << u64(65 - m) | _window(words, starts[row]) >> u64(m - 1)
            for _ in range(m - 1):
                own[_leading(word, m)] += 1
                word <<= u64(1)
    return counts


@kernel
def runs_of_ones(words: Array, starts: Array, size: int, m: int) -> Array:
    """At how many places m <= 32 ones in a row begin."""
    counts = np.zeros(len(starts), np.int64)
    for row in range(len(starts)):
        for at in range(0, size - m + 1, 32):
            word = _window(words, starts[row] + at)
            for _ in range(m - 1):
                word &= word << u64(1)
            counts[row] += popcount(_leading(word, min(32, size - m + 1 - at)))
    return counts


@kernel
def log_distances(words: Array, starts: Array, bits: int, skipped: int, counted: int) -> Array:
    """The sum of log2 of each pattern's distance from its last occurrence, after the first `skipped`."""
    sums = np.zeros(len(starts))
    for row in range(len(starts)):
        last_seen = np.zeros(1 << bits, np.int64)
        product = 1.0
        for i in range(1, skipped + counted + 1):
            pattern = _leading(_window(words, starts[row] + (i - 1) * bits), bits)
            if i > skipped:
                product *= i - last_seen[pattern]
            last_seen[pattern] = i
            # A logarithm costs twenty products, so one is taken only before the product would overflow.
            if product > 1e280:
                sums[row] += math.log2(product)
                product = 1.0
        sums[row] += math.log2(product)
    return sums


@kernel
def walk_extremes(words: Array, starts: Array, size: int) -> Array:
    """Of the walk that ones move up and zeros down: its lowest point, its highest, and its end."""
    found = np.zeros((len(starts), 3), np.int64)
    for row in range(len(starts)):
        low = high = height = 0
        for at in range(0, size, 64):
            word, count = _window(words, starts[row] + at), min(64, size - at)
            up = popcount(_leading(word, count))
            if low <= height - (count - up) and height + up <= high:
                height += 2 * up - count
                continue
            for bit in range(count):
                height += _step(word, bit)
                low, high = min(low, height), max(high, height)
        found[row, 0], found[row, 1], found[row, 2] = low, high, height
    return found


@kernel
def excursions(words: Array, starts: Array, size: int) -> tuple[Array, Array]:
    """The walk's visits to each height; and by height, how many cycles visit it 0, 1, ... times.

    Heights count from the lowest that is followed. The end of the walk closes its last cycle.
    """
    visits = np.zeros((len(starts), 2 * WALK_REACH + 1), np.int64)
    cycles = np.zeros((len(starts), 2 * CYCLE_REACH + 1, MOST_VISITS + 1), np.int64)
    for row in range(len(starts)):
        height = 0
        before = np.zeros(2 * CYCLE_REACH + 1, np.int64)
        for at in range(0, size, 64):
            word, count = _window(words, starts[row] + at), min(64, size - at)
            if abs(height) > WALK_REACH + 64 and at + count < size:
                height += 2 * popcount(word) - 64
                continue
            for bit in range(count):
                height += _step(word, bit)
                if abs(height) <= WALK_REACH:
                    visits[row, WALK_REACH + height] += 1
                if height == 0 or at + bit == size - 1:
                    for k in range(len(before)):
                        now = visits[row, WALK_REACH - CYCLE_REACH + k]
                        cycles[row, k, min(now - before[k], MOST_VISITS)] += 1
                        before[k] = now
    return visits, cycles


@kernel
def linear_complexities(words: Array, starts: Array, size: int) -> Array:
    """Berlekamp-Massey on 64 stretches at once, one in each bit of a word.

    It keeps no polynomials, only what each leaves of the sequence: `residue` for the current one, whose
    next entry is the discrepancy, and `saved` for the one from the last change of length.
    """
    lengths = np.zeros(len(starts) + 64, np.int64)
    residue, saved = np.empty(size, np.uint64), np.zeros(size + 1, np.uint64)
    for first in range(0, len(starts), 64):
        for i in range(size):
            residue[i] = 0
        for lane in range(min(64, len(starts) - first)):
            for at in range(0, size, 64):
                word, part = _window(words, starts[first + lane] + at), residue[at : at + 64]
                for bit in range(len(part)):
                    part[bit] |= (word >> u64(63 - bit) & u64(1)) << u64(lane)
        for i in range(size):
            saved[i + 1] = residue[i]
        own = lengths[first : first + 64]
        for i in range(size):
            wrong, longer = residue[i], u64(0)
            for lane in range(64):
                grows = wrong >> u64(lane) & u64(2 * own[lane] <= i)
                own[lane] += np.int64(grows) * (i + 1 - 2 * own[lane])
                longer |= grows << u64(lane)
            rest = residue[i:]
            for k in range(len(rest)):
                rest[k], saved[k] = rest[k] ^ saved[k] & wrong, rest[k] & longer | saved[k] & ~longer
    return lengths[: len(starts)]
