"""The classic ways to get a shuffle wrong, each known by the mark that it leaves."""

import math

import numpy as np

from rngtest import tails
from rngtest.shuffles.laws import FEATURES
from rngtest.shuffles.statistics import position_counts
from rngtest.stream import Array

_FITS_AT = math.log(1e-5)


def likely_cause(orders: Array) -> tuple[str, str]:
    """A short name for the mistake behind these orders and a sentence about it, or two empty strings."""
    (trials, size), counts = orders.shape, position_counts(orders)
    if np.trace(counts) == trials * size:
        return (
            "unchanged",
            "The list comes back as it was: a shuffle must change it, or return the new order.",
        )
    if counts.max(axis=1).min() == trials:
        return "constant", "Every call gives the same order, as when the generator is seeded at each call."
    if (FEATURES[0].count(orders) == 1).all():
        return "sattolo", (
            "Every order is one single cycle, and no item ever stays in place. That is Sattolo's algorithm: "
            "the swap never picks the current position."
        )
    if (unmoved := np.flatnonzero(np.diag(counts) == trials)).size:
        return "unmoved", f"Item {unmoved[0]} never moves, as when a loop or a range is off by one."
    if size > 2 and any(_fits(counts, chances) for chances in _swaps_with_any(size)):
        return "swap-with-any", (
            "The counts fit a shuffle that swaps each item with any position, "
            "instead of with one that is not yet settled."
        )
    places = np.arange(size)
    correlation = (
        (places - places.mean()) @ counts @ (places - places.mean()) / (trials * size * places.var())
    )
    if correlation * math.sqrt(trials * (size - 1)) > 6:
        return "stays-near", (
            "Items tend to stay near where they began, as from sorting with a random comparator, "
            "or from too few swaps or riffles."
        )
    return "", ""


def _swaps_with_any(size: int) -> list[Array]:
    """The chance of each item in each position, for loops that run up or down, and all or all but a step."""
    chances, found = np.eye(size), []
    for position in range(size):
        here = chances[:, position].copy()
        chances = chances * (1 - 1 / size) + here[:, None] / size
        chances[:, position] = 1 / size
        if position >= size - 2:
            found += [chances, chances[::-1, ::-1]]
    return found


def _fits(counts: Array, chances: Array) -> bool:
    size, trials = len(counts), int(counts[0].sum())

    def misfit(expected: Array | float) -> float:
        return float(np.sum((counts - expected) ** 2 / expected)) * (size - 1) / size

    own, fair = misfit(chances * trials), misfit(trials / size)
    return tails.chi_square_upper(own, (size - 1) ** 2) > _FITS_AT and own < fair - 25
