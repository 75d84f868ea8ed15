"""The ranks of square matrices of bits."""

import math
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from rngtest import tails
from rngtest.checks.base import NotApplicable, Outcome, State, parameter
from rngtest.checks.binary.elimination import ranks
from rngtest.checks.binary.readings import Lane, lanes_of
from rngtest.checks.streaming.share import SharedCheck
from rngtest.errors import UsageError
from rngtest.findings.low_rank import LowRank
from rngtest.results.exhibits import Chart, Panel, series
from rngtest.stream import Array, Block, Scale

# Ranks that fall short by more are counted with these. Chance gives one in 10^43.
_MOST_SHORT = 12
_LEAST_BYTES = 1 << 19
# What one lane and size may cost in a block, in units of rows * rows * words a row.
_WORK = 1 << 20


@dataclass(frozen=True)
class BinaryRank(SharedCheck):
    """Whether square matrices of bits have the ranks that random ones have.

    Fills matrices of each of the `sizes` with all bits, and with the low bit, low byte or top byte of words
    of 8 to 64 bits. For each d, the number whose rank over GF(2) falls short by d or more is binomial, with
    its exact chance. Catches linear relations, also those that hold only in some stretches or most of the
    time, which `null-space` cannot state.
    """

    name = "binary-rank"
    symptom = "Matrices of bits have lower ranks than random ones."

    first: int = parameter(32, 1, 1 << 30)
    every: int = parameter(32, 1, 1 << 20)
    sizes: tuple[int, ...] = parameter((32, 64, 256, 1024), 8, 2048)

    def __post_init__(self) -> None:
        if any(size.bit_count() != 1 for size in self.sizes):
            raise UsageError("Each size must be a power of two.")

    def concerns(self, scale: Scale) -> bool:
        return scale.is_binary

    def least(self, scale: Scale) -> int:
        return -(-8 * _LEAST_BYTES // scale.width)

    def start(self, scale: Scale) -> State:
        return {"short by": np.zeros((len(self._jobs(scale)), _MOST_SHORT + 1), np.int64)}

    def count(self, block: Block) -> State:
        jobs = self._jobs(block.scale)
        counts = np.zeros((len(jobs), _MOST_SHORT + 1), np.int64)
        for row in [self.turn(block, len(jobs))] if block.start else range(len(jobs)):
            lane, size = jobs[row]
            wanted = max(_WORK // (size * size * -(-size // 64)), 1) * size * size // 8
            whole = lane.bits == lane.reading.width
            short = size - ranks(
                _matrices(block.packed[:wanted] if whole else lane.data(block, wanted), size)
            )
            counts[row] = np.bincount(short.clip(max=_MOST_SHORT), minlength=_MOST_SHORT + 1)
        return {"short by": counts}

    def evaluate(self, state: State, scale: Scale) -> list[Outcome]:
        judged = []
        for (lane, size), counts in zip(self._jobs(scale), state["short by"], strict=True):
            total, *at_least = counts[::-1].cumsum()[::-1].tolist()
            chances = shortfall_law(size)[::-1].cumsum()[-2::-1].tolist()
            for short, (count, chance) in enumerate(zip(at_least, chances, strict=False), 1) if total else ():
                log_p = tails.binomial_two_sided(count, total, chance) if count or short < 4 else 0.0
                judged.append((log_p, count, total * chance, short, lane, size, counts))
        if not judged:
            raise NotApplicable("none of its share of the blocks has come yet")
        log_p, count, expected, short, lane, size, counts = min(judged, key=lambda entry: entry[0])
        return [
            Outcome(
                count,
                tails.corrected(log_p, len(judged)),
                "the number of matrices of low rank",
                expected,
                {"size": size, "bits": str(lane), "short_by": short},
                partial(_explain, lane, size, short, counts.copy()),
            )
        ]

    def _jobs(self, scale: Scale) -> list[tuple[Lane, int]]:
        return [(lane, size) for lane in lanes_of(scale) for size in self.sizes]


def _matrices(data: Array, size: int) -> Array:
    rows = data[: len(data) // (size * size // 8) * (size * size // 8)].view(f"u{min(size, 64) // 8}")
    return rows.astype(np.uint64).reshape(-1, size, -(-size // 64))


@cache
def shortfall_law(size: int) -> Array:
    """The chance that a random square matrix falls short of full rank by 0, 1, 2, ...

    >>> shortfall_law(2) * 16
    array([6., 9., 1.])
    """

    def chance(short: int) -> float:
        rank = size - short
        factors = ((1 - 2.0 ** (i - size)) ** 2 / (1 - 2.0 ** (i - rank)) for i in range(rank))
        return math.prod(factors) / 2.0 ** (short * short)

    return np.array([chance(short) for short in range(min(size, 2 * _MOST_SHORT) + 1)])


def _explain(lane: Lane, size: int, short: int, counts: Array) -> LowRank:
    total, law = int(counts.sum()), shortfall_law(size)[: len(counts)]
    names = [*map(str, range(_MOST_SHORT)), f"{_MOST_SHORT}+"]
    marks = [
        series("bars", np.arange(len(counts)), counts, "this source", "flaw"),
        series("points", np.arange(len(law)), total * law, "a sound generator", "expected"),
    ]
    chart = Chart(
        "Ranks of matrices of bits",
        "How many rows of a matrix follow from its other rows. In random bits it is seldom more than two.",
        [Panel(marks, x_label="rank short of full by", y_label="matrices", x_names=names)],
    )
    return LowRank(
        bits=str(lane),
        size=size,
        short_by=short,
        count=int(counts[short:].sum()),
        total=total,
        expected=total * float(shortfall_law(size)[short:].sum()),
        exhibits=[chart],
    )
