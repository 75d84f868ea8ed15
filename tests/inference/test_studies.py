import math

import numpy as np
import pytest
from scipy import special, stats

from rngtest import inference
from rngtest.errors import InputError, UsageError
from rngtest.generators import open_generator
from rngtest.inference import accuracy, correlated_normals, coverage, curve, power
from rngtest.inference.catalogue import DEPARTURES, STATISTICS, TESTS, named_interval
from rngtest.inference.flaws import FLAWS, flawed

NORMAL = stats.norm()
X, Y = np.random.default_rng(1).normal(0.3, 1.2, (5, 12)), np.random.default_rng(2).normal(size=(5, 9))


def assert_meets(figure, exact):
    assert abs(figure.value - exact) < 4 * figure.error


def test_the_accuracy_of_the_variance_with_divisor_n():
    found = accuracy(np.var, NORMAL, truth=1, n=5)
    for figure, exact in [(found.bias, -0.2), (found.variance, 0.32), (found.mse, 0.36), (found.rmse, 0.6)]:
        assert_meets(figure, exact)
    assert_meets(found.standard_error, math.sqrt(0.32))


def test_monte_carlo_errors_are_the_scatter_of_the_figures():
    stream = open_generator("pcg64")
    runs = [accuracy(np.var, NORMAL, truth=3, n=8, repeats=400, source=stream) for _ in range(300)]
    for name in ("bias", "variance", "standard_error", "mse", "rmse"):
        values, errors = np.transpose([(getattr(run, name).value, getattr(run, name).error) for run in runs])
        assert values.std() == pytest.approx(errors.mean(), rel=0.15)


def test_the_bias_of_the_correlation_across_rho():
    n, function = 10, STATISTICS["correlation"].function
    factor = 2 / (n - 1) * math.exp(2 * (math.lgamma(n / 2) - math.lgamma((n - 1) / 2)))
    for rho, found in curve(accuracy, function, correlated_normals, [-0.6, 0, 0.9], truth=float, n=n).items():
        assert_meets(found.bias, rho * factor * special.hyp2f1(0.5, 0.5, (n + 1) / 2, rho**2) - rho)


@pytest.mark.parametrize("name", [name for name, statistic in STATISTICS.items() if statistic.truth])
def test_each_named_estimator_closes_in_on_its_truth(name):
    statistic, dist = STATISTICS[name], stats.triang(0.2, loc=1, scale=2)
    assert (
        accuracy(statistic.function, dist, truth=statistic.truth(dist), n=10_000, repeats=5).rmse.value < 0.04
    )


def test_a_function_of_one_sample_at_a_time_gives_the_same():
    options = {"truth": 0, "n": 5, "repeats": 50}
    assert accuracy(lambda x: sorted(x)[2], NORMAL, **options) == accuracy(np.median, NORMAL, **options)
    assert coverage(lambda x: inference.mean_interval(x), NORMAL, **options) == coverage(
        inference.mean_interval, NORMAL, **options
    )


@pytest.mark.parametrize("name", ["z", "t", "variance"])
def test_intervals_cover_on_normal_samples(name):
    dist = stats.norm(3, 2)
    function, truth = named_interval(name, dist, 0.9)
    found = coverage(function, dist, truth=truth, n=6)
    assert_meets(found.coverage, 0.9)
    if name == "z":
        assert found.mean_length.value == pytest.approx(2 * 1.6448536 * 2 / math.sqrt(6))


def test_the_t_interval_on_small_poisson_samples_against_enumeration():
    samples = np.indices([12] * 3).reshape(3, -1).T
    low, high = inference.mean_interval(samples)
    exact = stats.poisson.pmf(samples, 0.7).prod(axis=1) @ ((low <= 0.7) & (high >= 0.7))
    assert exact < 0.85
    assert_meets(coverage(inference.mean_interval, "poisson:mu=0.7", truth=0.7, n=3).coverage, exact)


def test_the_t_tests_power_curve_is_the_noncentral_t():
    critical = stats.t.isf(0.025, 19)
    for shift, found in curve(power, inference.mean_test, stats.norm, [0, 0.25, 0.5, 1], n=20).items():
        law = stats.nct(19, shift * math.sqrt(20))
        assert_meets(found, law.sf(critical) + law.cdf(-critical))


@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
@pytest.mark.parametrize("name", [name for name, test in TESTS.items() if test.law])
def test_size_and_power_of_each_named_test(name, alternative):
    test = TESTS[name]
    null = DEPARTURES[test.departure][1]
    assert test.exact_power(null, 6, 0.1, alternative) == pytest.approx(0.1)

    def function(*samples, axis):
        return test.function(*samples, alternative=alternative, axis=axis)

    for effect in (null, null - 0.4):
        found = power(function, test.population(NORMAL, effect), n=6, alpha=0.1, repeats=5000)
        assert_meets(found, test.exact_power(effect, 6, 0.1, alternative))


def test_the_skewness_test():
    assert inference.skewness_test(X) == pytest.approx(
        2 * stats.norm.sf(abs(stats.skew(X, 1)) * math.sqrt(2))
    )
    test = TESTS["skewness"]
    size, strong = (power(test.function, test.population(NORMAL, e), n=300, repeats=2000) for e in (0, 0.3))
    assert_meets(size, 0.05)
    assert strong.value > 0.95


def test_t_procedures_agree_with_scipy():
    reference = stats.ttest_1samp(X, 0.1, axis=1)
    assert inference.mean_test(X, mean=0.1) == pytest.approx(reference.pvalue)
    assert np.array(inference.mean_interval(X)) == pytest.approx(np.array(reference.confidence_interval()))
    for pooled in (True, False):
        reference = stats.ttest_ind(X, Y, axis=1, equal_var=pooled, alternative="less")
        assert inference.equal_means_test(X, Y, pooled=pooled, alternative="less") == pytest.approx(
            reference.pvalue
        )


def test_constant_samples_have_p_values():
    assert inference.mean_test([[0, 0], [1, 1]]).tolist() == [1, 0]
    assert inference.equal_variances_test([1, 1], [2, 2]) == pytest.approx(1)
    assert inference.equal_means_test([1, 1], [1, 1], pooled=False) == 1


def test_scipys_tests_on_samples_of_two_sizes():
    assert_meets(power(stats.ttest_ind, ["norm", "norm"], n=(5, 30), repeats=4000), 0.05)
    assert power(stats.ttest_ind, ["norm:scale=3", "norm"], n=(5, 30), repeats=4000).value > 0.25


@pytest.mark.parametrize("name", FLAWS)
def test_a_flaw_of_size_zero_changes_nothing(name):
    uniform, coins = np.random.default_rng(1).random((2, 3, 100))
    assert flawed(name, 0)(uniform, coins) == pytest.approx(uniform)
    worst = flawed(name, 1)(uniform, coins)
    assert 0 <= worst.min() <= worst.max() < 1


@pytest.mark.parametrize(
    ("name", "measure"),
    [
        ("bias", lambda u: 2 * np.mean(u > 0.5) - 1),
        ("correlation", lambda u: np.mean(special.ndtri(u[1:]) * special.ndtri(u[:-1]))),
        ("repeats", lambda u: np.mean(u[1:] == u[:-1])),
        ("planes", lambda u: np.mean(np.cos(2 * np.pi * (u.reshape(-1, 3) @ [2, -3, 1])))),
        ("drift", lambda u: 12 * np.mean((u - 0.5) * np.linspace(-1, 1, len(u)))),
    ],
)
def test_a_flaw_has_the_size_that_it_says(name, measure):
    assert measure(flawed(name, 0.3)(*np.random.default_rng(1).random((2, 150_000)))) == pytest.approx(
        0.3, abs=0.02
    )


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: accuracy(lambda x: np.log(x[0]), NORMAL, truth=0, n=3), InputError, "NaN or infinite"),
        (lambda: accuracy(np.sort, NORMAL, truth=0, n=3), UsageError, "one number"),
        (lambda: accuracy(np.mean, NORMAL, truth=math.nan, n=3), UsageError, "finite"),
        (lambda: accuracy(np.mean, NORMAL, truth=0, n=0), UsageError, "sample size"),
        (lambda: coverage(np.mean, NORMAL, truth=0, n=3), UsageError, "a pair"),
        (lambda: power(np.sum, NORMAL, n=3), InputError, "no p-value"),
        (lambda: power(inference.mean_test, NORMAL, n=1), UsageError, "2 or more"),
        (lambda: power(inference.mean_test, NORMAL, n=(3, 3)), UsageError, "2 sample sizes"),
        (lambda: power(inference.mean_test, NORMAL, n=3, alpha=5), UsageError, "between 0 and 1"),
        (lambda: correlated_normals(2), UsageError, "from -1 to 1"),
        (lambda: flawed("bias", 2), UsageError, "from 0 to 1"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()
