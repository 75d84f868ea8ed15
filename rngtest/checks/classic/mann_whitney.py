"""The Mann-Whitney, or Wilcoxon rank-sum, test."""

import math
from dataclasses import dataclass

import numpy as np

from rngtest import tails
from rngtest.checks.base import Outcome
from rngtest.checks.classic.two_samples import TwoSampleCheck
from rngtest.stream import Array


@dataclass(frozen=True)
class MannWhitney(TwoSampleCheck):
    """Whether values from the first half of the data tend to be larger than those from the second.

    W / (mn) is the share of pairs, one value from each half, in which the first is the larger. It is close
    to normal, with lighter tails, mean 1/2 and variance (m + n + 1) / (12 mn). Catches a drifting level.
    """

    name = "mann-whitney"

    def judge_order(self, is_first: Array, size: int) -> Outcome:
        share = (int(np.flatnonzero(is_first).sum()) - size * (size - 1) // 2) / size**2
        deviation = math.sqrt((2 * size + 1) / 12) / size
        return Outcome(share, tails.normal_two_sided((share - 0.5) / deviation), "the share W / (mn)", 0.5)
