"""Flaws of any size from 0 to 1, laid over sound uniforms, to measure what a test of randomness can see."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from rngtest.errors import UsageError, unknown_name
from rngtest.stream.scale import BELOW_ONE, Array


@dataclass(frozen=True)
class Flaw:
    """`spoil(uniform, coins, size)` works along the last axis. `coins` are further sound uniforms."""

    meaning: str
    spoil: Callable[[Array, Array, float], Array]
    #: A size that the right test sees in some ten thousand values.
    visible: float


def _bias(uniform: Array, coins: Array, size: float) -> Array:
    return np.where(coins < size, (1 + uniform) / 2, uniform)


def _correlation(uniform: Array, coins: Array, size: float) -> Array:
    from scipy.signal import lfilter

    shocks = special.ndtri(uniform)
    shocks[..., 1:] *= np.sqrt(1 - size**2)
    return special.ndtr(lfilter([1], [1, -size], shocks))


def _repeats(uniform: Array, coins: Array, size: float) -> Array:
    fresh = np.where(coins < size, 0, np.arange(uniform.shape[-1]))
    return np.take_along_axis(uniform, np.maximum.accumulate(fresh, axis=-1), axis=-1)


def _planes(uniform: Array, coins: Array, size: float) -> Array:
    spoilt, whole = uniform.copy(), uniform.shape[-1] // 3 * 3
    x, y, z = (spoilt[..., first:whole:3] for first in range(3))
    np.copyto(z, (3 * y - 2 * x) % 1, where=coins[..., :whole:3] < size)
    return spoilt


def _drift(uniform: Array, coins: Array, size: float) -> Array:
    trend = size * np.linspace(-1, 1, uniform.shape[-1])
    return np.where(coins < np.abs(trend), ((trend > 0) + uniform) / 2, uniform)


FLAWS = {
    "bias": Flaw("share of values forced into the upper half", _bias, 0.04),
    "correlation": Flaw("correlation of each value's normal score with the last", _correlation, 0.04),
    "repeats": Flaw("share of values that repeat the last", _repeats, 0.04),
    "planes": Flaw("share of triples moved onto a few parallel planes", _planes, 0.3),
    "drift": Flaw("share forced low at the start, and high at the end", _drift, 0.08),
}


def flawed(name: str, size: float) -> Callable[[Array, Array], Array]:
    """The population of uniforms with this flaw: "bias", "correlation", "repeats", "planes" or "drift".

    At size 0 they are sound. Each value takes two from the source.
    """
    if name not in FLAWS:
        raise unknown_name("flaw", name, FLAWS)
    if not 0 <= size <= 1:
        raise UsageError(f"A flaw's size cannot be {size:g}. Give sizes from 0 to 1.")
    return lambda uniform, coins: np.minimum(FLAWS[name].spoil(uniform, coins, size), BELOW_ONE)
