"""What the two-sample tests share. They compare the two halves of a stream, or two sources."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from rngtest.checks.base import Outcome, SampleCheck
from rngtest.checks.classic.cells import LEAST_VALUES
from rngtest.stream import Array, Block, Scale


@dataclass(frozen=True)
class TwoSampleCheck(SampleCheck):
    """A test of whether two samples of equal size have one distribution."""

    symptom = "The first half of the data and the second do not look alike."

    def least(self, scale: Scale) -> int:
        return LEAST_VALUES

    def assess(self, block: Block) -> list[Outcome]:
        return [self.judge_order(block.shared(_order_of_halves), len(block) // 2)]

    def compare(self, first: Array, second: Array) -> Outcome:
        """Judge two samples of uniforms. The longer is cut to the length of the shorter."""
        size = min(len(first), len(second))
        return self.judge_order(_order(np.concatenate([first[:size], second[:size]])), size)

    @abstractmethod
    def judge_order(self, is_first: Array, size: int) -> Outcome:
        """`is_first` tells, from the lowest value to the highest, which came from the first sample."""


def _order_of_halves(block: Block) -> Array:
    return _order(block.uniform[: len(block) // 2 * 2])


def _order(both: Array) -> Array:
    """Each value carries its half in its last bit through one plain sort."""
    keys = (both * 2.0**62).astype(np.int64) & -2
    keys[: len(both) // 2] |= 1
    keys.sort()
    return keys & 1
