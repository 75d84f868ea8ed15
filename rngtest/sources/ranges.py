"""Which integers could have occurred, as far as the values show it.

A range that is too wide invents a fault, so no guess is trusted. On any range that holds them, n sound values
are at most (guess / span)^n times as likely as on the guess, where span is from their least to their
greatest. Every p-value is multiplied by that, and so holds whichever range is the true one.

A range that is too narrow can hide a fault, so the user is told where a usual one lies just beyond it.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from rngtest.errors import InputError
from rngtest.notation.wording import listed
from rngtest.sources.mistakes import is_sorted
from rngtest.stream import Array, IntegerScale

# Values a cell that show both ends, where the rest of the input is still unseen.
_FILLED_SO_FAR = 16
# The prior weight of all the unusual ranges together, against those of `_usual_ranges`.
_UNUSUAL = 0.02
# So few equal values may be tosses of a coin.
_FEWEST_CONSTANT = 32
_FAILS_AT = math.log(1e-9)
# Dice, a deck and a roulette wheel.
_OF_GAMES = [(0, 5), (1, 4), (1, 8), (1, 12), (1, 20), (0, 51), (1, 52), (0, 36)]


@dataclass(frozen=True)
class InferredRange(IntegerScale):
    """A range that came from the first values, which later ones may prove wrong."""

    doubt: float = field(default=1.0, compare=False, repr=False)
    assumption: str = field(default="", compare=False, repr=False)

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
    """The range of `sample`, the whole input if `complete`. Raises where later values may lie outside."""
    low, high, count = int(sample.min()), int(sample.max()), len(sample)
    span = high - low + 1
    if low == high and complete and count < _FEWEST_CONSTANT and 0 <= low < 10:
        return InferredRange(2, max(low - 1, 0))
    if low == high or (not complete and is_sorted(sample)):
        # Such values fail on any scale, and say nothing of those to come.
        return _enclosing(low, high, (32, 64) if complete or low == high else (64,))
    ordered = np.sort(sample)
    _refuse_stray(sample, ordered)
    if span > _FILLED_SO_FAR * count:
        # In so wide a range a sound source hardly repeats itself, and repeats say nothing of its ends.
        count = 1 + int(np.count_nonzero(ordered[1:] != ordered[:-1]))
    is_filled = count >= span * _FILLED_SO_FAR
    if usual := _likeliest(low, high, count, _UNUSUAL / min(count, span) if complete or is_filled else 1e-6):
        if usual.resolution > 256 and usual.resolution.bit_count() == 1 and usual.width % 8:
            whole = (usual.width + 7) // 8 * 8
            note(
                f"The values use {usual.width} bits, so only those are tested. If there should be "
                f"{whole}, that is a flaw: give --width {whole} to test for it."
            )
        if usual.resolution > span or not _just_beyond(low, high):
            return usual
    if complete or is_filled:
        return _own_range(ordered, count, note)
    if _plainly_uneven(ordered):
        return _enclosing(low, high, tuple(range(1, 65)))
    raise InputError(
        f"The first values run from {low} to {high}, which is no usual range, and later ones may lie beyond. "
        "Say which can occur with --range LO:HI or --width BITS, or name their distribution with --dist."
    )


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


def _own_range(ordered: Array, count: int, note: Callable[[str], None]) -> IntegerScale:
    """From the least value to the greatest, and on by the mean gap between values."""
    low, high = int(ordered[0]), int(ordered[-1])
    span = high - low + 1
    gap = span // count
    first = max(low - gap, 0 if low >= 0 else -(2**63))
    last = min(high + gap, 2**64 - 1 if low >= 0 else 2**63 - 1)
    # That both ends have come is itself a little unlikely on the range that they span.
    doubt = (
        math.exp(count * math.log1p((last - first + 1 - span) / span))
        / math.expm1(-max(count / span, 1)) ** 2
    )
    assumed = f"{first}..{last}"
    # Values that thin out towards both ends, as totals of dice do, are not expected beyond them.
    at_ends = int(np.count_nonzero((ordered == ordered[0]) | (ordered == ordered[-1])))
    wider = _just_beyond(low, high) if at_ends * span > count else None
    if wider and count * math.log(span / (wider[1] - wider[0] + 1)) < math.log(0.01):
        absent = [*range(wider[0], low), *range(high + 1, wider[1] + 1)]
        fails = count * math.log(span / (wider[1] - wider[0] + 1)) < _FAILS_AT
        note(
            f"The range {assumed} was assumed, from the values seen. If {listed(absent)} should occur too,"
            f" {'that is a flaw' if fails else 'that is odd'}: give --range {wider[0]}:{wider[1]} to test"
            " for it."
        )
        return InferredRange(last - first + 1, first, doubt, f"range {assumed} assumed")
    note(f"The range {assumed} was assumed, from the values seen. If it is another, give --range LO:HI.")
    return InferredRange(last - first + 1, first, doubt)


def _just_beyond(low: int, high: int) -> tuple[int, int] | None:
    """A range in wide use that has these values and only one or two more, unless theirs is such a one."""
    common = [(first, last) for first, last, weight in _usual_ranges() if weight > 0.2]
    most = 1 if high - low < 200 else 4
    near = [
        (first, last) for first, last in common if first <= low and high <= last <= first + high - low + most
    ]
    return (
        None
        if (low, high) in common
        else min(near, key=lambda ends: (ends != (1, 6), ends[1] - ends[0]), default=None)
    )


def _likeliest(low: int, high: int, count: int, least: float) -> InferredRange | None:
    """Of the usual ranges that hold the values, the one that explains them best, if it scores `least`."""
    span = high - low + 1
    scored = [
        (
            math.log(weight) - (log_doubt := count * math.log1p((last - first + 1 - span) / span)),
            log_doubt,
            first,
            last,
        )
        for first, last, weight in _usual_ranges()
        if first <= low and high <= last
    ]
    if not scored or max(scored)[0] < math.log(least):
        return None
    _, log_doubt, first, last = max(scored)
    return InferredRange(last - first + 1, first, math.exp(log_doubt))


def _usual_ranges() -> Iterator[tuple[int, int, float]]:
    """Each with a weight for how usual it is."""
    for bits in range(1, 65):
        weight = 1.0 if bits % 8 in (0, 7) else 0.3
        yield 0, 2**bits - 1, weight
        yield -(2 ** (bits - 1)), 2 ** (bits - 1) - 1, weight
        if bits < 32:
            yield 1, 2**bits, 0.01
    yield 1, 6, 1.0
    yield from ((first, last, 0.3) for first, last in _OF_GAMES)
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
