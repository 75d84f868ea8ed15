"""The compiled lattice reduction, held against FLINT's."""

import numpy as np
import pytest
from flint import fmpz_mat
from hypothesis import given
from hypothesis import strategies as st

from rngtest.checks.structure import reduction
from rngtest.checks.structure.reduction import short_relations
from tests import weak


@given(st.integers(0, 2**32), st.integers(1, 12), st.integers(1, 6), st.integers(1, 48), st.integers(0, 63))
def test_the_kernel_gives_a_reduced_basis_of_the_same_lattice(seed, dimension, count, bits, dead_bits):
    leading = np.random.default_rng(seed).integers(0, 2**bits, (dimension, count)) >> dead_bits % bits
    basis = np.diag([1] * dimension + [1 << bits] * count)
    basis[:dimension, dimension:] = leading
    rows = reduction._in_doubles(basis, dimension, bits)
    assert fmpz_mat(rows).hnf() == fmpz_mat(basis.tolist()).hnf()
    heights = np.abs(np.diag(np.linalg.qr(np.array(rows, float).T, "r")))
    assert np.all(heights[1:] ** 2 >= (0.98 - 0.51**2) * heights[:-1] ** 2)


@pytest.mark.parametrize(("dimension", "count", "bits"), [(32, 12, 48), (24, 28, 18), (50, 4, 40)])
def test_doubles_are_enough_for_the_sizes_that_the_searches_use(dimension, count, bits):
    basis = np.diag([1] * dimension + [1 << bits] * count)
    for seed in range(5):
        basis[:dimension, dimension:] = weak.noise((dimension, count), bits, seed)
        assert reduction._in_doubles(basis, dimension, bits)


@pytest.mark.parametrize(
    ("multiplier", "modulus"), [(65539, 2**31), (48271, 2**31 - 1), (25214903917, 2**48)]
)
def test_both_find_the_same_shortest_relation(multiplier, modulus):
    windows = (weak.congruential(13 * 6, 32, multiplier, modulus).astype(np.uint64) << 32).reshape(13, 6)
    ours, flints = (np.array(short_relations(windows, 32, compiled=way)[0]) for way in (True, False))
    assert np.linalg.norm(ours) == pytest.approx(np.linalg.norm(flints), rel=0.2)
    assert np.abs((np.diff(windows, axis=0) @ ours.astype(np.uint64)).view(np.int64)).max() < 2**48


@pytest.mark.parametrize(
    "fault", [lambda basis, _: False, lambda basis, _: np.add(basis, 1, out=basis).any()]
)
def test_flint_takes_over_where_the_kernel_goes_wrong(fault, monkeypatch):
    windows = weak.noise(5 * 8, 64).reshape(5, 8)
    monkeypatch.setattr(reduction, "_reduce", fault)
    assert short_relations(windows, 30, compiled=True) == short_relations(windows, 30)
