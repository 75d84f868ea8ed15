"""Single values that come too often, too seldom or never."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from rngtest import tails
from rngtest.checks.base import NotApplicable, Outcome, SampleCheck
from rngtest.checks.distribution.base import count_text, harm_of
from rngtest.checks.distribution.integers import FITS_AT, equally_likely, index_text, levels, may_hold_bytes
from rngtest.exhibits import Chart, Panel, series
from rngtest.findings import Finding, finding
from rngtest.stream import Array, Block, IntegerScale, Scale
from rngtest.wording import counted, listed

_FEWEST_LEVELS = 5
_MOST_COUNTED = 1 << 20
# Doubles are often made from 32 bits. That is for other checks to find, so their repeats are allowed for.
_MOST_ASSUMED = 2**32
_LEAST_MEAN = 5
_MOST_NAMED = 3
_UNUSUAL_AT = math.log(1e-3)
_BARS = 12


@dataclass(frozen=True)
class _Counts:
    """How often each of `indices` came. In a wide range, those that never came are left out."""

    indices: Array
    counts: Array
    scale: Scale
    noun: str

    @property
    def size(self) -> int:
        return min(levels(self.scale), _MOST_ASSUMED)

    @cached_property
    def total(self) -> int:
        return int(self.counts.sum())

    @property
    def mean(self) -> float:
        return self.total / levels(self.scale)

    @property
    def is_filled(self) -> bool:
        """Whether every value is expected often enough to be missed."""
        return self.mean >= _LEAST_MEAN and len(self.counts) == self.size

    def log_p(self, count: int) -> float:
        """That any of the values has a count this far out, on this side."""
        tail = tails.binomial_upper if count > self.mean else tails.binomial_lower
        return tails.corrected(tail(count, self.total, 1 / self.size), self.size)

    def ends_log_p(self) -> float:
        first, last = self.counts[[0, -1]].tolist()
        singly = [tails.binomial_two_sided(count, self.total, 1 / self.size) for count in (first, last)]
        return tails.corrected(
            min(*singly, tails.binomial_two_sided(first + last, self.total, 2 / self.size)), 3
        )


@dataclass(frozen=True)
class ValueCounts(SampleCheck):
    """Whether any one value comes too often, too seldom or never.

    Chi-square spreads its attention over all values, and so overlooks one. Each value's count is binomial;
    the largest and the smallest are paid for by Bonferroni's bound. The two ends of the range are also
    judged by themselves, and so are the bytes of whole words. Catches a bound that is off by one, `round` in
    place of `floor`, a byte that a link swallows, and a constant that stands in for a failed read.
    """

    name = "value-counts"

    def concerns(self, scale: Scale) -> bool:
        return levels(scale) >= _FEWEST_LEVELS

    def least(self, scale: Scale) -> int:
        return 50

    def assess(self, block: Block) -> list[Outcome]:
        values = equally_likely(block)
        if not len(values):
            raise NotApplicable("none of the values is in the range")
        tables = [_count(values, block.scale, "value")]
        if may_hold_bytes(block.scale):
            tables.append(_count(values.view(np.uint8), IntegerScale(256), "byte"))
        return [outcome for found in tables for outcome in _judge(found)]


def _count(values: Array, scale: Scale, noun: str) -> _Counts:
    size = levels(scale)
    if size > _MOST_COUNTED:
        return _Counts(*np.unique(values, return_counts=True), scale, noun)
    return _Counts(np.arange(size), np.bincount(values.astype(np.intp), minlength=size), scale, noun)


def _judge(found: _Counts) -> list[Outcome]:
    most, fewest = int(found.counts.max()), int(found.counts.min())
    judged = {f"commonest {found.noun}": (most, found.log_p(most), found.mean)}
    if found.is_filled:
        ends = int(found.counts[[0, -1]].sum())
        judged[f"rarest {found.noun}"] = fewest, found.log_p(fewest), found.mean
        judged[f"two end {found.noun}s"] = ends, found.ends_log_p(), 2 * found.mean
    return [
        Outcome(count, log_p, f"the count of the {which}", mean, {"of": which}, partial(_explain, found))
        for which, (count, log_p, mean) in judged.items()
    ]


def _unusual(found: _Counts) -> list[int]:
    """Where the counts stand out. One more than can be named is enough to know that."""
    order = np.argsort(found.counts, kind="stable")
    extremes = {*order[-_MOST_NAMED - 1 :], *(order[: _MOST_NAMED + 1] if found.is_filled else ())}
    places = {int(place) for place in extremes if found.log_p(int(found.counts[place])) < _UNUSUAL_AT}
    if found.is_filled and found.ends_log_p() < _UNUSUAL_AT:
        places |= {0, found.size - 1}
    # A large surplus leaves all of the other values short, which is no fault of theirs.
    fair = float(np.median(found.counts))
    return sorted(place for place in places if abs(found.counts[place] - fair) > 2.5 * math.sqrt(fair))


def _explain(found: _Counts) -> list[Finding]:
    """The values that stand out, if they are few and the rest are even. If not, other checks say more."""
    places = _unusual(found)
    if not 0 < len(places) <= min(_MOST_NAMED, found.size // 3):
        return []
    rest = np.delete(found.counts, places)
    if found.is_filled and (not rest.any() or tails.pearson(rest, rest.mean())[1] < FITS_AT):
        return []
    names = [index_text(found.scale, int(index)) for index in found.indices[places]]
    counts = found.counts[places]
    subject = f"The {found.noun}s {listed(names)} come" if names[1:] else f"The {found.noun} {names[0]} comes"
    times = counted(counts[0], "time") if len(names) == 1 else f"{listed([f'{c:,}' for c in counts])} times"
    claim = f"{subject} up {times}" if counts.any() else f"{subject.replace(' come', ' never come')} up"
    cause, advice = _cause(found, places, float(rest.mean()) if len(rest) else 0)
    misplaced = float(np.abs(counts - found.mean).sum()) / found.total
    return [
        finding(
            "bias",
            f"{claim}, where chance gives {count_text(found.mean)}{' of each' * (len(names) > 1)}{cause}.",
            {"values": names, "observed": counts.tolist(), "expected": found.mean, "misplaced": misplaced},
            "severe" if not counts.all() else harm_of(misplaced),
            advice=advice,
            exhibits=[_chart(found, places)],
        )
    ]


def _cause(found: _Counts, places: list[int], fair: float) -> tuple[str, str]:
    counts = found.counts[places]
    if not found.is_filled:
        return "", "Look for a constant that stands in for a failed read or a missing value."
    if found.noun == "byte":
        return "", "Find what adds or drops these bytes: a terminal, a shell or a serial link may."
    ends = {0, found.size - 1}
    if set(places) <= ends and not counts.any():
        return ", as from a bound that is off by one", "Mend the bound, or give the true range with --range."
    if set(places) == ends and (np.abs(counts - fair / 2) < 3 * math.sqrt(fair)).all():
        return ", as from rounding to the nearest value", "Scale to one more than the top, and round down."
    return "", "Find what treats these values differently from the others."


def _chart(found: _Counts, places: list[int]) -> Chart:
    reach = _BARS // (2 * len(places))
    shown = np.unique(np.clip(np.add.outer(places, np.arange(-reach, reach + 1)), 0, len(found.counts) - 1))
    x, odd = np.arange(len(shown)), np.isin(shown, places)
    low, high = (max(found.mean + side * math.sqrt(found.mean), 0) for side in (-3, 3))
    marks = [
        series("band", [-0.5, len(x) - 0.5], low, "usual range", "expected", upper=high),
        series("bars", x[~odd], found.counts[shown][~odd], "other values"),
        series("points", x[odd], found.counts[shown][odd], "unusual", "flaw"),
    ]
    names = [index_text(found.scale, int(index)) for index in found.indices[shown]]
    panel = Panel(marks, x_label=found.noun, y_label="times", x_names=names)
    return Chart("Counts of single values", "The unusual values, among their neighbours.", [panel])
