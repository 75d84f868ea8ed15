import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rngtest.montecarlo.moments import GroupMoments, Moments

CUTS = st.lists(st.integers(1, 199), unique=True, max_size=8).map(sorted)
# So far from zero that a sum of squares would lose every digit.
VALUES = 1e9 + np.random.default_rng(1).normal(size=(2, 200))


@given(CUTS)
def test_moments_do_not_depend_on_the_blocks(cuts):
    moments = Moments(2)
    for block in np.split(VALUES, cuts, axis=1):
        moments.add(*block)
    assert moments.mean == pytest.approx(VALUES.mean(axis=1), abs=1e-5)
    assert moments.covariance == pytest.approx(np.cov(VALUES), abs=1e-5)


@given(CUTS)
def test_group_moments_do_not_depend_on_the_blocks(cuts):
    moments, group = GroupMoments(5), np.arange(200) % 5
    for part in np.split(np.arange(200), cuts):
        moments.add(group[part], VALUES[0, part])
    assert moments.variance == pytest.approx(VALUES[0].reshape(-1, 5).var(axis=0, ddof=1), abs=1e-5)


@given(CUTS)
def test_a_constant_has_no_variance_at_all(cuts):
    moments = Moments()
    for block in np.split(np.full(200, 0.1), cuts):
        moments.add(block)
    assert (moments.mean[0], moments.variance()) == (0.1, 0)
