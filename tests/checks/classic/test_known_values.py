"""Each classic test against scipy, a textbook, or a count by brute force."""

import itertools
import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from rngtest.checks import occupancy
from rngtest.checks.classic.anderson_darling import log_limit_tail
from rngtest.checks.classic.coupon_collector import length_chances
from rngtest.checks.classic.run_moments import run_moments
from rngtest.checks.registry import all_checks
from tests.support import sound_block

BLOCK = sound_block(5, 6000)
U = BLOCK.uniform
FIRST, SECOND = U[:3000], U[3000:]


def outcome(name, **params):
    return all_checks()[name](**params).assess(BLOCK)[0]


def agrees(found, reference, rel=1e-6):
    assert found.statistic == pytest.approx(reference.statistic, rel=1e-9)
    assert math.exp(found.log_p) == pytest.approx(reference.pvalue, rel=rel)


def agrees_with_chi_square(found, observed, expected=None):
    reference = stats.chisquare(observed, expected)
    assert found.statistic == pytest.approx(reference.statistic)
    assert found.expected == len(observed) - 1
    # Ours is two-sided. Its lower tail allows for whole counts, which can only raise it.
    assert 2 * min(reference.pvalue, 1 - reference.pvalue) <= math.exp(found.log_p) * (1 + 1e-9)
    assert math.exp(found.log_p) <= 2.2 * reference.pvalue


def test_equidistribution():
    agrees_with_chi_square(outcome("equidistribution", cells=(10,)), np.histogram(U, 10, (0, 1))[0])


def test_serial():
    found = outcome("serial", dimensions=(3,))
    table = np.histogramdd(U.reshape(-1, 3), found.params["divisions"], [(0, 1)] * 3)[0]
    agrees_with_chi_square(found, table.ravel())


def test_kolmogorov_smirnov():
    agrees(outcome("kolmogorov-smirnov"), stats.kstest(U, "uniform"), rel=1e-3)


def test_anderson_darling():
    fit = stats.goodness_of_fit(stats.uniform, U, known_params={"loc": 0, "scale": 1}, n_mc_samples=1)
    assert outcome("anderson-darling").statistic == pytest.approx(fit.statistic)
    # The critical values of Anderson and Darling (1954).
    assert [math.exp(log_limit_tail(z)) for z in (1.933, 2.492)] == pytest.approx([0.1, 0.05], abs=1e-4)


def test_contingency():
    table = np.histogram2d(U[::2], U[1::2], 8, [(0, 1)] * 2)[0]
    found = outcome("contingency", lags=(1,), rows=8)
    assert found.statistic == pytest.approx(stats.chi2_contingency(table).statistic)
    assert found.expected == 49


@pytest.mark.parametrize(
    ("name", "reference"),
    [("pearson", stats.pearsonr), ("spearman", stats.spearmanr), ("kendall", stats.kendalltau)],
)
def test_correlations(name, reference):
    agrees(outcome(name, lags=(1,)), reference(U[::2], U[1::2]), rel=1e-3)


def test_mann_whitney():
    reference, found = stats.mannwhitneyu(FIRST, SECOND, use_continuity=False), outcome("mann-whitney")
    assert found.statistic * 3000**2 == pytest.approx(reference.statistic)
    assert math.exp(found.log_p) == pytest.approx(reference.pvalue)


def test_two_sample_ks():
    agrees(outcome("two-sample-ks"), stats.ks_2samp(FIRST, SECOND, method="exact"))


def test_wald_wolfowitz():
    halves = (np.argsort(U) < 3000).tolist()
    assert outcome("wald-wolfowitz").statistic == len(list(itertools.groupby(halves)))


def test_permutation():
    orders = Counter(tuple(np.argsort(group)) for group in U.reshape(-1, 4))
    agrees_with_chi_square(outcome("permutation", group=4), list(orders.values()))


def test_maximum_of_t():
    counts = np.histogram(U.reshape(-1, 8).max(axis=1) ** 8, 750 // 20, (0, 1))[0]
    agrees_with_chi_square(outcome("maximum-of-t"), counts)


def test_gap():
    found = outcome("gap", parts=2)
    gaps = [len(gap) for gap in "".join("x" if u < 0.5 else "." for u in U).split("x")[:-1]]
    last = int(found.expected)
    chances = [*stats.geom.pmf(np.arange(last) + 1, 0.5), 0.5**last]
    agrees_with_chi_square(found, np.bincount(np.minimum(gaps, last)), len(gaps) * np.array(chances))


def test_poker_has_the_chances_of_kendall_and_babington_smith():
    assert all_checks()["poker"]().chances(10) == pytest.approx([0.0001, 0.0135, 0.18, 0.504, 0.3024])


def test_coupon_collector_has_the_mean_of_the_harmonic_series():
    chances = length_chances(6, 400)
    assert chances @ np.arange(len(chances)) == pytest.approx(14.7)
    assert chances[6] == pytest.approx(math.factorial(6) / 6**6)


def test_collisions_match_knuths_example():
    assert occupancy.expected_collisions(2**14, 2**20) == pytest.approx(127.33, abs=0.01)
    found = outcome("collision", dimensions=(1,))
    assert found.statistic == len(U) - len(set((U * found.params["cells"]).astype(int)))


@pytest.mark.parametrize(("n", "classes"), [(5, 3), (7, 4), (8, 6)])
def test_run_moments_equal_enumeration(n, classes):
    rows = []
    for order in itertools.permutations(range(n)):
        ends = [0, *(i for i in range(1, n) if order[i] < order[i - 1]), n]
        lengths = [min(b - a, classes) for a, b in itertools.pairwise(ends)]
        rows.append([lengths.count(length) for length in range(1, classes + 1)])
    counts = np.array(rows)
    mean, covariance = run_moments(n, classes)
    means = [Fraction(int(total), len(rows)) for total in counts.sum(axis=0)]
    assert [Fraction(str(entry)) for entry in mean.entries()] == means
    products = counts.T @ counts
    for p, q in itertools.product(range(classes), repeat=2):
        assert (
            Fraction(str(covariance[p, q])) == Fraction(int(products[p, q]), len(rows)) - means[p] * means[q]
        )


def test_the_inverse_covariance_tends_to_knuths_matrix():
    n = 10**12
    inverse = run_moments(n, 6)[1].inv()
    expected = [4529.354, 9044.902, 13567.945, 18091.267, 22614.714, 27892.159]
    assert [float(inverse[0, k]) * n for k in range(6)] == pytest.approx(expected, abs=0.002)


def test_runs_are_counted_as_in_knuths_example():
    values = np.array([1, 2, 9, 8, 5, 3, 6, 7, 0, 4] + [-1 - k for k in range(90)])
    assert all_checks()["runs-up"]().counts(values).tolist() == [92, 1, 2, 0]
    assert all_checks()["runs-down"]().counts(-values).tolist() == [92, 1, 2, 0]
