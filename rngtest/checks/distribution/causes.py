"""Common mistakes in samplers. One is named only if the counts fit what it would give."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy import special

from rngtest import tails
from rngtest.checks.distribution.base import number_text, percent_text
from rngtest.checks.distribution.cells import Cells
from rngtest.stream import Array

_GROUPS = 128
_FITS_AT = math.log(1e-4)

# The CDF at the inner bounds under some parameters, the parameters to start from, and the sentence.
Mistake = tuple[Callable[[Array], Array], list[float], Callable[[Array], str]]


def likely_cause(cells: Cells, counts: Array) -> str:
    """A sentence on the simplest mistake that accounts for the counts, or nothing."""
    from scipy.optimize import least_squares

    far = special.ndtr([-4.0, -3.5, -3.0, 3.0, 3.5, 4.0])
    cuts = np.unique(cells.cuts_at(np.concatenate([np.arange(1, _GROUPS) / _GROUPS, far])))
    cuts = cuts[(cuts > 0) & (cuts < len(counts))]
    if len(cuts) < 6:
        return ""
    observed = np.add.reduceat(counts, [0, *cuts])
    shares = np.cumsum(observed)[:-1] / counts.sum()

    def expected(cdf: Array) -> Array:
        return counts.sum() * np.maximum(np.nan_to_num(np.diff(cdf, prepend=0, append=1)), 1e-12)

    for model, start, sentence in _mistakes(cells, cuts, shares):
        best = np.array(start)
        with np.errstate(all="ignore"):
            if start and np.isfinite(best).all():
                misfit = lambda p, model=model: np.sqrt(expected(model(p))) - np.sqrt(observed)  # noqa: E731
                best = least_squares(misfit, best, max_nfev=30).x
            seen, means = tails.pool_sparse(observed, expected(model(best)))
        statistic = float(np.sum((seen - means) ** 2 / means))
        freedom = len(seen) - 1 - len(best)
        if freedom >= 3 and tails.chi_square_upper(statistic, freedom) > _FITS_AT:
            return sentence(best)
    return ""


def _mistakes(cells: Cells, cuts: Array, shares: Array) -> Iterator[Mistake]:
    from scipy import stats

    target, x = cells.target, cells.bounds[cuts]
    if target.discrete:
        for step, word in ((1, "high"), (-1, "low")):
            yield _fixed(target.cdf(x - step), f"The values fit the target if each is 1 too {word}.")
        if target.family in ("poisson", "binom", "nbinom"):
            mean, sd = target.law.mean(), target.law.std()
            for offset, word in ((0.5, "rounded"), (1.0, "rounded down")):
                cdf = special.ndtr((x + offset - mean) / sd)
                yield _fixed(cdf, f"The values fit a {word} normal, which lacks the target's skew.")
        return
    low, median, high = target.ppf([special.ndtr(-1), 0.5, special.ndtr(1)])
    unit = (high - low) / 2
    if not 0 < unit < 1e100:
        return
    if target.family == "norm":
        yield _fixed(
            stats.irwinhall.cdf((x - median) / unit + 6, 12), "The values fit the sum of 12 uniforms."
        )
    seen_low, seen_median, seen_high = np.interp(special.ndtr([-1, 0, 1]), shares, x)
    shift, stretch = (seen_median - median) / unit, (seen_high - seen_low) / (2 * unit)
    pivot = target.low if math.isfinite(target.low) else median

    def moved(by: float) -> str:
        return f"{number_text(abs(by) * unit)} too {'high' if by > 0 else 'low'}"

    yield (
        lambda p: target.cdf(x - p[0] * unit),
        [shift],
        lambda p: f"The values fit the target if each is {moved(p[0])}.",
    )
    yield (
        lambda p: target.cdf(pivot + (x - pivot) / p[0]),
        [stretch],
        lambda p: f"The values fit the target at {_factor(p[0])} times its scale.",
    )
    yield (
        lambda p: target.cdf(median + (x - median - p[0] * unit) / p[1]),
        [shift, stretch],
        lambda p: (
            f"The values fit the target at {_factor(p[1])} times its scale, with a median {moved(p[0])}."
        ),
    )
    widths = np.diff(np.clip(cells.bounds, target.low, target.high))
    peak = np.max(cells.masses / np.maximum(widths, 1e-300))

    def capped(p: Array) -> Array:
        masses = np.cumsum(np.minimum(cells.masses, abs(p[0]) * peak * widths))
        return masses[cuts - 1] / masses[-1]

    yield (
        capped,
        [0.9],
        lambda p: (
            f"The values fit the target with the top {percent_text(abs(1 - p[0]))} of its peak cut off, "
            "as from a rejection envelope that is too low."
        ),
    )


def _fixed(cdf: Array, sentence: str) -> Mistake:
    return lambda _: cdf, [], lambda _: sentence


def _factor(ratio: float) -> str:
    return number_text(ratio, 10 * abs(ratio - 1))
