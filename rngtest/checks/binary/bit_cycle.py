"""One bit position whose sequence comes again, while the words go on."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from rngtest import tails
from rngtest.checks.base import Outcome, State, StreamCheck
from rngtest.checks.binary.readings import Lane, readings_of
from rngtest.findings.bit_cycle import BitCycle
from rngtest.jit import inline, kernel, mask_below, mask_clear, trailing_zeros, u64
from rngtest.stream import BLOCK_BYTES, Array, Block, Scale

# Any run of 15 zeros holds a whole zero byte, which is quick to find.
_SHORTEST_RUN, _LONGEST_RUN = 15, 64
_MOST_MARKS = 1 << 14
_CONTEXT_BITS = 64
# Marks this far apart have no bit in common.
_APART = 2 * (_CONTEXT_BITS + _LONGEST_RUN)


@dataclass(frozen=True)
class BitCycles(StreamCheck):
    """Whether the lowest or the top bit of the words repeats a stretch of itself, forwards or backwards.

    Marks the longest runs of zeros in that bit, and keeps the 64 bits on either side of each. These are
    distinguished points: a stretch that comes again has the same marks, however much later. Two marks agree
    by chance once in 2^127. Catches a combined generator in which one bit shows one part alone, as soon as
    that part has been through its period, or half of it if the second half mirrors the first.
    """

    name = "bit-cycle"
    symptom = "One bit of the words repeats a long stretch of itself."

    def concerns(self, scale: Scale) -> bool:
        return scale.is_binary

    def least(self, scale: Scale) -> int:
        return scale.values_in(BLOCK_BYTES)

    def start(self, scale: Scale) -> State:
        # A mark is its place, its run, and the bits before and after it. The totals are the marks in hand,
        # the shortest run that is kept, and the words so far.
        lanes = len(_lanes(scale))
        totals = np.tile([0, _SHORTEST_RUN, 0], (lanes, 1))
        return {"marks": np.zeros((lanes, _MOST_MARKS, 4), np.uint64), "totals": totals}

    def tally(self, block: Block) -> State:
        tally = {}
        for lane in _lanes(block.scale):
            words = lane.reading.words(block)
            marks = _marks(_one_bit(words, words.dtype.type(1 << lane.shift)).view(np.uint8))
            marks[:, 0] += block.start * block.scale.width // lane.reading.width
            tally[str(lane)] = marks
        return tally

    def absorb(self, state: State, tally: State) -> None:
        for kept, totals, marks in zip(state["marks"], state["totals"], tally.values(), strict=True):
            marks = marks[marks[:, 1] >= totals[1]]
            while totals[0] + len(marks) > _MOST_MARKS:
                marks = np.concatenate([kept[: totals[0]], marks])
                longer = marks[marks[:, 1] > totals[1]]
                # A short cycle has no longer runs, and its marks must not all be lost.
                marks = longer if len(longer) > _MOST_MARKS // 4 else marks[: _MOST_MARKS // 2]
                totals[:2] = 0, totals[1] + 1
            kept[totals[0] : totals[0] + len(marks)] = marks
            totals[0] += len(marks)
            totals[2] += 1

    def evaluate(self, state: State, scale: Scale) -> list[Outcome]:
        lanes = _lanes(scale)
        held = [marks[:count] for marks, count in zip(state["marks"], state["totals"][:, 0], strict=True)]
        matches = [_matches(marks) for marks in held]
        best = max(range(len(lanes)), key=lambda k: len(matches[k]))
        bits = 8.0 * BLOCK_BYTES * int(state["totals"][0, 2])
        log_p = tails.corrected(-127 * np.log(2), len(lanes) * bits * bits) if len(matches[best]) else 0.0
        explain = partial(_explain, lanes[best], matches[best], held[best][:, 0].astype(np.int64))
        return [Outcome(len(matches[best]), log_p, "the number of stretches seen before", 0, explain=explain)]


def _lanes(scale: Scale) -> list[Lane]:
    first, *others = sorted(readings_of(scale, (32, 64)), key=lambda reading: reading.width)
    return list(
        dict.fromkeys([Lane(first, 1), Lane(first, 1, first.width - 1), *(Lane(r, 1) for r in others)])
    )


@kernel
def _one_bit(words: Array, bit: np.unsignedinteger) -> Array:
    """`Lane.data` for whole 64s of words, at a fraction of its cost: this check sees all the data."""
    packed = np.empty(len(words) // 64, np.uint64)
    for i in range(len(packed)):
        packed[i] = ~mask_clear(words, 64 * i, bit)
    return packed


@_one_bit.twin
def _(words: Array, bit: np.unsignedinteger) -> Array:
    return np.packbits(words[: len(words) & ~63] & bit != 0, bitorder="little").view(np.uint64)


@inline
def _bit(data: Array, place: int) -> np.uint64:
    return u64(data[place >> 3] >> (place & 7) & 1)


@inline
def _zeros_after_others(data: Array) -> Array:
    """The first byte of each run of zero bytes."""
    places, count = np.empty(len(data) // 2 + 1, np.int32), 0
    for start in range(1, len(data) - 63, 64):
        mask = mask_below(data, start, np.uint8(1)) & ~mask_below(data, start - 1, np.uint8(1))
        while mask:
            places[count] = start + trailing_zeros(mask)
            count += 1
            mask &= mask - u64(1)
    for place in range(1 + max(len(data) - 1, 0) // 64 * 64, len(data)):
        places[count] = place
        count += not data[place] and data[place - 1] != 0
    return places[:count]


@kernel
def _marks(data: Array) -> Array:
    marks, count = np.zeros((len(data) // 256 + 16, 4), np.uint64), 0
    for byte in _zeros_after_others(data):
        if not _APART // 8 <= byte < len(data) - _APART // 8 or count == len(marks):
            continue
        # A run of 15 has seven more zeros beside its byte, so four or more on one side.
        if data[byte - 1] >> 4 and data[byte + 1] & 15:
            continue
        start = stop = 8 * byte
        while not _bit(data, start - 1):
            start -= 1
        while stop - start < _LONGEST_RUN and not _bit(data, stop):
            stop += 1
        if _SHORTEST_RUN <= stop - start < _LONGEST_RUN:
            marks[count, 0], marks[count, 1] = start, stop - start
            for k in range(_CONTEXT_BITS):
                marks[count, 2] |= _bit(data, start - 2 - k) << u64(k)
                marks[count, 3] |= _bit(data, stop + 1 + k) << u64(k)
            count += 1
    return marks[:count]


@_marks.twin
def _(data: Array) -> Array:
    bits, marks = np.unpackbits(data, bitorder="little"), []
    ones, context = np.flatnonzero(np.append(bits, 1)), np.arange(_CONTEXT_BITS)
    for byte in np.flatnonzero((data[1:] == 0) & (data[:-1] != 0)) + 1:
        after = np.searchsorted(ones, 8 * byte)
        start, stop = ones[after - 1] + 1, ones[after]
        if _APART // 8 <= byte < len(data) - _APART // 8 and _SHORTEST_RUN <= stop - start < _LONGEST_RUN:
            sides = np.packbits(bits[[start - 2 - context, stop + 1 + context]], axis=1, bitorder="little")
            marks.append([int(start), int(stop - start), *sides.ravel().view("<u8").tolist()])
    return np.array(marks[: len(data) // 256 + 16], np.uint64).reshape(-1, 4)


def _matches(marks: Array) -> Array:
    """Rows of an earlier place, the next that has the same mark, and whether that is the other way round."""
    sides = np.sort(marks[:, 2:], axis=1)
    order = np.lexsort((marks[:, 0], marks[:, 1], sides[:, 0], sides[:, 1]))
    marks, sides = marks[order], sides[order]
    places = marks[:, 0].astype(np.int64)
    same = (
        (sides[1:] == sides[:-1]).all(axis=1) & (marks[1:, 1] == marks[:-1, 1]) & (np.diff(places) >= _APART)
    )
    rows = np.stack([places[:-1], places[1:], marks[1:, 2] != marks[:-1, 2]], axis=1)[same]
    return rows[np.argsort(rows[:, 1])]


def _explain(lane: Lane, matches: Array, places: Array) -> BitCycle:
    earlier, later, mirrored = matches[0].tolist()
    # In a cycle every later mark has come before, one period earlier.
    on_time = np.count_nonzero((matches[:, 1] - matches[:, 0]) % (later - earlier) == 0)
    cycles = not mirrored and on_time >= max(0.9 * np.count_nonzero(places >= later), 4)
    return BitCycle(
        bits=str(lane),
        earlier=earlier,
        later=later,
        length=2 * _CONTEXT_BITS + _SHORTEST_RUN,
        mirrored=bool(mirrored),
        count=len(matches),
        cycles=bool(cycles),
    )
