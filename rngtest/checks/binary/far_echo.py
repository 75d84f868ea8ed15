"""A stretch of the stream that comes again in part, about a power of two later."""

import math
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from rngtest import tails
from rngtest.checks.base import NotApplicable, Outcome, State, StreamCheck
from rngtest.checks.binary.pictures import betting_chart
from rngtest.findings.pattern import Pattern
from rngtest.notation.wording import percent_text, size_text
from rngtest.results.exhibits import Chart, Panel, series
from rngtest.stream import BLOCK_BYTES, Array, Block, Scale

# Longer words have their lowest and their top bits among those of their 16-bit parts.
_WORDS, _LEVELS = BLOCK_BYTES // 2, 1 << 16
_STRETCH = 1 << 16
_START = (_WORDS - _STRETCH) // 2
_OFFSETS = _WORDS - _STRETCH + 1
_BARS = 64


@dataclass(frozen=True)
class FarEcho(StreamCheck):
    """Whether the words, or their lowest bits, resemble those that stand about a power of two later.

    Slides 65,536 16-bit words from the middle of the first MiB along the first MiB of each doubling, which
    tries every distance within 448 KiB of 1, 2, 4, ... MiB. At each, the differences taken as angles have
    Rayleigh's law, and the number of even ones is binomial; the worst is corrected for their number. Catches
    a combined generator whose larger parts come round, as periods mostly lie near a power of two, while a
    small part keeps the words from repeating.
    """

    name = "far-echo"
    symptom = "The stream comes again in part, far later."

    def concerns(self, scale: Scale) -> bool:
        return scale.is_binary and scale.is_dense

    def least(self, scale: Scale) -> int:
        return scale.values_in(2 * BLOCK_BYTES)

    def start(self, scale: Scale) -> State:
        # The least usual distance, and the differences there: by their angles, and by their lowest bits.
        return {
            "first": np.zeros(_STRETCH, np.uint16),
            "tried": np.zeros(1, np.int64),
            "distances": np.zeros(2, np.int64),
            "differences": np.zeros((2, _STRETCH), np.uint16),
        }

    def tally(self, block: Block) -> State:
        if block.number.bit_count() > 1 or len(block) < block.scale.values_in(BLOCK_BYTES):
            return {}
        return {"words": block.words.view(np.uint16).copy(), "number": np.array([block.number])}

    def absorb(self, state: State, tally: State) -> None:
        if not tally:
            return
        first, later, number = state["first"], tally["words"], int(tally["number"][0])
        if not number:
            first[:] = later[_START : _START + _STRETCH]
            return
        for row, marks in enumerate((_angles, _signs)):
            offset = _most_alike(marks(first), marks(later))
            differences, held = later[offset : offset + _STRETCH] - first, state["differences"][row]
            if not state["tried"][0] or abs(marks(differences).sum()) > abs(marks(held).sum()):
                held[:], state["distances"][row] = differences, 2 * (number * _WORDS + offset - _START)
        state["tried"] += _OFFSETS

    def evaluate(self, state: State, scale: Scale) -> list[Outcome]:
        if not (tried := int(state["tried"][0])):
            raise NotApplicable("needs two whole MiB")
        (whole, lowest), distances = state["differences"].copy(), state["distances"].tolist()
        return [_judge_words(whole, distances[0], tried), _judge_bits(lowest & 1 == 0, distances[1], tried)]


def _angles(words: Array) -> Array:
    return _circle().take(words)


@cache
def _circle() -> Array:
    return np.exp(np.arange(_LEVELS) * (2j * np.pi / _LEVELS)).astype(np.complex64)


def _signs(words: Array) -> Array:
    return 1 - 2 * (words & 1).astype(np.float32)


def _most_alike(first: Array, later: Array) -> int:
    """The offset in `later` at which it has the largest correlation with `first`."""
    from scipy import fft

    return int(np.abs(fft.ifft(fft.fft(first, _WORDS).conj() * fft.fft(later))[:_OFFSETS]).argmax())


def _judge_words(differences: Array, distance: int, tried: int) -> Outcome:
    length = abs(complex(_angles(differences).mean(dtype=complex)))
    log_p = tails.corrected(-_STRETCH * length**2, tried)
    explain = partial(_explain_words, differences, distance, log_p)
    measure = "the length of the mean of the differences as angles, at the least usual distance"
    return Outcome(length, log_p, measure, None, {"of": "words", "bytes_apart": distance}, explain)


def _judge_bits(agree: Array, distance: int, tried: int) -> Outcome:
    log_p = tails.corrected(tails.binomial_two_sided(int(agree.sum()), _STRETCH, 0.5), tried)
    explain = partial(_explain_bits, agree, distance, log_p)
    measure = "the share of lowest bits that agree, at the least usual distance"
    return Outcome(float(agree.mean()), log_p, measure, 0.5, {"of": "bits", "bytes_apart": distance}, explain)


def _explain_words(differences: Array, distance: int, log_p: float) -> Pattern:
    counts, mean = np.bincount(differences // (_LEVELS // _BARS), minlength=_BARS), _STRETCH / _BARS
    places, spread = (np.arange(_BARS) + 0.5) / _BARS, 3 * math.sqrt(mean)
    marks = [
        series("bars", places, counts, "this source", "flaw"),
        series("band", [0, 1], mean - spread, "a sound generator", "expected", upper=mean + spread),
    ]
    chart = Chart(
        "Differences between words far apart",
        "Each word less the one that far before it. A sound generator fills the range evenly.",
        [Panel(marks, x_label="difference, as a share of the range", y_label="words")],
    )
    seen = (
        f"their differences are unevenly spread. Of {_STRETCH:,}, the fullest {_BARS}th of the range holds "
        f"{counts.max():,}, where {mean:,.0f} are expected."
    )
    return _finding(seen, distance, log_p, chart)


def _explain_bits(agree: Array, distance: int, log_p: float) -> Pattern:
    seen = (
        f"their lowest bits agree in {percent_text(agree.mean(), 3)} of {_STRETCH:,} pairs, and not in half."
    )
    return _finding(seen, distance, log_p, betting_chart(agree == (agree.mean() > 0.5)))


def _finding(seen: str, distance: int, log_p: float, chart: Chart) -> Pattern:
    near = size_text(2 ** round(math.log2(distance)))
    return Pattern(
        kind="correlation",
        test=FarEcho.name,
        observation=f"Where 16-bit words lie {distance:,} bytes apart (about {near}), {seen}",
        figures={"bytes_apart": distance},
        log_p=log_p,
        count=distance // 2,
        exhibits=[chart],
    )
