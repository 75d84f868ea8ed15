"""Knuth's maximum-of-t test."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from rngtest.checks.base import Outcome, SampleCheck, parameter
from rngtest.checks.classic.cells import LEAST_MEAN, fit, tuples
from rngtest.stream import Block, Scale

_MOST_CELLS = 1024


@dataclass(frozen=True)
class MaximumOfT(SampleCheck):
    """Whether the largest value of each small group is as large as chance makes it.

    The maximum of t uniforms, raised to the power t, is uniform again; it is judged by chi-square.
    Catches high values that cluster, and congruential generators with poor multipliers.
    """

    name = "maximum-of-t"
    symptom = "The largest values of small groups are not spread as they should be."

    group: int = parameter(8, 2, 1024)

    def least(self, scale: Scale) -> int:
        return self.group * 4 * LEAST_MEAN

    def assess(self, block: Block) -> list[Outcome]:
        powers = reduce(np.maximum, tuples(block.uniform, self.group).T) ** self.group
        cells = min(_MOST_CELLS, len(powers) // LEAST_MEAN)
        return [fit(np.bincount((powers * cells).astype(np.int64), minlength=cells))]
