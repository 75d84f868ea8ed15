import dataclasses
import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rngtest
from rngtest.checks.base import StreamCheck
from rngtest.engine.battery import load_battery
from rngtest.engine.plan import Plan
from rngtest.engine.runner import Controls, audit
from rngtest.stream import ArrayStream, Block, IntegerScale
from tests import faults

WORDS = faults.sound_words(300_001).view(np.uint32)
SCALE = IntegerScale(2**32)
QUICK = load_battery("quick")
COUNTING = dataclasses.replace(
    QUICK,
    checks=tuple(c for c in QUICK.checks if isinstance(c, StreamCheck) or c.name == "gap"),
    simulations=False,
)


class Trickle(ArrayStream):
    """Delivers its values in pieces of these sizes, as a pipe might."""

    def __init__(self, values, sizes):
        super().__init__(values, SCALE)
        self._sizes = itertools.cycle(sizes)

    def _pull(self, count):
        return super()._pull(next(self._sizes))


@pytest.fixture(scope="module")
def in_one_piece():
    return audit(ArrayStream(WORDS, SCALE), Plan(COUNTING, threads=1, explain=False)).tests


@settings(max_examples=6)
@given(st.lists(st.integers(500, 700_000), min_size=1, max_size=4), st.integers(1, 5))
def test_results_depend_on_neither_block_size_nor_threads(in_one_piece, sizes, threads):
    assert audit(Trickle(WORDS, sizes), Plan(COUNTING, threads=threads, explain=False)).tests == in_one_piece


def test_spans_lose_no_value_and_do_not_depend_on_threads():
    words = faults.sound_words((41 << 17) + 5).view(np.uint32)
    battery = COUNTING.only(["bit-balance", "bit-memory", "replay", "hamming-distance"])
    alone, shared = (
        audit(Trickle(words, sizes), Plan(battery, size=1 << 30, threads=threads)).tests
        for sizes, threads in [([1 << 30], 1), ([700_001], 3)]
    )
    assert alone == shared
    assert alone[0].statistic == battery.checks[0].assess(Block(words, SCALE))[0].statistic


def leaning(count, ones):
    """Sound words in which bit 0 is 1 exactly so many times."""
    words = faults.sound_words(count // 2, ones).view(np.uint32) & ~np.uint32(1)
    return words | (np.random.default_rng(ones).permutation(count) < ones)


@pytest.mark.parametrize(("later", "verdict"), [(5000, "pass"), (5270, "fail"), (None, "suspect")])
def test_a_suspect_test_is_settled_on_fresh_data(later, verdict):
    words = np.concatenate([leaning(10_000, 5250), leaning(10_000, later) if later else WORDS[:0]])
    result = rngtest.run(words, tests="bit-balance", count=10_000)
    assert result.verdict == verdict
    assert ("repeated on 10,000 fresh values" in (result.tests[0].reason or "")) == bool(later)
    assert result.source.values_read == 10_000


def test_deep_stops_at_the_doubling_that_fails():
    result = rngtest.run("splitmix32", "deep", tests="word-repeats")
    assert result.verdict == "fail"
    assert result.source.bytes_read == result.first_failure_bytes == 32 << 20


def test_a_passing_fault_is_not_diluted_away():
    words = faults.sound_words(1 << 22)
    faults.bias(words[: 1 << 17], np.random.default_rng(0), 4, 0.015)
    (test,) = rngtest.run(words, "standard", tests="bit-balance").tests
    assert test.status == "fail"
    assert "diluted" in test.reason


def test_a_failure_says_how_little_data_shows_it():
    size = rngtest.run("lfib607", tests="lagged").first_failure_bytes
    assert rngtest.run("lfib607", tests="lagged", size=size).verdict == "fail"
    assert rngtest.run("lfib607", tests="lagged", size=size // 2).verdict == "pass"


def test_too_little_data_is_skipped_with_the_amount_needed():
    result = rngtest.run(WORDS[:5], "standard")
    assert result.verdict == "inconclusive"
    assert all(test.status == "skipped" and "needs" in test.reason for test in result.tests)


def test_an_interrupted_run_judges_what_it_has_read():
    controls = Controls()
    controls.on_doubling = lambda size, _: setattr(controls.stop, "interrupted", size >= 8 << 20)
    words = faults.sound_words(1 << 22).view(np.uint32)
    record = audit(ArrayStream(words, SCALE), Plan(load_battery("deep").only(["bit-balance"])), controls)
    assert (record.interrupted, record.verdict, record.source.bytes_read) == (True, "pass", 8 << 20)


@pytest.mark.parametrize("resolution", [2, 3, 6, 100, 256, 10_000, 2**15, 2**31 - 2, 2**53, 10**19])
def test_sound_values_pass_at_any_resolution(resolution):
    values = np.random.default_rng(resolution).integers(0, resolution, 70_000, np.uint64)
    result = rngtest.run(values, "standard", value_range=(0, resolution - 1))
    assert (result.verdict, result.findings) == ("pass", [])
