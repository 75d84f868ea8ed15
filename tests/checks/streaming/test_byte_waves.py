"""A faint lean in pairs of bytes."""

import math

import numpy as np
import pytest
from scipy import linalg, stats

from rngtest.checks.streaming.byte_waves import ByteWaves
from rngtest.checks.streaming.frequency import Frequency
from tests import weak
from tests.support import assert_caught, assert_not_eager, word_block

FIRST, SECOND = np.arange(2**16) % 256, np.arange(2**16) // 256


def counts_of(chances, total=10**9, seed=1):
    return np.random.default_rng(seed).multinomial(total, chances / chances.sum())


def test_the_terms_are_those_of_the_fourier_and_hadamard_matrices():
    words = weak.noise(1 << 21, 16)
    wave, parity = ByteWaves().assess(word_block(words))
    square = np.bincount(words).reshape(256, 256)
    power = np.abs(linalg.dft(256) @ square @ linalg.dft(256)) ** 2 / len(words)
    power[::128, ::128] = 0
    assert wave.statistic == pytest.approx(power.max())
    lean = np.abs(linalg.hadamard(256) @ square @ linalg.hadamard(256)).ravel()[1:].max()
    p = stats.binomtest((len(words) + lean) // 2, len(words)).pvalue
    assert math.exp(parity.log_p) == pytest.approx(min(p * 65535, 1))


def test_sound_counts_give_no_excess_of_small_p_values():
    assert_not_eager(ByteWaves().judge(counts_of(np.ones(2**16), 20 * 2**16, seed)) for seed in range(150))


@pytest.mark.parametrize(
    ("a", "b", "formula"), [(1, 1, "a + b"), (2, -1, "2a - b"), (0, 3, "3b"), (64, 5, "64a + 5b")]
)
def test_a_wave_too_faint_for_the_chi_square_is_stated(a, b, formula):
    counts = counts_of(1 + 6e-4 * np.sin(2 * np.pi * (a * FIRST + b * SECOND) / 256))
    wave, _ = ByteWaves().judge(counts)
    assert_caught([wave])
    assert Frequency().judge(counts)[0].log_p > -10
    assert f" {formula} modulo 256" in wave.explain().seen
    assert wave.explain().details["swing"] == pytest.approx(6e-4, rel=0.25)


def test_an_exclusive_or_is_stated():
    _, parity = ByteWaves().judge(counts_of(1 + 8e-4 * (np.bitwise_count(np.arange(2**16) & 0x2205) & 1)))
    assert_caught([parity])
    assert parity.explain().details["positions"] == [0, 2, 9, 13]


@pytest.mark.parametrize("multiplier", [123, 228])
def test_a_generator_with_a_carry_shows_through_its_own_product(multiplier):
    x = weak.multiply_with_carry((5 << 19) + 3, 8, 256, {3: multiplier})
    product = (x[:-3].astype(np.uint16) * multiplier >> 8).astype(np.uint8)
    for outcome in ByteWaves().assess(word_block((x[1:-2] ^ x[2:-1]) + (x[3:] ^ product))):
        assert_caught([outcome])
