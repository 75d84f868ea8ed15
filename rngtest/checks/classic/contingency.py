"""The contingency-table test of independence."""

import math
from dataclasses import dataclass

import numpy as np

from rngtest import tails
from rngtest.checks.base import Outcome, parameter
from rngtest.checks.classic.cells import LEAST_MEAN, divisions
from rngtest.checks.classic.pairs import PairCheck
from rngtest.stream import Array, Scale


@dataclass(frozen=True)
class Contingency(PairCheck):
    """Whether knowing one value tells anything about a later one.

    Pairs that do not overlap are counted in a k by k table, and compared with the product of its margins.
    Pearson's statistic is chi-square with (k - 1)^2 degrees of freedom. Catches dependence of any shape,
    also where the correlation is zero.
    """

    name = "contingency"

    rows: int = parameter(16, 2, 1024)

    def judge_pairs(self, first: Array, second: Array, scale: Scale) -> Outcome:
        k = divisions(scale, min(self.rows, math.sqrt(len(first) / LEAST_MEAN)))
        cells = (first * k).astype(np.int64) * k + (second * k).astype(np.int64)
        table = np.bincount(cells, minlength=k * k).reshape(k, k)
        expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / len(first)
        if expected.min() < LEAST_MEAN / 4:
            return Outcome(0, 0, "", skipped="the values are too unevenly spread to fill the table")
        statistic, log_p = tails.pearson(table, expected, (k - 1) ** 2)
        return Outcome(statistic, log_p, "chi-square", (k - 1) ** 2, {"rows": k})
