"""Decimal text to numbers in one compiled pass. Importing this imports numba.

A float is its digits times a 64-bit power of ten, as in the method of Eisel and Lemire. The few products
that land too near a rounding boundary are left to Python, so every result is the correctly rounded one.
"""

import re
from functools import cache

import numpy as np

from rngtest.jit import inline, kernel, multiply_high, trailing_zeros, u64
from rngtest.sources.text.layout import Layout
from rngtest.sources.text.notation import MAX_TOKEN_LENGTH
from rngtest.stream import Array

_FLOAT, _SIGNED, _UNSIGNED = range(3)
_LARGEST_POWER = 280
_EXACT_POWERS = np.array([float(10**power) for power in range(23)])
_INTEGER_POWERS = np.array([10**power for power in range(9)], np.uint64)
_PADDING = 8
_NOT_PLAIN = -1
# A NaN whose low bits say where in the text its token starts.
_DOUBTFUL = 0x7FF8 << 48
_TOKEN = re.compile(rb"[-+]?\d*[.,]?\d*(?:[eE][-+]?\d+)?")


def scan(data: bytes, layout: Layout, dtype: np.dtype) -> Array | None:
    """The values in `data`, or None if it holds anything but plain decimal numbers in their places."""
    is_table, point = layout.column is not None, layout.notation.point
    blanks = np.zeros(256, np.uint8)
    blanks[list((' "' if is_table else layout.separators).encode())] = 1
    # The line feed at the end stops every inner loop, and the padding lets it read whole words.
    text = np.frombuffer((data if data.endswith(b"\n") else data + b"\n") + bytes(_PADDING), np.uint8)
    out = np.empty(len(text) // 2 + 1, np.uint64)
    kind = "fiu".index(dtype.kind)
    shape = (layout.column, layout.width, ord(layout.delimiter)) if is_table else (-1, 0, -1)
    count = _scan(text, blanks, *shape, ord(point), kind, *_powers_of_ten(), out)
    if count == _NOT_PLAIN:
        return None
    values = out[:count].view(dtype).copy()
    for index in np.flatnonzero(np.isnan(values)).tolist() if kind == _FLOAT else ():
        token = next(_TOKEN.finditer(data, int(out[index]) - _DOUBTFUL))[0]
        values[index] = float(token.replace(b",", b".") if point == "," else token.partition(b",")[0])
    return values


@cache
def _powers_of_ten() -> tuple[Array, Array]:
    """Each power as 64 leading bits, rounded down, times 2 to an exponent."""
    leading, exponents = [], []
    for power in range(-_LARGEST_POWER, _LARGEST_POWER + 1):
        scaled = (10**power << 1100) if power >= 0 else (1 << 1100) // 10**-power
        extra = scaled.bit_length() - 64
        leading.append(scaled >> extra)
        exponents.append(extra - 1100)
    return np.array(leading, np.uint64), np.array(exponents, np.int64)


@inline
def _digit(text: Array, at: np.uint64) -> np.uint64:
    """Ten or more for any other character."""
    return u64(text[at]) - u64(48)


@inline
def _up_to_8_digits(text: Array, at: np.uint64) -> tuple[np.uint64, np.uint64]:
    """The value of the digits here and how many they are, worked out in one word with no branch."""
    word = u64(0)
    for place in range(8):
        word |= u64(text[at + u64(place)]) << u64(8 * place)
    word ^= u64(0x3030303030303030)
    count = u64(trailing_zeros(((word + u64(0x7676767676767676)) | word) & u64(0x8080808080808080))) >> u64(3)
    half_shift = u64(32) - u64(4) * count
    word = word << half_shift << half_shift
    word = (word * u64(10) + (word >> u64(8))) & u64(0x00FF00FF00FF00FF)
    word = (word * u64(100) + (word >> u64(16))) & u64(0x0000FFFF0000FFFF)
    return (word * u64(10000) + (word >> u64(32))) & u64(0xFFFFFFFF), count


@inline
def _float_bits(digits: np.uint64, power: int, leading: Array, exponents: Array) -> np.uint64:
    """The bits of the double nearest to digits * 10^power, or 0 where that is in doubt."""
    if abs(power) > _LARGEST_POWER:
        return u64(0)
    # The true product is up to 2 above the one found, or 20 if digits past the 19th were dropped.
    slack = u64(20 if digits >= u64(10**18) else 2)
    shift = 0
    for step in (32, 16, 8, 4, 2, 1):
        move = step if digits >> u64(64 - step) == 0 else 0
        digits <<= u64(move)
        shift += move
    product = multiply_high(digits, leading[power + _LARGEST_POWER])
    spare = u64(10) + (product >> u64(63))
    half = u64(1) << (spare - u64(1))
    rest = product & (half + half - u64(1))
    if rest <= half and rest + slack >= half:
        return u64(0)
    exponent = exponents[power + _LARGEST_POWER] + 64 - shift + np.int64(spare) + 1074
    return (u64(exponent) << u64(52)) + (product >> spare) + u64(rest > half)


@kernel
def _scan(
    text: Array,
    blanks: Array,
    column: int,
    width: int,
    delimiter: int,
    point: int,
    kind: int,
    leading: Array,
    exponents: Array,
    out: Array,
) -> int:
    count = field = in_row = 0
    floats = out.view(np.float64)
    at, one, ten = u64(0), u64(1), u64(10)
    while at < u64(len(text) - _PADDING):
        char = text[at]
        if column >= 0:
            if char == 10:
                if in_row != 1 or field != width - 1:
                    return _NOT_PLAIN
                field = in_row = 0
                at += one
                continue
            if char == delimiter:
                # A run of blanks parts two cells once.
                if char != 32 or (at > 0 and text[at - one] != 32 and text[at - one] != 10):
                    field += 1
                at += one
                continue
            if field != column:
                if char == 35:  # A comment.
                    return _NOT_PLAIN
                at += one
                if char == 34:
                    while text[at] != 34 and text[at] != 10:
                        at += one
                    if text[at] == 10:
                        return _NOT_PLAIN
                    at += one
                continue
        if blanks[char]:
            at += one
            continue

        start, negative = at, char == 45
        if negative or char == 43:
            at += one
        power, first = 0, at
        digits, length = _up_to_8_digits(text, at)
        at += length
        if length == u64(8):
            more, length = _up_to_8_digits(text, at)
            digits = digits * _INTEGER_POWERS[length] + more
            at += length
        while _digit(text, at) < ten:
            digit = _digit(text, at)
            if digits >= u64(1844674407370955161) and (digits > u64(1844674407370955161) or digit > u64(5)):
                return _NOT_PLAIN
            digits = digits * ten + digit
            at += one
        seen = at - first
        if text[at] == point:
            at += one
            if digits < u64(10**10):
                more, length = _up_to_8_digits(text, at)
                digits = digits * _INTEGER_POWERS[length] + more
                power -= int(np.int64(length))
                at += length
                seen += length
            while _digit(text, at) < ten:
                digit = _digit(text, at)
                if digits < u64(10**18):
                    digits = digits * ten + digit
                    power -= 1
                elif kind != _FLOAT and digit:
                    return _NOT_PLAIN
                at += one
                seen += one
        if text[at] | 32 == 101:
            at += one
            sign = -1 if text[at] == 45 else 1
            if text[at] == 45 or text[at] == 43:
                at += one
            written, first = 0, at
            while _digit(text, at) < ten:
                written = written * 10 + int(np.int64(_digit(text, at)))
                at += one
            if at == first or at - first > u64(4):
                return _NOT_PLAIN
            power += sign * written
        char = text[at]
        if (
            not seen
            or at - start > u64(MAX_TOKEN_LENGTH)
            or not (blanks[char] or char == 10 or char == delimiter)
        ):
            return _NOT_PLAIN

        if kind == _FLOAT and digits < u64(2**53) and -len(_EXACT_POWERS) < power <= 0:
            # Both are exact as doubles, so their quotient is rounded correctly.
            floats[count] = np.int64(digits) / _EXACT_POWERS[-power] * (-1.0 if negative else 1.0)
        elif kind == _FLOAT:
            bits = _float_bits(digits, power, leading, exponents) if digits else u64(0)
            out[count] = u64(_DOUBTFUL) + start if digits and not bits else bits | u64(negative) << u64(63)
        else:
            while power < 0 and digits % ten == 0:
                digits //= ten
                power += 1
            too_large = digits > u64(2**63 - 1) + u64(negative) if kind == _SIGNED else negative
            if power or too_large:
                return _NOT_PLAIN
            out[count] = u64(0) - digits if negative else digits
        count += 1
        in_row += 1
    return count
