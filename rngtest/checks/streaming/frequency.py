"""How often each byte and each 16-bit pattern comes up."""

import math
from dataclasses import dataclass

import numpy as np

from rngtest import tails
from rngtest.checks.base import Outcome
from rngtest.checks.streaming.bit_fields import BitField
from rngtest.checks.streaming.field_check import BitFieldCheck
from rngtest.jit import kernel
from rngtest.notation.wording import percent_text
from rngtest.stream import Array, Block

PATTERNS = 1 << 16
LEAST_MEAN = 20


@dataclass(frozen=True)
class Frequency(BitFieldCheck):
    """Whether all bytes, and all patterns of 16 bits, come up equally often.

    Counts them in the whole stream, and in the low and the top bits of its words. Pearson's statistic is
    chi-square, with 20 or more expected in each cell, and the fullest cell is binomial. Counts that are
    too even fail as well. Catches small generators, and bits that depend on their neighbours.
    """

    name = "frequency"
    symptom = "Some patterns of bits come up more often than others."
    kind = "bias"
    least_bytes = 256 * LEAST_MEAN

    def counts(self, words: Array) -> Array:
        return _histogram(words.view(np.uint16))

    def counts_in(self, block: Block, field: BitField) -> Array:
        return super().counts_in(block, field) if field.bits else block.shared(count_patterns)

    def judge(self, counts: Array) -> tuple[Outcome, str]:
        square = counts.reshape(256, 256)
        tables = {8: square.sum(axis=0) + square.sum(axis=1)}
        if counts.sum() >= PATTERNS * LEAST_MEAN:
            tables[16] = counts
        judged = [_judge(table, bits) for bits, table in tables.items()]
        log_p, statistic, bits, fault = min(judged)
        log_p = tails.corrected(log_p, len(judged))
        return Outcome(statistic, log_p, "chi-square", 2**bits - 1, {"pattern_bits": bits}), fault


def count_patterns(block: Block) -> Array:
    """How often each pattern of 16 bits stands in the stream. Several checks share it."""
    return _histogram(block.words.view(np.uint16))


def _judge(table: Array, bits: int) -> tuple[float, float, int, str]:
    total, fullest = int(table.sum()), int(table.argmax())
    mean, count = total / len(table), int(table[fullest])
    statistic, overall = tails.pearson(table, mean)
    single = tails.corrected(tails.binomial_upper(count, total, 1 / len(table)), len(table))
    noun = "bytes" if bits == 8 else "16-bit patterns"
    if single < overall:
        fault = (
            f"the pattern 0x{fullest:0{bits // 4}x} comes up {count:,} times, where {mean:,.0f} are expected."
        )
    elif statistic < len(table):
        fault = f"the {noun} are spread more evenly than chance would spread them."
    else:
        excess = math.sqrt(max(statistic - len(table), 0) / total)
        fault = f"some {noun} are likelier than others, typically by {percent_text(excess)}."
    return tails.corrected(min(overall, single), 2), statistic, bits, fault


@kernel
def _histogram(patterns: Array) -> Array:
    counts = np.zeros(PATTERNS, np.int32)
    for i in range(len(patterns)):
        counts[patterns[i]] += 1
    return counts


@_histogram.twin
def _(patterns: Array) -> Array:
    return np.bincount(patterns, minlength=PATTERNS).astype(np.int32)
