"""Section 2.9: Maurer's universal statistical test."""

from dataclasses import dataclass

import numpy as np

from rngtest.checks.nist import kernels, laws
from rngtest.checks.nist.base import NistCheck
from rngtest.checks.nist.sequences import Sequences
from rngtest.checks.nist.summary import Scores
from rngtest.stream import Array

# By the bits in a pattern: the mean and the variance of log2 of a distance, to the standard's digits.
_MOMENTS = {
    6: (5.2177052, 2.954),
    7: (6.1962507, 3.125),
    8: (7.1836656, 3.238),
    9: (8.1764248, 3.311),
    10: (9.1723243, 3.356),
    11: (10.170032, 3.384),
    12: (11.168765, 3.401),
}
# Distances are dependent, which shrinks the deviation of their mean by a factor that rises with the
# pattern's length from 0.59 towards 0.63. What is over covers the skew.
_SAFE_FACTOR = 0.65
# For the table's rounding, and for patterns that have not occurred when the counting starts.
_MEAN_ALLOWANCE = 1e-5


@dataclass(frozen=True)
class Universal(NistCheck):
    """Measures how far back each short pattern last occurred (SP 800-22, 2.9).

    The mean logarithm of that distance is taken as normal. The reference's deviation is a little too
    small, so the verdict uses a larger one. It catches sequences that could be compressed.
    """

    name = "nist-universal"
    title, measure = "Universal", "the mean log2 of the distances"
    symptom = "Short patterns of bits come back too soon or too regularly."

    def shortest(self) -> int:
        return _least_length(min(_MOMENTS))

    def score(self, sequences: Sequences) -> Scores:
        bits, skipped, counted = _design(sequences.length)
        mean, variance = _MOMENTS[bits]
        found = kernels.log_distances(sequences.words, sequences.starts, bits, skipped, counted) / counted
        factor = 0.7 - 0.8 / bits + (4 + 32 / bits) * counted ** (-3 / bits) / 15
        reference = laws.normal((found - mean) / (factor * (variance / counted) ** 0.5))
        return Scores(found, reference, self.judge_pool(found, 1, sequences.length), found.sum())

    def pool_size(self) -> int:
        return 1

    def judge_pool(self, pool: Array, sequences: int, length: int) -> Array:
        bits, _, counted = _design(length)
        mean, variance = _MOMENTS[bits]
        distance = np.maximum(np.abs(pool / sequences - mean) - _MEAN_ALLOWANCE, 0)
        return laws.normal(distance / (_SAFE_FACTOR * (variance / (counted * sequences)) ** 0.5))


def _least_length(bits: int) -> int:
    return 1010 * 2**bits * bits


def _design(length: int) -> tuple[int, int, int]:
    """The bits in a pattern, how many patterns only fill the table, and how many are counted."""
    bits = max(bits for bits in _MOMENTS if _least_length(bits) <= length)
    return bits, 10 * 2**bits, length // bits - 10 * 2**bits
