"""The number of bits in which words a power of two apart differ."""

import math
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from rngtest import tails
from rngtest.checks.base import Outcome, State, parameter
from rngtest.checks.streaming.bit_fields import ALL_BITS
from rngtest.checks.streaming.share import SharedCheck
from rngtest.findings.pattern import Pattern
from rngtest.jit import kernel, popcount
from rngtest.notation.wording import count_text
from rngtest.results.exhibits import Chart, Panel, series
from rngtest.stream import Array, Block, Scale

_WORD_BITS = (32, 64)
_LAGS = 17
_LEAST_PAIRS = 1024
_LEAST_MEAN = 20
# Past the first few blocks, each is tried at one lag in this many, in turn.
_TURNS = 4


@dataclass(frozen=True)
class HammingDistance(SharedCheck):
    """Whether words that lie 1, 2, 4, ... 65,536 places apart differ in as many bits as they should.

    Counts the ones in the exclusive or of each 32-bit or 64-bit word with a later one. These numbers are
    independent and binomial: Pearson's statistic judges their whole law, and binomial tails judge pairs
    that are very alike. Catches counters that go through a hash with too little avalanche, such as
    SplitMix with increment 1, and block ciphers with too few rounds.
    """

    name = "hamming-distance"
    symptom = "Words at a fixed distance are too much alike, or too different."
    thinning = 2

    first: int = parameter(64, 1, 1 << 30)
    every: int = parameter(16, 1, 1 << 20)

    def least(self, scale: Scale) -> int:
        return ALL_BITS.values_for(16 * _LEAST_PAIRS, scale)

    def start(self, scale: Scale) -> State:
        return {str(bits): np.zeros((_LAGS, bits + 1), np.int64) for bits in _WORD_BITS}

    def count(self, block: Block) -> State:
        powers = np.arange(_LAGS)
        if block.number >= _TURNS:
            powers = powers[self.turn(block, _TURNS) :: _TURNS].copy()
        return {str(bits): _distances(block.words.view(f"u{bits // 8}"), powers) for bits in _WORD_BITS}

    def evaluate(self, state: State, scale: Scale) -> list[Outcome]:
        outcomes = []
        for bits in _WORD_BITS:
            rows = {
                1 << power: row for power, row in enumerate(state[str(bits)]) if row.sum() >= _LEAST_PAIRS
            }
            log_p, statistic, freedom, lag = min((*_judge(row), lag) for lag, row in rows.items())
            explain = partial(_explain, rows[lag], lag, log_p)
            params = {"word_bits": bits, "lag": lag}
            outcomes.append(
                Outcome(statistic, tails.corrected(log_p, len(rows)), "chi-square", freedom, params, explain)
            )
        return outcomes


@cache
def _chances(bits: int) -> Array:
    return np.array([math.comb(bits, ones) / 2**bits for ones in range(bits + 1)])


def _judge(counts: Array) -> tuple[float, float, int]:
    total, chances = int(counts.sum()), _chances(len(counts) - 1)
    observed, expected = tails.pool_sparse(counts, total * chances, _LEAST_MEAN)
    statistic, overall = tails.pearson(observed, expected)
    # Pooling hides a few pairs that are all but equal, or all but opposite.
    half = len(counts) // 2
    extreme, chance = (counts[:half] + counts[:half:-1]).cumsum(), 2 * chances[:half].cumsum()
    rare = np.flatnonzero((chance * total < 10 * _LEAST_MEAN) & (extreme > 0))
    tail = min((tails.binomial_upper(int(extreme[k]), total, chance[k]) for k in rare), default=0.0)
    return tails.corrected(min(overall, tails.corrected(tail, half)), 2), statistic, len(observed) - 1


@kernel
def _distances(words: Array, powers: Array) -> Array:
    bits = 8 * words.itemsize
    counts = np.zeros((_LAGS, bits + 1), np.int64)
    # Two distances share one increment of a table of pairs, which halves the slowest step.
    ones, table = np.empty(2048, np.uint8), np.empty((bits + 1) << 8, np.int32)
    pairs = ones.view(np.uint16)
    for power in powers:
        lag = 1 << power
        table[:] = 0
        for start in range(0, len(words) - lag, len(ones)):
            later, earlier = words[start + lag : start + lag + len(ones)], words[start:]
            for i in range(len(later)):
                ones[i] = popcount(later[i] ^ earlier[i])
            for i in range(len(later) // 2):
                table[pairs[i]] += 1
        for high in range(bits + 1):
            for low in range(bits + 1):
                counts[power, high] += table[high << 8 | low]
                counts[power, low] += table[high << 8 | low]
    return counts


@_distances.twin
def _(words: Array, powers: Array) -> Array:
    counts = np.zeros((_LAGS, 8 * words.itemsize + 1), np.int64)
    for power in powers.tolist():
        ones = np.bitwise_count(words[1 << power :] ^ words[: -1 << power])
        counts[power] += np.bincount(ones[: len(ones) & ~1], minlength=counts.shape[1])
    return counts


def _explain(counts: Array, lag: int, log_p: float) -> Pattern:
    bits, total = len(counts) - 1, int(counts.sum())
    expected = total * _chances(bits)
    worst = int(np.argmax(np.abs(np.sqrt(counts) - np.sqrt(expected))))
    observation = (
        f"The {bits}-bit words that lie {lag:,} apart are related: {counts[worst]:,} pairs differ in exactly "
        f"{worst} bits, where chance gives {count_text(expected[worst])}."
    )
    shown = np.flatnonzero((expected > 0.1) | (counts > 0))
    marks = [
        series("band", shown[[0, -1]], -3, "usual range", "expected", upper=3),
        series("bars", shown, 2 * (np.sqrt(counts) - np.sqrt(expected))[shown], "observed", "flaw"),
    ]
    chart = Chart(
        "How much the pairs differ",
        "For each number of differing bits, how far the count of such pairs is from what chance gives.",
        [Panel(marks, x_label="bits that differ", y_label="surplus, in standard errors")],
    )
    figures = {"word_bits": bits, "lag": lag}
    return Pattern(
        kind="correlation",
        test=HammingDistance.name,
        observation=observation,
        figures=figures,
        log_p=log_p,
        count=total,
        exhibits=[chart],
    )
