"""The distances at which 16-bit patterns come again."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rngtest import tails
from rngtest.checks.base import Outcome
from rngtest.checks.streaming.stranded import StrandCheck
from rngtest.jit import kernel, u64
from rngtest.stream import Array

_PATTERNS = 1 << 16
# Shorter gaps are counted one by one, and longer ones this many together.
_NEAR = 1024
_LONGEST = 1 << 19
_BINS = _NEAR + _LONGEST // _NEAR
# Each statistic looks at one bin, or at this many neighbours together.
_GROUPS = (1, 8, 64)


@dataclass(frozen=True)
class PatternGaps(StrandCheck):
    """Whether 16-bit patterns come again after the distances that chance gives.

    For every pattern in a block, counts how far back it last stood: each distance up to 1,024 by itself,
    longer ones in bins. The distance is geometric, and the count in a bin varies less than a Poisson count
    with the same mean; the worst bin is corrected for their number. Catches small chaotic generators, and
    values that echo an earlier one at a fixed lag.
    """

    name = "pattern-gaps"
    symptom = "Patterns of bits come again too soon or too late."
    least_bytes = 1 << 13

    def counts(self, words: Array) -> Array:
        patterns = words.view(np.uint16)[:_LONGEST]
        return np.stack([_count_gaps(patterns), _expected(len(patterns))])

    def judge(self, counts: Array) -> tuple[Outcome, str]:
        worst, tries = [], 0
        for group in _GROUPS:
            observed, expected = counts.reshape(2, -1, group).sum(axis=2)
            deviance = np.abs(np.sqrt(observed + 0.375) - np.sqrt(expected + 0.375))
            place = int(deviance.argmax())
            count, mean = int(observed[place]), float(expected[place])
            log_p = tails.poisson_two_sided(count, mean) if mean else 0.0
            worst.append((log_p, count, mean, _shortest(place * group), _shortest((place + 1) * group) - 1))
            tries += np.count_nonzero(expected)
        log_p, count, mean, low, high = min(worst)
        distance = f"{low:,}" if low == high else f"{low:,} to {high:,}"
        fault = (
            f"16-bit patterns come again {distance} places later {count:,} times, where chance gives "
            f"{mean:,.0f}."
        )
        measure = "the number of gaps in the least usual bin"
        return Outcome(count, tails.corrected(log_p, tries), measure, mean, {"gap": low}), fault


def _shortest(place: int) -> int:
    """The shortest gap in a bin."""
    return 1 + (place if place < _NEAR else max(place - _NEAR, 1) * _NEAR)


@lru_cache(16)
def _expected(patterns: int) -> Array:
    gaps = np.arange(patterns)
    means = (patterns - 1 - gaps) / _PATTERNS * np.exp(gaps * math.log1p(-1 / _PATTERNS))
    return np.bincount(np.where(gaps < _NEAR, gaps, _NEAR + gaps // _NEAR), means, _BINS).astype(float)


@kernel
def _count_gaps(patterns: Array) -> Array:
    # A pattern that has not come yet gets a gap beyond all the bins.
    after = np.full(_PATTERNS, -_LONGEST, np.int32)
    counts = np.zeros(_BINS + _LONGEST // _NEAR + 1, np.int32)
    for i in range(len(patterns)):
        between = u64(i - after[patterns[i]])
        after[patterns[i]] = i + 1
        counts[between if between < u64(_NEAR) else u64(_NEAR) + between // u64(_NEAR)] += 1
    return counts[:_BINS]
