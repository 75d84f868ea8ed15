"""Parts of a combined generator that come round, while the words do not."""

import math

import numpy as np
import pytest
from scipy import stats

from rngtest.checks.binary.far_echo import FarEcho
from tests import weak
from tests.support import assert_caught, assert_not_eager, best, sound_block, word_block

MIB = 1 << 20


def test_the_statistics_are_those_of_the_differences_at_the_distance_given():
    words = weak.noise(MIB, 16)
    whole, lowest = FarEcho().assess(word_block(words))

    def differences(outcome):
        start = (MIB // 2 - 2**16) // 2
        return words[start + outcome.params["bytes_apart"] // 2 :][: 2**16] - words[start:][: 2**16]

    assert whole.statistic == pytest.approx(1 - stats.circvar(differences(whole), 2**16), rel=1e-4)
    p = stats.binomtest(int(np.sum(differences(lowest) % 2 == 0)), 2**16).pvalue
    assert math.exp(lowest.log_p) == pytest.approx(min(p * (MIB // 2 - 2**16 + 1), 1))


def test_sound_sources_give_no_excess_of_small_p_values():
    assert_not_eager(FarEcho().assess(sound_block(seed, MIB // 2)) for seed in range(40))


@pytest.mark.parametrize(
    ("width", "period", "combine"),
    [
        (16, 2**19 + 32767, np.add),
        (32, 2**19 - 1, np.add),
        (64, 2**17 - 19, np.subtract),
        (8, 2**20 + 6, np.add),
    ],
)
def test_a_long_part_shows_through_a_counter_that_it_rotates(width, period, combine):
    count = 8 * 3 * MIB // width
    long = np.resize(weak.noise(period, width), count)
    counter = np.arange(count).astype(long.dtype) * long.dtype.type(0x9E3779B97F4A7C15 % 2**width | 1)
    words = combine(long, weak.rotated(counter, long % 7 + 1, width))
    outcomes = FarEcho().assess(word_block(words))
    assert_caught(outcomes)
    assert best(outcomes).explain().details["bytes_apart"] % (period * width // 8) == 0


@pytest.mark.parametrize(("width", "period"), [(32, 2**18 - 5), (64, 2**18 + 3)])
def test_the_lowest_bit_shows_one_part_alone(width, period):
    count = 8 * 3 * MIB // width
    words = np.resize(weak.noise(period, width), count) ^ weak.noise(count, width, seed=2) << 1
    whole, lowest = FarEcho().assess(word_block(words))
    assert_caught([lowest])
    assert whole.log_p > -10
    assert lowest.explain().details["bytes_apart"] % (period * width // 8) == 0
