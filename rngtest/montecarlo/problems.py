"""Expectations, probabilities and integrals."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypedDict, Unpack

import numpy as np

from rngtest.errors import UsageError
from rngtest.montecarlo.estimate import Estimate, Goal, as_method, refine
from rngtest.montecarlo.functions import (
    Distribution,
    Function,
    FunctionLike,
    as_distributions,
    log_density,
)
from rngtest.montecarlo.method import Method, Problem
from rngtest.montecarlo.supply import DEFAULT_SOURCE, open_uniforms, require_count
from rngtest.stream import Array

MAX_DIMENSIONS = 10_000

Bounds = tuple[float, float]


class Options(TypedDict, total=False):
    """The keyword options that all estimations take. `expectation` describes them."""

    method: Method | str
    n: int | None
    tolerance: float | None
    length: float | None
    confidence: float
    dimensions: int | None
    source: object
    seed: int | None


def expectation(
    function: FunctionLike,
    dist: Distribution | Sequence[Distribution] = "uniform",
    **options: Unpack[Options],
) -> Estimate:
    """Estimate the mean of a function of independent random variables.

    `function` is an expression in x (or x1, x2, ...), or a Python function of one array for each variable.
    `dist` is a spec or a frozen scipy distribution: one for all variables, or a list with one for each.

    - `method`: "plain", "antithetic", "control", "stratified", "importance", or a method object.
    - `n`: the number of draws, 100,000 by default. Or stop once the standard error is down to
      `tolerance`, or the interval to `length`.
    - `confidence`: of the interval, 0.95 by default.
    - `dimensions`: the number of variables, where the function does not show it.
    - `source` and `seed`: anything that `rngtest.run` takes; PCG64 with a fixed seed by default.

    >>> result = expectation("exp(x)", "uniform", method="antithetic")
    >>> round(result.value, 2), round(result.variance_factor)
    (1.72, 31)
    """
    return _last(_estimates(Function(function), dist, False, **options))


def probability(
    event: FunctionLike, dist: Distribution | Sequence[Distribution] = "uniform", **options: Unpack[Options]
) -> Estimate:
    """Estimate the chance that a condition holds. The arguments are those of `expectation`.

    >>> result = probability("x > 9", "norm", n=1000)
    >>> result.value, round(result.interval[1], 4)
    (0.0, 0.0037)
    """
    return _last(_estimates(_Event(event), dist, False, **options))


def integral(
    function: FunctionLike, bounds: Bounds | Sequence[Bounds], **options: Unpack[Options]
) -> Estimate:
    """Estimate an integral over a box, whose sides may be infinite. The options are those of `expectation`.

    `bounds` is one pair (low, high) for all variables, or a list with a pair for each. A finite side is
    drawn uniformly and an infinite one with tails like 1 / x^2, unless `Importance` has a proposal.

    >>> round(integral("exp(-x**2)", (-math.inf, math.inf), method="stratified").value, 3)
    1.772
    """
    return _last(convergence(function, bounds=bounds, **options))


def convergence(
    function: FunctionLike,
    dist: Distribution | Sequence[Distribution] = "uniform",
    *,
    bounds: Bounds | Sequence[Bounds] | None = None,
    **options: Unpack[Options],
) -> Iterator[Estimate]:
    """The estimate as it stands after more and more draws, ending with the final one.

    It is of the `expectation` under `dist`, or of the `integral` if there are `bounds`.
    """
    if bounds is None:
        return _estimates(Function(function), dist, True, **options)
    integrand = _OverDensity(function, bounds, options.get("dimensions"))
    return _estimates(integrand, integrand.dists, True, **options)


def _estimates(
    function: Function,
    dist: Distribution | Sequence[Distribution],
    stepwise: bool,
    /,
    *,
    method: Method | str = "plain",
    n: int | None = None,
    tolerance: float | None = None,
    length: float | None = None,
    confidence: float = 0.95,
    dimensions: int | None = None,
    source: object = DEFAULT_SOURCE,
    seed: int | None = None,
) -> Iterator[Estimate]:
    goal, chosen = Goal(n, tolerance, length, confidence), as_method(method)
    dists = _one_for_each(function, dist, dimensions)
    with open_uniforms(source, seed) as uniforms:
        yield from refine(Problem(function, dists, uniforms, goal.budget), chosen, goal, stepwise=stepwise)


def _last(estimates: Iterator[Estimate]) -> Estimate:
    return deque(estimates, maxlen=1)[0]


def _one_for_each(
    function: Function, dist: Distribution | Sequence[Distribution], dimensions: int | None
) -> list[Distribution]:
    if dimensions is not None:
        return as_distributions(dist, require_count("The number of variables", dimensions, 1, MAX_DIMENSIONS))
    listed = len(dist) if isinstance(dist, list | tuple) else 1
    return as_distributions(dist, max(function.variables or 1, listed))


class _Event(Function):
    def __call__(self, points: Array) -> Array:
        values = super().__call__(points)
        if not (self.is_event or np.isin(values, (0, 1)).all()):
            raise UsageError("The event is not a condition. Give one such as 'x > 2', or use expectation().")
        self.is_event = True
        return values


class _OverDensity(Function):
    """The function whose mean under `dists` is the integral of the given one."""

    def __init__(
        self, function: FunctionLike, bounds: Bounds | Sequence[Bounds], dimensions: int | None
    ) -> None:
        super().__init__(function)
        try:
            pairs = np.array(bounds, dtype=float, ndmin=2)
        except (TypeError, ValueError):
            pairs = np.empty((0, 0))
        if pairs.shape[1:] != (2,) or not (pairs[:, 0] < pairs[:, 1]).all():
            raise UsageError("The bounds must be pairs of numbers in rising order, such as 0 and 1.")
        self.dists = _one_for_each(self, [_spread_over(*pair) for pair in pairs.tolist()], dimensions)
        self.is_event = False

    def unchecked(self, points: Array) -> Array:
        values = super().unchecked(points)
        self.is_event = False
        return np.where(values == 0, 0, values * np.exp(-log_density(self.dists, points)))


def _spread_over(low: float, high: float) -> Distribution:
    from scipy import stats

    if math.isfinite(low):
        return stats.uniform(low, high - low) if math.isfinite(high) else stats.lomax(1, loc=low)
    return _Mirrored(stats.lomax(1, loc=-high)) if math.isfinite(high) else stats.cauchy()


@dataclass(frozen=True)
class _Mirrored:
    """The distribution of -X, as far as the methods need it."""

    original: Distribution

    def ppf(self, uniform: Array) -> Array:
        return -self.original.isf(uniform)

    def cdf(self, x: Array) -> Array:
        return self.original.sf(-x)

    def logpdf(self, x: Array) -> Array:
        return self.original.logpdf(-x)

    def var(self) -> float:
        return self.original.var()
