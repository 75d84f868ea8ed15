"""The serial test."""

from dataclasses import dataclass

import numpy as np

from rngtest.checks.base import Outcome, SampleCheck, parameter
from rngtest.checks.classic.cells import LEAST_MEAN, cube_cells, divisions, fit, too_few
from rngtest.stream import Block, Scale


@dataclass(frozen=True)
class Serial(SampleCheck):
    """Whether pairs, triples and longer runs of values fill their square or cube evenly.

    Cuts the stream into tuples that do not overlap, and counts them in as fine a grid as leaves 20 to a
    cell. Pearson's statistic is chi-square. Catches values that depend on those just before them, and
    coarse lattices such as RANDU's.
    """

    name = "serial"
    symptom = "Some combinations of consecutive values come up more or less often than they should."

    dimensions: tuple[int, ...] = parameter((2, 3, 4, 6, 8), 2, 12)

    def least(self, scale: Scale) -> int:
        return _least(min(self.dimensions))

    def assess(self, block: Block) -> list[Outcome]:
        return [_in_dimension(block, dimension) for dimension in self.dimensions]


def _least(dimension: int) -> int:
    return dimension * LEAST_MEAN * 2**dimension


def _in_dimension(block: Block, dimension: int) -> Outcome:
    if len(block) < _least(dimension):
        return too_few(_least(dimension), block, {"dimension": dimension})
    base = divisions(block.scale, (len(block) // dimension / LEAST_MEAN) ** (1 / dimension))
    counts = np.bincount(cube_cells(block, dimension, base), minlength=base**dimension)
    return fit(counts, None, {"dimension": dimension, "divisions": base})
