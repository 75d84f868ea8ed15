"""Sections 2.13 to 2.15: the random walk that each one moves up and each zero moves down."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from rngtest.checks.nist import kernels, laws
from rngtest.checks.nist.base import NistCheck
from rngtest.checks.nist.kernels import CYCLE_REACH, MOST_VISITS, WALK_REACH
from rngtest.checks.nist.sequences import Sequences
from rngtest.checks.nist.summary import Scores
from rngtest.stream import Array

# The standard asks for the larger of this and 0.005 sqrt(n), which is this at every length allowed.
_LEAST_CYCLES = 500
_TOO_FEW_CYCLES = (
    f"needs a walk that returns to zero {_LEAST_CYCLES} times, which even a sound sequence often lacks"
)


@dataclass(frozen=True)
class CumulativeSums(NistCheck):
    """Finds how far the running sum of +1 and -1 strays, from the start and from the end (SP 800-22, 2.13).

    The reference uses the law of Brownian motion, and the verdict the reflection principle with the exact
    binomial. It catches a bias, even one that lasts for only a part of the sequence.
    """

    name = "nist-cumulative-sums"
    title, measure, kind = "CumulativeSums", "the farthest point", "bias"
    symptom = "The running balance of ones and zeros does not wander as by chance."

    def shortest(self) -> int:
        return 100

    def columns(self) -> list[dict[str, Any]]:
        return [{"direction": "forward"}, {"direction": "backward"}]

    def score(self, sequences: Sequences) -> Scores:
        n, (low, high, end) = sequences.length, sequences.whole(kernels.walk_extremes).T
        farthest = np.stack([np.maximum(high, -low), np.maximum(high - end, end - low)], axis=1)
        distinct, places = np.unique(farthest, return_inverse=True)
        reference = np.array([_brownian_tail(z, n) for z in distinct.tolist()])[places]
        # A walk that reaches z ends beyond it at least half the time.
        return Scores(farthest, reference, laws.doubled(laws.fair_coins((n + farthest + 1) // 2, n)))


@dataclass(frozen=True)
class RandomExcursions(NistCheck):
    """Cuts the running sum at its zeros, and counts each piece's visits to -4 ... 4 (SP 800-22, 2.14).

    For each height the pieces with 0 to 4 and more visits are counted, by chi-square; the verdict uses a
    bound where those counts are thin. A sequence with under 500 pieces is passed over, as 38% of sound
    ones of a million bits are. It catches a walk that turns too often or too seldom.
    """

    name = "nist-random-excursions"
    title, passed_over = "RandomExcursions", _TOO_FEW_CYCLES
    symptom = "The running balance of ones and zeros moves unnaturally near zero."

    def shortest(self) -> int:
        return 1_000_000

    def columns(self) -> list[dict[str, Any]]:
        return [{"state": height} for height in _heights(CYCLE_REACH).tolist()]

    def score(self, sequences: Sequences) -> Scores:
        heights = _heights(CYCLE_REACH)
        counts = sequences.whole(kernels.excursions)[1][:, CYCLE_REACH + heights]
        # A cycle reaches the height with this chance, and each visit is the last with the same chance.
        reach = 1 / (2 * np.abs(heights))[:, None]
        at_least = np.hstack([np.ones_like(reach), reach * (1 - reach) ** np.arange(MOST_VISITS)])
        chances = -np.diff(at_least, append=0)
        statistic = laws.pearson(counts, chances)
        reference, valid = laws.chi_square(statistic, MOST_VISITS), laws.multinomial(counts, chances)
        return Scores(statistic, reference, valid, applies=counts[:, 0].sum(axis=1) >= _LEAST_CYCLES)


@dataclass(frozen=True)
class RandomExcursionsVariant(NistCheck):
    """Counts the running sum's visits to each of -9 ... 9 (SP 800-22, 2.15).

    Each height should be visited as often as zero is. The reference takes the count as normal, though it
    is skewed; the verdict uses Chernoff's bound on its true law. A sequence that returns to zero under 500
    times is passed over. It catches a walk that is held near zero, or pushed away from it.
    """

    name = "nist-random-excursions-variant"
    title, measure, passed_over = "RandomExcursionsVariant", "visits", _TOO_FEW_CYCLES
    symptom = "The running balance of ones and zeros favours some heights near zero."

    def shortest(self) -> int:
        return 1_000_000

    def columns(self) -> list[dict[str, Any]]:
        return [{"state": height} for height in _heights(WALK_REACH).tolist()]

    def score(self, sequences: Sequences) -> Scores:
        heights = _heights(WALK_REACH)
        visits, by_cycle = sequences.whole(kernels.excursions)
        visits, cycles = visits[:, WALK_REACH + heights], by_cycle[:, :1].sum(axis=2)
        reference = laws.normal((visits - cycles) / np.sqrt(cycles * (4 * np.abs(heights) - 2)))
        valid = _visits_bound(visits, cycles, 1 / (2 * np.abs(heights)))
        return Scores(visits, reference, valid, applies=cycles[:, 0] >= _LEAST_CYCLES)


def _heights(reach: int) -> Array:
    return np.delete(np.arange(-reach, reach + 1), reach)


def _brownian_tail(z: int, n: int) -> float:
    """The reference's series for log P(max |S| >= z), in a form that does not cancel in the far tail."""
    x = z / math.sqrt(n)
    odd = np.arange(1, 2 * math.ceil(5 / x) + 2, 2)
    terms = special.log_ndtr(-odd * x)
    return min(0.0, math.log(4 * np.dot(np.exp(terms - terms[0]), 2 - odd % 4)) + float(terms[0]))


def _visits_bound(visits: Array, cycles: Array, q: Array) -> Array:
    """Chernoff's bound for both tails. One cycle's visits have the generating function
    b + q^2 s / (1 - b s), with b = 1 - q, and the best s is the smaller root of a quadratic."""
    b, rate = 1 - q, visits / cycles
    middle = q**2 + rate * (b**2 + b - q)
    s = 2 * rate * b / (middle + np.sqrt(middle**2 - 4 * (rate * b) ** 2 * (b - q)))
    return laws.doubled(cycles * np.log(b + q**2 * s / (1 - b * s)) - special.xlogy(visits, s))
