"""The second level: what is kept of many sequences' p-values, and the one valid p-value made from it."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from rngtest import tails
from rngtest.checks.base import State
from rngtest.stream import Array

#: The standard's level for one sequence, and for the uniformity of many.
LEVEL, UNIFORMITY_LEVEL = 0.01, 0.0001
BINS = 10
# Some first-level laws are approximate, and over enough sequences a sum would show any error in them.
# So Fisher's sum may run this much high, and a tenth of the range may hold this share of the p-values.
_FISHER_ALLOWANCE = 1.05
_FULLEST_BIN = 0.25

Route = Literal["one", "pooled", "often", "alike"]


@dataclass(frozen=True)
class Scores:
    """What a test made of some sequences: one row a sequence, and one column for each of its p-values."""

    statistic: Array
    #: Logarithms of the reference program's p-value, and of one that is valid in the far tail.
    reference: Array
    valid: Array
    #: Counts, already summed over the rows, that the test can judge together with other sequences' counts.
    pool: Array | None = None
    #: Which rows the test applies to, if not all.
    applies: Array | None = None


def empty_summary(columns: int, pool_size: int) -> State:
    counts = {"sequences": 1, "tested": 1, "misses": columns, "bins": (columns, BINS), "worst_at": columns}
    # With one sequence, the sums of the statistics and of the reference's log p are that sequence's own.
    sums = {
        "statistic": columns,
        "reference": columns,
        "fisher": columns,
        "worst": columns,
        "pool": pool_size,
    }
    return {key: np.zeros(shape, np.int64) for key, shape in counts.items()} | {
        key: np.zeros(shape) for key, shape in sums.items()
    }


def summarise(scores: Scores, columns: int, pool_size: int) -> State:
    summary, count = empty_summary(columns, pool_size), len(scores.statistic)
    rows = np.arange(count) if scores.applies is None else np.flatnonzero(scores.applies)
    summary["sequences"] += count
    if not len(rows):
        return summary
    statistic, reference, valid = (
        np.reshape(values, (count, columns))[rows]
        for values in (scores.statistic, scores.reference, scores.valid)
    )
    # The reference program prints six decimals, and reads them back in single precision.
    printed = np.exp(reference).round(6).astype(np.float32).astype(np.float64)
    summary["tested"] += len(rows)
    summary["misses"] += (printed < LEVEL).sum(axis=0)
    summary["bins"] += histograms((printed.T * BINS).astype(np.int64), BINS)
    summary["statistic"] += statistic.sum(axis=0)
    summary["reference"] += reference.sum(axis=0)
    summary["fisher"] -= valid.sum(axis=0)
    summary["worst"], summary["worst_at"] = valid.min(axis=0), rows[valid.argmin(axis=0)]
    if scores.pool is not None:
        summary["pool"] += scores.pool
    return summary


def merge(summary: State, later: State) -> None:
    worse = later["worst"] < summary["worst"]
    summary["worst"][worse] = later["worst"][worse]
    summary["worst_at"][worse] = later["worst_at"][worse] + summary["sequences"]
    for key in ("sequences", "tested", "misses", "bins", "statistic", "reference", "fisher", "pool"):
        summary[key] += later[key]


def histograms(cells: Array, size: int) -> Array:
    """Each row's counts of 0 to size - 1. Cells beyond either end count with that end."""
    places = np.clip(cells, 0, size - 1) + size * np.arange(len(cells))[:, None]
    return np.bincount(places.ravel(), minlength=size * len(cells)).reshape(-1, size)


class Row(NamedTuple):
    """All that is known about one of a test's p-values: one line of the final analysis."""

    tested: int
    passed: int
    bins: list[int]
    #: The statistic and the reference's log p of the only sequence. With more, they mean nothing.
    statistic: float
    reference_log_p: float
    log_p: float
    #: Which way of looking at the sequences gave `log_p`, and the number of the worst one, from 1.
    route: Route
    worst_at: int

    @property
    def uniformity_log_p(self) -> float | None:
        """As the reference has it, which rounds the expected count down."""
        expected = self.tested // BINS
        if not expected:
            return None
        return tails.chi_square_upper(
            sum((count - expected) ** 2 for count in self.bins) / expected, BINS - 1
        )

    @property
    def proportion_is_flagged(self) -> bool:
        """Outside three standard deviations, with the limits rounded down as in the reference."""
        reach = 3 * math.sqrt(LEVEL * (1 - LEVEL) / self.tested)
        low, high = (int((1 - LEVEL + side * reach) * self.tested) for side in (-1, 1))
        return not low <= self.passed <= high


def row_of(summary: State, column: int, pooled_log_p: float | None) -> Row:
    """Many sequences are judged in four ways, and the best is paid for by Bonferroni's bound."""
    tested, bins = int(summary["tested"][0]), summary["bins"][column].tolist()
    routes: dict[Route, float] = {"one": tails.corrected(summary["worst"][column], tested)}
    if tested > 1:
        routes["often"] = tails.gamma_upper(summary["fisher"][column] / _FISHER_ALLOWANCE, tested)
        # The first bin is left to Fisher's sum: the reference's inexact laws overfill it.
        routes["alike"] = tails.corrected(tails.binomial_upper(max(bins[1:]), tested, _FULLEST_BIN), BINS - 1)
        if pooled_log_p is not None:
            routes["pooled"] = pooled_log_p
    route = min(routes, key=routes.__getitem__)
    return Row(
        tested,
        tested - int(summary["misses"][column]),
        bins,
        float(summary["statistic"][column]),
        float(summary["reference"][column]),
        tails.corrected(routes[route], len(routes)),
        route,
        int(summary["worst_at"][column]) + 1,
    )
