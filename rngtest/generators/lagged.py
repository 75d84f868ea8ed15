"""Lagged Fibonacci generators and their kin: each value comes from a few values far back."""

import functools
import operator
from typing import Any

from rngtest.generators.base import KernelStream, ring, shifted_scale, words
from rngtest.generators.settings import MAX_LIST, Settings
from rngtest.jit import inline, kernel, u64
from rngtest.stream import Array, Stream

_OPERATIONS = ("add", "sub", "xor", "mul")
_ADD, _SUB, _XOR = 0, 1, 2
_INT_MAX = 2**31 - 1


def lfib(settings: Settings) -> Stream:
    """x_n = (x_(n-r) op x_(n-s) op ...) mod m, the longest lag first."""
    lags, m = settings.lags(MAX_LIST), settings.modulus()
    operation = settings.choice("op", _OPERATIONS)
    if operation in ("xor", "mul") and (m.bit_count() > 1 or (operation == "mul" and m < 8)):
        raise settings.error(f"op={operation} needs a power of two as modulus (8 or more for mul). Give bits")
    shift = settings.integer("shift", 0, (m - 1).bit_length() - 1, default=0)
    history = settings.seed_words(lags[-1], m)
    # What follows rules out the starts that lose a part of the period, or stick some bits for ever.
    if operation == "mul":
        history = [x | 1 for x in history]
        history[0] = history[0] & ~7 | 3
    elif operation == "xor":
        history[0] |= ~functools.reduce(operator.or_, history) & (m - 1)
    elif not any(x & 1 for x in history):
        history[0] = 1
    return _stream(settings, lags, operation, m, shift, history)


def glibc(settings: Settings) -> Stream:
    """`random()` and `rand()` after `srandom(seed)`."""
    seed = settings.nonzero_seed_modulo(2**32)
    table = [seed, *(_int32(seed) * pow(16807, n, _INT_MAX) % _INT_MAX for n in range(1, 31))]
    return _stream(settings, [3, 31], "add", 2**32, 1, table[3:] + table[:3], discard=310)


def dotnet(settings: Settings) -> Stream:
    """`new System.Random(seed).Next()`: Knuth's subtractive generator, with 34 where he has 24."""

    def minus(left: int, right: int) -> int:
        difference = _int32(left - right)
        return difference + _INT_MAX if difference < 0 else difference

    last = 161803398 - min(abs(_int32(settings.seed_modulo(2**32, signed=True))), _INT_MAX)
    table, following = [0] * 55 + [last], 1
    for i in range(1, 55):
        table[21 * i % 55] = following
        last, following = following, minus(last, following)
    for i in [*range(1, 56)] * 4:
        table[i] = minus(table[i], table[1 + (i + 30) % 55])
    return _stream(settings, [34, 55], "sub", _INT_MAX, 0, [x % _INT_MAX for x in table[1:]])


def ranrot(settings: Settings) -> Stream:
    """x_n = (x_(n-r) rotated left by p) + (x_(n-s) rotated left by q).

    Test suites know it in a form that makes r values at a time and hands them out last first.
    """
    short, long = settings.lags()
    bits = settings.integer("bits", 2, 64)
    p, q = (settings.integer(key, 0, 63) % bits for key in "pq")
    backward = settings.choice("order", ("backward", "forward")) == "backward"
    table = settings.seed_words(long, 1 << bits)
    table[0] += not any(table)
    return KernelStream(settings, words(bits), _ranrot, [long, *table], [short, bits, p, q, backward])


def _int32(value: int) -> int:
    return (value + 2**31) % 2**32 - 2**31


def _stream(
    settings: Settings,
    lags: list[int],
    operation: str,
    m: int,
    shift: int,
    history: list[int],
    discard: int = 0,
) -> Stream:
    scale = shifted_scale(settings, m, shift)
    constants = [_OPERATIONS.index(operation), m % 2**64, shift, *reversed(lags)]
    return KernelStream(settings, scale, _lagged, ring(history), constants, discard=discard)


@inline
def _combine(operation: Any, x: Any, y: Any, m: Any) -> Any:
    """A modulus of 2^64 arrives as 0."""
    if operation == _ADD:
        return x + y - m * u64(x >= m - y)
    if operation == _SUB:
        return x - y + m * u64(x < y)
    return x ^ y if operation == _XOR else x * y & (m - u64(1))


@kernel
def _lagged(constants: Array, state: Array, out: Array) -> None:
    operation, m, shift = int(constants[0]), constants[1], constants[2]
    longest, second, others = constants[3], constants[4], constants[5:]
    n, past = state[0], state[1:]
    wrap = u64(len(past) - 1)
    for i in range(len(out)):
        x = _combine(operation, past[(n - longest) & wrap], past[(n - second) & wrap], m)
        for k in range(len(others)):
            x = _combine(operation, x, past[(n - others[k]) & wrap], m)
        past[n & wrap] = x
        out[i] = x >> shift
        n += u64(1)
    state[0] = n


@kernel
def _ranrot(constants: Array, state: Array, out: Array) -> None:
    short, bits, p, q, backward = constants[0], constants[1], constants[2], constants[3], constants[4]
    used, table = state[0], state[1:]
    long, mask, one = u64(len(table)), ~u64(0) >> (u64(64) - bits), u64(1)
    for i in range(len(out)):
        if used >= long:
            for k in range(long):
                far, near = table[k], table[u64(k) - short + long * u64(k < short)]
                far, near = (
                    far << p | far >> ((bits - p) & u64(63)),
                    near << q | near >> ((bits - q) & u64(63)),
                )
                table[k] = (far + near) & mask
            used = u64(0)
        out[i] = table[long - one - used if backward else used]
        used += one
    state[0] = used
