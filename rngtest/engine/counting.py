"""Feeds blocks to the streaming checks: reading on this thread, tallying on the pool, absorbing in order."""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass, field
from typing import Self

from rngtest.checks.base import State, StreamCheck
from rngtest.stream import BLOCK_BYTES, Array, Block, Scale


@dataclass
class Counter:
    """One streaming check's state, and what the looks at each doubling saw."""

    check: StreamCheck
    state: State
    #: Values so far and the adjusted log p, at each look.
    looks: list[tuple[int, float]] = field(default_factory=list)
    #: The state at the latest look that failed. More data can dilute a passing fault, but not undo it.
    failing_state: State | None = None


@dataclass
class Counts:
    """How far the streaming checks have come. This is what a checkpoint holds."""

    counters: list[Counter]
    position: int = 0
    #: The source's state at `position`, if it has one and a checkpoint wants it.
    snapshot: Array | None = None

    @classmethod
    def fresh(cls, checks: Sequence[StreamCheck], scale: Scale) -> Self:
        return cls([Counter(check, check.start(scale)) for check in checks])


#: Gives up to so many values, and the source's snapshot after them.
Supply = Callable[[int], tuple[Array, Array | None]]


@dataclass
class Feeder:
    """`before_absorbing` is told each block's length while the counts still end at a block boundary."""

    supply: Supply
    scale: Scale
    pool: Executor
    threads: int
    before_absorbing: Callable[[int], None] = lambda _: None

    def advance(self, counts: Counts, until: int) -> None:
        """Count on to the value at `until`, or until the supply runs short."""
        step = self.scale.values_in(BLOCK_BYTES)
        checks = [counter.check for counter in counts.counters]
        in_flight: deque[tuple[int, Array | None, Future[list[State]]]] = deque()
        for start in range(counts.position, until, step):
            raw, snapshot = self.supply(min(step, until - start))
            if len(raw):
                block = Block(raw, self.scale, start)
                in_flight.append((len(raw), snapshot, self.pool.submit(_tally, checks, block)))
            if len(raw) < step:
                break
            while in_flight and (len(in_flight) > self.threads + 2 or in_flight[0][2].done()):
                self._absorb(counts, *in_flight.popleft())
        while in_flight:
            self._absorb(counts, *in_flight.popleft())

    def _absorb(self, counts: Counts, length: int, snapshot: Array | None, work: Future[list[State]]) -> None:
        tallies = work.result()
        self.before_absorbing(length)
        for counter, tally in zip(counts.counters, tallies, strict=True):
            counter.check.absorb(counter.state, tally)
        counts.position += length
        counts.snapshot = snapshot


def _tally(checks: list[StreamCheck], block: Block) -> list[State]:
    # One thread takes a block through every check, while it is in that core's cache.
    return [check.tally(block) for check in checks]
