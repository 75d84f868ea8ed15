"""Failed reads: words that are zero, all ones, or the word before."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from rngtest import tails
from rngtest.checks.base import Outcome, State, StreamCheck
from rngtest.checks.repetition import HARDWARE_ADVICE, death_finding, places_chart
from rngtest.checks.streaming.whole import Packing, halves, whole_words
from rngtest.findings import Finding, finding
from rngtest.jit import kernel
from rngtest.stream import Array, Block, Scale
from rngtest.wording import offset_text, rough, size_text

_FAULTS = ("zero", "all ones", "the same as the word before")
_ZERO, _ONES, _SAME = range(3)
_LEAST_WORDS = 8
_KEPT_PLACES = 256
# A run of equal words with this many bits of chance in it is an outage, and no single failed read.
_OUTAGE_BITS = 512
_START_BYTES = 64
_SEVERE_RATE = 1e-4


@dataclass(frozen=True)
class StuckWords(StreamCheck):
    """Whether reads fail now and then, and give 0, all ones or the word before; or the source dies.

    Counts those three among the 32-bit and among the 64-bit words. Each count is binomial, and is
    expected to be about 0, so a handful is enough. The longest run of one word tells a source that stalls
    or dies from single failed reads, and gives the offset.
    """

    name = "stuck-words"
    takes_spans = True

    def least(self, scale: Scale) -> int:
        return Packing.of(scale).values_in(8 * _LEAST_WORDS)

    def start(self, scale: Scale) -> State:
        sizes = len(_word_sizes(Packing.of(scale)))
        return {
            "counts": np.zeros((sizes, len(_FAULTS)), np.int64),
            # Bytes into the words, of the first faults of each size and kind.
            "places": np.zeros((sizes, len(_FAULTS), _KEPT_PLACES), np.int64),
            "words": np.zeros(1, np.int64),
            # Runs of one 64-bit word, as start, length and word: the one still going on, and the longest.
            "latest": np.zeros(3, np.uint64),
            "longest": np.zeros(3, np.uint64),
        }

    def tally(self, block: Block) -> State:
        packing, words = Packing.of(block.scale), whole_words(block)
        if not len(words):
            return {}
        sizes = _word_sizes(packing)
        units = [words if size == 64 else halves(words) for size in sizes]
        tops = [unit.dtype.type(packing.highest(size)) for unit, size in zip(units, sizes, strict=True)]
        counts = np.array([_count(unit, top) for unit, top in zip(units, tops, strict=True)])
        tally = {"counts": counts, "runs": _runs(words, counts[-1, _SAME] > 0)}
        for row, fault in zip(*np.nonzero(counts), strict=True):
            unit = units[row]
            hits = unit[1:] == unit[:-1] if fault == _SAME else unit == tops[row] * (fault == _ONES)
            places = np.flatnonzero(hits)[:_KEPT_PLACES] + (fault == _SAME)
            tally[f"{row} {fault}"] = places * unit.itemsize
        return tally

    def absorb(self, state: State, tally: State) -> None:
        if not tally:
            return
        before = int(state["words"][0])
        for row, fault in zip(*np.nonzero(tally["counts"]), strict=True):
            room = state["places"][row, fault, state["counts"][row, fault] :]
            places = tally[f"{row} {fault}"][: len(room)]
            room[: len(places)] = 8 * before + places
        state["counts"] += tally["counts"]
        latest = state["latest"].tolist()
        for start, length, word in tally["runs"].tolist():
            if word == latest[2] and before + start <= latest[0] + latest[1]:
                latest[1] = max(latest[1], before + start + length - latest[0])
            else:
                latest = [before + start, length, word]
            if latest[1] > state["longest"][1]:
                state["longest"][:] = latest
        state["latest"][:] = latest
        state["words"][0] = latest[0] + latest[1]

    def evaluate(self, state: State, scale: Scale) -> list[Outcome]:
        packing, outcomes = Packing.of(scale), []
        for size, counts in zip(_word_sizes(packing), state["counts"].tolist(), strict=True):
            words, chance = int(state["words"][0]) * 64 // size, 1 / packing.patterns(size)
            log_p = tails.corrected(tails.binomial_upper(max(counts), words, chance), len(_FAULTS))
            explain = partial(_explain, state, scale)
            measure = "the number of words with the commonest of the three faults"
            outcomes.append(
                Outcome(max(counts), log_p, measure, words * chance, {"word_bits": size}, explain)
            )
        return outcomes


def _word_sizes(packing: Packing) -> list[int]:
    return [size for size in (32, 64) if size >= packing.stride or packing.levels == 2**64]


@kernel
def _count(words: Array, top: int) -> tuple[int, int, int]:
    # Faults are rare, and to ask whether there is any is faster than to count them.
    zeros = ones = same = 0
    for start in range(0, len(words), 4096):
        now, before = words[max(start, 1) : start + 4096], words[max(start - 1, 0) :]
        any_fault = False
        for i in range(len(now)):
            any_fault |= (now[i] == 0) | (now[i] == top) | (now[i] == before[i])
        if any_fault:
            for i in range(len(now)):
                zeros += now[i] == 0
                ones += now[i] == top
                same += now[i] == before[i]
    return zeros + (words[0] == 0), ones + (words[0] == top), same


def _runs(words: Array, any_repeat: bool) -> Array:
    """The first, the longest and the last run of equal words, as start, length and word."""
    if not any_repeat:
        return np.array([(0, 1, words[0]), (len(words) - 1, 1, words[-1])], np.uint64)
    starts = np.append(0, np.flatnonzero(words[1:] != words[:-1]) + 1)
    lengths = np.diff(starts, append=len(words))
    return np.array([(starts[i], lengths[i], words[starts[i]]) for i in (0, lengths.argmax(), -1)], np.uint64)


def _explain(state: State, scale: Scale) -> list[Finding]:
    packing, total = Packing.of(scale), int(state["words"][0])
    start, length, word = state["longest"].tolist()
    if length >= packing.words_for(_OUTAGE_BITS):
        return [_outage(start, length, word, total, scale)]
    sizes, counts = _word_sizes(packing), state["counts"]
    chances = np.array([[total * 64 / size / float(packing.patterns(size))] for size in sizes])
    evident = (counts > chances + 6 * np.sqrt(chances)) & (counts > 0)
    # A stuck 64-bit word is also two stuck halves, and two halves of zero or ones are also equal.
    if len(sizes) == 2:
        evident[0] &= counts[0] > 3 * (counts[1] + counts[1, :_SAME].sum() * (np.arange(3) == _SAME))
        evident[1] &= ~evident[0]
    evident[:, _SAME] &= counts[:, _SAME] > counts[:, :_SAME].sum(axis=1) / 8
    findings = []
    for row, fault in zip(*np.nonzero(evident), strict=True):
        size, count = sizes[row], int(counts[row, fault])
        # Where chance gives many such words, a surplus is a matter of bias, which other checks describe.
        if count < 10 * chances[row, 0]:
            continue
        offsets = [_offset(place, scale) for place in state["places"][row, fault, :count].tolist()]
        rate = count * size / (total * 64)
        noun = "value" if size == packing.stride else f"{size}-bit word"
        summary = (
            f"Reads fail: {count:,} of the {noun}s {'is' if count == 1 else 'are'} {_FAULTS[fault]}, "
            f"about 1 in {rough(1 / rate):,.0f}, where chance gives {chances[row, 0]:.2g} in all this data. "
            f"The first is at {offset_text(offsets[0])}."
        )
        advice = HARDWARE_ADVICE
        if offsets[-1] < _START_BYTES:
            summary = f"The source starts badly: one of its first {noun}s is {_FAULTS[fault]}."
            advice = "Mix the seed well, or throw the first values away."
        details = {
            "fault": _FAULTS[fault],
            "count": count,
            "rate": rate,
            "word_bits": size,
            "offset": offsets[0],
        }
        chart = places_chart("Where reads failed", "failed reads", offsets, count, _offset(8 * total, scale))
        harm = rate >= _SEVERE_RATE
        findings.append(
            finding(
                "stuck",
                summary,
                details,
                "severe" if harm else "slight",
                advice=advice,
                exhibits=[chart],
            )
        )
    return findings


def _offset(place: int, scale: Scale) -> int:
    return scale.size_of(Packing.of(scale).values_in(place))


def _outage(start: int, length: int, word: int, total: int, scale: Scale) -> Finding:
    packing = Packing.of(scale)
    digits = f"{word:016x}"
    shown = "zeros" if not word else "ones" if word == packing.highest(64) else f"the word 0x{digits}"
    if not scale.is_binary:
        shown = "one value"
    elif packing.stride <= 32 and digits[:8] == digits[8:]:
        shown = shown.replace(digits, digits[:8])
    if start + length == total:
        return death_finding(packing.values_in(8 * start), shown, scale, [])
    offset, size = _offset(8 * start, scale), _offset(8 * length, scale)
    summary = f"The source stalls at {offset_text(offset)}: for {size_text(size)} it gives only {shown}."
    return finding("stall", summary, {"offset": offset, "length": size}, "severe", advice=HARDWARE_ADVICE)
