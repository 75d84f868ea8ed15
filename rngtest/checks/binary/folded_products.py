"""The trace that a multiplication leaves in the exclusive or of the two halves of its product.

The halves of a product add up to it modulo 2^w - 1, and so modulo 257. A product is a multiple of 257 twice
as often as other numbers are, and always if one factor is. Where the exclusive or of the halves has a 1,
their sum has too; at a 0 it has 0 or 2. So if one bit of every byte is 1, the bits above it tell something
of the sum modulo 257. The trace is fainter where one factor is the other with some bits flipped.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from rngtest import tails
from rngtest.checks.base import Outcome, State, parameter
from rngtest.checks.binary.readings import readings_of
from rngtest.checks.streaming.share import SharedCheck
from rngtest.findings.pattern import Pattern
from rngtest.jit import kernel, mask_clear, trailing_zeros, u64
from rngtest.notation.wording import percent_text
from rngtest.results.exhibits import Chart, Panel, series
from rngtest.stream import BLOCK_BYTES, Array, Block, Scale

_MODULUS, _POSITIONS = 257, 7
_WIDTHS = (32, 64)
_CHUNK = 4096
_CAPTION = (
    "Chance keeps nearly every bar in the band. One thing that leans so is the exclusive or of the two halves"
    " of a product."
)
# Squared scores of fair coins, however few, add up to at most so many times the tail of a chi-square.
_PINELIS_FACTOR = 4.47


@dataclass(frozen=True)
class FoldedProducts(SharedCheck):
    """Whether words show the trace of a product whose two halves were joined by an exclusive or.

    Takes the 32-bit and 64-bit words in which some bit is 1 in every byte, and counts how often the next bit
    up is 1 in an even number of bytes. That count is binomial. It is also taken for each remainder of the
    word before modulo 257, where the squared scores of the seven bits have a chi-square's tail to within a
    factor of 4.47 (Pinelis). Catches chaotic generators and hashed counters that multiply and fold once.
    """

    name = "folded-products"
    symptom = "The bits of words lean as those of a folded product do."

    first: int = parameter(256, 1, 1 << 30)
    every: int = parameter(8, 1, 1 << 20)

    def concerns(self, scale: Scale) -> bool:
        return scale.is_binary and scale.is_dense

    def least(self, scale: Scale) -> int:
        return scale.values_in(BLOCK_BYTES)

    def start(self, scale: Scale) -> State:
        return {str(width): np.zeros((_MODULUS, _POSITIONS, 2), np.int64) for width in _WIDTHS}

    def count(self, block: Block) -> State:
        return {str(one.width): _count(one.words(block)) for one in readings_of(block.scale, _WIDTHS)}

    def evaluate(self, state: State, scale: Scale) -> list[Outcome]:
        return [judge(state[str(width)].copy(), width) for width in _WIDTHS for judge in (_pooled, _apart)]


def _pooled(counts: Array, width: int) -> Outcome:
    even, total = int(counts[..., 0].sum()), int(counts.sum())
    log_p = tails.binomial_two_sided(even, total, 0.5)
    explain = partial(_explain_pooled, counts, width, log_p)
    params = {"word_bits": width, "of": "all words"}
    return Outcome(even / max(total, 1), log_p, "the share that are even", 0.5, params, explain)


def _apart(counts: Array, width: int) -> Outcome:
    squares = np.sum(_scores(counts) ** 2, axis=1)
    worst = int(squares.argmax())
    log_p = tails.corrected(
        tails.chi_square_upper(float(squares[worst]), _POSITIONS), _MODULUS * _PINELIS_FACTOR
    )
    explain = partial(_explain_apart, counts, width, worst, log_p)
    params = {"word_bits": width, "of": "each remainder"}
    return Outcome(float(squares[worst]), log_p, "the largest chi-square", None, params, explain)


def _scores(counts: Array) -> Array:
    return (counts[..., 0] - counts[..., 1]) / np.sqrt(np.maximum(counts.sum(axis=-1), 1))


@kernel
def _count(words: Array) -> Array:
    """By the remainder of the word before, the lowest bit that is 1 in all bytes, and the next one's parity.

    Only lower bits choose which parity is counted, so each is a fair coin.
    """
    counts = np.zeros((_MODULUS, _POSITIONS, 2), np.int32)
    common, parities = np.zeros(_CHUNK, np.uint8), np.empty(_CHUNK, np.uint8)
    for start in range(1, len(words), _CHUNK):
        now, before = words[start : start + _CHUNK], words[start - 1 :]
        for i in range(len(now)):
            both = either = u64(now[i])
            if words.itemsize == 8:
                both, either = both & both >> u64(32), either ^ either >> u64(32)
            low, odd = np.uint32(both), np.uint32(either)
            low, odd = np.uint32(low & low >> 16), np.uint32(odd ^ odd >> 16)
            common[i], parities[i] = low & low >> 8 & 0x7F, odd ^ odd >> 8
        for i in range(len(now), _CHUNK):
            common[i] = 0
        for group in range(0, len(now), 64):
            chosen = ~mask_clear(common, group, np.uint8(0x7F))
            while chosen:
                at = u64(group + trailing_zeros(chosen))
                bit = u64(trailing_zeros(u64(common[at])))
                counts[u64(before[at]) % u64(_MODULUS), bit, parities[at] >> bit + u64(1) & u64(1)] += 1
                chosen &= chosen - u64(1)
    return counts


@_count.twin
def _(words: Array) -> Array:
    parts = words[1:].copy().view(np.uint8).reshape(-1, words.itemsize).T
    common, parities = np.bitwise_and.reduce(parts) & 0x7F, np.bitwise_xor.reduce(parts)
    chosen = np.flatnonzero(common)
    bits = np.bitwise_count(~common[chosen] & common[chosen] - 1)
    cells = ((words[chosen] % _MODULUS).astype(int) * _POSITIONS + bits) * 2 + (
        parities[chosen] >> bits + 1 & 1
    )
    return np.bincount(cells, minlength=_MODULUS * _POSITIONS * 2).astype(np.int32).reshape(_MODULUS, -1, 2)


def _explain_pooled(counts: Array, width: int, log_p: float) -> Pattern:
    by_bit = counts.sum(axis=0)
    even, total = int(by_bit[:, 0].sum()), int(by_bit.sum())
    seen = (
        f"In {total:,} {width}-bit words, one of bits 0 to 6 is 1 in every byte. The bit above the lowest"
        f" such one is then 1 in an even number of bytes {even:,} times, where chance gives {total // 2:,},"
        f" give or take {math.isqrt(total) // 2:,}."
    )
    marks = [
        series("band", [0, _POSITIONS - 1], -3, "usual range", "expected", upper=3),
        series("bars", np.arange(_POSITIONS), _scores(by_bit), "observed", "flaw"),
    ]
    panel = Panel(marks, x_label="the bit that is 1 in every byte", y_label="lean, in standard errors")
    chart = Chart("The lean of the next bit up", _CAPTION, [panel])
    return _finding(seen, {"word_bits": width, "share": even / total}, log_p, counts, chart)


def _explain_apart(counts: Array, width: int, remainder: int, log_p: float) -> Pattern:
    scores = _scores(counts)
    bit = int(np.abs(scores[remainder]).argmax())
    even, total = int(counts[remainder, bit, 0]), int(counts[remainder, bit].sum())
    others = counts[:, bit].sum(axis=0) - counts[remainder, bit]
    seen = (
        f"Take the {width}-bit words in which bit {bit} is the lowest that is 1 in every byte. Of the"
        f" {total:,} that follow a word which leaves {remainder} on division by {_MODULUS},"
        f" {percent_text(even / total)} have bit {bit + 1} set in an even number of bytes, where chance gives"
        " half."
    )
    if others.any():
        seen += f" Of the others, {percent_text(others[0] / others.sum())} have."
    marks = [
        series("band", [0, _MODULUS - 1], 0, "usual range", "expected", upper=5),
        series("bars", np.arange(_MODULUS), np.sqrt(np.sum(scores**2, axis=1)), "observed", "flaw"),
    ]
    panel = Panel(marks, x_label=f"the word before, modulo {_MODULUS}", y_label="lean, in standard errors")
    chart = Chart("The lean after each remainder", _CAPTION, [panel])
    return _finding(seen, {"word_bits": width, "remainder": remainder}, log_p, counts, chart)


def _finding(seen: str, figures: dict[str, float], log_p: float, counts: Array, chart: Chart) -> Pattern:
    chosen_share = 1 - (1 - 2 ** -(figures["word_bits"] / 8)) ** _POSITIONS
    return Pattern(
        test=FoldedProducts.name,
        observation=seen,
        figures=figures,
        log_p=log_p,
        count=int(counts.sum() / chosen_share),
        exhibits=[chart],
    )
