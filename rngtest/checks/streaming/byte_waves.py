"""A faint lean in one sum, or one exclusive or, of two neighbouring bytes."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from rngtest import tails
from rngtest.checks.base import Outcome
from rngtest.checks.binary.pictures import taps_chart
from rngtest.checks.binary.walsh import transformed
from rngtest.checks.streaming.pattern_counts import PatternCounts
from rngtest.findings.pattern import Pattern
from rngtest.notation.wording import listed, percent_text
from rngtest.results.exhibits import Chart, Panel, series
from rngtest.stream import Array

# Each frequency but 0 has a mirror image. The three that are their own are exclusive ors, too.
_WAVES, _PARITIES = (256 * 256 - 4) // 2, 256 * 256 - 1
_BARS = 16


@dataclass(frozen=True)
class ByteWaves(PatternCounts):
    """Whether some sum of multiples of two neighbouring bytes, or some exclusive or of their bits, is uneven.

    Takes the Fourier and the Walsh transform of the counts of 16-bit patterns. A squared Fourier term is
    exponential and a Walsh term binomial; the largest of each is corrected for their number. A lean in one
    term shows from a seventh of the data or less that a chi-square of all the counts needs. Catches small
    generators whose scrambler leaves a faint trace of their recurrence.
    """

    name = "byte-waves"
    symptom = "Neighbouring bytes depend on each other."

    def judge(self, counts: Array) -> list[Outcome]:
        by_second_and_first = counts.reshape(256, 256)
        return [_strongest_wave(by_second_and_first), _strongest_parity(by_second_and_first)]


def _strongest_wave(square: Array) -> Outcome:
    total = int(square.sum())
    power = np.abs(np.fft.rfft2(square - total / square.size)) ** 2 / total
    power[::128, ::128] = 0
    second, first = (int(k) for k in np.unravel_index(power.argmax(), power.shape))
    height = float(power[second, first])
    log_p = tails.corrected(-height, _WAVES)
    signed = (second + 128) % 256 - 128
    # With no first term, a wave and its mirror image are one, and the formula has no sign to tell them by.
    explain = partial(_explain_wave, square.copy(), first, signed if first else abs(signed), log_p)
    measure = "the strongest wave, as a multiple of the mean"
    return Outcome(height, log_p, measure, math.log(_WAVES), {"of": "sums"}, explain)


def _strongest_parity(square: Array) -> Outcome:
    total, leans = int(square.sum()), transformed(square.flatten())
    mask = 1 + int(np.abs(leans[1:]).argmax())
    even = (total + int(leans[mask])) // 2
    log_p = tails.corrected(tails.binomial_two_sided(even, total, 0.5), _PARITIES)
    explain = partial(_explain_parity, mask, even, total, log_p)
    measure = "the share of zeros in the most uneven exclusive or"
    return Outcome(even / total, log_p, measure, 0.5, {"of": "exclusive ors"}, explain)


def _explain_wave(square: Array, first: int, second: int, log_p: float) -> Pattern:
    total = int(square.sum())
    sums = (first * np.arange(256) + second * np.arange(256)[:, None]) % 256
    swing = 2 * abs(complex((square * np.exp(2j * np.pi * sums / 256)).sum())) / total
    formula = _formula(first, second)
    bars = (sums * _BARS // 256).ravel()
    observed, cells = np.bincount(bars, square.ravel(), _BARS), np.bincount(bars, minlength=_BARS)
    reached = np.flatnonzero(cells)
    expected = total * cells[reached] / square.size
    places = reached * 256 // _BARS
    marks = [
        series("band", places[[0, -1]], -3, "usual range", "expected", upper=3),
        series("bars", places, (observed[reached] - expected) / np.sqrt(expected), "observed", "flaw"),
    ]
    chart = Chart(
        "The wave in pairs of bytes",
        f"How far the count of each range of {formula} is from even. Chance keeps nearly all in the band.",
        [Panel(marks, x_label=f"{formula}, modulo 256", y_label="surplus, in standard errors")],
    )
    return Pattern(
        test=ByteWaves.name,
        observation=(
            f"Where a and b are the two bytes of a pair, {formula} modulo 256 is not evenly spread: its "
            f"counts rise and fall by {percent_text(swing)}, in {total:,} pairs."
        ),
        figures={"coefficients": [first, second], "swing": swing},
        log_p=log_p,
        count=total,
        exhibits=[chart],
    )


def _formula(first: int, second: int) -> str:
    """
    >>> _formula(2, -1), _formula(0, 3)
    ('2a - b', '3b')
    """
    terms = [f"{k if k != 1 else ''}{letter}" for k, letter in ((first, "a"), (abs(second), "b")) if k]
    return (" - " if second < 0 else " + ").join(terms)


def _explain_parity(mask: int, even: int, total: int, log_p: float) -> Pattern:
    bits = [bit for bit in range(16) if mask >> bit & 1]
    subject = f"the exclusive or of bits {listed(bits, 16)}" if len(bits) > 1 else f"bit {bits[0]}"
    return Pattern(
        test=ByteWaves.name,
        observation=(
            f"In words of two bytes, the first lowest, {subject} is 0 in {even:,} of {total:,}, where "
            f"chance gives {total // 2:,}, give or take {math.isqrt(total) // 2:,}."
        ),
        figures={"positions": bits, "share": even / total},
        log_p=log_p,
        count=total,
        exhibits=[taps_chart([(0, bit) for bit in bits], 16)],
    )
