import numpy as np
import pytest
from scipy import stats

from rngtest.errors import InputError, UsageError
from rngtest.generators import open_generator
from rngtest.inference import bootstrap, jackknife, resampling
from rngtest.inference.catalogue import STATISTICS
from rngtest.stream import ArrayStream, IntegerScale

DATA = np.random.default_rng(1).exponential(size=30)


def mse_of_mean(values):
    return np.sum((values - values.mean()) ** 2) / len(values) ** 2


def test_the_mse_of_a_mean_is_its_formula():
    result = bootstrap(np.mean, DATA)
    assert abs(result.mse.value - mse_of_mean(DATA)) < 4 * result.mse.error < 0.07 * result.mse.value
    assert abs(result.bias.value) < 4 * result.bias.error


@pytest.mark.parametrize("n", [2, 3, 6])
def test_the_exact_bootstrap(n):
    result = bootstrap(np.mean, DATA[:n], exact=True)
    assert len(result.replicates) == n**n
    assert (result.mse.value, result.variance.value) == pytest.approx([mse_of_mean(DATA[:n])] * 2)
    assert result.mse.error == result.intervals["bca"][0].error == 0
    assert bootstrap(np.var, DATA[:n], exact=True).bias.value == pytest.approx(-DATA[:n].var() / n)


@pytest.mark.parametrize("method", ["percentile", "basic", "bca"])
def test_intervals_agree_with_scipy_on_the_same_resamples(method):
    theirs = stats.bootstrap([DATA], np.std, n_resamples=9, method="basic", rng=1)
    ours = bootstrap(np.std, DATA, confidence=0.9)
    theirs.bootstrap_distribution = ours.replicates
    theirs = stats.bootstrap(
        [DATA], np.std, n_resamples=0, bootstrap_result=theirs, method=method, confidence_level=0.9
    )
    assert [end.value for end in ours.intervals[method]] == pytest.approx(theirs.confidence_interval)


def test_the_error_of_an_intervals_end_is_its_scatter():
    stream = open_generator("pcg64")
    ends = [
        bootstrap(np.mean, DATA[:12], resamples=4000, source=stream).intervals["bca"][1] for _ in range(60)
    ]
    assert np.std([end.value for end in ends]) == pytest.approx(
        np.mean([end.error for end in ends]), rel=0.35
    )


def test_pairs_stay_together():
    customers = np.random.default_rng(2).poisson(40, 30)
    time, ratio = customers * 5 + DATA, STATISTICS["ratio"].function
    result = bootstrap(ratio, time, customers)
    linearised = mse_of_mean(time - result.estimate * customers) / customers.mean() ** 2
    assert result.mse.value == pytest.approx(linearised, rel=0.1)
    assert jackknife(ratio, time, customers).variance == pytest.approx(linearised, rel=0.1)


def test_the_jackknife_of_a_mean_and_of_a_variance():
    assert jackknife(np.mean, DATA).standard_error == pytest.approx(stats.sem(DATA))
    assert jackknife(np.var, DATA).corrected == pytest.approx(DATA.var(ddof=1))


def test_a_long_sorted_sample_is_left_out_in_groups(monkeypatch):
    monkeypatch.setattr(resampling, "MAX_JACKKNIFE_GROUPS", 1000)
    values = np.sort(np.random.default_rng(1).normal(size=2500))
    result = jackknife(np.mean, values)
    assert len(result.replicates) == 1000
    assert result.standard_error == pytest.approx(stats.sem(values), rel=0.08)
    assert result.bias == pytest.approx(0, abs=1e-10)


@pytest.mark.filterwarnings("error")
def test_constant_data():
    assert [end.value for end in bootstrap(np.mean, [3, 3, 3]).intervals["bca"]] == [3, 3]


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: bootstrap(np.mean, [1]), InputError, "2 or more"),
        (lambda: bootstrap(np.mean, [1, np.nan]), InputError, "NaN"),
        (lambda: bootstrap(np.mean, ["a", "b"]), InputError, "not numbers"),
        (lambda: jackknife(np.mean, [[1, 2], [3, 4]]), InputError, "own argument"),
        (lambda: jackknife(np.dot, [1, 2], [1, 2, 3]), InputError, "cannot be paired"),
        (lambda: bootstrap(np.mean, DATA, exact=True), UsageError, "up to 7"),
        (lambda: bootstrap(np.mean, DATA, resamples=5), UsageError, "from 200"),
        (
            lambda: bootstrap(np.mean, DATA, source=ArrayStream(np.zeros(9, np.uint8), IntegerScale(256))),
            UsageError,
            "pick fairly",
        ),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()
