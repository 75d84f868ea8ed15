"""The Wald-Wolfowitz two-sample runs test."""

import math
from dataclasses import dataclass

import numpy as np

from rngtest import tails
from rngtest.checks.base import Outcome
from rngtest.checks.classic.two_samples import TwoSampleCheck
from rngtest.stream import Array


@dataclass(frozen=True)
class WaldWolfowitz(TwoSampleCheck):
    """Whether the two halves of the data mingle as they should when they are sorted together.

    Counts the runs of neighbours from the same half. With n in each, the count is symmetric and close to
    normal, with lighter tails, mean n + 1 and variance n (n - 1) / (2n - 1). Too few runs show halves
    that differ; too many show a second half that repeats the first.
    """

    name = "wald-wolfowitz"

    def judge_order(self, is_first: Array, size: int) -> Outcome:
        runs = 1 + int(np.count_nonzero(is_first[1:] != is_first[:-1]))
        deviation = math.sqrt(size * (size - 1) / (2 * size - 1))
        z = max(abs(runs - size - 1) - 0.5, 0) / deviation
        return Outcome(runs, tails.normal_two_sided(z), "the number of runs", size + 1)
