"""The distances at which 16-bit patterns come again."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from rngtest import tails
from rngtest.checks.base import Outcome
from rngtest.checks.streaming.field_check import BitFieldCheck
from rngtest.jit import kernel
from rngtest.notation.wording import counted
from rngtest.stream import Array, Block

_PATTERNS = 1 << 16
# Shorter gaps are counted one by one, and longer ones 2^_FAR_SHIFT together.
_NEAR = 1 << 15
_FAR_SHIFT = 6
_LONGEST = 1 << 19
_BINS = _NEAR + (_LONGEST >> _FAR_SHIFT)
# Each statistic looks at one bin, or at this many neighbours together.
_GROUPS = (1, 16, 256, 4096)


@dataclass(frozen=True)
class PatternGaps(BitFieldCheck):
    """Whether 16-bit patterns come again after the distances that chance gives.

    For every pattern in a block, counts how far back it last stood: each distance up to 32,768 by itself,
    longer ones in bins. The distance is geometric, and the count in a bin varies less than a Poisson count
    with the same mean; the worst bin is corrected for their number. Catches small chaotic generators, and
    values that echo an earlier one at a fixed lag.
    """

    name = "pattern-gaps"
    symptom = "Patterns of bits come again too soon or too late."
    thinning = 2
    least_bytes = 1 << 13

    def takes(self, block: Block) -> bool:
        # The mean counts are worked out for blocks of one length.
        return super().takes(block) and block.is_whole_or_only

    def counts(self, words: Array) -> Array:
        """The bins, then the number of patterns and of blocks."""
        patterns = words.view(np.uint16)[:_LONGEST]
        counts = _count_gaps(patterns)[: _BINS + 2]
        counts[_BINS:] = len(patterns), 1
        return counts

    def judge(self, counts: Array) -> tuple[Outcome, str]:
        patterns, blocks = counts[_BINS:].tolist()
        both = np.stack([counts[:_BINS], blocks * _expected(patterns // blocks)])
        worst = []
        for group in _GROUPS:
            observed, expected = both.reshape(2, -1, group).sum(axis=2)
            place = int(special.kl_div(observed, expected).argmax())
            count, mean = int(observed[place]), float(expected[place])
            log_p = tails.poisson_two_sided(count, mean) if mean else 0.0
            log_p = tails.corrected(log_p, len(_GROUPS) * int(np.count_nonzero(expected)))
            worst.append((log_p, count, mean, _shortest(place * group), _shortest((place + 1) * group) - 1))
        log_p, count, mean, low, high = min(worst)
        distance = counted(low, "place") if low == high else f"{low:,} to {high:,} places"
        fault = (
            f"16-bit patterns come again {distance} later {count:,} times, where chance gives {mean:,.0f}."
        )
        measure = "the number of gaps in the least usual bin"
        return Outcome(count, log_p, measure, mean, {"gap": low}), fault


def _shortest(place: int) -> int:
    """The shortest gap in a bin."""
    return 1 + (place if place < _NEAR else _NEAR + (place - _NEAR << _FAR_SHIFT))


@lru_cache(16)
def _expected(patterns: int) -> Array:
    between = np.arange(patterns)
    means = (patterns - 1 - between) / _PATTERNS * np.exp(between * math.log1p(-1 / _PATTERNS))
    return np.bincount(np.minimum(between, _NEAR + (between - _NEAR >> _FAR_SHIFT).clip(0)), means, _BINS)


@kernel
def _count_gaps(patterns: Array) -> Array:
    # A pattern that has not come yet gets a gap beyond all the bins.
    after = np.full(_PATTERNS, -_LONGEST - _NEAR, np.int32)
    counts = np.zeros(_BINS + (_LONGEST >> _FAR_SHIFT) + 1, np.int32)
    between = np.empty(2048, np.uint32)
    for start in range(0, len(patterns), len(between)):
        piece = patterns[start : start + len(between)]
        for i in range(len(piece)):
            between[i] = start + i - after[piece[i]]
            after[piece[i]] = start + i + 1
        for i in range(len(piece)):
            far = np.uint32(_NEAR - (_NEAR >> _FAR_SHIFT) + (between[i] >> _FAR_SHIFT))
            between[i] = min(between[i], far)
        for i in range(len(piece)):
            counts[between[i]] += 1
    return counts


@_count_gaps.twin
def _(patterns: Array) -> Array:
    places = np.argsort(patterns, kind="stable").astype(np.int32)
    ordered = patterns[places]
    before = np.full(len(places), -_LONGEST - _NEAR, np.int32)
    np.copyto(before[1:], places[:-1] + 1, where=ordered[1:] == ordered[:-1])
    between = places - before
    bins = np.minimum(between, _NEAR - (_NEAR >> _FAR_SHIFT) + (between >> _FAR_SHIFT))
    return np.bincount(bins, minlength=_BINS + (_LONGEST >> _FAR_SHIFT) + 1).astype(np.int32)
