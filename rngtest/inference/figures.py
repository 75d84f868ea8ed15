"""A simulated number together with its Monte Carlo error."""

import math
from dataclasses import dataclass

from rngtest.montecarlo.moments import Moments
from rngtest.montecarlo.report import to_error
from rngtest.stream import Array


@dataclass(frozen=True)
class Figure:
    """A `value` found by simulation, and its Monte Carlo standard `error`, which more repeats shrink.

    >>> print(Figure(0.123456, 0.0021))
    0.1235 +/- 0.0021
    """

    value: float
    error: float

    def __str__(self) -> str:
        value = to_error(self.value, self.error)
        return f"{value} +/- {to_error(self.error, self.error)}" if self.error else value


def proportion(hits: int, trials: int) -> Figure:
    """The error is taken at Laplace's estimate, so that it is not zero when all trials agree."""
    chance = (hits + 1) / (trials + 2)
    return Figure(hits / trials, math.sqrt(chance * (1 - chance) / trials))


def mean_of(moments: Moments, quantity: int = 0) -> Figure:
    return Figure(float(moments.mean[quantity]), math.sqrt(moments.variance(quantity) / moments.count))


def root_of(square: Figure) -> Figure:
    root = math.sqrt(square.value)
    return Figure(root, square.error / (2 * root) if root else 0.0)


@dataclass(frozen=True)
class Accuracy:
    """How an estimator's values lie about the `truth`."""

    truth: float
    bias: Figure
    variance: Figure
    standard_error: Figure
    mse: Figure
    rmse: Figure


class Errors:
    """Gathers an estimator's values, in constant memory."""

    def __init__(self, truth: float) -> None:
        self._truth = truth
        self._moments = Moments(3)
        self._centre: float | None = None

    def add(self, estimates: Array) -> None:
        if self._centre is None:
            self._centre = float(estimates.mean())
        errors = estimates - self._truth
        self._moments.add(errors, errors**2, (estimates - self._centre) ** 2)

    def accuracy(self, *, exact: bool = False) -> Accuracy:
        """`exact` says that the values were all the equally likely ones, not a sample of them."""
        moments = self._moments
        bias, mse = mean_of(moments, 0), mean_of(moments, 1)
        variance = Figure(moments.variance(), mean_of(moments, 2).error)
        if exact:
            bias, mse = Figure(bias.value, 0.0), Figure(mse.value, 0.0)
            variance = Figure(variance.value * (1 - 1 / moments.count), 0.0)
        return Accuracy(self._truth, bias, variance, root_of(variance), mse, root_of(mse))
