"""The two-sample Kolmogorov-Smirnov test."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from rngtest import tails
from rngtest.checks.base import Outcome
from rngtest.checks.classic.two_samples import TwoSampleCheck
from rngtest.stream import Array


@dataclass(frozen=True)
class TwoSampleKolmogorovSmirnov(TwoSampleCheck):
    """The largest gap between the distributions of the two halves of the data.

    D is the greatest distance between their empirical distribution functions. For halves of equal size
    its law is exact, by the reflection principle. Catches any change of distribution along the stream.
    """

    name = "two-sample-ks"

    def judge_order(self, is_first: Array, size: int) -> Outcome:
        lead = int(np.abs(np.cumsum(2 * is_first - 1)).max())
        # P(D >= lead / n) = 2 sum over j of (-1)^(j + 1) C(2n, n - j lead) / C(2n, n).
        shifts = np.arange(lead, size + 1, lead)
        logs = (
            2 * math.lgamma(size + 1)
            - special.gammaln(size - shifts + 1)
            - special.gammaln(size + shifts + 1)
        )
        terms = np.exp(logs - logs[0])
        log_p = tails.corrected(logs[0] + math.log(terms[::2].sum() - terms[1::2].sum()), 2)
        return Outcome(lead / size, log_p, "the distance D", math.sqrt(math.pi / size) * tails.LOG_2)
