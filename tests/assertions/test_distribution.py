import random

import numpy as np
import pytest
from scipy import stats

from rngtest import InputError, assert_distribution, samplers
from rngtest.assertions.process import assert_poisson_process
from rngtest.assertions.values import audit_values

N = 1 << 20
M = 1717986918


def sum_of_twelve(rng, n):
    return sum(rng.random(n) for _ in range(12)) - 6


def rounded_normal(rng, n):
    return np.rint(rng.normal(100, 10, n))


def neave(rng, n):
    return samplers.BoxMuller().draw(n, "lcg:a=131,c=0,m=2^35")


def low_envelope(rng, n):
    x, y = rng.random((2, 3 * n))
    return x[y * 0.95 * 135 / 64 <= 20 * x * (1 - x) ** 3][:n]


def digits_up_to_250(rng, n):
    byte = rng.integers(0, 256, 2 * n, np.uint8)
    return byte[byte <= 250][:n] % 10


def floor_of_32_bits(rng, n):
    return np.floor(M * (rng.integers(0, 2**32, n) / 2**32))


def float32_of_23_bits(rng, n):
    return (rng.integers(0, 2**32, n, np.uint32) >> 9).astype(np.float32) * np.float32(2**-23)


@pytest.mark.parametrize(
    ("sampler", "dist", "message"),
    [
        (sum_of_twelve, stats.norm(), "sum of 12 uniforms"),
        (rounded_normal, stats.poisson(100), "rounded normal"),
        (neave, stats.norm(), r"no value below -3\.\d+ sigma"),
        (low_envelope, stats.beta(2, 4), "rejection envelope that is too low"),
        (digits_up_to_250, stats.randint(0, 10), "Face 0 is .* accepted up to 250 inclusive"),
        (floor_of_32_bits, stats.randint(0, M), rf"floor\({M} \* u\), with u made from a 32-bit word"),
        (float32_of_23_bits, stats.uniform(), "23 bits, where 24 are claimed"),
    ],
)
def test_real_bugs_are_caught_and_described_at_the_least_default_size(sampler, dist, message):
    with pytest.raises(AssertionError, match=message) as caught:
        assert_distribution(sampler(np.random.default_rng(1), N), dist)
    assert "To reproduce: rngtest.assert_distribution(sample, dist" in str(caught.value)


def test_a_ziggurat_whose_tail_skips_its_rejection_step():
    rng, base = np.random.default_rng(1), 3.442619855899

    def ziggurat(n):
        x = rng.standard_normal(n)
        tail = np.flatnonzero(np.abs(x) > base)
        x[tail] = np.copysign(base + rng.exponential(1 / base, len(tail)), x[tail])
        return x

    with pytest.raises(AssertionError, match=r"tails are too heavy: the values beyond 3\.\d+ sigma thin out"):
        assert_distribution(ziggurat, stats.norm(), count=1 << 23)


SOUND = [
    ("normal", (3, 2), stats.norm(3, 2)),
    ("exponential", (), stats.expon()),
    ("standard_cauchy", (), stats.cauchy()),
    ("standard_t", (0.01,), stats.t(0.01)),
    ("pareto", (0.01,), stats.lomax(0.01)),
    ("gamma", (0.001,), stats.gamma(0.001)),
    ("beta", (0.01, 0.01), stats.beta(0.01, 0.01)),
    ("weibull", (0.02,), stats.weibull_min(0.02)),
    ("lognormal", (0, 50), stats.lognorm(50)),
    ("wald", (2, 1), stats.invgauss(2)),
    ("vonmises", (1, 4), stats.vonmises(4, 1)),
    ("gumbel", (), stats.gumbel_r()),
    ("noncentral_chisquare", (3, 2), stats.ncx2(3, 2)),
    ("poisson", (1e-4,), stats.poisson(1e-4)),
    ("poisson", (1e6,), stats.poisson(1e6)),
    ("binomial", (10, 0.99999), stats.binom(10, 0.99999)),
    ("geometric", (1e-9,), stats.geom(1e-9)),
    ("zipf", (2,), stats.zipf(2)),
    ("hypergeometric", (30, 20, 10), stats.hypergeom(50, 30, 10)),
    ("negative_binomial", (0.01, 0.1), stats.nbinom(0.01, 0.1)),
    ("integers", (0, M), stats.randint(0, M)),
]


@pytest.mark.parametrize(("method", "arguments", "dist"), SOUND)
def test_numpys_samplers_pass(method, arguments, dist):
    draw = getattr(np.random.default_rng(1), method)
    assert assert_distribution(lambda n: draw(*arguments, size=n), dist, count=30_000).verdict == "pass"


@pytest.mark.parametrize("dist", [stats.levy(), stats.truncnorm(5, 9), stats.skellam(3, 1), stats.arcsine()])
def test_scipys_samplers_pass(dist):
    assert assert_distribution(dist.rvs(30_000, random_state=1), dist).verdict == "pass"


def test_functions_of_every_shape_are_drawn_from():
    rng = np.random.default_rng(1)
    shapes = [random.Random(1).gauss, rng.standard_normal, lambda n: np.random.default_rng(2).normal(size=n)]
    for function in shapes:
        assert assert_distribution(function, "norm", count=20_000).source.values_read == 20_000


def test_a_function_is_judged_by_a_million_draws_or_more():
    with pytest.raises(AssertionError, match=r"(?s)accepted up to 250.*count=(1048576|4194304|16777216)"):
        assert_distribution(lambda n: digits_up_to_250(np.random.default_rng(2), n), "randint:low=0,high=10")


def test_dependence_is_caught_though_each_value_is_right():
    z = np.random.default_rng(1).normal(size=20_001)
    with pytest.raises(AssertionError, match="correlated"):
        assert_distribution(0.1 * z[:-1] + 0.99**0.5 * z[1:], "norm")


@pytest.mark.parametrize("values", [[0.0] * 500, [np.nan] * 500, [np.inf] * 500, [1e308, -1e308] * 250])
@pytest.mark.parametrize("dist", ["norm", "uniform", "poisson:mu=3", "randint:low=0,high=1e6"])
def test_absurd_values_fail_with_a_finding(values, dist):
    result = audit_values(values, dist, alpha=1e-6)
    assert result.verdict == "fail" and result.findings


def test_a_function_that_raises_is_no_verdict():
    with pytest.raises(InputError, match="ZeroDivisionError"):
        assert_distribution(lambda n: 1 / 0, "norm")


def test_the_report_is_written_for_a_failure(tmp_path):
    with pytest.raises(AssertionError):
        assert_distribution(np.random.default_rng(1).laplace(size=5000), "norm", report=tmp_path / "r.html")
    assert "Where the values depart from the target" in (tmp_path / "r.html").read_text()


def test_vectors_by_their_conditionals_and_their_projections():
    rng, covariance = np.random.default_rng(1), np.array([[1, 0.5], [0.5, 1]])
    normal, factor = stats.multivariate_normal([0, 0], covariance), np.linalg.cholesky(covariance)
    z = rng.normal(size=(10_000, 2))
    assert assert_distribution(z @ factor.T, normal).verdict == "pass"
    with pytest.raises(AssertionError, match="Coordinates 1 and 2 do not go together"):
        assert_distribution(z @ factor, normal)
    with pytest.raises(AssertionError, match=r"Projection on \(1, 1\)"):
        assert_distribution(z, {(1, 0): stats.norm(), (1, 1): stats.norm(0, 3**0.5)})
    assert assert_distribution(rng.dirichlet([1, 2, 3], 5000), stats.dirichlet([1, 2, 3])).verdict == "pass"
    shares = [0.2, 0.3, 0.5]
    assert (
        assert_distribution(rng.multinomial(9, shares, 5000), stats.multinomial(9, shares)).verdict == "pass"
    )
    naive = rng.random((5000, 3))
    with pytest.raises(AssertionError, match="Coordinate"):
        assert_distribution(naive / naive.sum(axis=1, keepdims=True), stats.dirichlet([1, 1, 1]))


def test_processes_with_the_wrong_gaps_or_the_wrong_course():
    rng = np.random.default_rng(1)
    with pytest.raises(AssertionError, match="Gaps times the rate"):
        assert_poisson_process(rng.gamma(2, 0.5, 5000).cumsum(), 1)
    with pytest.raises(AssertionError, match="Times as shares of the integrated rate"):
        assert_poisson_process(rng.exponential(size=20_000).cumsum(), lambda t: 0.85 + 0.3 * t / 20_000)
