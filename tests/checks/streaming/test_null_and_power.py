import numpy as np
import pytest

from rngtest.checks.registry import all_checks, group_of
from tests import faults
from tests.support import assert_caught, assert_not_eager, generated_block, sound_block, word_block

STREAMING = [name for name, check in all_checks().items() if group_of(check) == "streaming"]


@pytest.mark.parametrize("name", STREAMING)
@pytest.mark.parametrize("resolution", [2**64, 2**31 - 2, 6])
def test_sound_sources_give_no_excess_of_small_p_values(name, resolution):
    """At the least data that the check accepts, where its law is furthest from the limit."""
    check, scale = all_checks()[name](), sound_block(0, 1, resolution).scale
    if not check.concerns(scale) or (name, resolution) in {("birthday-spacings", 6), ("wide-frequency", 6)}:
        resolution, scale = 2**15, sound_block(0, 1, 2**15).scale
    count = check.least(scale)
    seeds = int(np.clip(2e6 // count, 8, 60))
    assert_not_eager(check.assess(sound_block(seed, count, resolution)) for seed in range(seeds))


@pytest.mark.parametrize(
    ("name", "spec", "mebibytes"),
    [
        ("hamming-distance", "splitmix64-inc1", 8),
        ("pattern-gaps", "splitmix64-inc1", 2),
        ("word-repeats", "splitmix32", 48),
        ("word-repeats", "mulberry32", 64),
        ("wide-frequency", "sfc8", 128),
        ("hamming-weights", "ranrot:lags=1/3", 16),
        ("birthday-spacings", "lcg69069", 1),
        ("frequency", "lcg69069", 1),
    ],
)
def test_each_catches_a_weak_generator(name, spec, mebibytes):
    count = generated_block(spec, 1).scale.values_in(mebibytes << 20)
    assert_caught(all_checks()[name]().assess(generated_block(spec, count)))


def test_remainders_catch_sums_that_hold_modulo_three():
    words = faults.sound_words(1 << 17).view(np.uint32)
    places = np.arange(8, len(words), 16)
    words[places] = words[places] // 4 * 3 + (words[places - 2] % 3 + words[places - 5] % 3) % 3
    outcome = all_checks()["remainders"]().assess(word_block(words))[0]
    assert_caught([outcome])
    assert "2 and 5 places" in outcome.explain().summary
