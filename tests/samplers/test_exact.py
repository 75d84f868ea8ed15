"""Every exact sampler passes its own audit."""

import math

import numpy as np
import pytest
from scipy import stats

import rngtest
from rngtest import samplers
from rngtest.assertions.process import assert_poisson_process
from rngtest.assertions.values import INDEPENDENCE, audit_values


def with_a_jump_and_a_flat(x):
    return np.clip(x, 0, 0.3) + 0.2 * (x >= 0.3) + np.clip(x - 1, 0, 0.5)


EXACT = {
    "inverse": lambda: samplers.Inverse("weibull_min:c=0.5"),
    "inverse, discrete": lambda: samplers.Inverse("nbinom:n=3,p=0.2"),
    "quantile": lambda: samplers.Inverse.from_quantile(lambda u: u**2),
    "cdf": lambda: samplers.Inverse.from_cdf(with_a_jump_and_a_flat, (0, 1.5)),
    "pdf": lambda: samplers.Inverse.from_pdf(lambda x: np.exp(-(x**4))),
    "exponential": lambda: samplers.Exponential(3),
    "inverse normal": lambda: samplers.InverseNormal(5, 2),
    "box-muller": samplers.BoxMuller,
    "polar": samplers.Polar,
    "normal by rejection": samplers.NormalByRejection,
    "two exponentials": samplers.NormalByTwoExponentials,
    "table": lambda: samplers.Table([1, 0, 5, 2], [0.5, 1, 2, 7], order="descending"),
    "alias": lambda: samplers.Alias(np.arange(300) % 7),
    "geometric": lambda: samplers.Geometric(0.01),
    "geometric by trials": lambda: samplers.GeometricByTrials(0.3),
    "bernoulli": lambda: samplers.Bernoulli(0.3, 5),
    "poisson": lambda: samplers.Poisson(5000),
    "binomial": lambda: samplers.Binomial(5000, 0.9),
    "envelope": lambda: samplers.Rejection("halfnorm", "expon"),
    "box": lambda: samplers.Rejection.box(lambda x: x * (1 - x) ** 3, (0, 1)),
    "factored, with reuse": lambda: samplers.Rejection.factored(lambda x: np.exp(-x), "uniform", reuse=True),
    "rejection, discrete": lambda: samplers.Rejection("poisson:mu=3", "geom:p=0.25,loc=-1"),
    "rising map": lambda: samplers.Mapped(samplers.Polar(), np.exp, inverse=np.log),
    "falling map": lambda: samplers.Mapped(samplers.Exponential(), lambda x: 1 / x),
    "converted": lambda: samplers.Converted(samplers.BoxMuller(), "logistic"),
    "erlang": lambda: samplers.Erlang(3, 2),
    "triangular": lambda: samplers.Triangular(-1, 4),
    "mixture": lambda: samplers.Mixture([samplers.Polar(), "expon:loc=3", samplers.Table([1])], [3, 2, 1]),
    "histogram": lambda: samplers.Histogram([5, 0, 2], [0, 1, 2, 4]),
    "empirical": lambda: samplers.Empirical([3, 1, 4, 1, 5, 9, 2, 6]),
}


@pytest.mark.parametrize("name", EXACT)
def test_a_million_draws_fit_the_target(name):
    sampler = EXACT[name]()
    x = sampler.draw(1_000_000, "pcg64")
    fit = audit_values(x, sampler, alpha=1e-6, tests=["support", "fit", "tails", "ties"])
    independence = audit_values(x[:20_000], sampler, alpha=1e-6, tests=INDEPENDENCE)
    assert (fit.verdict, independence.verdict) == ("pass", "pass"), (fit.findings, independence.findings)


@pytest.mark.parametrize(
    ("sampler", "same"),
    [
        (EXACT["quantile"], stats.beta(0.5, 1)),
        (EXACT["pdf"], stats.gennorm(4)),
        (EXACT["box"], stats.beta(2, 4)),
        (EXACT["factored, with reuse"], stats.truncexpon(1)),
        (EXACT["rising map"], stats.lognorm(1)),
        (EXACT["falling map"], stats.invweibull(1)),
        (
            lambda: samplers.Inverse.from_pdf(lambda x: x**-0.5 * math.exp(-x), (0, math.inf)),
            stats.gamma(0.5),
        ),
        (lambda: samplers.Inverse.from_pdf(stats.norm(1000, 1).pdf), stats.norm(1000, 1)),
        (lambda: samplers.Mixture.from_densities([lambda x: 3 * x, lambda x: x], (0, 1)), stats.beta(2, 1)),
    ],
)
def test_a_target_that_was_worked_out_is_scipys(sampler, same):
    shares = np.linspace(0.001, 0.999, 41)
    assert sampler().target.cdf(same.ppf(shares)) == pytest.approx(shares, abs=2e-9)


@pytest.mark.parametrize(
    "sampler",
    [
        samplers.MultivariateNormal([1, 2, 3], [[2, 1, 0], [1, 2, 1], [0, 1, 2]]),
        samplers.MultivariateNormal([0, 0], [[1, 2], [2, 4]]),
        samplers.Conditional([stats.expon(), lambda x: stats.poisson(5 * x), lambda x, n: stats.norm(n, x)]),
        samplers.TableOfVectors(np.arange(24).reshape(2, 3, 4)),
    ],
)
def test_vectors_fit_their_target(sampler):
    assert rngtest.assert_distribution(sampler.draw(20_000, "pcg64"), sampler).verdict == "pass"


def test_rejection_in_a_box_fills_the_disc():
    disc = samplers.BoxRejection(lambda p: (p**2).sum(axis=1) <= 1, [(-1, 1), (-1, 1)])
    draws = disc.stream("pcg64")

    def chord(x):
        return stats.uniform(-np.sqrt(1 - x * x), 2 * np.sqrt(1 - x * x))

    assert rngtest.assert_distribution(draws.read(20_000), [stats.semicircular(), chord]).verdict == "pass"
    assert draws.acceptance_rate == pytest.approx(math.pi / 4, abs=0.012)


def test_processes_pass_by_their_rescaled_gaps():
    def rate(t):
        return 2 + np.sin(t)

    times = samplers.Thinning(rate, 3).until(10_000, "pcg64")
    assert abs(len(times) - 20_000) < 5 * math.sqrt(20_000)
    assert assert_poisson_process(times, rate).verdict == "pass"
    assert assert_poisson_process(samplers.PoissonProcess(4).draw(20_000, "pcg64"), 4).verdict == "pass"
