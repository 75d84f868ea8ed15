import math
import random
import tracemalloc

import numpy as np
import pytest
from scipy import special, stats

from rngtest.errors import InputError, SourceExhaustedError, UsageError
from rngtest.generators import open_generator
from rngtest.montecarlo import (
    Conditioning,
    Control,
    Importance,
    Stratified,
    convergence,
    expectation,
    integral,
    probability,
    sample_size,
    supply,
)

NORMAL, UNIFORM = stats.norm(), stats.uniform()
METHODS = {
    **{name: name for name in ("plain", "antithetic", "control", "stratified", "importance")},
    "optimal": Stratified(allocation="optimal"),
}
every_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)


def assert_meets(estimate, exact):
    # The published values have six places.
    assert abs(estimate.value - exact) < 4 * estimate.standard_error + 1e-6 * exact


def coverage(estimator, exact, repeats=1000):
    stream = open_generator("pcg64")
    intervals = (estimator(source=stream).interval for _ in range(repeats))
    return np.mean([low <= exact <= high for low, high in intervals])


@every_method
@pytest.mark.parametrize(
    ("function", "dist", "exact"),
    [
        ("x^0.9", "expon", 0.961766),
        ("x^-0.1", "gamma:a=2", 0.961766),
        ("sin(x)^2", "norm", 0.432332),
        ("x <= 1", "norm", 0.841345),
        ("x <= -1", "norm", 0.158655),
        ("1 <= x <= 3", "norm", 0.157305),
        ("x1 * x2^2 + x3", ["expon", "norm", "poisson:mu=3"], 4),
    ],
)
def test_known_means(function, dist, exact, method):
    assert_meets(expectation(function, dist, method=method, n=10_000), exact)


@every_method
def test_known_integrals(method):
    assert_meets(integral("exp(cos(x))", (0, 2 * math.pi), method=method, n=10_000), 7.954927)
    assert_meets(integral("x1^2 + x2^2 + x3^2 < 1", (-1, 1), method=method, n=10_000), 4 * math.pi / 3)


@pytest.mark.parametrize(
    ("function", "bounds", "exact"),
    [
        ("x^0.9 * exp(-x)", (0, math.inf), 0.961766),
        ("exp(x)", (-math.inf, 1), math.e),
        ("x2 * exp(-x1^2)", [(-math.inf, math.inf), (0, 2)], 2 * math.sqrt(math.pi)),
    ],
)
def test_infinite_ranges(function, bounds, exact):
    assert_meets(integral(function, bounds, n=20_000), exact)


@pytest.mark.parametrize(
    "method",
    [*METHODS.values(), Control(coefficient=1.5), Importance(stats.truncexpon(1, scale=1))],
    ids=[*METHODS, "fixed", "proposal"],
)
def test_intervals_cover_as_often_as_they_say(method):
    share = coverage(
        lambda source: expectation(np.exp, UNIFORM, method=method, n=1000, source=source), math.e - 1
    )
    assert 0.93 <= share <= 0.97


def test_optimal_allocation_does_not_starve_a_tail_that_its_pilot_missed():
    def estimator(source):
        return probability("1 <= x <= 3", NORMAL, method=METHODS["optimal"], n=5000, source=source)

    assert 0.93 <= coverage(estimator, 0.157305) <= 0.97


def test_conditioning_covers_and_gains():
    def estimator(source):
        method = Conditioning(lambda x: np.exp(x) * (math.e - 1))
        return expectation(lambda x, y: np.exp(x + y), UNIFORM, method=method, n=500, source=source)

    assert 0.93 <= coverage(estimator, (math.e - 1) ** 2) <= 0.97
    assert estimator("pcg64").variance_factor == pytest.approx(2.08, rel=0.25)


def test_a_sequential_interval_covers():
    def estimator(source):
        return expectation(np.exp, UNIFORM, tolerance=0.04, source=source)

    assert 0.93 <= coverage(estimator, math.e - 1) <= 0.97


def test_variance_factors_are_the_theoretical_ones():
    def factor(function, dist, method):
        return expectation(function, dist, method=method).variance_factor

    assert 1 / factor("1 <= x <= 3", "norm", "antithetic") == pytest.approx(0.813, abs=0.01)
    assert factor("x^2", "norm", "antithetic") == pytest.approx(0.5)
    variance, covariance = (math.e**2 - 1) / 2 - (math.e - 1) ** 2, (3 - math.e) / 2
    best, fixed = variance - 12 * covariance**2, variance - 2 * covariance + 1 / 12
    assert factor("exp(x)", "uniform", "control") == pytest.approx(variance / best, rel=0.03)
    assert factor("exp(x)", "uniform", Control(coefficient=1)) == pytest.approx(variance / fixed, rel=0.03)
    assert factor("x", "uniform", Stratified(10)) == pytest.approx(100, rel=0.03)
    assert factor("x > 2", "norm", Stratified(10, allocation="optimal")) > 2 * factor(
        "x > 2", "norm", Stratified(10)
    )


def test_erlang_draws_need_far_fewer_than_exponential_ones():
    def errors(proposal):
        return integral("x^0.9 * exp(-x)", (0, math.inf), method=Importance(proposal), n=20_000)

    erlang, exponential = errors("gamma:a=2"), errors("expon")
    assert_meets(erlang, 0.961766)
    assert exponential.standard_error > 8 * erlang.standard_error


@pytest.mark.parametrize("proposal", [None, "norm:loc=6", "expon:loc=6,scale=0.2"])
def test_importance_sampling_finds_a_rare_event(proposal):
    estimate = probability("x > 6", NORMAL, method=Importance(proposal), n=20_000)
    assert_meets(estimate, special.ndtr(-6))
    assert estimate.standard_error < 0.03 * estimate.value
    assert estimate.effective_sample_size > 1000
    assert not estimate.notes


def test_the_function_is_not_called_where_the_target_never_goes():
    assert_meets(expectation("log(x)", UNIFORM, method=Importance("norm:loc=0.5"), n=20_000), -1)


@pytest.mark.parametrize("proposal", ["norm:loc=8", "norm:scale=0.2", "expon", "uniform:loc=-2,scale=4"])
def test_collapsed_weights_are_refused(proposal):
    with pytest.raises(InputError, match="weights have collapsed"):
        expectation("x^2", NORMAL, method=Importance(proposal), n=20_000)


@pytest.mark.parametrize(
    ("control", "dist", "exact"), [("x^2", "norm:loc=1000", 1000), ("x^2", "poisson:mu=3", 3)]
)
def test_the_mean_of_a_control_is_worked_out(control, dist, exact):
    assert_meets(expectation("x", dist, method=Control(control), n=5000), exact)


@pytest.mark.parametrize("method", [Control("x^2", mean=2), Conditioning("x1 + 1")])
def test_a_false_claim_about_a_mean_is_refused(method):
    with pytest.raises(InputError, match="but the draws put it at"):
        expectation("x1 + x2", NORMAL, method=method, n=5000)


@pytest.mark.parametrize("method", ["plain", "antithetic", "control", "stratified"])
def test_no_hits_still_give_an_interval(method):
    estimate = probability(lambda x: x > 7, NORMAL, method=method, n=1000)
    assert estimate.value == estimate.interval[0] == 0
    assert 0.0036 < estimate.interval[1] < 0.008
    assert "importance" in estimate.notes[0]


def test_a_plain_probability_has_the_exact_interval():
    estimate = probability("x > 2", NORMAL, n=500)
    assert estimate.interval == pytest.approx(
        stats.binomtest(round(estimate.value * 500), 500).proportion_ci()
    )


@every_method
def test_sequential_stopping_ends_just_under_the_tolerance(method):
    tolerance = 0.002 if method == "plain" else 0.00009
    assert (
        0.95 * tolerance
        < expectation("exp(x)", method=method, tolerance=tolerance).standard_error
        <= tolerance
    )


def test_sequential_stopping_on_length_and_on_rare_events():
    low, high = expectation("exp(x)", length=0.02, confidence=0.99).interval
    assert 0.019 < high - low <= 0.02
    assert expectation("x", tolerance=10).n == 100
    for rare in ("x > 3.5", "(x > 3.5) * 1"):
        assert expectation(rare, NORMAL, tolerance=5e-5).value > 0


@every_method
def test_blocks_and_steps_do_not_change_the_result(method, monkeypatch):
    whole = expectation("exp(x1 * x2)", method=method, n=3000)
    monkeypatch.setattr(supply, "BLOCK_VALUES", 250)
    *earlier, last = convergence("exp(x1 * x2)", method=method, n=3000)
    assert len(earlier) > 10
    assert (last.n, last.value, last.standard_error) == pytest.approx(
        (3000, whole.value, whole.standard_error)
    )


def test_memory_does_not_grow_with_the_draws():
    expectation("x", n=10)
    tracemalloc.start()
    expectation("x", n=5_000_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6


def test_any_source_and_any_function():
    assert expectation("x", source=np.full(100, 2**30, np.uint32), n=100).value == pytest.approx(0.25)
    assert_meets(expectation(math.exp, source=random.Random(1), n=2000), math.e - 1)
    assert_meets(expectation(lambda *x: sum(x), dimensions=7, n=2000), 3.5)
    assert "256 different values" in expectation("x", source=np.arange(256, dtype=np.uint8), n=256).notes[0]
    with pytest.raises(SourceExhaustedError):
        expectation("x", source=np.arange(256, dtype=np.uint8))


def test_infinite_variance_is_pointed_out():
    assert "variance is infinite" in expectation("x^2", "cauchy").notes[0]


def test_sample_sizes():
    assert [sample_size(0.01, variance=1), sample_size(0.01, variance=1, confidence=0.95)] == [10_000, 38_415]
    assert sample_size(0.001) == 250_000
    n = sample_size(0.0005, pilot=expectation("exp(x)", method="antithetic", n=4000))
    assert expectation("exp(x)", method="antithetic", n=n).standard_error == pytest.approx(0.0005, rel=0.05)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: expectation("log(x)", NORMAL), InputError, "NaN at x = -"),
        (lambda: expectation("exp(1000 * x)"), InputError, "infinite at x"),
        (lambda: expectation("1e200 * x"), InputError, "too large"),
        (lambda: expectation(lambda x: x[:3]), UsageError, "one real number for each"),
        (lambda: expectation(3), UsageError, "expression or a function"),
        (lambda: expectation("x", 3), UsageError, "not a distribution"),
        (lambda: expectation("x3", ["norm", "norm"]), UsageError, "2 distributions for 3"),
        (lambda: expectation("x", n=1), UsageError, "2 or more"),
        (lambda: expectation("x", n=10, tolerance=1), UsageError, "Give one"),
        (lambda: expectation("x", tolerance=0), UsageError, "above 0"),
        (lambda: expectation("x", tolerance=1e-9), UsageError, "would take about"),
        (lambda: expectation("x", confidence=95), UsageError, "between 0 and 1"),
        (lambda: expectation("x", method="antitetic"), UsageError, "Did you mean"),
        (lambda: expectation("x", method=Stratified(100), n=150), UsageError, "200 or more"),
        (lambda: expectation("x", "cauchy", method="control"), UsageError, "no finite variance"),
        (lambda: expectation("x", method=Control("x2", mean=1)), UsageError, "takes 2 variables"),
        (lambda: expectation("x1 + x2", method=Control("x1 * x2")), UsageError, "control-mean"),
        (lambda: expectation("x", method=Importance("poisson:mu=1")), UsageError, "both discrete"),
        (lambda: probability("x"), UsageError, "not a condition"),
        (lambda: integral("x", (1, 0)), UsageError, "rising order"),
        (lambda: sample_size(0), UsageError, "above 0"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()
