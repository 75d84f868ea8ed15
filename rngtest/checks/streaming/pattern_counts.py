"""What the checks have in common that count 16-bit patterns in far more data than `frequency`."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from rngtest.checks.base import NotApplicable, Outcome, State, parameter
from rngtest.checks.streaming.bit_fields import ALL_BITS
from rngtest.checks.streaming.frequency import LEAST_MEAN, PATTERNS, count_patterns
from rngtest.checks.streaming.share import SharedCheck
from rngtest.stream import Array, Block, Scale


@dataclass(frozen=True)
class PatternCounts(SharedCheck):
    """A block is counted once for all of them."""

    first: int = parameter(1024, 1, 1 << 30)
    every: int = parameter(8, 1, 1 << 20)

    @abstractmethod
    def judge(self, counts: Array) -> list[Outcome]:
        """From the count of each pattern, whose first byte is the lower."""

    def concerns(self, scale: Scale) -> bool:
        return scale.is_binary and scale.is_dense

    def least(self, scale: Scale) -> int:
        return ALL_BITS.values_for(2 * PATTERNS * LEAST_MEAN, scale)

    def start(self, scale: Scale) -> State:
        return {"counts": np.zeros(PATTERNS, np.int64)}

    def count(self, block: Block) -> State:
        return {"counts": block.shared(count_patterns)}

    def evaluate(self, state: State, scale: Scale) -> list[Outcome]:
        if state["counts"].mean() < LEAST_MEAN:
            raise NotApplicable("too few of the blocks were counted")
        return self.judge(state["counts"])
