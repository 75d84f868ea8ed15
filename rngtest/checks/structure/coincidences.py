"""What stands near two places that hold the same word."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rngtest import tails
from rngtest.checks.base import Outcome, SampleCheck, parameter
from rngtest.checks.binary.readings import Reading, long_sample
from rngtest.findings.coincidence import Coincidence
from rngtest.jit import kernel
from rngtest.results.exhibits import Chart, Panel, series
from rngtest.stream import Array, Block, Scale

_MEASURE = "the share of pairs whose neighbours agree, at the least usual lag"
_PAIRS, _LEAST_PAIRS = 512, 64
_PLACE_BITS = 24


@dataclass(frozen=True)
class Coincidences(SampleCheck):
    """Whether two places that hold the same word by chance have more in common than that.

    Takes up to 512 pairs of equal words of 24 to 32 bits. At each lag up to `reach`, either way, counts the
    pairs whose neighbours lie within a quarter of the range, and those whose neighbours have the same lowest
    bit; then again for pairs an even distance apart. Each count is binomial. Catches multiply-with-carry
    generators of long lag, whatever the multiplier, and a hash of the last value and a counter.
    """

    name = "coincidences"
    symptom = "Places that hold the same word have more in common than that."

    reach: int = parameter(4100, 1, 1 << 15)

    def concerns(self, scale: Scale) -> bool:
        return scale.exact and (_in_words(scale) or 2**24 <= scale.resolution <= 2**32)

    def least(self, scale: Scale) -> int:
        words = math.isqrt(2 * _LEAST_PAIRS * _levels(scale)) + 2 * self.reach
        return -(-(words + 2) * 32 // scale.width) if _in_words(scale) else words

    def most(self, scale: Scale) -> int:
        return max(long_sample(scale), self.least(scale))

    def assess(self, block: Block) -> list[Outcome]:
        scale, levels = block.scale, _levels(block.scale)
        reading = Reading(32, _in_words(scale) and scale.width != 32)
        words = reading.words(block)[: 1 << _PLACE_BITS]
        first, second = equal_pairs(words[self.reach : -self.reach], levels)
        judged = []
        for even in (False, True):
            chosen = (second - first) % 2 == 0 if even else np.ones(len(first), bool)
            pairs = int(chosen.sum())
            both = _agreements(words, first[chosen], second[chosen], self.reach, levels)
            for low_bit, counts in zip((False, True), both, strict=True):
                counts[self.reach] = pairs // 2
                worst = int(np.abs(counts - pairs / 2).argmax())
                log_p = tails.binomial_two_sided(int(counts[worst]), pairs, 0.5)
                judged.append((log_p, even, low_bit, pairs, worst, counts))
        log_p, even, low_bit, pairs, worst, counts = min(judged, key=lambda entry: entry[0])
        explain = partial(_explain, reading.name, even, low_bit, pairs, worst, counts)
        log_p = tails.corrected(log_p, len(judged) * 2 * self.reach)
        return [Outcome(counts[worst] / pairs if pairs else 0.5, log_p, _MEASURE, 0.5, explain=explain)]


def _in_words(scale: Scale) -> bool:
    return scale.is_binary and scale.is_dense


def _levels(scale: Scale) -> int:
    return 2**32 if _in_words(scale) else scale.resolution


def equal_pairs(words: Array, levels: int) -> tuple[Array, Array]:
    """The two places of some words that stand exactly twice. Only enough small words are sorted."""
    share = min(2.5 * _PAIRS * levels / len(words) ** 2, 1)
    places = np.flatnonzero(words <= int(share * (levels - 1)))
    keys = np.sort(words[places].astype(np.int64) << _PLACE_BITS | places)
    same = np.pad(np.diff(keys >> _PLACE_BITS) == 0, 1)
    twice = np.flatnonzero(same[1:-1] & ~same[:-2] & ~same[2:])[:_PAIRS]
    return keys[twice] % (1 << _PLACE_BITS), keys[twice + 1] % (1 << _PLACE_BITS)


@kernel
def _agreements(words: Array, first: Array, second: Array, reach: int, levels: int) -> Array:
    """At each lag, the pairs whose neighbours lie close; and those whose lowest bits are equal."""
    counts = np.zeros((2, 2 * reach + 1), np.int32)
    close, alike, near, far = counts[0], counts[1], np.uint32(levels // 4), np.uint32(levels - levels // 4)
    for pair in range(len(first)):
        left, right = words[first[pair] :], words[second[pair] :]
        for i in range(len(close)):
            apart = np.uint32(max(left[i], right[i]) - min(left[i], right[i]))
            close[i] += (apart < near) | (apart >= far)
            alike[i] += ~apart & np.uint32(1)
    return counts


@_agreements.twin
def _(words: Array, first: Array, second: Array, reach: int, levels: int) -> Array:
    around = sliding_window_view(words, 2 * reach + 1)
    left, right = around[first], around[second]
    apart = np.maximum(left, right) - np.minimum(left, right)
    agreements = [(apart < levels // 4) | (apart >= levels - levels // 4), apart & 1 == 0]
    return np.array([agree.sum(axis=0) for agree in agreements], np.int32)


def _explain(read_as: str, even: bool, low_bit: bool, pairs: int, worst: int, counts: Array) -> Coincidence:
    lag = worst - len(counts) // 2
    places = np.arange(max(worst - 40, 0), min(worst + 41, len(counts)))
    places = places[places != len(counts) // 2]
    lags, spread = places - len(counts) // 2, 1.5 / math.sqrt(pairs)
    marks = [
        series("band", lags, 0.5 - spread, "a sound generator", "expected", upper=0.5 + spread),
        series("points", lags, counts[places] / pairs, "this source", "flaw"),
    ]
    chart = Chart(
        "The neighbours of equal words",
        "How often the neighbours of two equal words agree, at each distance from them. Chance has it half "
        "the time, so a dot far outside the band is a word that depends on the equal ones.",
        [
            Panel(
                marks,
                x_label="places after the equal words",
                y_label="share that agree",
                y_range=(-0.05, 1.05),
            )
        ],
    )
    return Coincidence(
        read_as=read_as,
        lag=lag,
        even=even,
        low_bit=low_bit,
        hits=int(counts[worst]),
        pairs=pairs,
        exhibits=[chart],
    )
