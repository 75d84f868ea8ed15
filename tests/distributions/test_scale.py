import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import stats

from rngtest import UsageError
from rngtest.distributions import against, parse_distribution
from rngtest.distributions.adapters import as_target
from rngtest.distributions.events import rescaled_gaps
from rngtest.stream import ArrayStream, Block, IntegerScale

N = 20_000


def block_of(x, dist):
    stream = against(ArrayStream(x, IntegerScale(2)), dist)
    scale = stream.scale
    return Block(stream.read(len(x)), scale)


def printed(x, form):
    return np.array([float(form % value) for value in x])


@pytest.mark.parametrize(
    ("make", "dist", "described"),
    [
        (lambda r: r.normal(size=N), "norm", "values"),
        (lambda r: r.normal(size=N).round(1), "norm", "values rounded to 0.1"),
        (lambda r: r.normal(100, 15, N).round().astype(int), "norm:loc=100,scale=15", "values rounded to 1"),
        (lambda r: r.random(N).round(2), "uniform", "values rounded to 2 decimal places"),
        (lambda r: np.floor(r.random(N) * 100) / 100, "uniform", "values rounded to 2 decimal places"),
        (
            lambda r: printed(r.lognormal(size=N), "%.2g"),
            "lognorm:s=1",
            "values rounded to 2 significant digits",
        ),
        (lambda r: np.rint(20 * r.normal(size=N)) / 20, "norm", "values in steps of 0.05"),
        (lambda r: np.rint(20 * r.pareto(0.5, N)) / 20, "lomax:c=0.5", "values in steps of 0.05"),
        (
            lambda r: np.append(np.rint(20 * r.exponential(size=999)) / 20, 10.3),
            "expon",
            "values in steps of 0.05",
        ),
        (lambda r: np.rint(60 * r.exponential(size=N)) / 60, "expon", "values in steps of 0.0166667"),
        (lambda r: r.vonmises(3, 2, N) % (2 * np.pi), "vonmises:kappa=2,loc=3", "values"),
        (lambda r: r.choice([0.5, 4], N, p=[0.2, 0.8]), {0.5: 1, 4: 4}, "values"),
        (lambda r: r.integers(0, 64, N) / 64, "uniform", "values in steps of 2^-6"),
        (lambda r: r.random(N, np.float32), "uniform", "float32 values in steps of 2^-24"),
        (lambda r: printed(r.random(N, np.float32), "%s"), "uniform", "float32 values in steps of 2^-24"),
        (lambda r: r.standard_normal(N, np.float32).astype(float), "norm", "float32 values"),
        (
            lambda r: printed((1 + r.pareto(3, N)).astype(np.float32), "%.15g"),
            "pareto:b=3",
            "float32 values in steps of 2^-23",
        ),
        (
            lambda r: printed(r.uniform(900, 1000, N).astype(np.float32), "%.13g"),
            "uniform:loc=900,scale=100",
            "float32 values in steps of 2^-14",
        ),
        (lambda r: printed(r.standard_normal(N, np.float32), "%.14g"), "norm", "float32 values"),
        (lambda r: r.normal(1e6, 1, N).astype(np.float32), "norm:loc=1e6", "float32 values in steps of 2^-4"),
        (
            lambda r: printed(r.normal(1e6, 1, N).astype(np.float32), "%.6f"),
            "norm:loc=1e6",
            "float32 values in steps of 2^-4",
        ),
        (lambda r: printed(r.random(N, np.float32), "%.15f"), "uniform", "float32 values in steps of 2^-24"),
        (lambda r: r.beta(0.001, 0.001, N), "beta:a=0.001,b=0.001", "values"),
        (lambda r: r.pareto(0.005, N), "lomax:c=0.005", "values"),
        (lambda r: r.poisson(0.5, N) + 0.5, "poisson:mu=0.5,loc=0.5", "values"),
        (lambda r: r.zipf(1.5, N), "zipf:a=1.5", "values"),
        (
            lambda r: r.binomial(9, 0.3, N),
            stats.rv_discrete(values=(range(10), stats.binom(9, 0.3).pmf(range(10)))),
            "values",
        ),
        (lambda r: r.normal(size=N), stats.Normal(), "values"),
        (lambda r: r.normal(size=N).clip(0), lambda x: stats.norm.cdf(x) * (x >= 0), "values"),
    ],
)
def test_sound_values_become_uniform_at_their_own_resolution(make, dist, described):
    block = block_of(make(np.random.default_rng(1)), dist)
    assert block.scale.describe().startswith(f"{described}, against")
    assert stats.kstest(block.uniform, "uniform").pvalue > 1e-4
    assert stats.chisquare(np.bincount((block.uniform * 777).astype(int), minlength=777)).pvalue > 1e-4


def test_rounding_is_no_excuse_for_a_constant():
    assert np.ptp(block_of(np.ones(N), "uniform:scale=2").uniform) < 1e-6


@given(
    x=st.sampled_from([np.float32, np.float64, np.int64]).flatmap(
        lambda kind: arrays(kind, st.integers(1, 40))
    ),
    dist=st.sampled_from(["norm", "beta:a=0.5,b=2", "uniform", "poisson:mu=3", "randint:low=1,high=7"]),
)
def test_any_values_at_all_give_uniforms(x, dist):
    u = block_of(x, dist).uniform
    assert ((u >= 0) & (u < 1)).all()


def test_specs_name_scipy_distributions():
    assert parse_distribution("beta:a=2,b=4").mean() == pytest.approx(1 / 3)
    assert parse_distribution("binomial:n=12,p=1/6").mean() == pytest.approx(2)
    assert parse_distribution("randint:low=0,high=2^62+1").support()[1] == 2**62


@pytest.mark.parametrize(
    ("dist", "message"),
    [
        ("nrom", "Did you mean 'norm'"),
        ("kstest", "Unknown distribution"),
        ("gamma", "needs a"),
        ("norm:sd=2", "Choose from: loc, scale"),
        ("norm:scale=-1", "does not allow"),
        (stats.gamma, "needs its parameters"),
        (stats.norm([0, 1]), "not one valid"),
        ({1: -1}, "none negative"),
        ({"a": 1}, "not numbers"),
        (3, "not a distribution"),
    ],
)
def test_a_bad_target_gets_a_message(dist, message):
    with pytest.raises(UsageError, match=message):
        as_target(dist)


def test_a_cdf_that_scipy_integrates_for_each_value_is_tabulated():
    dist, x = stats.norminvgauss(1.25, 0.5), np.array([-2.0, 0.3, 4.0])
    assert as_target(dist).cdf(x) == pytest.approx(dist.cdf(x), abs=1e-8)


def test_quantiles_that_scipy_would_search_for_one_by_one_are_found_together(monkeypatch):
    dist = stats.exponnorm(1.5)
    expected = dist.ppf([0.01, 0.7])
    monkeypatch.setattr(dist, "ppf", pytest.fail)
    assert as_target(dist).ppf([0.01, 0.7]) == pytest.approx(expected)


def test_gaps_are_rescaled_by_the_integral_of_the_rate():
    times = np.array([0, 0.5, 7, 40])
    assert rescaled_gaps(times, lambda t: 2 + np.sin(t)) == pytest.approx(np.diff(2 * times - np.cos(times)))
