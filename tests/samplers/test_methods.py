"""Known values, the traps in the textbook formulas, and bad parameters."""

import math

import numpy as np
import pytest
from scipy import stats

from rngtest import UsageError, samplers
from rngtest.stream import ArrayStream, IntegerScale


def giving(*uniforms):
    return ArrayStream((np.array(uniforms) * 2**53).astype(np.uint64), IntegerScale(2**53))


def test_box_muller_is_the_textbook_formula():
    radius, angle = math.sqrt(-2 * math.log(0.3)), 2 * math.pi * 0.6
    expected = [radius * math.cos(angle), radius * math.sin(angle)]
    assert samplers.BoxMuller().draw(2, giving(0.3, 0.6)) == pytest.approx(expected)


def test_the_generalised_inverse_lands_on_a_jump_and_skips_a_flat():
    def cdf(x):
        return min(max(x, 0), 0.3) + 0.2 * (x >= 0.3) + min(max(x - 1, 0), 0.5)

    found = samplers.Inverse.from_cdf(cdf).quantile([0.1, 0.4, 0.5, 0.6])
    assert found.tolist() == [pytest.approx(0.1), 0.3, 0.3, pytest.approx(1.1)]


def test_a_table_is_searched_in_the_order_asked():
    assert samplers.Table([1, 2, 7]).draw(3, giving(0.05, 0.2, 0.9)).tolist() == [0, 1, 2]
    assert samplers.Table([1, 2, 7], order="descending").draw(3, giving(0.2, 0.8, 0.95)).tolist() == [2, 1, 0]


def test_the_alias_table_gives_each_value_its_exact_share():
    every_uniform = ArrayStream(np.arange(1000), IntegerScale(1000))
    assert np.bincount(samplers.Alias([1, 0, 2, 3, 4]).draw(1000, every_uniform)).tolist() == [
        100,
        0,
        200,
        300,
        400,
    ]


@pytest.mark.parametrize(
    "sampler", [samplers.Poisson(2000.5), samplers.Poisson(0.1), samplers.Binomial(9000, 0.7)]
)
def test_recurrences_do_not_underflow(sampler):
    assert sampler.probabilities == pytest.approx(sampler.target.pmf(sampler.values), rel=1e-8, abs=1e-18)


@pytest.mark.parametrize(
    ("sampler", "value"),
    [
        (samplers.Poisson(0), 0),
        (samplers.Binomial(7, 1), 7),
        (samplers.Binomial(0, 0.5), 0),
        (samplers.Geometric(1), 1),
    ],
)
def test_certain_outcomes(sampler, value):
    assert set(sampler.draw(100, "pcg64")) == {value}


def test_the_least_envelopes_are_found():
    assert samplers.Rejection.box("beta:a=2,b=4").c == pytest.approx(135 / 64, rel=1e-10)
    assert samplers.Rejection("halfnorm", "expon").c == pytest.approx(
        math.sqrt(2 * math.e / math.pi), rel=1e-10
    )


def test_a_posterior_by_rejection_from_its_prior():
    y = 1.5
    sampler = samplers.Rejection(lambda x: np.exp(-y * y / (2 * x) - x) / np.sqrt(x), "expon")
    draws = sampler.stream("pcg64")
    x = draws.read(200_000)
    assert sampler.c == pytest.approx(math.exp(-0.5) / y)
    assert x.mean() == pytest.approx(y / math.sqrt(2) + 0.5, abs=0.012)
    assert x.var() == pytest.approx(y / (2 * math.sqrt(2)) + 0.5, abs=0.035)
    assert draws.acceptance_rate == pytest.approx(sampler.expected_acceptance, abs=0.005)
    assert f"{draws.acceptance_rate:.2%}" in draws.notes[0]
    labels = [marks.label for marks in draws.exhibits()[0].panels[0].series]
    assert labels[:3] == ["kept", "rejected", "density"]


def test_reuse_takes_one_uniform_for_each_rejection():
    draws = samplers.Rejection.box("beta:a=2,b=4", reuse=True).stream("pcg64")
    draws.read(10_000)
    assert draws.source.values_read - (draws.tried + draws.accepted) in (0, 1)


@pytest.mark.parametrize(
    "sampler",
    [
        samplers.Rejection.box("beta:a=2,b=4", height=0.95 * 135 / 64),
        samplers.Thinning(lambda t: 2 + np.sin(t), 2.9),
        samplers.BoxRejection(lambda p: p.sum(axis=1), [(0, 1), (0, 1)], height=1.5),
    ],
)
def test_an_envelope_that_is_exceeded_raises(sampler):
    with pytest.raises(samplers.EnvelopeError, match="Raise"):
        sampler.draw(1000, "pcg64")


def test_butler_is_exact_for_a_straight_density():
    sampler = samplers.Butler("beta:a=2,b=1", 3)
    assert sampler.error < 1e-12
    assert stats.kstest(sampler.draw(100_000, "pcg64"), stats.beta(2, 1).cdf).pvalue > 1e-4


@pytest.mark.parametrize("method", [samplers.Butler, samplers.LinearCdf])
def test_the_stated_error_is_that_of_the_draws(method):
    sampler = method("norm", 16)
    assert not sampler.exact
    assert stats.kstest(sampler.draw(200_000, "pcg64"), "norm").statistic == pytest.approx(
        sampler.error, abs=0.002
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: samplers.Exponential(0), "above 0"),
        (lambda: samplers.BoxMuller(sd=math.nan), "finite"),
        (lambda: samplers.Table([1, -1]), "none negative"),
        (lambda: samplers.Table([1, 1], [5]), "one value for each"),
        (lambda: samplers.Binomial(2.5, 0.5), "whole number"),
        (lambda: samplers.Rejection("norm", "expon"), "never gives"),
        (lambda: samplers.Rejection("cauchy", "norm"), "proposal"),
        (lambda: samplers.Rejection.box("norm"), "two finite ends"),
        (lambda: samplers.Inverse.from_pdf(np.sin, (0, 6)), "negative"),
        (lambda: samplers.Inverse.from_pdf(lambda x: 1.0), "no finite"),
        (lambda: samplers.Inverse.from_cdf(lambda x: stats.norm.cdf(x) / 2), "rise from 0 to 1"),
        (lambda: samplers.Mapped("norm", np.square), "only rise or only fall"),
        (lambda: samplers.Mixture(["norm"], [1, 2]), "one weight for each"),
        (lambda: samplers.MultivariateNormal([0, 0], [[1, 2], [2, 1]]), "eigenvalue"),
        (lambda: samplers.Butler("poisson:mu=1"), "discrete"),
    ],
)
def test_bad_parameters_get_a_message(make, message):
    with pytest.raises(UsageError, match=message):
        make()
