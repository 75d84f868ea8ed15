"""The statistics of many shuffles of one list, each with a sentence for when it fails."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rngtest import tails
from rngtest.shuffles.laws import FEATURES, Feature
from rngtest.stream import Array

LEAST_EXPECTED = 25

DESCRIPTIONS = {
    "positions": "Counts how often each item lands in each position.",
    "likeliest-position": "Finds the item and position whose count is furthest from a fair share.",
    "permutations": "Counts how often each whole order of a short list comes.",
    "neighbours": "Finds the two items that follow one another most unfairly often, or seldom.",
    "parity": "Counts the orders that an even number of swaps would give, which should be half.",
    "repeats": "Counts orders of a long list that come twice, which shows a generator with few seeds.",
} | {feature.name: feature.description for feature in FEATURES}


@dataclass(frozen=True)
class Statistic:
    name: str
    value: float
    expected: float
    log_p: float
    measure: str
    sentence: str


def position_counts(orders: Array) -> Array:
    """How often each item (a row) is in each position (a column)."""
    size = orders.shape[1]
    return _table(orders, np.arange(size), size)


def statistics_of(orders: Array) -> Iterator[Statistic]:
    trials, size = orders.shape
    yield from _positions(orders)
    if math.factorial(size) * LEAST_EXPECTED <= trials:
        yield _permutations(orders)
    elif math.factorial(size) > 10 * trials:
        yield _repeats(orders)
    if size > 2:
        yield _neighbours(orders)
        for feature in FEATURES:
            counts = feature.count(orders)
            yield _feature(feature, counts, size)
            if feature.name == "cycles":
                yield _parity(counts, size)


def _table(rows: Array, columns: Array, size: int) -> Array:
    return np.bincount((rows.astype(np.int64) * size + columns).ravel(), minlength=size**2).reshape(
        size, size
    )


def _furthest(counts: Array, trials: int, chance: float) -> tuple[int, float]:
    """Of counts that are each binomial, the least likely, and its log p with the search paid for."""
    ends = [int(counts.argmax()), int(counts.argmin())]
    log_ps = [tails.binomial_two_sided(int(counts[end]), trials, chance) for end in ends]
    return ends[int(np.argmin(log_ps))], tails.corrected(min(log_ps), len(counts))


def _share(count: float, trials: int, chance: float) -> str:
    return f"in {100 * count / trials:.3g}% of shuffles, where {100 * chance:.3g}% is fair"


def _too_even(what: str) -> str:
    return f"{what} more evenly than chance allows, as if they were dealt in turn"


def _positions(orders: Array) -> Iterator[Statistic]:
    (trials, size), counts = orders.shape, position_counts(orders)
    cell, log_p = _furthest(counts.ravel(), trials, 1 / size)
    item, position = divmod(cell, size)
    count = int(counts[item, position])
    sentence = f"item {item} ends in position {position} {_share(count, trials, 1 / size)}"
    yield Statistic(
        "likeliest-position", count, trials / size, log_p, "the count of the worst cell", sentence
    )
    # Rows and columns both have fixed sums, which makes Pearson's sum n / (n - 1) times a chi-square.
    shrink, freedom = (size - 1) / size, (size - 1) ** 2
    statistic, log_p = tails.pearson(counts * shrink, trials / size * shrink, freedom)
    if statistic < freedom:
        sentence = _too_even("the items reach the positions")
    yield Statistic("positions", statistic, freedom, log_p, "chi-square of item against position", sentence)


def _permutations(orders: Array) -> Statistic:
    trials, size = orders.shape
    possible = math.factorial(size)
    _, first, seen = np.unique(orders @ size ** np.arange(size), return_index=True, return_counts=True)
    statistic, log_p = tails.pearson(np.pad(seen, (0, possible - len(seen))), trials / possible)
    if len(seen) < possible:
        sentence = f"only {len(seen):,} of the {possible:,} orders ever came"
    elif statistic < possible - 1:
        sentence = _too_even("the orders come")
    else:
        most, least = (orders[first[index]].tolist() for index in (seen.argmax(), seen.argmin()))
        sentence = f"the order {most} is {seen.max() / seen.min():.3g} times as likely as {least}"
    return Statistic("permutations", statistic, possible - 1, log_p, "chi-square of whole orders", sentence)


def _repeats(orders: Array) -> Statistic:
    trials, size = orders.shape
    distinct = len({order.tobytes() for order in orders})
    mean = math.exp(math.log(trials * (trials - 1) / 2) - math.lgamma(size + 1))
    repeats = trials - distinct
    sentence = f"{repeats:,} of {trials:,} orders repeat an earlier one, as from a generator with few seeds"
    if distinct == 1:
        sentence = "every call gives the same order"
    return Statistic(
        "repeats", repeats, mean, tails.poisson_upper(repeats, mean), "repeated orders", sentence
    )


def _neighbours(orders: Array) -> Statistic:
    trials, size = orders.shape
    counts = _table(orders[:, :-1], orders[:, 1:], size)
    firsts, seconds = np.nonzero(~np.eye(size, dtype=bool))
    cell, log_p = _furthest(counts[firsts, seconds], trials, 1 / size)
    count = int(counts[firsts[cell], seconds[cell]])
    sentence = f"item {seconds[cell]} comes right after item {firsts[cell]} {_share(count, trials, 1 / size)}"
    return Statistic("neighbours", count, trials / size, log_p, "the count of the worst pair", sentence)


def _feature(feature: Feature, counts: Array, size: int) -> Statistic:
    law = feature.law(size)
    observed = np.bincount(counts, minlength=len(law))
    seen, expected = tails.pool_sparse(observed, law * len(counts), LEAST_EXPECTED)
    statistic, log_p = tails.pearson(seen, expected) if len(seen) > 1 else (0.0, 0.0)
    worst = int(np.argmax(np.abs(observed - law * len(counts)) / np.sqrt(law * len(counts) + 1)))
    sentence = (
        f"the number of {feature.noun} averages {counts.mean():.3g}, where {law @ np.arange(len(law)):.3g} "
        f"is fair, and is {worst} {_share(observed[worst], len(counts), law[worst])}"
    )
    measure = f"chi-square of the number of {feature.noun}"
    return Statistic(feature.name, statistic, len(seen) - 1, log_p, measure, sentence)


def _parity(cycles: Array, size: int) -> Statistic:
    trials, even = len(cycles), int(np.count_nonzero((size - cycles) % 2 == 0))
    sentence = f"the order is an even number of swaps from the start {_share(even, trials, 0.5)}"
    log_p = tails.binomial_two_sided(even, trials, 0.5)
    return Statistic("parity", even, trials / 2, log_p, "the number of even orders", sentence)
