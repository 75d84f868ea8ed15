"""Dependence between the numbers of ones in neighbouring words."""

import math
from dataclasses import dataclass

import numpy as np

from rngtest import tails
from rngtest.checks.base import Outcome, parameter
from rngtest.checks.streaming.stranded import StrandCheck
from rngtest.errors import UsageError
from rngtest.jit import kernel, popcount, u64
from rngtest.stream import Array, Scale
from rngtest.wording import listed

_DEPTH = 8
_SIGNATURES = 3**_DEPTH
_LEAST_MEAN = 30
# Three orthonormal ways to weigh light, middling and heavy: not at all, by the side, by being off the middle.
_BASIS = np.array([[1, 1, 1], [-1, 0, 1], [1, -2, 1]]) / np.sqrt([[3], [2], [6]])
_TERMS = np.count_nonzero(np.indices((3,) * _DEPTH).reshape(_DEPTH, -1), axis=0)


@dataclass(frozen=True)
class HammingWeights(StrandCheck):
    """Whether the number of ones in a word depends on those in the eight words before it.

    Calls each word light, middling or heavy, and sums the weight of the next word for each of the 6,561
    histories, for each size in `word_bits`. The standardised sums are independent and normal, and stay so
    under a transform that isolates each set of earlier words (after Blackman and Vigna). The largest is
    corrected for their number. Catches generators built from shifts, rotations and additions that mix too little.
    """

    name = "hamming-weights"
    symptom = "The number of ones in a word depends on the words before it."
    least_bytes = _SIGNATURES * _LEAST_MEAN

    word_bits: tuple[int, ...] = parameter((8, 16, 32, 64, 128), 8, 4096)

    def __post_init__(self) -> None:
        if any(bits.bit_count() != 1 for bits in self.word_bits):
            raise UsageError("Each of word_bits must be a power of two.")

    def least(self, scale: Scale) -> int:
        return super().least(scale) * min(self.word_bits) // 8

    def counts(self, words: Array) -> Array:
        tables = np.zeros((len(self.word_bits), 2, _SIGNATURES), np.int32)
        for table, bits in zip(tables, self.word_bits, strict=True):
            units = words.view(f"u{min(bits, 64) // 8}")
            _follow(_weights(units, max(bits // 64, 1)), bits // 2, _middle_reach(bits), table)
        return tables

    def judge(self, counts: Array) -> tuple[Outcome, str]:
        worst = [
            (*_strongest(visits, sums, bits), bits)
            for (visits, sums), bits in zip(counts, self.word_bits, strict=True)
            if visits.sum() >= _SIGNATURES * _LEAST_MEAN * 0.9
        ]
        if not worst:
            return Outcome(0, 0, "", skipped="needs more data"), ""
        log_p, z, signature, bits = min(worst)
        lags = [lag for lag in range(1, _DEPTH + 1) if signature // 3 ** (lag - 1) % 3]
        fault = (
            f"the number of ones in each {bits} bits depends on the numbers {listed(lags, _DEPTH)} "
            f"place{'s' * (lags != [1])} before, by {z:,.1f} standard errors. The generator mixes its state too little."
        )
        if not lags:
            fault = f"there are too many or too few ones, by {z:,.1f} standard errors."
        measure = "the strongest dependence, in standard errors"
        return Outcome(z, tails.corrected(log_p, len(worst)), measure, params={"word_bits": bits}), fault


def _middle_reach(bits: int) -> int:
    """Weights this near the mean are middling, which makes the three about equally likely."""
    return max(round(0.43 * math.sqrt(bits) / 2 - 0.5), 0)


def _strongest(visits: Array, sums: Array, bits: int) -> tuple[float, float, int]:
    scores = sums / np.sqrt(np.maximum(visits, 1) * bits / 4)
    for _ in range(_DEPTH):
        scores = (_BASIS @ scores.reshape(3, -1)).T.ravel()
    # Real flaws tie few words together, so each number of words gets the same share of the level.
    rivals = np.bincount(_TERMS)[_TERMS] * (_DEPTH + 1)
    best = int(np.argmax(scores**2 / 2 - np.log(rivals)))
    z = abs(float(scores[best]))
    return tails.corrected(tails.normal_two_sided(z), rivals[best]), z, best


@kernel
def _weights(units: Array, together: int) -> Array:
    weights = np.empty(len(units), np.int16)
    for i in range(len(units)):
        weights[i] = popcount(units[i])
    count = len(units)
    while together > 1:
        count, together = count // 2, together // 2
        for i in range(u64(count)):
            weights[i] = weights[u64(2) * i] + weights[u64(2) * i + u64(1)]
    return weights[:count]


@kernel
def _follow(weights: Array, mean: int, reach: int, table: Array) -> None:
    """Counts the visits to each history in row 0, and sums the next weight less its mean in row 1."""
    both = np.zeros(_SIGNATURES, np.int64)
    grades, history = np.empty(1024 + _DEPTH, np.uint16), np.empty(1024, np.uint16)
    for start in range(_DEPTH, len(weights), 1024):
        now, recent = weights[start : start + 1024], weights[start - _DEPTH : start + 1024]
        for i in range(len(recent)):
            grades[i] = (recent[i] >= np.int16(mean - reach)) + (recent[i] > np.int16(mean + reach))
        for i in range(len(now)):
            signature = np.uint16(0)
            for back in range(_DEPTH):
                signature = np.uint16(signature * 3 + grades[i + back])
            history[i] = signature
        for i in range(len(now)):
            both[history[i]] += (1 << 32) + now[i]
    for i in range(_SIGNATURES):
        table[0, i] = both[i] >> 32
        table[1, i] = (both[i] & 0xFFFFFFFF) - table[0, i] * mean
