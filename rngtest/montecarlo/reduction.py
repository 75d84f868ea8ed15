"""Variance reduction by what is known of the function: its symmetry, a likeness, a conditional mean."""

import math
import warnings
from dataclasses import KW_ONLY, dataclass

import numpy as np

from rngtest.errors import InputError, UsageError
from rngtest.montecarlo.functions import Function, FunctionLike, is_discrete
from rngtest.montecarlo.method import Method, Problem, Summary, Tally
from rngtest.montecarlo.supply import block_sizes
from rngtest.stream.scale import BELOW_ONE

# A mean that the user stated is doubted when the draws put it this many standard errors away.
_DOUBT = 8
_QUADRATURE_CUTS = (1e-6, 1e-4, 1e-2, 0.5, 1 - 1e-2, 1 - 1e-4, 1 - 1e-6)


@dataclass(frozen=True)
class Antithetic(Method):
    """Pairs each draw with its mirror image: 1 - U for U, which is -X for X where the law is symmetric.

    It gains when the function is monotone, and loses when it is even. The standard error comes from the
    means of the pairs, and an odd `n` is rounded up.
    """

    name = "antithetic"

    def start(self, problem: Problem) -> Tally:
        return _AntitheticTally(problem, quantities=2)


class _AntitheticTally(Tally):
    least = 4

    def advance(self, count: int) -> None:
        for pairs in block_sizes((count + 1) // 2, self.problem.dimensions):
            self._add(pairs)
            self.n += 2 * pairs

    def _add(self, count: int) -> None:
        cube = self.problem.cube(count)
        points = self.problem.points(np.hstack([cube, np.minimum(1 - cube, BELOW_ONE)]))
        first, mirrored = self.problem.function(points).reshape(2, -1)
        self.moments.add((first + mirrored) / 2, (first - mirrored) / 2)

    def _plain_variance(self) -> float:
        return self.moments.variance(0) + self.moments.variance(1)


@dataclass(frozen=True)
class Control(Method):
    """Subtracts a multiple of the error in a `control` whose true `mean` is known.

    The control is x unless one is given; with several variables, each of them is a control. The mean of
    a control in one variable is found by quadrature if it is left out. The `coefficient` is by default
    the best one, fitted by regression, which gains the factor 1 / (1 - correlation^2).
    """

    name = "control"
    control: FunctionLike | None = None
    _: KW_ONLY
    mean: float | None = None
    coefficient: float | None = None

    def start(self, problem: Problem) -> Tally:
        if not all(math.isfinite(given or 0) for given in (self.mean, self.coefficient)):
            raise UsageError("The control's mean and coefficient must be finite numbers. Change them.")
        if self.control is None and self.mean is None:
            return _ControlTally(problem, None, _means_of_variables(problem), self.coefficient)
        control = Function(self.control or "x", "control")
        mean = _mean_by_quadrature(control, problem) if self.mean is None else self.mean
        return _ControlTally(problem, control, [mean], self.coefficient)


def _means_of_variables(problem: Problem) -> list[float]:
    if not all(math.isfinite(dist.var()) for dist in problem.dists):
        raise UsageError(
            "x has no finite variance here, so it cannot be the control variate. "
            "Give a bounded control, such as atan(x), or choose another method."
        )
    return [float(dist.mean()) for dist in problem.dists]


def _mean_by_quadrature(control: Function, problem: Problem) -> float:
    from scipy import integrate

    if (control.variables or problem.dimensions) == 1:
        dist = problem.dists[0]
        with warnings.catch_warnings(record=True, action="always") as complaints:
            if is_discrete(dist):
                mean = dist.expect(lambda k: control(np.atleast_2d(k).astype(float)), maxcount=10**6)
            else:
                # Over the quantiles, where neither the location nor the scale can hide the mass.
                def at(u: float) -> float:
                    return float(control.unchecked(np.array([[dist.ppf(u)]]))[0])

                mean, _ = integrate.quad(at, 0, 1, points=_QUADRATURE_CUTS, limit=200)
        if math.isfinite(mean) and not complaints:
            return float(mean)
    raise UsageError("The control's mean cannot be worked out. Give it with --control-mean, or mean=.")


class _ControlTally(Tally):
    def __init__(
        self, problem: Problem, control: Function | None, means: list[float], coefficient: float | None
    ) -> None:
        super().__init__(problem, quantities=1 + len(means))
        self._control, self._means, self._coefficient = control, np.array(means), coefficient
        self.least = len(means) + 2

    def _add(self, count: int) -> None:
        points = self.problem.points(self.problem.cube(count))
        controls = points if self._control is None else [self._control(points)]
        self.moments.add(self.problem.function(points), *controls)

    def _plain_variance(self) -> float:
        return self.moments.variance()

    def summary(self) -> Summary:
        count, covariance = self.moments.count, self.moments.covariance
        errors = self.moments.mean[1:] - self._means
        if self._coefficient is None and np.isfinite(covariance).all():
            # As correlations, so that controls on very different scales all count.
            scales = np.outer(*[np.sqrt(np.diag(covariance)[1:]) + 1e-150] * 2)
            inverse = np.linalg.pinv(covariance[1:, 1:] / scales, hermitian=True) / scales
            coefficients, fitted = inverse @ covariance[0, 1:], len(errors)
            leverage = errors @ inverse @ errors / (count - 1)
        else:
            coefficients, fitted, leverage = np.full(len(errors), self._coefficient or 0.0), 0, 0.0
        weights = np.append(1, -coefficients)
        freedom = count - 1 - fitted
        residual = max(weights @ covariance @ weights, 0.0) * (count - 1) / freedom
        value = self.moments.mean[0] - coefficients @ errors
        return Summary(
            float(value), float(residual * (1 / count + leverage)), freedom, self._plain_variance()
        )

    def review(self) -> list[str]:
        if self._control is not None:
            _confirm_mean(self, float(self._means[0]), "The control's mean", "Correct it.")
        return []


@dataclass(frozen=True)
class Conditioning(Method):
    """Averages `conditional_mean` in place of the function: its exact mean, given some of the variables.

    A Python function is given the first variables, as many as it takes. The function itself is still
    evaluated, to measure the gain and to confirm that the two agree.
    """

    name = "conditioning"
    conditional_mean: FunctionLike

    def start(self, problem: Problem) -> Tally:
        return _ConditioningTally(problem, Function(self.conditional_mean, "conditional mean"))


class _ConditioningTally(Tally):
    def __init__(self, problem: Problem, conditional_mean: Function) -> None:
        super().__init__(problem, quantities=3)
        self._conditional_mean = conditional_mean

    def _add(self, count: int) -> None:
        points = self.problem.points(self.problem.cube(count))
        smoothed, values = self._conditional_mean(points), self.problem.function(points)
        self.moments.add(smoothed, values - smoothed, values)

    def _plain_variance(self) -> float:
        if self.problem.function.is_event:
            # The event itself may be too rare to have been seen.
            return float(self.moments.mean[0] * (1 - self.moments.mean[0]))
        return self.moments.variance(2)

    def trials(self) -> None:
        return None

    def review(self) -> list[str]:
        # The difference has at most the function's own variance.
        spread = max(self._plain_variance(), self.moments.variance(1))
        if self.moments.variance(2) or self.problem.function.is_event:
            what = "The mean of the function less its conditional mean"
            _confirm_mean(self, 0.0, what, "Check the conditional mean.", spread)
        return []


def _confirm_mean(tally: Tally, stated: float, what: str, remedy: str, variance: float | None = None) -> None:
    """Refuse a claim about the tally's second quantity that the draws contradict."""
    moments = tally.moments
    error = math.sqrt((moments.variance(1) if variance is None else variance) / moments.count)
    if moments.count >= 100 and error and abs(moments.mean[1] - stated) > _DOUBT * error:
        raise InputError(
            f"{what} should be {stated:.6g}, but the draws put it at {moments.mean[1]:.6g}, give or take "
            f"{error:.2g}. {remedy} If it is right, test the source."
        )
