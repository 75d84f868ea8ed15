import numpy as np
import pytest
from scipy import stats

from rngtest.distributions.adapters import as_target


@pytest.mark.parametrize("shift", [0, 7.5])
def test_a_large_poisson_has_no_jump_in_its_tails(shift):
    dist = stats.poisson(1e9, loc=shift)
    values = shift + np.rint(1e9 + np.linspace(-6, 6, 97) * 1e9**0.5)
    assert as_target(dist).mass(values - 1, values) == pytest.approx(dist.pmf(values), rel=1e-3)


@pytest.mark.parametrize("dist", [stats.chi2(1e9), stats.gamma(1e8, loc=3, scale=0.5)], ids=["chi2", "gamma"])
def test_a_large_gamma_has_no_jump_in_its_tails(dist):
    values, half = dist.mean() + np.linspace(-6, 6, 97) * dist.std(), dist.std() / 1000
    masses = as_target(dist).mass(values - half, values + half)
    assert masses == pytest.approx(2 * half * dist.pdf(values), rel=1e-3)
