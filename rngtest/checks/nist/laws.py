"""Tail probabilities for many sequences at once, as natural logarithms.

Those named for a bound hold at any sample size and however far out, at the price of being too large.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from rngtest import tails
from rngtest.stream import Array

_LEAST_EXPECTED = 10


def chi_square(statistic: ArrayLike, freedom: float) -> Array:
    """The upper tail."""
    x = np.maximum(np.asarray(statistic, np.float64), 0)
    return _logged(special.gammaincc(freedom / 2, x / 2), x, lambda at: tails.chi_square_upper(at, freedom))


def normal(z: ArrayLike) -> Array:
    """Both tails."""
    return doubled(special.log_ndtr(-np.abs(z)))


def fair_coins(heads: ArrayLike, tosses: int) -> Array:
    """Both tails of the binomial law with chance 1/2, exactly."""
    most = np.maximum(heads, tosses - np.asarray(heads)).astype(np.float64)
    tail = special.betainc(most, tosses - most + 1, 0.5)
    return doubled(_logged(tail, most, lambda at: tails.binomial_upper(int(at), tosses, 0.5)))


def doubled(log_p: ArrayLike) -> Array:
    return np.minimum(np.add(log_p, tails.LOG_2), 0)


def bernstein_bound(deviation: ArrayLike, variance: float) -> Array:
    """Both tails of a sum of independent terms, each within 1 of its mean."""
    distance = np.abs(deviation)
    return doubled(-(distance**2) / (2 * (variance + distance / 3)))


def squares_bound(total: ArrayLike, terms: ArrayLike) -> Array:
    """Both tails of a sum of `terms` independent squares (heads - tails)^2 / tosses.

    Each has mean 1, a second moment under 3, and a moment generating function under chi-square's.
    """
    ratio = np.divide(total, terms)
    return doubled(
        np.where(
            ratio > 1, _gamma_bound(np.divide(total, 2), np.divide(terms, 2)), -((1 - ratio) ** 2) * terms / 6
        )
    )


def pearson(counts: Array, chances: ArrayLike) -> Array:
    """X^2 of tables along the last axis."""
    expected = counts.sum(axis=-1, keepdims=True) * np.asarray(chances)
    return ((counts - expected) ** 2 / expected).sum(axis=-1)


def multinomial(counts: Array, chances: ArrayLike) -> Array:
    """The upper tail of tables along the last axis.

    Full tables are read at the smaller of X^2 and G, as in `tails.pearson`. For thin ones there is
    Agrawal's bound: G / 2 has a moment generating function under that of Gamma(cells - 1).
    """
    expected = counts.sum(axis=-1, keepdims=True) * np.asarray(chances)
    half_g, freedom = special.kl_div(counts, expected).sum(axis=-1), counts.shape[-1] - 1
    full = chi_square(np.minimum(2 * half_g, pearson(counts, chances)), freedom)
    return np.where(expected.min(axis=-1) >= _LEAST_EXPECTED, full, _gamma_bound(half_g, freedom))


def pooled_multinomial(counts: Array, chances: Array) -> Array:
    """One table, which may also fail for being too even."""
    expected = counts.sum() * chances
    if expected.min() < _LEAST_EXPECTED:
        return multinomial(counts, chances)
    return np.array(tails.pearson(counts, expected)[1])


def _gamma_bound(x: ArrayLike, shape: ArrayLike) -> Array:
    """Chernoff's bound on the upper tail of the gamma law."""
    ratio = np.maximum(np.divide(x, shape), 1)
    return np.multiply(shape, 1 - ratio + np.log(ratio))


def _logged(tail: Array, at: Array, far_out: Callable[[float], float]) -> Array:
    """The logarithm of a tail, which `far_out` takes over where a double cannot hold it."""
    tiny = np.asarray(tail < 1e-280)
    log_p = np.array(np.log(np.where(tiny, 1, tail)))
    distinct, places = np.unique(np.asarray(at)[tiny], return_inverse=True)
    log_p[tiny] = np.array([far_out(x) for x in distinct.tolist()])[places]
    return log_p
