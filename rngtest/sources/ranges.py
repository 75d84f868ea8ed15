"""Which integers could have occurred, where the values make that plain.

A range that is too wide invents a fault, and one that is too narrow can hide one. So a range is taken only
if the values fill it, or if it is one that people use and the values come as near its ends as they should.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from rngtest.errors import InputError
from rngtest.sources.mistakes import is_sorted
from rngtest.stream import Array, IntegerScale

# A sound sample stays this far from the ends of its true range with about this probability.
_LOG_LEAST_LIKELIHOOD = math.log(1e-6)
# Values a cell that show both ends. More are needed if the rest of the input is still unseen.
_FILLED, _FILLED_SO_FAR = 3, 16


@dataclass(frozen=True)
class InferredRange(IntegerScale):
    """A range that came from the first values, which later ones may prove wrong."""

    def indices(self, raw: Array) -> Array:
        try:
            return super().indices(raw)
        except InputError:
            stray = int(raw.max()) if int(raw.max()) > self.high else int(raw.min())
            raise InputError(
                f"The first values were all {self.describe()}, but {stray} comes later. "
                "Give the true range with --range LO:HI or --width BITS."
            ) from None


def infer_range(sample: Array, *, complete: bool, note: Callable[[str], None]) -> IntegerScale:
    """The range of `sample`, which is the whole input if `complete`. Raises where it is not plain."""
    low, high = int(sample.min()), int(sample.max())
    span = high - low + 1
    if low == high or (not complete and is_sorted(sample)):
        # Such values fail on any scale, and say nothing of those to come.
        return _enclosing(low, high, (32, 64) if complete or low == high else (64,))
    ordered = np.sort(sample)
    _refuse_stray(sample, ordered)
    if len(sample) >= span * (_FILLED if complete else _FILLED_SO_FAR):
        return _filled(low, high, len(sample), note)
    distinct = 1 + int(np.count_nonzero(ordered[1:] != ordered[:-1]))
    usual = _likeliest(low, high, distinct)
    if usual is not None:
        if usual.resolution > 256 and usual.resolution.bit_count() == 1 and usual.width % 8:
            note(
                f"The values use {usual.width} bits, so only those are tested. If there should be "
                f"{(usual.width + 7) // 8 * 8}, the top is stuck: give that --width."
            )
        return usual
    if _plainly_uneven(ordered):
        note("The values are far from even on any range. If they should not be, name their law with --dist.")
        return _enclosing(low, high, tuple(range(1, 65)))
    raise _not_plain(low, high, "which is no usual range, and too wide for them to show its ends")


def _refuse_stray(sample: Array, ordered: Array) -> None:
    """One value outside a range that the others fill evenly is a heading, a total or a slip of the hand."""
    for stray, others in ((int(ordered[0]), ordered[1:]), (int(ordered[-1]), ordered[:-1])):
        low, high = int(others[0]), int(others[-1])
        ends = np.count_nonzero(others == others[0]), np.count_nonzero(others == others[-1])
        if low <= stray <= high or low == high or min(ends) < max(_FILLED_SO_FAR, max(ends) / 4):
            continue
        place = int(np.argmax(sample == stray)) + 1
        if place in (1, len(sample)) or not low - 1 <= stray <= high + 1:
            raise InputError(
                f"Value number {place:,} is {stray}, and all the others are in {low}..{high}. Remove it "
                "if it is a heading, a total or a slip. If it can occur, give the range with --range LO:HI."
            )


def _filled(low: int, high: int, count: int, note: Callable[[str], None]) -> IntegerScale:
    span = high - low + 1
    whole = _enclosing(low, high, tuple(range(1, 65)))
    if span >= 200 and 0 < whole.resolution - span <= 4:
        if count * math.log(span / whole.resolution) > _LOG_LEAST_LIKELIHOOD:
            return whole
        raise _not_plain(low, high, f"which may be their range, or {whole.low}..{whole.high} with a fault")
    if (low, high) not in {(0, 1), (1, 6), (0, 9), (1, 10), (0, 99), (1, 100), (whole.low, whole.high)}:
        note(
            f"The range {low}..{high} is that of the values seen. If others should occur, give --range LO:HI."
        )
    return InferredRange(span, low)


def _likeliest(low: int, high: int, count: int) -> IntegerScale | None:
    """Of the usual ranges that hold the values, the one that explains them best."""
    scored = []
    for first, last, weight in _usual_ranges():
        if first <= low and high <= last:
            likelihood = count * math.log((high - low + 1) / (last - first + 1))
            if likelihood > _LOG_LEAST_LIKELIHOOD - math.log(weight):
                scored.append((likelihood + math.log(weight), first, last))
    if not scored:
        return None
    _, first, last = max(scored)
    return InferredRange(last - first + 1, first)


def _usual_ranges() -> Iterator[tuple[int, int, float]]:
    """Each with a weight for how usual it is."""
    for bits in range(1, 65):
        weight = 1.0 if bits % 8 in (0, 7) else 0.3
        yield 0, 2**bits - 1, weight
        yield -(2 ** (bits - 1)), 2 ** (bits - 1) - 1, weight
        if bits < 32:
            yield 1, 2**bits, 0.01
    yield 1, 6, 1.0
    for digits in range(1, 19):
        yield 10 ** (digits - 1), 10**digits - 1, 0.05
        for leading in range(1, 10):
            top, weight = leading * 10**digits, 0.3 if leading == 1 else 0.005
            yield 0, top - 1, weight
            yield 1, top, weight * 0.9
            yield 0, top, weight / 3
            yield -top, top, weight / 3


def _plainly_uneven(ordered: Array) -> bool:
    """By the Dvoretzky-Kiefer-Wolfowitz bound, on the values' own span."""
    offsets = (ordered - ordered[0]).astype(np.uint64).astype(np.float64)
    distance = np.abs(offsets / offsets[-1] - np.linspace(0, 1, len(offsets))).max() - 1 / offsets[-1]
    return bool(distance > 0 and 2 * len(offsets) * distance**2 > 30)


def _enclosing(low: int, high: int, widths: tuple[int, ...]) -> IntegerScale:
    needed = high.bit_length() if low >= 0 else max(max(high, 0).bit_length(), (~low).bit_length()) + 1
    width = next(width for width in widths if width >= needed)
    return InferredRange(2**width, 0 if low >= 0 else -(2 ** (width - 1)))


def _not_plain(low: int, high: int, why: str) -> InputError:
    return InputError(
        f"The values run from {low} to {high}, {why}. Say which can occur with --range LO:HI "
        "or --width BITS, or name their distribution with --dist."
    )
