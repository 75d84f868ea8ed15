"""Samplers with the classic bugs. Each docstring is the bug's line in the benchmark's table."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import stats

from rngtest import samplers

M = 1717986918


def sum_of_twelve(rng, n):
    """the sum of 12 uniforms as a normal"""
    return sum(rng.random(n) for _ in range(12)) - 6


def rounded_normal(rng, n):
    """Poisson(100) by a rounded normal"""
    return np.rint(rng.normal(100, 10, n))


def neave(rng, n):
    """Box-Muller on the LCG with a = 131, m = 2^35"""
    return samplers.BoxMuller().draw(n, "lcg:a=131,c=0,m=2^35", seed=2 * int(rng.integers(2**33)) + 1)


def low_envelope(rng, n):
    """Beta(2, 4) under an envelope that is 5% too low"""
    x, y = rng.random((2, 3 * n))
    return x[y * 0.95 * 135 / 64 <= 20 * x * (1 - x) ** 3][:n]


def digits_up_to_250(rng, n):
    """digits from a byte that is accepted up to 250 inclusive"""
    byte = rng.integers(0, 256, 2 * n, np.uint8)
    return byte[byte <= 250][:n] % 10


def floor_of_32_bits(rng, n):
    """floor(1717986918 u) with a 32-bit u"""
    return np.floor(M * (rng.integers(0, 2**32, n) / 2**32))


def float32_of_23_bits(rng, n):
    """float32 uniforms whose last bit is always 0"""
    return (rng.integers(0, 2**32, n, np.uint32) >> 9).astype(np.float32) * np.float32(2**-23)


def ziggurat(rng, n):
    """a ziggurat whose tail skips its rejection step"""
    x, base = rng.standard_normal(n), 3.442619855899
    tail = np.flatnonzero(np.abs(x) > base)
    x[tail] = np.copysign(base + rng.exponential(1 / base, len(tail)), x[tail])
    return x


class Bug(NamedTuple):
    draw: Callable
    dist: object
    #: What the failure must say, at this many draws.
    message: str
    count: int = 1 << 20


BUGS = [
    Bug(sum_of_twelve, stats.norm(), "sum of 12 uniforms"),
    Bug(ziggurat, stats.norm(), r"tails are too heavy: the values beyond 3\.\d+ sigma thin out", 1 << 23),
    Bug(rounded_normal, stats.poisson(100), "rounded normal"),
    Bug(neave, stats.norm(), r"no value below -3\.\d+ sigma"),
    Bug(low_envelope, stats.beta(2, 4), "rejection envelope that is too low"),
    Bug(digits_up_to_250, stats.randint(0, 10), "Face 0 is .* accepted up to 250 inclusive"),
    Bug(
        floor_of_32_bits, stats.randint(0, M), rf"floor\({M} \* u\), with u made from a 32-bit word", 1 << 14
    ),
    Bug(float32_of_23_bits, stats.uniform(), "23 bits, where 24 are claimed", 1 << 14),
]
