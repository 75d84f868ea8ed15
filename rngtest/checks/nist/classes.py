"""Sections 2.4, 2.5, 2.8 and 2.10: tests that put each block of a sequence into one of a few classes."""

import functools
import math
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rngtest.checks.base import parameter
from rngtest.checks.nist import kernels, laws
from rngtest.checks.nist.base import NistCheck
from rngtest.checks.nist.sequences import Sequences
from rngtest.checks.nist.summary import Scores, histograms
from rngtest.stream import Array

_MOST_CLASSES = 7
_TEMPLATE_BLOCK = 1032


@dataclass(frozen=True)
class ClassCheck(NistCheck):
    """The counts of the classes are multinomial."""

    @abstractmethod
    def classify(self, sequences: Sequences) -> Array:
        """Each block's class, by sequence. One beyond either end counts with that end."""

    @abstractmethod
    def chances(self, length: int) -> Array:
        """The exact chance of each class."""

    def reference_chances(self, length: int) -> ArrayLike:
        return self.chances(length)

    def score(self, sequences: Sequences) -> Scores:
        chances = self.chances(sequences.length)
        counts = histograms(self.classify(sequences), len(chances))
        statistic = laws.pearson(counts, self.reference_chances(sequences.length))
        pool = np.pad(counts.sum(axis=0), (0, _MOST_CLASSES - len(chances)))
        return Scores(
            statistic, laws.chi_square(statistic, len(chances) - 1), laws.multinomial(counts, chances), pool
        )

    def pool_size(self) -> int:
        return _MOST_CLASSES

    def judge_pool(self, pool: Array, sequences: int, length: int) -> Array:
        chances = self.chances(length)
        return laws.pooled_multinomial(pool[: len(chances)], chances)


# From this length of sequence on: the block, the longest run in the first class, the reference's chances.
_LONGEST_RUN_DESIGNS = {
    750_000: (10_000, 10, (0.0882, 0.2092, 0.2483, 0.1933, 0.1208, 0.0675, 0.0727)),
    6272: (128, 4, (0.1174035788, 0.242955959, 0.249363483, 0.17517706, 0.102701071, 0.112398847)),
    128: (8, 1, (0.21484375, 0.3671875, 0.23046875, 0.1875)),
}


@dataclass(frozen=True)
class LongestRun(ClassCheck):
    """Finds the longest run of ones in each block of a sequence (SP 800-22, 2.4).

    The lengths are counted in classes, by chi-square. The reference's chances for blocks of 10,000 bits
    are off in the third decimal, so the verdict uses exact ones. It catches long runs, or a lack of them.
    """

    name = "nist-longest-run"
    title = "LongestRun"
    symptom = "The longest runs of ones are too long or too short."

    def shortest(self) -> int:
        return min(_LONGEST_RUN_DESIGNS)

    def classify(self, sequences: Sequences) -> Array:
        block, first, _ = self._design(sequences.length)
        return sequences.in_pieces(block, kernels.longest_runs) - first

    def chances(self, length: int) -> Array:
        block, first, rounded = self._design(length)
        return np.diff([0, *(_no_run_over(first + k, block) for k in range(len(rounded) - 1)), 1])

    def reference_chances(self, length: int) -> ArrayLike:
        return self._design(length)[2]

    @staticmethod
    def _design(length: int) -> tuple[int, int, tuple[float, ...]]:
        return next(design for least, design in _LONGEST_RUN_DESIGNS.items() if length >= least)


@dataclass(frozen=True)
class Rank(ClassCheck):
    """Fills 32 by 32 matrices with bits, and finds their ranks (SP 800-22, 2.5).

    Ranks of 32, 31 and less are counted, by chi-square. It catches short linear relations between bits.
    """

    name = "nist-rank"
    title = "Rank"
    symptom = "Matrices filled with the bits have the wrong ranks, so some bits follow from others."

    def shortest(self) -> int:
        return 38 * 1024

    def classify(self, sequences: Sequences) -> Array:
        return 32 - sequences.in_pieces(1024, lambda words, starts, _: kernels.ranks(words, starts))

    def chances(self, length: int) -> Array:
        full, one_less = (
            2.0 ** -((32 - rank) ** 2)
            * math.prod((1 - 2.0 ** (i - 32)) ** 2 / (1 - 2.0 ** (i - rank)) for i in range(rank))
            for rank in (32, 31)
        )
        return np.array([full, one_less, 1 - full - one_less])


@dataclass(frozen=True)
class OverlappingTemplate(ClassCheck):
    """Counts the places where m ones in a row begin, in blocks of 1,032 bits (SP 800-22, 2.8).

    Blocks with 0 to 4 and more of them are counted, by chi-square. The reference approximates the
    chances, and the verdict uses exact ones. It catches too many or too few runs of that length.
    """

    m: int = parameter(9, 7, 12)

    name = "nist-overlapping-template"
    title = "OverlappingTemplate"
    symptom = "Long runs of ones are too common or too rare."

    def shortest(self) -> int:
        return 1_000_000

    def classify(self, sequences: Sequences) -> Array:
        return sequences.in_pieces(_TEMPLATE_BLOCK, kernels.runs_of_ones, self.m)

    def chances(self, length: int) -> Array:
        return _template_chances(self.m)

    def reference_chances(self, length: int) -> ArrayLike:
        """The Polya-Aeppli law, which is the limit for long templates."""
        eta = (_TEMPLATE_BLOCK - self.m + 1) / 2 ** (self.m + 1)
        terms = [
            sum(math.comb(u - 1, k - 1) * eta**k / math.factorial(k) for k in range(1, u + 1)) / 2**u
            for u in range(1, 5)
        ]
        chances = [math.exp(-eta) * term for term in (1, *terms)]
        return [*chances, 1 - sum(chances)]


@dataclass(frozen=True)
class LinearComplexity(ClassCheck):
    """Finds the shortest shift register that makes each block of a sequence (SP 800-22, 2.10).

    The lengths are counted in seven classes about half the block, by chi-square. The reference has 0.01047
    for the first chance, and the verdict the true 1/96. It catches registers under half a block long.
    """

    block: int = parameter(500, 500, 5000)

    name = "nist-linear-complexity"
    title = "LinearComplexity"
    symptom = "The shift registers that would make these bits have the wrong lengths."

    def shortest(self) -> int:
        return 1_000_000

    def classify(self, sequences: Sequences) -> Array:
        excess = sequences.in_pieces(self.block, kernels.linear_complexities) - (self.block + 1) // 2
        return 3 + (-excess if self.block % 2 else excess)

    def chances(self, length: int) -> Array:
        return 1 / np.array([96, 32, 8, 2, 4, 16, 48])

    def reference_chances(self, length: int) -> ArrayLike:
        return [0.01047, 0.03125, 0.125, 0.5, 0.25, 0.0625, 0.020833]


@functools.cache
def _no_run_over(longest: int, bits: int) -> float:
    """The chance that so many bits hold no longer run of ones: a chain on the length of the open run."""
    step = np.eye(longest + 1, k=1) / 2
    step[:, 0] = 0.5
    return float(np.linalg.matrix_power(step, bits)[0].sum())


@functools.cache
def _template_chances(m: int) -> Array:
    """A chain on the matches so far, up to four, and on the length of the open run, up to m - 1."""
    step = np.zeros((5, m, 5, m))
    for matches in range(5):
        step[matches, :, matches, 0] = 0.5
        step[matches, range(m - 1), matches, range(1, m)] = 0.5
        step[matches, m - 1, matches + 1 : matches + 2, m - 1] = 0.5
    ends = np.linalg.matrix_power(step.reshape(5 * m, -1), _TEMPLATE_BLOCK)[0].reshape(5, m).sum(axis=1)
    return np.append(ends, 1 - ends.sum())
