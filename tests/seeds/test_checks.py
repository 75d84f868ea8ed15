"""Each test of several streams: a figure worked out by other means, the null, and its power."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

from rngtest.checks.base import NotApplicable
from rngtest.seeds import base
from rngtest.seeds.alone import WeakSeeds
from rngtest.seeds.order import SeedOrder, _log_energy
from rngtest.seeds.overlap import Overlap
from rngtest.seeds.pairs import LaggedPairs, Pairs
from rngtest.seeds.positions import Positions
from rngtest.seeds.sample import Sample
from rngtest.stream import IntegerScale
from tests.support import assert_caught, assert_not_eager, best, sound_block


def sound(seed=0, seeds=16, length=1024, resolution=2**32):
    return sound_block(seed, seeds * length, resolution).raw.reshape(seeds, length)


def sample_of(raw, resolution=None, far=None):
    return Sample(list(range(len(raw))), raw, IntegerScale(resolution or 256**raw.itemsize), far or {})


def explained(check, raw, **options):
    outcomes = check.assess(sample_of(raw, **options))
    assert_caught(outcomes)
    return best(outcomes).explain()


@pytest.mark.parametrize("check", [WeakSeeds(), Positions(), Pairs(), SeedOrder(), LaggedPairs()], ids=repr)
@pytest.mark.parametrize(("seeds", "length", "resolution"), [(9, 128, 2**64), (16, 1024, 6)])
def test_independent_streams_give_valid_p_values(check, seeds, length, resolution):
    samples = (sample_of(sound(seed, seeds, length, resolution), resolution) for seed in range(60))
    assert_not_eager([check.assess(sample) for sample in samples])


@pytest.mark.parametrize("resolution", [2, 6, 2**31 - 2, 2**64])
def test_independent_streams_do_not_overlap(resolution):
    assert best(Overlap().assess(sample_of(sound(1, 64, 4096, resolution), resolution))).log_p == 0


def test_the_bound_on_repeats_is_above_their_exact_tail():
    draws = np.array(list(itertools.product(range(8), repeat=5)))
    counts = base.repeats(draws)
    assert counts.tolist()[:2] == [4, 3]
    for count in range(5):
        bound = base.repeats_log_p(count, base.most_repeats_expected(5, 3))
        assert math.log(np.mean(counts >= count)) <= bound


def test_a_seed_on_a_short_cycle_is_named():
    raw = sound()
    raw[5] = np.resize(raw[5, :100], 1024)
    assert explained(WeakSeeds(), raw).details == {"seeds": [5]}


def test_a_biased_seed_has_the_binomial_p_value():
    raw = sound()
    raw[3] |= 3
    outcome = best(WeakSeeds().assess(sample_of(raw)))
    ones = sum(int(word).bit_count() for word in raw[3, 512:])
    assert outcome.statistic == ones
    assert math.exp(outcome.log_p) == pytest.approx(16 * stats.binomtest(ones, 512 * 32).pvalue, rel=1e-6)


def test_a_bias_of_every_stream_is_not_put_down_to_a_seed():
    outcomes = WeakSeeds().assess(sample_of(sound() | 7))
    assert_caught(outcomes)
    assert best(outcomes).explain is None


@pytest.mark.parametrize("shift", [1, -7, 900])
@pytest.mark.parametrize("resolution", [6, 2**32])
def test_a_shifted_copy_is_found_with_its_shift(shift, resolution):
    raw, whole = sound(resolution=resolution), sound(1, 1, 4096, resolution)[0]
    raw[2], raw[11] = whole[1000:2024], whole[1000 + shift : 2024 + shift]
    outcome = best(Overlap().assess(sample_of(raw, resolution)))
    (found,) = outcome.explain()
    assert (found.kind, found.details["seeds"], found.details["shift"]) == ("shifted-streams", [2, 11], shift)
    run = 1024 - abs(shift)
    assert outcome.log_p == pytest.approx(math.log(16 * 16 * 1024) - run * math.log(resolution))
    original, copy = (panel.series[0] for panel in found.exhibits[0].panels)
    assert original.x[0] - copy.x[0] == shift
    assert original.y == pytest.approx(copy.y, abs=1 / resolution + 1e-8)


def test_a_copy_beyond_the_sample_is_found_in_a_stream_that_was_read_further():
    raw, whole = sound(), sound(1, 1, 100_000)[0]
    raw[0], raw[9] = whole[:1024], whole[70_000:71_024]
    assert explained(Overlap(), raw, far={0: whole})[0].details["shift"] == 70_000


def test_identical_and_merging_streams_are_told_apart():
    raw = sound()
    raw[4] = raw[8] = raw[1]
    raw[13, 300:] = raw[12, 300:]
    same, merging = explained(Overlap(), raw)
    assert same.details == {"groups": [[1, 4, 8]]}
    assert "seeds 12 and 13 merge after 300 values" in merging.summary


def test_affine_streams_repeat_their_differences_at_every_position():
    steps, starts = sound(seeds=2)
    raw = starts + np.arange(16, dtype=np.uint32)[:, None] * steps
    outcomes = Positions().assess(sample_of(raw))
    outcome = next(o for o in outcomes if (o.params["of"], o.params["bits"]) == ("differences", "top"))
    # The last band has 512 positions, each with 15 equal differences.
    assert outcome.statistic == 512 * 14
    assert outcome.explain().details["fades_by"] is None


@pytest.mark.parametrize(
    "spoil",
    [
        lambda first, seeds: first[0] + seeds * np.uint32(0x9E3779B9),
        lambda first, seeds: first[0] ^ seeds << np.uint32(9) ^ seeds << np.uint32(21),
        lambda first, seeds: seeds * seeds * np.uint32(0x9E3779B9),
        lambda first, seeds: first >> np.uint32(5),
        lambda first, seeds: first | np.uint32(1 << 17),
    ],
    ids=["affine", "xor", "quadratic", "small", "one bit"],
)
def test_a_fault_in_the_first_output_alone_is_not_drowned(spoil):
    raw = sound(seeds=64)
    raw[:, 0] = spoil(raw[:, 0], np.arange(64, dtype=np.uint32))
    found = explained(Positions(), raw)
    assert found.details["fades_by"] == 1
    assert "discard the first" in found.advice


@pytest.mark.parametrize(
    ("relate", "form"),
    [
        (lambda other, own: other + np.uint32(0x6789ABCD), "differences"),
        (lambda other, own: np.uint32(0x6789ABCD) - other, "sums"),
        (lambda other, own: own & ~np.uint32(1 << 9) | other & np.uint32(1 << 9), "XORs"),
        (lambda other, own: other << np.uint32(13) | other >> np.uint32(19), "XORs"),
    ],
    ids=["offset", "mirrored", "one bit", "rotated"],
)
def test_one_related_pair_is_named(relate, form):
    raw = sound()
    raw[14] = relate(raw[3], raw[14])
    outcome = next(o for o in Pairs().assess(sample_of(raw)) if o.params["of"] == form)
    assert_caught([outcome])
    assert outcome.explain().details["seeds"] == [3, 14]


def test_the_agreement_of_a_bit_is_that_of_a_plain_count():
    raw = sound()
    raw[1, :600] = raw[1, :600] & ~np.uint32(32) | raw[0, :600] & np.uint32(32)
    share = np.mean(raw[0] & 32 == raw[1] & 32)
    assert f"bit 5 agrees {share:.2%} of the time" in explained(Pairs(), raw).summary


@pytest.mark.parametrize("lag", [37, -200])
def test_a_partial_copy_is_found_at_its_lag(lag):
    raw = sound()
    raw[7, ::2] = np.roll(raw[6], -lag)[::2]
    details = explained(LaggedPairs(), raw).details
    assert (details["seeds"], details["shift"]) == ([6, 7], lag)
    assert details["correlation"] == pytest.approx(np.corrcoef(np.roll(raw[6], -lag), raw[7])[0, 1], abs=0.02)


def test_the_energy_is_nearly_the_sum_of_squared_autocorrelations():
    columns = np.random.default_rng(0).normal(size=(64, 200))
    direct = [np.sum(np.correlate(column, column, "full") ** 2) for column in columns.T]
    # Half of the spectrum, with both its ends.
    assert np.median(np.expm1(_log_energy(columns)) / direct) == pytest.approx(64, rel=0.02)


def test_a_state_set_to_the_seed_shows_through_the_output_of_pcg64():
    def stream(seed):
        generator = np.random.PCG64(0)
        generator.state = generator.state | {"state": {"state": seed, "inc": 1}}
        return generator.advance(1000).random_raw(16384)

    found = explained(SeedOrder(), np.array([stream(seed) for seed in range(64)]))
    assert (found.kind, found.harm) == ("related-seeds", "slight")


def test_too_few_seeds_for_their_order_to_matter_are_skipped():
    with pytest.raises(NotApplicable, match="8 seeds"):
        SeedOrder().assess(sample_of(sound(seeds=3)))
