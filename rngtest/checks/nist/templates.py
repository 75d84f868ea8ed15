"""Section 2.7: templates that cannot overlap themselves."""

import functools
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

_BLOCKS = 8
_MOST_TEMPLATES = 148
_LEAST_EXPECTED = 5


@dataclass(frozen=True)
class NonOverlappingTemplate(NistCheck):
    """Counts each of up to 148 patterns of m bits, in eight blocks of a sequence (SP 800-22, 2.7).

    The reference takes the counts as normal, which overstates a count that is too high, so the verdict
    reads chi-square at the smaller of its statistic and the likelihood ratio's. It catches a pattern that
    is too common or too rare.
    """

    m: int = parameter(9, 2, 16)

    name = "nist-non-overlapping-template"
    title = "NonOverlappingTemplate"
    symptom = "A pattern of bits is too common or too rare."

    def shortest(self) -> int:
        return _BLOCKS * (_LEAST_EXPECTED * 2**self.m + self.m - 1)

    def columns(self) -> list[dict[str, Any]]:
        return [{"template": f"{template:0{self.m}b}"} for template in templates(self.m)]

    def score(self, sequences: Sequences) -> Scores:
        m, size = self.m, sequences.length // _BLOCKS
        # These templates cannot overlap themselves, so one count of all patterns serves for them all.
        counts = sequences.in_pieces(size, kernels.pattern_counts, m, False, most=_BLOCKS)[..., templates(m)]
        mean, variance = self._moments(size)
        squares = ((counts - mean) ** 2).sum(axis=1)
        statistic = squares / (size * (2.0**-m - (2 * m - 1) * 4.0**-m))
        cautious = np.minimum(squares, 2 * mean * special.kl_div(counts, mean).sum(axis=1)) / variance
        reference, valid = laws.chi_square(statistic, _BLOCKS), laws.chi_square(cautious, _BLOCKS)
        return Scores(statistic, reference, valid, counts.sum(axis=(0, 1)))

    def pool_size(self) -> int:
        return len(templates(self.m))

    def judge_pool(self, pool: Array, sequences: int, length: int) -> Array:
        # Such a count has the law of a sum of independent coins: its generating function has real roots.
        mean, variance = self._moments(length // _BLOCKS)
        return laws.bernstein_bound(pool - sequences * _BLOCKS * mean, sequences * _BLOCKS * variance)

    def _moments(self, size: int) -> tuple[float, float]:
        """The exact mean and variance of a template's count in one block."""
        places, apart = size - self.m + 1, size - 2 * self.m + 1
        return places / 2**self.m, places / 2**self.m - (places**2 - apart * (apart + 1)) / 4**self.m


@functools.cache
def templates(m: int) -> list[int]:
    """The patterns of which no start is also an end; where there are too many, the reference's choice."""
    free = [t for t in range(2**m) if all(t >> (m - k) != t % 2**k for k in range(1, m))]
    return free[:: max(1, len(free) // _MOST_TEMPLATES)][:_MOST_TEMPLATES]
