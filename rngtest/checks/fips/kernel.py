"""The five tests of FIPS 140-2 on blocks of 20,000 bits, with the limits of its change notice of 2001.

rng-tools departs from the standard in two small ways, which decide a block now and then. It files a
block's last run under the other bit. And where a block's first bit differs from the bit before the block,
it counts one more run of six ones (after a 0) or one more poker hand of 1111 (after a 1). Its counts are
the ones that people compare with, so each block is judged both ways.
"""

from typing import Any

import numpy as np

from rngtest.jit import inline, kernel, popcount, trailing_zeros, u64
from rngtest.stream import Array

BLOCK_BYTES = 2500
#: The continuous test compares each 32 bits with those before, so the stream's first are in no block.
LEAD_BYTES = 4
#: The columns of the counts. The rows are the standard's, then rng-tools'.
TESTS = ("monobit", "poker", "runs", "long run", "continuous run", "any")

_WORDS = 313
_ONES = (9726, 10274)
# 2.16 < X < 46.17, as limits on the sum of the squared counts.
_POKER = (1563176, 1576928)
_RUNS = np.array([(2315, 2685), (1114, 1386), (527, 723), (240, 384), (103, 209), (103, 209)])
_HALF, _ONE = u64(32), u64(1)


@inline
def _from(words: Array, i: int, bit: int) -> Any:
    """The 64 bits from bit 1 to 63 of a word on."""
    return words[i] << u64(bit) | words[i + 1] >> u64(64 - bit)


@inline
def _big_endian(data: Array, at: int, size: int) -> Any:
    word = u64(0)
    for k in range(size):
        word = word << u64(8) | u64(data[at + k])
    return word


@inline
def _count_hands(block: Array, tally: Array, hands: Array) -> Any:
    """Fill in the 16 poker counts, and return the number of ones."""
    for byte in range(256):
        tally[byte] = 0
    for i in range(BLOCK_BYTES):
        tally[block[i]] += 1
    ones = 0
    for hand in range(16):
        count = 0
        for other in range(16):
            count += tally[16 * hand + other] + tally[16 * other + hand]
        hands[hand] = count
        ones += count * popcount(hand)
    return ones


@inline
def _count_runs(bits: Array, same: Array, starts: Array, runs: Array) -> None:
    """Fill in, by bit and length, the runs of 1 to 5 and of 6 or more. `starts` is used up."""
    for length in range(6):
        total = of_ones = 0
        for i in range(_WORDS):
            total += popcount(starts[i])
            of_ones += popcount(starts[i] & bits[i])
            starts[i] &= same[i] << u64(length) | (same[i + 1] >> _ONE) >> u64(63 - length)
        runs[0, length], runs[1, length] = total - of_ones, of_ones
    for length in range(5):
        runs[0, length] -= runs[0, length + 1]
        runs[1, length] -= runs[1, length + 1]


@inline
def _has_25_ones(word: Any) -> Any:
    word &= word << u64(1)
    word &= word << u64(2)
    word &= word << u64(4)
    word &= word << u64(8)
    return word & word << u64(9)


@inline
def _record(counts: Array, hands: Array, runs: Array, ones: int, long_run: bool, repeat: bool) -> None:
    squares, odd_runs = 0, False
    for hand in range(16):
        squares += hands[hand] ** 2
    for k in range(12):
        odd_runs |= not _RUNS[k % 6, 0] <= runs[k // 6, k % 6] <= _RUNS[k % 6, 1]
    monobit, poker = not _ONES[0] <= ones <= _ONES[1], not _POKER[0] <= squares <= _POKER[1]
    counts[0] += monobit
    counts[1] += poker
    counts[2] += odd_runs
    counts[3] += long_run
    counts[4] += repeat
    counts[5] += monobit | poker | odd_runs | long_run | repeat


@kernel
def count_failures(data: Array, blocks: int, opens_stream: bool) -> Array:
    """How many of the blocks after the first `LEAD_BYTES` fail each test."""
    counts = np.zeros((2, len(TESTS)), np.int64)
    tally, hands, runs = np.zeros(256, np.int64), np.zeros(16, np.int64), np.zeros((2, 6), np.int64)
    # `same` marks each bit that equals the next, and `starts` the first bit of each run.
    bits, same = np.zeros(_WORDS + 1, np.uint64), np.zeros(_WORDS + 1, np.uint64)
    starts = np.zeros(_WORDS + 1, np.uint64)
    for number in range(blocks):
        before = _big_endian(data, number * BLOCK_BYTES, LEAD_BYTES)
        block = data[LEAD_BYTES + number * BLOCK_BYTES :]
        for i in range(_WORDS - 1):
            bits[i] = _big_endian(block, 8 * i, 8)
        last = _big_endian(block, BLOCK_BYTES - 4, 4)
        bits[_WORDS - 1] = last << _HALF

        repeats = u64(bits[0] >> _HALF == before)
        for i in range(_WORDS - 1):
            difference = bits[i] ^ _from(bits, i, 32)
            repeats |= u64(difference >> _HALF == u64(0)) | u64(difference << _HALF == u64(0))
        for i in range(_WORDS):
            same[i] = ~(bits[i] ^ _from(bits, i, 1))
        same[_WORDS - 1] &= ~u64(0) << u64(33)
        long_runs = u64(0)
        for i in range(_WORDS):
            long_runs |= _has_25_ones(same[i]) | _has_25_ones(_from(same, i, 32))
            starts[i + 1] = ~_from(same, i, 63)
        starts[0] = ~(same[0] >> _ONE)
        starts[_WORDS - 1] &= ~u64(0) << _HALF
        _count_runs(bits, same, starts, runs)
        ones = _count_hands(block, tally, hands)
        _record(counts[0], hands, runs, ones, long_runs != u64(0), repeats != u64(0))

        last_bit = np.int64(last & _ONE)
        last_run = min(trailing_zeros(~last if last_bit else last), 6)
        runs[last_bit, last_run - 1] -= 1
        runs[1 - last_bit, last_run - 1] += 1
        rise = np.int64(bits[0] >> u64(63)) - (0 if opens_stream and not number else np.int64(before & _ONE))
        runs[1, 5] += rise > 0
        hands[15] += rise < 0
        _record(counts[1], hands, runs, ones, long_runs != u64(0), repeats != u64(0))
    return counts
