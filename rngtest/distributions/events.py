"""Event times as gaps: on the clock of its own integrated rate, a Poisson process has Exp(1) gaps."""

import hashlib

import numpy as np

from rngtest.distributions.adapters import as_target
from rngtest.distributions.inversion import Function, on_arrays
from rngtest.distributions.scale import DistributionScale
from rngtest.stream import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_TOLERANCE = 1e-6
_MOST_HALVINGS = 24
_MOST_PIECES = 1 << 22


def rescaled_gaps(times: Array, rate: float | Function) -> Array:
    """The integral of the rate from each time to the next."""
    if not callable(rate):
        return np.diff(times) * rate
    function = on_arrays(rate, "The rate")

    def rule(left: Array, right: Array) -> Array:
        middle, half = (left + right) / 2, (right - left) / 2
        return half * sum(
            w * function(middle + half * node) for node, w in zip(_NODES, _WEIGHTS, strict=True)
        )

    gaps = np.zeros(max(len(times) - 1, 0))
    owner, left, right = np.arange(len(gaps)), times[:-1], times[1:]
    coarse = rule(left, right)
    for halvings in range(_MOST_HALVINGS + 1):
        middle = (left + right) / 2
        first, second = rule(left, middle), rule(middle, right)
        rough = np.abs(first + second - coarse) > _TOLERANCE
        rough &= halvings < _MOST_HALVINGS and rough.sum() < _MOST_PIECES
        gaps += np.bincount(owner[~rough], (first + second)[~rough], len(gaps))
        if not rough.any():
            break
        owner, coarse = np.tile(owner[rough], 2), np.concatenate([first[rough], second[rough]])
        left, right = (np.concatenate([a[rough], b[rough]]) for a, b in ((left, middle), (middle, right)))
    return gaps


class EventScale(DistributionScale):
    """Event times, which are judged by their rescaled gaps."""

    def __init__(self, rate: float | Function) -> None:
        # A gap is a difference of large times, and keeps fewer bits than they have.
        super().__init__(as_target("expon"))
        self.slack = 2.0**-22
        self._rate = rate

    def describe(self) -> str:
        return "event times, whose gaps times the rate are judged against expon"

    def values(self, raw: Array) -> Array:
        # The event before a block's first is in another block, so a sound gap stands in for that one.
        key = int.from_bytes(hashlib.blake2b(raw[:1].tobytes(), digest_size=8).digest())
        first = np.random.default_rng(key).exponential(size=min(len(raw), 1))
        return np.concatenate([first, rescaled_gaps(raw, self._rate)])
