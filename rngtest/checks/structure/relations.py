"""Integer relations between consecutive values: finding them by lattice reduction, and testing them."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rngtest.checks.structure.reduction import short_relations
from rngtest.checks.structure.views import View
from rngtest.stream import Array

#: Relations are proposed from at most this many values, and tested on as many more.
PART = 4096
_CANDIDATES = 4
_TURN = 2 * math.pi / 2**64


@dataclass(frozen=True)
class Relation:
    """normal . (u_i, u_i+1, ...) is close to `phase`, modulo 1."""

    normal: tuple[int, ...]
    phase: float
    #: The mean cosine of the miss on fresh values: 1 on exact planes, about 0 where there are none.
    strength: float
    fresh: int

    @property
    def length(self) -> float:
        return math.hypot(*self.normal)

    @property
    def log_p(self) -> float:
        """Each cosine brings in one new value, and so has mean 0 whatever came before: Azuma's bound."""
        return -self.fresh * max(self.strength, 0) ** 2 / 2


class Windows:
    """The first values of a view as fractions: one half to propose relations from, one to test them on."""

    def __init__(self, view: View) -> None:
        self.view = view
        self.fractions = view.fractions(2 * PART)
        self.seen = len(self.fractions) // 2

    def search(self, dimension: int, windows: int, bits: int, *, compiled: bool = False) -> list[Relation]:
        """The best few relations among `dimension` consecutive values, trusting their leading `bits` bits."""
        return [
            relation
            for h in self.reduce(dimension, windows, bits, compiled=compiled)[:_CANDIDATES]
            if (relation := self.test(h))
        ]

    def reduce(self, dimension: int, windows: int, bits: int, *, compiled: bool = False) -> list[list[int]]:
        """Vectors whose product with each of so many windows of the first half is small, the best first."""
        bits = min(bits, self.view.width)
        spare = self.seen - dimension
        windows = min(windows, spare)
        # Spread out, and ending at the latest value, since a generator may take a while to settle. An odd
        # step keeps a relation that holds only for every other window from passing as a general one.
        step = (spare // windows - 1) | 1
        cut = sliding_window_view(self.fractions, dimension)[spare - step * np.arange(windows + 1)]
        return short_relations(cut, bits, compiled=compiled)

    def test(self, h: list[int]) -> Relation | None:
        """Fit the phase on the first half, and measure the relation on the second."""
        normal = np.trim_zeros(h)
        # A coefficient near the resolution is a fact about the grid of values, and not about the source.
        if not normal or 2 * max(map(abs, normal)) >= self.view.resolution:
            return None
        sign = 1 if normal[0] > 0 else -1
        turns = np.zeros(len(self.fractions) - len(normal) + 1, np.uint64)
        for place, coefficient in enumerate(normal):
            turns += np.uint64(sign * coefficient % 2**64) * self.fractions[place : place + len(turns)]
        angles = (turns.view(np.int64) * _TURN).astype(np.float32)
        known, fresh = np.split(angles, [self.seen - len(normal) + 1])
        phase = math.atan2(np.sin(known).sum(), np.cos(known).sum())
        strength = float(np.cos(fresh - phase).mean())
        return Relation(tuple(sign * c for c in normal), phase / (2 * math.pi), strength, len(fresh))


def plane_numbers(normal: tuple[int, ...], uniforms: Array) -> Array:
    """normal . window, for each window. The planes lie where this is an integer plus the phase."""
    return (sliding_window_view(uniforms, len(normal)) * np.array(normal, float)).sum(axis=1)
