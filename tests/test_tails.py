import math

import numpy as np
import pytest
from scipy import stats

from rngtest import tails


@pytest.mark.parametrize(
    ("ours", "reference"),
    [
        (tails.chi_square_upper(80, 9), stats.chi2.logsf(80, 9)),
        (tails.chi_square_lower(3000, 4095), stats.chi2.logcdf(3000, 4095)),
        (tails.poisson_upper(30, 2.5), stats.poisson.logsf(29, 2.5)),
        (tails.poisson_lower(0, 128), -128),
        (tails.binomial_upper(700, 1000, 0.5), stats.binom.logsf(699, 1000, 0.5)),
        (tails.binomial_two_sided(3, 40, 0.5), math.log(stats.binomtest(3, 40).pvalue)),
        (tails.normal_two_sided(-6), math.log(2) + stats.norm.logsf(6)),
    ],
)
def test_tails_agree_with_scipy(ours, reference):
    assert ours == pytest.approx(reference, rel=1e-9)


def test_tails_go_on_where_a_double_ends():
    assert tails.binomial_upper(20_000, 20_000, 0.5) == pytest.approx(-20_000 * math.log(2))
    assert tails.chi_square_upper(10_000, 2) == pytest.approx(-5000)
    assert tails.poisson_lower(0, 9000) == pytest.approx(-9000)


@pytest.mark.parametrize("total", [40, 61, 200])
def test_pearson_keeps_its_level_far_out_by_enumeration(total):
    """Over every table of three cells: P(p <= x) <= x, down to where verdicts are made."""
    tables = [(a, b, total - a - b) for a in range(total + 1) for b in range(total + 1 - a)]
    log_p = np.array([tails.pearson(table, total / 3)[1] for table in tables])
    chances = stats.multinomial.pmf(tables, total, [1 / 3] * 3)
    for level in 10.0 ** -np.arange(2, 12):
        assert chances[log_p <= math.log(level)].sum() <= level


def test_pooling_keeps_every_count():
    observed, expected = tails.pool_sparse([1, 2, 30, 40, 3, 1], [1, 4, 30, 38, 3, 1])
    assert (observed.tolist(), expected.tolist()) == ([33, 44], [35, 42])


@pytest.mark.parametrize("mean", [2e5, 1e7, 1e9])
@pytest.mark.parametrize("sigmas", [3.9, 4.1, 4.6, 9, 25])
def test_the_upper_tail_of_a_large_poisson_mean_is_the_sum_of_its_terms(mean, sigmas):
    counts = int(mean + sigmas * mean**0.5) + np.arange(int(8 * mean**0.5))
    exact = math.log(stats.poisson.pmf(counts, mean).sum())
    assert tails.poisson_upper(int(counts[0]), mean) == pytest.approx(exact, abs=1e-4)
