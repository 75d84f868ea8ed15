"""The balance of ones and zeros at each bit position."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from rngtest.checks.base import Outcome, State, StreamCheck
from rngtest.checks.streaming import pictures
from rngtest.checks.streaming.lanes import LANES, Culprits, Layout, coin_scores, lane_words, ones_by_stretch
from rngtest.exhibits import Chart, Exhibit
from rngtest.findings import Finding, Harm, finding
from rngtest.stream import Array, Block, Scale
from rngtest.wording import listed, sentence

_LEAST_WORDS = 8
_SEVERE_BIAS = 0.01
_TITLE = "The bias of each bit"
_CAPTION = "How much more often than half the time each bit is 1. Nearly every bar should end in the band."
CONDITIONING_ADVICE = (
    "If this is a hardware source, check that line, and pass the output through a conditioner such as "
    "SHA-256 before use. If it is a generator, replace it."
)


@dataclass(frozen=True)
class BitBalance(StreamCheck):
    """Whether each bit position is 1 half the time.

    Counts the ones at every position of bytes and of 16, 32 and 64-bit words, and at all positions
    together. Each count is binomial; the worst is corrected for their number. Catches a dead or biased
    line in a hardware source, and 31-bit values stored as 32.
    """

    name = "bit-balance"
    takes_spans = True

    def concerns(self, scale: Scale) -> bool:
        return scale.is_binary

    def least(self, scale: Scale) -> int:
        return Layout.of(scale).values_in(_LEAST_WORDS)

    def start(self, scale: Scale) -> State:
        return {
            "ones": np.zeros(LANES, np.int64),
            "words": np.zeros(1, np.int64),
            "first": np.zeros(0, np.uint64),
        }

    def tally(self, block: Block) -> State:
        words = lane_words(block)
        counts = {"ones": block.shared(ones_by_stretch).sum(axis=0), "words": np.array([len(words)])}
        return counts if block.start else counts | {"first": words[: pictures.BITMAP_WORDS].copy()}

    def absorb(self, state: State, tally: State) -> None:
        state["first"] = tally.pop("first", state["first"])
        super().absorb(state, tally)

    def evaluate(self, state: State, scale: Scale) -> list[Outcome]:
        layout, ones, words = Layout.of(scale), state["ones"], int(state["words"][0])
        share, log_p = layout.least_fair(ones, words)
        explain = partial(_explain, layout, ones, words)
        return [Outcome(share, log_p, "the share of ones in the most uneven bit", 0.5, explain=explain)]

    def exhibits(self, state: State, scale: Scale) -> list[Exhibit]:
        layout = Layout.of(scale)
        charts = _charts(Culprits(layout, layout.stride, []), state["ones"], int(state["words"][0]))
        enough = len(state["first"]) >= pictures.BITMAP_WORDS // 4 and layout.width == layout.stride
        return [*charts, pictures.bitmap(state["first"])] if enough else charts


def _explain(layout: Layout, ones: Array, words: int) -> list[Finding]:
    culprits = layout.blame(coin_scores(ones, words))
    share = float(ones[culprits.lanes()].mean()) / words
    if share in (0, 1):
        return _dead(layout, culprits.word_bits, ones, words)
    places = 3 if abs(share - 0.5) < _SEVERE_BIAS else 1
    summary = sentence(
        f"{culprits.worst()} is biased: it is 1 in {share:.{places}%} of the cases, "
        f"a bias of {share - 0.5:+.2g}.{culprits.others()}"
    )
    harm: Harm = "severe" if abs(share - 0.5) >= _SEVERE_BIAS else "slight"
    details = culprits.details() | {"bias": share - 0.5}
    exhibits = _charts(culprits, ones, words)
    return [finding("bias", summary, details, harm, advice=CONDITIONING_ADVICE, exhibits=exhibits)]


def _charts(culprits: Culprits, ones: Array, words: int) -> list[Exhibit]:
    if culprits.layout.width == 1:
        return []
    return [Chart(_TITLE, _CAPTION, [pictures.share_by_bit(culprits, ones, words, "ones")])]


def _dead(layout: Layout, word_bits: int, ones: Array, words: int) -> list[Finding]:
    def always(bit: int, size: int) -> list[int]:
        counts, lanes = layout.fold(ones, size)
        return np.flatnonzero(counts == bit * lanes * words).tolist()

    if word_bits > layout.stride and (always(0, layout.stride) or always(1, layout.stride)):
        word_bits = layout.stride
    zeros, dead = always(0, word_bits), sorted(always(0, word_bits) + always(1, word_bits))
    if word_bits > layout.stride and len({bit % layout.stride for bit in dead}) < len(dead):
        # A bit that alternates looks like two dead ones in words of twice the size.
        return []
    culprits = Culprits(layout, word_bits, dead)
    if len(dead) == 1:
        summary = sentence(f"{culprits.worst()} never changes: it is always {0 if zeros else 1}.")
    else:
        unbroken = dead[-1] - dead[0] == len(dead) - 1 > 1
        names = f"{dead[0]} to {dead[-1]}" if unbroken else listed(dead)
        whose = f" of each {word_bits}-bit word" * (word_bits != layout.stride)
        summary = f"Bits {names}{whose} never change."
    advice = "Check that line of the device, and the code that packs the values into words."
    top = word_bits if layout.stride == layout.width else layout.width
    real = max((bit + 1 for bit in range(top) if bit not in zeros), default=0)
    if 0 < real < top:
        reading = f"--format u{word_bits} " * (word_bits != layout.stride)
        summary += f" If the source gives only {real} bits a value, say so with {reading}--width {real}."
        advice = "Run again with that option: until then the other tests say little about the source."
    exhibits = _charts(culprits, ones, words)
    return [finding("dead-bit", summary, culprits.details(), "severe", advice=advice, exhibits=exhibits)]
