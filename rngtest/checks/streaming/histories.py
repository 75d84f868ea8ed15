"""Dependence between neighbouring words, each reduced to one of three grades."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from functools import cache
from typing import ClassVar

import numpy as np

from rngtest import tails
from rngtest.checks.base import Outcome, parameter
from rngtest.checks.streaming.bit_fields import ALL_BITS, BitField
from rngtest.checks.streaming.field_check import BitFieldCheck
from rngtest.errors import UsageError
from rngtest.jit import inline, kernel
from rngtest.notation.wording import listed
from rngtest.stream import Array, Scale

_LENGTH = 9
_HISTORIES = 3**_LENGTH
# From this many words on, a sum of products of nine grades is normal out to where verdicts are made.
_LEAST_WORDS = 1 << 15
_CHUNK = 4096
_LEAST_TO_PAIR = 1 << 17


@dataclass(frozen=True)
class _Histories(BitFieldCheck):
    """Counts the grades of each nine words in a row. A word's grade follows from a sum over its bytes."""

    least_bytes = _LEAST_WORDS + 64
    #: What is graded, as in "the ... of each word".
    subject: ClassVar[str]

    word_bits: tuple[int, ...] = parameter((8, 16, 32, 64), 8, 4096)

    def __post_init__(self) -> None:
        if any(bits.bit_count() != 1 for bits in self.word_bits):
            raise UsageError("Each of word_bits must be a power of two.")

    @abstractmethod
    def _by_byte(self, data: Array) -> Array: ...

    @abstractmethod
    def _grades(self, sums: Array, bits: int) -> Array: ...

    @abstractmethod
    def _basis(self, bits: int) -> Array:
        """Three functions of a grade, one a row, that are orthonormal on a sound source; the first is 1."""

    def counts(self, words: Array) -> Array:
        tables = np.zeros((len(self.word_bits), _HISTORIES), np.int32)
        sums, bits = self._by_byte(words.view(np.uint8)), 8
        for row in np.argsort(self.word_bits):
            while bits < self.word_bits[row]:
                sums, bits = _in_pairs(sums[: len(sums) & ~1].view(f"u{2 * sums.itemsize}")), 2 * bits
            _count_histories(self._grades(sums, bits).view(np.uint8), tables[row])
        return tables

    def judge(self, counts: Array) -> tuple[Outcome, str]:
        worst = [
            (*_strongest(table, self._basis(bits)), bits)
            for table, bits in zip(counts, self.word_bits, strict=True)
            if table.sum() >= _LEAST_WORDS
        ]
        if not worst:
            return Outcome(
                0, 0, "", skipped=f"needs {_LEAST_WORDS:,} words of {min(self.word_bits)} bits"
            ), ""
        log_p, z, history, bits = min(worst)
        unit = "byte" if bits == 8 else f"{bits}-bit word"
        fault = f"the {self.subject} of each {unit} {_dependence_text(history)}, by {z:,.1f} standard errors."
        measure = "the strongest dependence, in standard errors"
        return Outcome(z, tails.corrected(log_p, len(worst)), measure, params={"word_bits": bits}), fault


@dataclass(frozen=True)
class HammingWeights(_Histories):
    """Whether the number of ones in a word depends on those in the eight words before it.

    Grades each word as light, middling or heavy, for each size in `word_bits`, and counts the grades of
    nine words in a row. An orthonormal transform turns the counts into one normal score for each set of
    earlier words (after Blackman and Vigna). Each is scaled down if its terms vary more than they should,
    which keeps its tail light; the largest is corrected for their number. Catches generators built from
    shifts, rotations and additions that mix too little.
    """

    name = "hamming-weights"
    symptom = "The number of ones in a word depends on the words before it."
    subject = "number of ones"
    thinning = 2

    word_bits: tuple[int, ...] = parameter((8, 16, 32, 64, 128), 8, 4096)

    def _by_byte(self, data: Array) -> Array:
        return _ones_in_bytes(data.view(np.uint64)).view(np.uint8)

    def _grades(self, sums: Array, bits: int) -> Array:
        reach = _middle_reach(bits)
        return _graded(sums, bits // 2 - reach, bits // 2 + reach)

    def _basis(self, bits: int) -> Array:
        light = sum(math.comb(bits, ones) for ones in range(bits // 2 - _middle_reach(bits))) / 2**bits
        return _orthonormal((light, 1 - 2 * light, light), (-1, 0, 1))


@dataclass(frozen=True)
class Remainders(_Histories):
    """Whether the remainder of a word on division by 3 depends on those of the eight words before it.

    Rotations and additions leave traces in that remainder. It is counted for nine words in a row, and a
    Fourier transform gives one score for each weighted sum of them, whose square is exponential; the
    largest is corrected for their number. Catches small chaotic generators that rotate and add.
    """

    name = "remainders"
    symptom = "The remainders of words on division by 3 depend on each other."
    subject = "remainder modulo 3"

    def fields(self, scale: Scale) -> list[BitField]:
        return [ALL_BITS]

    def _by_byte(self, data: Array) -> Array:
        # 256 is 1 modulo 3, so a word has the remainder of the sum of its bytes.
        return _remainders(data)

    def _grades(self, sums: Array, bits: int) -> Array:
        return sums if bits == 8 else _remainders(sums)

    def _basis(self, bits: int) -> Array:
        other = 2**bits // 3 / 2**bits
        return _orthonormal((1 - 2 * other, other, other), tuple(np.exp(2j * np.pi * np.arange(3) / 3)))


def _dependence_text(history: int) -> str:
    """Each digit of `history` in base 3 that is not 0 stands for a word that takes part."""
    lags = [lag for lag in range(1, _LENGTH) if history // 3**lag % 3]
    places = f"{listed(lags, _LENGTH)} place{'s' * (lags != [1])} before it"
    return f"depends on {'those' if len(lags) > 1 else 'that'} {places}" if lags else "is uneven"


def _middle_reach(bits: int) -> int:
    """Weights this near the mean are middling, which makes the three grades about equally likely."""
    return max(round(0.43 * math.sqrt(bits) / 2 - 0.5), 0)


@cache
def _orthonormal(chances: tuple[float, ...], marks: tuple[complex, ...]) -> Array:
    roots = np.sqrt(chances)[:, None]
    return (np.linalg.qr(roots * np.vander(marks, increasing=True))[0] / roots).T


@cache
def _log_rivals() -> Array:
    """Real flaws tie few words together, so each number of words gets the same share of the level."""
    terms = np.count_nonzero(np.indices((3,) * _LENGTH).reshape(_LENGTH, -1), axis=0)
    # A set without the latest word is another one, shifted.
    counted = np.arange(_HISTORIES) % 3 > 0
    return np.log(np.where(counted, np.bincount(terms[counted])[terms] * _LENGTH, np.inf))


def _transformed(table: Array, basis: Array) -> Array:
    """Two digits at a time, in products so small that BLAS starts no threads inside the runner's own."""
    table, twice = table.astype(basis.dtype), np.kron(basis, basis)
    for factor in [basis] * (_LENGTH % 2) + [twice] * (_LENGTH // 2):
        table = table.reshape(len(factor), 9, -1).transpose(1, 2, 0) @ factor.T
    return table.ravel()


def _strongest(table: Array, basis: Array) -> tuple[float, float, int]:
    # A run of one rare grade gives a few huge products, and their sum a heavy tail. Measured against the
    # sum of their own squares, where that is above its mean, they cannot reach far.
    spreads = np.maximum(_transformed(table, np.abs(basis) ** 2), table.sum())
    squares = np.abs(_transformed(table, basis)) ** 2 / spreads
    # A complex score is round only as far as the three grades are equally likely: within 1%.
    rounded = np.iscomplexobj(basis)
    best = int(np.argmax(squares / (1 if rounded else 2) - _log_rivals()))
    log_p = -squares[best] / 1.01 if rounded else tails.normal_two_sided(math.sqrt(squares[best]))
    return tails.corrected(log_p, math.exp(_log_rivals()[best])), math.sqrt(squares[best]), best


@kernel
def _ones_in_bytes(words: Array) -> Array:
    ones = np.empty_like(words)
    for i in range(len(words)):
        x = words[i] - (words[i] >> np.uint64(1) & np.uint64(0x5555555555555555))
        x = (x & np.uint64(0x3333333333333333)) + (x >> np.uint64(2) & np.uint64(0x3333333333333333))
        ones[i] = x + (x >> np.uint64(4)) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return ones


@_ones_in_bytes.twin
def _(words: Array) -> Array:
    return np.bitwise_count(np.ascontiguousarray(words).view(np.uint8)).view(words.dtype)


def _in_pairs(pairs: Array) -> Array:
    """The sum of the halves of each, in 16 bits."""
    return _sum_of_halves(pairs, 4 * pairs.itemsize)


@kernel
def _sum_of_halves(pairs: Array, half: int) -> Array:
    sums = np.empty(len(pairs), np.uint16)
    if half == 8:
        for i in range(len(pairs)):
            sums[i] = (pairs[i] & 0xFF) + (pairs[i] >> 8)
    else:
        for i in range(len(pairs)):
            sums[i] = pairs[i] + (pairs[i] >> 16)
    return sums


@_sum_of_halves.twin
def _(pairs: Array, half: int) -> Array:
    return ((pairs & (1 << half) - 1) + (pairs >> half)).astype(np.uint16)


@kernel
def _graded(sums: Array, low: int, high: int) -> Array:
    grades = np.empty(len(sums), np.uint8)
    for i in range(len(sums)):
        grades[i] = (np.int16(sums[i]) >= np.int16(low)) + (np.int16(sums[i]) > np.int16(high))
    return grades


@_graded.twin
def _(sums: Array, low: int, high: int) -> Array:
    return (sums >= low).view(np.uint8) + (sums > high).view(np.uint8)


@kernel
def _remainders(sums: Array) -> Array:
    grades = np.empty(len(sums), np.uint8)
    for i in range(len(sums)):
        grades[i] = sums[i] % np.uint16(3)
    return grades


@_remainders.twin
def _(sums: Array) -> Array:
    return (sums - sums // 3 * 3).astype(np.uint8)


@kernel
def _count_histories(grades: Array, table: Array) -> None:
    """Ten grades in a row hold two histories, so counting those takes half as many scattered additions.
    For a few grades, the larger table would cost more than that saves."""
    paired = len(grades) & ~1 if len(grades) >= _LEAST_TO_PAIR else 0
    if paired:
        _add_both_histories(_count_tens(grades[:paired].view(np.uint16)), table)
    _count_nines(grades[max(paired - _LENGTH + 1, 0) :], table)


@_count_histories.twin
def _(grades: Array, table: Array) -> None:
    threes = (9 * grades[:-2] + 3 * grades[1:-1] + grades[2:]).astype(np.uint16)
    table += np.bincount(729 * threes[:-6] + 27 * threes[3:-3] + threes[6:], minlength=_HISTORIES)


@inline
def _count_nines(grades: Array, table: Array) -> None:
    threes, cells = np.empty(_CHUNK + 6, np.uint16), np.empty(_CHUNK, np.uint16)
    middle, last = threes[3:], threes[6:]
    for start in range(0, len(grades) - 8, _CHUNK):
        a, b, c = grades[start : start + _CHUNK + 8], grades[start + 1 :], grades[start + 2 :]
        for i in range(len(a) - 2):
            threes[i] = 9 * a[i] + 3 * b[i] + c[i]
        for i in range(len(a) - 8):
            cells[i] = 729 * threes[i] + 27 * middle[i] + last[i]
        for i in range(len(a) - 8):
            table[cells[i]] += 1


@inline
def _count_tens(pairs: Array) -> Array:
    """How often each five pairs of grades come in a row."""
    tens = np.zeros(3 * _HISTORIES, np.int32)
    twos, cells = np.empty(_CHUNK + 4, np.uint16), np.empty(_CHUNK, np.uint16)
    b, c, d, e = twos[1:], twos[2:], twos[3:], twos[4:]
    # Three passes that vectorise, for one that would not.
    for start in range(0, len(pairs) - 4, _CHUNK):
        piece = pairs[start : start + _CHUNK + 4]
        for i in range(len(piece)):
            twos[i] = 3 * (piece[i] & 0xFF) + (piece[i] >> 8)
        for i in range(len(piece) - 4):
            cells[i] = 6561 * twos[i] + 729 * b[i] + 81 * c[i] + 9 * d[i] + e[i]
        for i in range(len(piece) - 4):
            tens[cells[i]] += 1
    return tens


@inline
def _add_both_histories(tens: Array, table: Array) -> None:
    """Each ten counts for its first nine grades, and for its last nine."""
    second, third = tens[_HISTORIES:], tens[2 * _HISTORIES :]
    for i in range(_HISTORIES):
        table[i] += tens[3 * i] + tens[3 * i + 1] + tens[3 * i + 2] + tens[i] + second[i] + third[i]
