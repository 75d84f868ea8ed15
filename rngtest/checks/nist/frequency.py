"""Sections 2.1 to 2.3: the balance of ones and zeros, and of changes between them."""

from dataclasses import dataclass

import numpy as np

from rngtest.checks.base import parameter
from rngtest.checks.nist import kernels, laws
from rngtest.checks.nist.base import NistCheck
from rngtest.checks.nist.sequences import Sequences
from rngtest.checks.nist.summary import Scores
from rngtest.stream import Array

# The reference program gives a p-value of 0 where it refuses a test. This is 0 as a double, too.
_LOG_ZERO = -1000.0


@dataclass(frozen=True)
class Frequency(NistCheck):
    """Counts the ones in each sequence (SP 800-22, 2.1).

    The reference uses the normal law, and the verdict the exact binomial. It catches a bias.
    """

    name = "nist-frequency"
    title, measure, kind = "Frequency", "ones less zeros", "bias"
    symptom = "Ones and zeros are not balanced as by chance."

    def shortest(self) -> int:
        return 100

    def score(self, sequences: Sequences) -> Scores:
        n, ones = sequences.length, sequences.whole(kernels.ones)
        excess = 2 * ones - n
        return Scores(excess, laws.normal(excess / n**0.5), laws.fair_coins(ones, n), ones.sum())

    def pool_size(self) -> int:
        return 1

    def judge_pool(self, pool: Array, sequences: int, length: int) -> Array:
        return laws.fair_coins(pool, sequences * length)

    def detail(self, pool: Array, sequences: int, length: int) -> str:
        return f"{pool[0] / (sequences * length):.4%} of the bits are ones."


@dataclass(frozen=True)
class BlockFrequency(NistCheck):
    """Counts the ones in each block of a sequence (SP 800-22, 2.2).

    The reference reads the sum of squared imbalances as chi-square, and the verdict rests on bounds for
    both of its tails. It catches a bias that comes and goes, and a source that is kept in balance.
    """

    block: int = parameter(128, 20, 100_000_000)

    name = "nist-block-frequency"
    title = "BlockFrequency"
    symptom = "The share of ones does not vary from block to block as it would by chance."

    def shortest(self) -> int:
        return max(100, self.block)

    def score(self, sequences: Sequences) -> Scores:
        ones = sequences.in_pieces(self.block, kernels.ones)
        blocks, squares = ones.shape[1], ((2 * ones - self.block) ** 2).sum(axis=1) / self.block
        return Scores(
            squares, laws.chi_square(squares, blocks), laws.squares_bound(squares, blocks), squares.sum()
        )

    def pool_size(self) -> int:
        return 1

    def judge_pool(self, pool: Array, sequences: int, length: int) -> Array:
        return laws.squares_bound(pool, sequences * (length // self.block))


@dataclass(frozen=True)
class Runs(NistCheck):
    """Counts the runs of equal bits in each sequence (SP 800-22, 2.3).

    The reference uses a normal law given the share of ones, and gives 0 if that share is far off. The
    verdict uses the exact binomial law of the changes. It catches bits that stick or that alternate.
    """

    name = "nist-runs"
    title, measure, kind = "Runs", "runs", "memory"
    symptom = "A bit depends on the one before it."

    def shortest(self) -> int:
        return 100

    def score(self, sequences: Sequences) -> Scores:
        n, changes = sequences.length, sequences.whole(kernels.changes)
        share = sequences.whole(kernels.ones) / n
        balanced = np.abs(share - 0.5) <= 2 / n**0.5
        spread = np.where(balanced, 2 * share * (1 - share), 1)
        reference = np.where(balanced, laws.normal((changes + 1 - n * spread) / (spread * n**0.5)), _LOG_ZERO)
        return Scores(changes + 1, reference, laws.fair_coins(changes, n - 1), changes.sum())

    def pool_size(self) -> int:
        return 1

    def judge_pool(self, pool: Array, sequences: int, length: int) -> Array:
        return laws.fair_coins(pool, sequences * (length - 1))

    def detail(self, pool: Array, sequences: int, length: int) -> str:
        return f"{pool[0] / (sequences * (length - 1)):.4%} of the bits differ from the one before."
