"""Which blocks a costly check looks at."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from rngtest.checks.base import State, StreamCheck, parameter
from rngtest.stream import Block

SHARE_PARAMETERS = frozenset({"first", "every"})
_GOLDEN = 0x9E3779B9


@dataclass(frozen=True)
class SharedCheck(StreamCheck):
    """Takes the first `first` MiB, then half as many in each doubling, but at least 1 MiB in `every`."""

    #: 2 for a check so costly that each doubling gets a quarter of `first`, and not half.
    thinning: ClassVar[int] = 1

    first: int = parameter(64, 1, 1 << 30)
    every: int = parameter(16, 1, 1 << 20)

    def takes(self, block: Block) -> bool:
        doublings = (block.number // self.first).bit_length()
        return not doublings or block.number % min(self.thinning << doublings, self.every) == 0

    def turn(self, block: Block, turns: int) -> int:
        """Which of several jobs a block is for. Each gets its part, however the blocks are thinned out."""
        return (block.number * _GOLDEN % 2**32) * turns >> 32

    def tally(self, block: Block) -> State:
        return self.count(block) if self.takes(block) else {}

    @abstractmethod
    def count(self, block: Block) -> State:
        """What a block that is taken adds."""
