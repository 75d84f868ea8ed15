"""Marsaglia's xorshift generators, and Blackman and Vigna's descendants of them."""

from typing import Any

from rngtest.generators.base import WORD, KernelStream, words
from rngtest.generators.settings import Settings
from rngtest.jit import inline, kernel, u64
from rngtest.stream import Array, Stream

_LOW_32 = u64(2**32 - 1)
_SCRAMBLERS = ("+", "++", "**")


def xorshift(settings: Settings) -> Stream:
    """One word, shifted by a, b and c in alternate directions. The seed is the word."""
    bits = settings.integer("bits", 2, 64, default=32)
    shifts = _shifts(settings, bits)
    leftward = settings.choice("first", ("left", "right")) == "left"
    multiplier = settings.integer("multiplier", 1, WORD, default=1)
    seed = settings.seed_modulo(1 << bits)
    if not seed:
        raise settings.error("a seed of 0 sticks it at 0. Give another seed")
    constants = [*shifts, 2**bits - 1, multiplier, leftward]
    return KernelStream(settings, words(bits), _xorshift, [seed], constants)


def xorshift128(settings: Settings) -> Stream:
    return KernelStream(settings, words(32), _xorshift128, settings.state(4, 2**32), _shifts(settings, 32))


def xorshift128_plus(settings: Settings) -> Stream:
    state = settings.state(2, 2**64)
    return KernelStream(settings, words(64), _xorshift128_plus, state, _shifts(settings, 64))


def xorwow(settings: Settings) -> Stream:
    """A state is the five words, then the counter."""
    state = settings.state(6, 2**32)
    if not any(state[:5]):
        raise settings.error("five words of zeros would leave only the counter. Give another state")
    return KernelStream(settings, words(32), _xorwow, state)


def xoroshiro128_plus(settings: Settings) -> Stream:
    state = settings.state(2, 2**64)
    return KernelStream(settings, words(64), _xoroshiro128_plus, state, _shifts(settings, 64))


def xoshiro256(settings: Settings) -> Stream:
    scrambler = _SCRAMBLERS.index(settings.choice("scrambler", _SCRAMBLERS))
    return KernelStream(settings, words(64), _xoshiro256, settings.state(4, 2**64), [scrambler])


def _shifts(settings: Settings, bits: int) -> list[int]:
    return [settings.integer(key, 1, bits - 1) for key in "abc"]


@inline
def _rotated(x: Any, left: Any) -> Any:
    return x << u64(left) | x >> (u64(64) - u64(left))


@kernel
def _xorshift(constants: Array, state: Array, out: Array) -> None:
    a, b, c = constants[0], constants[1], constants[2]
    mask, multiplier, leftward = constants[3], constants[4], constants[5]
    x = state[0]
    for i in range(len(out)):
        if leftward:
            x ^= x << a & mask
            x ^= x >> b
            x ^= x << c & mask
        else:
            x ^= x >> a
            x ^= x << b & mask
            x ^= x >> c
        out[i] = x * multiplier & mask
    state[0] = x


@kernel
def _xorshift128(constants: Array, state: Array, out: Array) -> None:
    a, b, c = constants[0], constants[1], constants[2]
    x, y, z, w = state[0], state[1], state[2], state[3]
    for i in range(len(out)):
        t = (x ^ x << a) & _LOW_32
        x, y, z, w = y, z, w, w ^ w >> c ^ t ^ t >> b
        out[i] = w
    state[0], state[1], state[2], state[3] = x, y, z, w


@kernel
def _xorshift128_plus(constants: Array, state: Array, out: Array) -> None:
    a, b, c = constants[0], constants[1], constants[2]
    x, y = state[0], state[1]
    for i in range(len(out)):
        out[i] = x + y
        t = x ^ x << a
        x, y = y, t ^ t >> b ^ y ^ y >> c
    state[0], state[1] = x, y


@kernel
def _xorwow(_constants: Array, state: Array, out: Array) -> None:
    x, y, z, w, v, counter = state[0], state[1], state[2], state[3], state[4], state[5]
    for i in range(len(out)):
        t = x ^ x >> u64(2)
        x, y, z, w, v = y, z, w, v, (v ^ v << u64(4) ^ t ^ t << u64(1)) & _LOW_32
        counter += u64(362437)
        out[i] = v + counter
    state[0], state[1], state[2], state[3], state[4], state[5] = x, y, z, w, v, counter & _LOW_32


@kernel
def _xoroshiro128_plus(constants: Array, state: Array, out: Array) -> None:
    a, b, c = constants[0], constants[1], constants[2]
    x, y = state[0], state[1]
    for i in range(len(out)):
        out[i] = x + y
        y ^= x
        x, y = _rotated(x, a) ^ y ^ y << b, _rotated(y, c)
    state[0], state[1] = x, y


@kernel
def _xoshiro256(constants: Array, state: Array, out: Array) -> None:
    scrambler = constants[0]
    s0, s1, s2, s3 = state[0], state[1], state[2], state[3]
    for i in range(len(out)):
        if scrambler == u64(0):
            out[i] = s0 + s3
        elif scrambler == u64(1):
            out[i] = _rotated(s0 + s3, 23) + s0
        else:
            out[i] = _rotated(s1 * u64(5), 7) * u64(9)
        s2, s3 = s2 ^ s0, s3 ^ s1
        s0, s1, s2, s3 = s0 ^ s3, s1 ^ s2, s2 ^ s1 << u64(17), _rotated(s3, 45)
    state[0], state[1], state[2], state[3] = s0, s1, s2, s3
