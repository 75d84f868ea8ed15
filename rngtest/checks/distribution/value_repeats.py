"""Values that come twice in a row too often, or too seldom."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from rngtest import tails
from rngtest.checks.base import NotApplicable, Outcome, SampleCheck, parameter
from rngtest.checks.distribution.base import count_text, harm_of
from rngtest.checks.distribution.integers import FITS_AT, equally_likely, levels, may_hold_bytes
from rngtest.exhibits import Chart, Panel, series
from rngtest.findings import Finding, finding
from rngtest.stream import Array, Block, Scale
from rngtest.wording import counted

_MOST_LEVELS = 1 << 20
_PIECES = {8: "byte", 16: "16-bit word"}
_DRAWN_LAGS = 24
_MOST_CELLS = 256


@dataclass(frozen=True)
class _Reading:
    """The data as equally likely values below `size`."""

    noun: str
    values: Array
    size: int

    def repeats(self, lag: int) -> int:
        return int(np.count_nonzero(self.values[lag:] == self.values[:-lag]))

    def expected(self, lag: int) -> float:
        return (len(self.values) - lag) / self.size

    def log_p(self, lag: int) -> float:
        return tails.binomial_two_sided(self.repeats(lag), len(self.values) - lag, 1 / self.size)


@dataclass(frozen=True)
class ValueRepeats(SampleCheck):
    """Whether a value comes twice in a row as often as it should.

    Counts the values that equal the one a few places before. Differences modulo the range are independent,
    so the count is binomial. Words of 32 and 64 bits are cut into bytes and 16-bit pieces. Catches repeats
    that are drawn again, as in bash's `$RANDOM`; numbers made up by a person; and a source that is read
    faster than it makes values.
    """

    name = "value-repeats"

    lags: tuple[int, ...] = parameter((1, 2), 1, 16)

    def concerns(self, scale: Scale) -> bool:
        return 2 < levels(scale) <= _MOST_LEVELS or may_hold_bytes(scale)

    def least(self, scale: Scale) -> int:
        return 50

    def assess(self, block: Block) -> list[Outcome]:
        return [
            Outcome(
                reading.repeats(lag),
                reading.log_p(lag),
                f"the number of repeated {reading.noun}s",
                reading.expected(lag),
                {"lag": lag, "of": reading.noun},
                partial(_explain, reading, lag),
            )
            for reading in _readings(block)
            for lag in self.lags
        ]


def _readings(block: Block) -> Iterator[_Reading]:
    values = equally_likely(block)
    if len(values) <= _DRAWN_LAGS:
        raise NotApplicable("too few of the values are in the range")
    if may_hold_bytes(block.scale):
        for bits, noun in _PIECES.items():
            yield _Reading(noun, values.view(f"u{bits // 8}"), 1 << bits)
    else:
        yield _Reading("value", values, levels(block.scale))


def _only_repeats_are_odd(reading: _Reading, lag: int) -> bool:
    """Whether the values are evenly spread, and so are the steps between those that differ."""
    size, values = reading.size, reading.values.astype(np.int64)
    steps, later = (values[lag:] - values[:-lag]) % size, values[lag:]
    moved = steps > 0
    if moved.mean() < 1 / 8:
        return False
    # Held values are counted apart, or they would make the spread look uneven.
    for seen, count in ((steps[moved] - 1, size - 1), (later[moved], size), (later[~moved], size)):
        if len(seen) < 20:
            continue
        possible = np.arange(count)
        cells = max(2, min(count, len(seen) // 20, _MOST_CELLS))
        for cell_of in (possible * cells // count, possible % cells):
            expected = np.bincount(cell_of) * len(seen) / count
            statistic, log_p = tails.pearson(np.bincount(cell_of[seen], minlength=cells), expected)
            # Long holds come in clumps, which widen the spread of a table somewhat.
            if statistic > 2 * cells and log_p < FITS_AT:
                return False
    return True


def _explain(reading: _Reading, lag: int) -> list[Finding]:
    """Nothing where the repeats are only part of a wider pattern, which other checks describe."""
    if (lag > 1 and reading.log_p(1) < FITS_AT) or not _only_repeats_are_odd(reading, lag):
        return []
    noun, count, expected = reading.noun, reading.repeats(lag), reading.expected(lag)
    event = "comes twice in a row" if lag == 1 else f"comes again {lag} places later"
    if count:
        claim = f"The same {noun} {event} {counted(count, 'time')}"
    else:
        barred = next((far for far in range(lag, _DRAWN_LAGS) if reading.repeats(far + 1)), _DRAWN_LAGS)
        event = f"comes again within {barred} places" if lag == 1 < barred else event
        claim = f"No {noun} ever {event}"
        expected = sum(map(reading.expected, range(1, barred + 1))) if lag == 1 else expected
    if count < expected:
        cause = "Drawing again after a repeat does this, as do dealing from a deck and making numbers up."
        advice = "Let repeats stand: values that are independent must have them."
    else:
        cause = "A source that is read faster than it makes values does this."
        advice = "Wait for each new value before reading it."
    return [
        finding(
            "in-a-row",
            f"{claim}, where chance gives {count_text(expected)} such repeats. {cause}",
            {"lag": lag, "observed": count, "expected": expected, "range": reading.size},
            harm_of(abs(count - expected) / len(reading.values)),
            advice=advice,
            exhibits=[_chart(reading, lag)],
        )
    ]


def _chart(reading: _Reading, lag: int) -> Chart:
    lags, mean = np.arange(1, _DRAWN_LAGS + 1), reading.expected(1)
    spread = 3 * math.sqrt(mean)
    marks = [
        series(
            "band",
            [0.5, lags[-1] + 0.5],
            max(mean - spread, 0),
            "usual range",
            "expected",
            upper=mean + spread,
        ),
        series("points", lags, [reading.repeats(far) for far in lags.tolist()], "observed"),
        series("points", lag, reading.repeats(lag), "unusual", "flaw"),
    ]
    panel = Panel(marks, x_label="places apart", y_label=f"pairs of equal {reading.noun}s")
    return Chart("Repeats by distance", "Nearly every point should lie in the band.", [panel])
