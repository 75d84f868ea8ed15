import itertools
import math

import numpy as np
import pytest
from flint import fmpz
from hypothesis import given, settings
from hypothesis import strategies as st

from rngtest.theory import analyse_lcg
from rngtest.theory.document import lcg_document
from rngtest.theory.period import hull_dobell, longest_period, period
from rngtest.theory.spectral import reduced, shortest_vector

# Two primes of 127 and 107 bits, whose product no method splits in seconds.
HARD = (2**127 - 1) * (2**107 - 1)


def stepped(a, c, m, x):
    seen = {}
    while x not in seen:
        seen[x] = len(seen)
        x = (a * x + c) % m
    return len(seen) - seen[x], seen[x]


def dual_basis(a, m, dimension):
    rows = np.eye(dimension, dtype=int).tolist()
    for k, row in enumerate(rows):
        row[0] = -pow(a, k, m) if k else m
    return rows


@pytest.mark.parametrize("m", [2, 3, 4, 8, 9, 12, 16, 18, 25])
def test_period_and_conditions_for_all_parameters(m):
    longest = {True: 0, False: 0}
    for a, c in itertools.product(range(1, m), range(m)):
        for seed in range(m):
            found = period(a, c, m, seed)
            assert (found.length, found.lead_in) == stepped(a, c, m, seed)
            longest[bool(c)] = max(longest[bool(c)], found.length)
        assert all(row.holds for row in hull_dobell(a, c, m)) == (found.length == m)
    assert (longest_period(0, m), longest_period(1, m)) == (longest[False], longest[True])


@settings(max_examples=300)
@given(st.data(), st.integers(2, 5000) | st.sampled_from([2**12, 3**7, 2**4 * 3**3 * 7, 7**4]))
def test_period_agrees_with_stepping(data, m):
    a, c, seed = (data.draw(st.integers(low, m - 1)) for low in (1, 0, 0))
    found = period(a, c, m, seed)
    assert (found.length, found.lead_in) == stepped(a, c, m, seed)


@pytest.mark.parametrize(
    ("a", "c", "m", "length"),
    [
        (16807, 0, 2**31 - 1, 2**31 - 2),
        (65539, 0, 2**31, 2**29),
        (16555425264690, 0, 27817185604309, 6953607871644),
        (18000690696906969069, 1, 2**128, 2**128),
        (1, 1, HARD, HARD),
    ],
)
def test_known_periods(a, c, m, length):
    assert period(a, c, m, 1).length == length


@pytest.mark.parametrize(
    ("a", "c", "m", "nu_squared"),
    [
        (65539, 0, 2**31, [536936458, 118, 116, 116, 116, 116, 116]),
        (16807, 0, 2**31 - 1, [282475250, 408197, 21682, 4439, 895, 274, 160]),
        (69069, 1, 2**32, [4243209856, 2072544, 52804, 6990, 242, 170, 170]),
        (25214903917, 11, 2**48, [84862060372330, 3489362614, 4788790, 312120, 47650, 15680, 2948]),
        (
            6364136223846793005,
            1,
            2**64,
            [8810664174654508192, 6398304806574, 4112636266, 45662836, 1846368, 302470, 53256],
        ),
    ],
)
def test_published_spectral_values(a, c, m, nu_squared):
    assert [row.nu_squared for row in analyse_lcg(a=a, c=c, m=m).spectral] == nu_squared


def test_published_figures_of_merit():
    rows = analyse_lcg(a=16807, m=2**31 - 1).spectral
    assert [row.merit for row in rows[:5]] == pytest.approx(
        [0.3375, 0.4412, 0.5752, 0.7361, 0.6454], abs=1e-4
    )
    assert [row.mu for row in rows[:5]] == pytest.approx([0.41, 0.51, 1.08, 3.22, 1.73], abs=0.01)
    assert analyse_lcg(a=69069, c=1, m=2**32).spectral[1].marsaglia_bound == 2953


@given(st.integers(2, 400), st.integers(1, 400), st.integers(2, 5))
def test_shortest_vector_agrees_with_brute_force(m, a, dimension):
    reach = math.ceil(1.3 * m ** (1 / dimension))
    grid = np.indices([2 * reach + 1] * dimension).reshape(dimension, -1).T - reach
    members = grid[(grid @ [pow(a, k, m) for k in range(dimension)] % m == 0) & grid.any(axis=1)]
    normal = shortest_vector(dual_basis(a, m, dimension))
    assert normal in members.tolist()
    assert np.dot(normal, normal) == (members**2).sum(axis=1).min()


def test_enumeration_finds_what_reduction_misses():
    gains = []
    for a in np.random.default_rng(1).integers(2, 2**31 - 1, 150).tolist():
        basis = dual_basis(a, 2**31 - 1, 8)
        normal = shortest_vector(basis)
        gains.append(np.dot(reduced(basis)[0], reduced(basis)[0]) - np.dot(normal, normal))
    assert min(gains) == 0 < max(gains)


@pytest.mark.parametrize(
    ("a", "c", "m"), [(137, 187, 2**12), (1229, 0, 4093), (1403, 0, 2**14), (1405, 0, 2**14)]
)
def test_planes_are_counted_as_they_occur(a, c, m):
    analysis = analyse_lcg(a=a, c=c, m=m)
    x = [1]
    for _ in range(analysis.period + 3):
        x.append((a * x[-1] + c) % m)
    for row in analysis.spectral[:2]:
        occupied = len(set(np.correlate(x, row.normal).tolist()))
        # A plane that only clips a corner may hold no point.
        assert 0.9 * row.planes - 2 <= occupied <= row.planes


def test_a_modulus_that_cannot_be_factored_gets_a_partial_answer():
    analysis = analyse_lcg(a=3, m=7 * HARD)
    assert (analysis.period, analysis.unfactored, analysis.period_multiple_of) == (None, HARD, 6)
    assert len(analysis.spectral) == 7
    assert "partial answer" in lcg_document(analysis).lead[0]


def test_a_prime_whose_predecessor_cannot_be_factored_gets_bounds():
    m = next(k * HARD + 1 for k in itertools.count(2, 2) if fmpz(k * HARD + 1).is_probable_prime())
    found = period(3, 0, m, 1)
    assert (found.length, found.unfactored) == (None, HARD)
    assert pow(3, found.divides, m) == 1 and found.divides == found.multiple_of * HARD
    assert period(m - 1, 0, m, 1).length == 2


@pytest.mark.parametrize(
    ("a", "c", "m"), [(69069, 1, 2**32), (16807, 0, 2**31 - 1), (65539, 0, 2**31), (5**55, 1, 2**128)]
)
def test_the_cloud_lies_on_its_planes(a, c, m):
    cloud = lcg_document(analyse_lcg(a=a, c=c, m=m)).exhibits[-1]
    heights = np.sort(np.array([cloud.x, cloud.y, cloud.z]).T @ cloud.normal)
    gaps = np.diff(heights)
    assert len(heights) > 300
    assert 8 <= np.sum(gaps > 0.07) == np.sum(gaps > 0.001) <= 21
