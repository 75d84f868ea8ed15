"""Sections 2.11 and 2.12: the counts of all overlapping patterns, with the sequence joined into a ring.

Both verdicts rest on one fact: each time a context occurs, the bit after it is a fresh toss of a fair coin.
So they add up (heads - tails)^2 / tosses over the contexts, which long runs cannot blow up.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from rngtest.checks.base import parameter
from rngtest.checks.nist import kernels, laws
from rngtest.checks.nist.base import NistCheck
from rngtest.checks.nist.sequences import Sequences
from rngtest.checks.nist.summary import Scores
from rngtest.stream import Array


@dataclass(frozen=True)
class Serial(NistCheck):
    """Counts all overlapping patterns of m bits in each sequence (SP 800-22, 2.11).

    The reference reads the first and second differences of Good's psi-square as chi-square. The verdict
    divides each square by its own count, and uses bounds for both tails. It catches a bit that depends on
    the m - 1 before it, and patterns that are spread too evenly.
    """

    m: int = parameter(16, 2, 20)

    name = "nist-serial"
    title = "Serial"
    symptom = "The patterns of several bits in a row do not occur as by chance."

    def shortest(self) -> int:
        return max(100, 2 ** (self.m + 3))

    def columns(self) -> list[dict[str, Any]]:
        return [{"difference": 1}, {"difference": 2}]

    def score(self, sequences: Sequences) -> Scores:
        counts = sequences.whole(kernels.pattern_counts, self.m, True)
        statistic, reference, valid = np.empty((3, len(sequences), 2))
        for column, (excess, tosses) in enumerate(_both_differences(counts)):
            freedom = excess.shape[1]
            statistic[:, column] = (excess**2).sum(axis=1) * freedom / sequences.length
            reference[:, column] = laws.chi_square(statistic[:, column], freedom)
            valid[:, column] = _judge(excess, tosses)
        return Scores(statistic, reference, valid, counts.sum(axis=0))

    def pool_size(self) -> int:
        return 2**self.m

    def judge_pool(self, pool: Array, sequences: int, length: int) -> Array:
        return np.array([_judge(*difference) for difference in _both_differences(pool[None])])


@dataclass(frozen=True)
class ApproximateEntropy(NistCheck):
    """Measures how much each bit adds to the m before it (SP 800-22, 2.12).

    The reference reads the shortfall of entropy as chi-square, whose mean is too low when m is near its
    largest. The verdict uses the squared imbalances after each pattern instead, with bounds for both
    tails. It catches a bit that depends on the m before it.
    """

    m: int = parameter(10, 1, 19)

    name = "nist-approximate-entropy"
    title = "ApproximateEntropy"
    symptom = "The bits before a bit say something about it."

    def shortest(self) -> int:
        return 2 ** (self.m + 6)

    def score(self, sequences: Sequences) -> Scores:
        counts = sequences.whole(kernels.pattern_counts, self.m + 1, True)
        excess, tosses = _after_each_context(counts)
        statistic = 2 * special.kl_div(counts, np.repeat(tosses / 2, 2, axis=1)).sum(axis=1)
        return Scores(
            statistic, laws.chi_square(statistic, 2**self.m), _judge(excess, tosses), counts.sum(axis=0)
        )

    def pool_size(self) -> int:
        return 2 ** (self.m + 1)

    def judge_pool(self, pool: Array, sequences: int, length: int) -> Array:
        return _judge(*_after_each_context(pool[None]))


def _after_each_context(counts: Array) -> tuple[Array, Array]:
    """Zeros less ones after each pattern that is one bit shorter, and how often that pattern occurs."""
    zeros, ones = counts[:, ::2].astype(np.float64), counts[:, 1::2]
    return zeros - ones, zeros + ones


def _both_differences(counts: Array) -> list[tuple[Array, Array]]:
    """The second asks whether the last bit equals the first, for each pattern between them."""
    excess, tosses = _after_each_context(counts)
    second = np.subtract(*np.hsplit(excess, 2)), np.add(*np.hsplit(tosses, 2))
    return [(excess, tosses), second]


def _judge(excess: Array, tosses: Array) -> Array:
    return laws.squares_bound(
        (excess**2 / np.maximum(tosses, 1)).sum(axis=1), np.count_nonzero(tosses, axis=1)
    )
