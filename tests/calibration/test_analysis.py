import math

import numpy as np
import pytest
from scipy import stats

from rngtest.calibration.analysis import allowed, analyse
from rngtest.calibration.document import calibration_document
from rngtest.calibration.runs import Observed, Reduced, Setup, jobs, observe, rotation_for
from rngtest.engine.battery import load_battery
from rngtest.engine.plan import Plan
from rngtest.engine.runner import audit
from rngtest.generators import open_generator
from rngtest.stream import ArrayStream, IntegerScale


@pytest.fixture(scope="module")
def setup():
    return Setup(Plan(load_battery("quick").only(["gap"]), count=5000), ("pcg64", "philox"), 100)


def runs_of(p_values, verdicts=()):
    """`p_values` has, for each test, a row for each run and a column for each statistic."""
    verdicts = dict(enumerate(verdicts))
    return {
        run: Observed(
            verdicts.get(run, "pass"),
            ["some"] * (run in verdicts),
            {
                name: [({"lag": lag, "cells": 9}, math.log(p)) for lag, p in enumerate(table[run], 1)]
                for name, table in p_values.items()
            },
        )
        for run in range(len(next(iter(p_values.values()))))
    }


def uniform(seed, runs=1000, statistics=4):
    return np.random.default_rng(seed).random((runs, statistics))


@pytest.mark.parametrize(("runs", "rate"), [(1, 0.1), (100, 1e-2), (2000, 1e-3), (10**6, 0.1)])
def test_the_allowance_is_the_binomial_quantile(runs, rate):
    assert allowed(runs, rate, 1e-5) == stats.binom.isf(1e-5, runs, rate)


def test_exact_and_cautious_tests_are_not_named(setup):
    for seed in range(15):
        tables = {"exact": uniform(seed, 300), "cautious": np.minimum(1, 30 * uniform(seed + 99, 300))}
        assert analyse(setup, runs_of(tables)).verdict == "pass"


def test_the_one_eager_statistic_is_named_with_its_counts(setup):
    eager = uniform(1)
    eager[:, 2] **= 1.5
    runs = runs_of({"exact": uniform(0), "eager": eager})
    result = analyse(setup, runs)
    assert (result.verdict, result.eager_tests) == ("fail", ["eager"])
    spread = result.tests[1].worst
    assert spread.params == {"lag": 3}
    assert [tail.count for tail in spread.tails] == [np.sum(eager[:, 2] <= x) for x in (1e-2, 1e-3, 1e-4)]
    assert spread.smallest_seed == 100 + np.argmin(eager[:, 2])
    assert "eager (lag 3) is too eager" in calibration_document(result, runs).lead[1]


def test_a_test_that_is_wrong_only_far_out_is_named(setup):
    table = uniform(0)
    table[17, 0] = 1e-13
    assert analyse(setup, runs_of({"rare": table})).eager_tests == ["rare"]


@pytest.mark.parametrize(
    ("verdicts", "verdict"), [(["suspect"] * 4, "pass"), (["suspect"] * 5, "fail"), (["fail"], "fail")]
)
def test_verdicts_are_held_to_their_stated_rates(setup, verdicts, verdict):
    result = analyse(setup, runs_of({"exact": uniform(0)}, verdicts))
    assert result.verdict == verdict
    assert (result.alarms[0].source, result.alarms[0].seed) == ("pcg64", 100)


def test_each_run_has_its_own_seed_and_the_sources_take_turns(setup):
    assert [setup.source_and_seed(n) for n in range(3)] == [("pcg64", 100), ("philox", 101), ("pcg64", 102)]
    (shown,) = audit(open_generator("philox", 101), setup.plan).tests
    assert math.exp(observe(setup, 1).statistics["gap"][0][1]) == pytest.approx(shown.p_value)
    assert len(list(jobs(setup, None, 0.0))) == 1


def test_nist_tests_are_calibrated_by_the_p_value_that_decides():
    setup = Setup(Plan(load_battery("nist").only(["nist-frequency"]), size=125_000), ("pcg64",))
    (shown,) = audit(setup.open(0), setup.plan).tests
    valid = math.exp(observe(setup, 0).statistics["nist-frequency"][0][1])
    assert valid == pytest.approx(
        stats.binomtest(int(np.bitwise_count(setup.open(0).read(15625)).sum()), 10**6).pvalue
    )
    assert valid != pytest.approx(shown.p_value, rel=1e-5)


@pytest.mark.parametrize(("low", "count"), [(1, 6), (-3, 7), (0, 2), (0, 129), (1000, 256)])
def test_reducing_every_byte_gives_every_value_equally_often(low, count):
    source = ArrayStream(np.arange(256, dtype=np.uint8), IntegerScale(256))
    values, times = np.unique(Reduced(source, IntegerScale(count, low)).read(256), return_counts=True)
    assert values.tolist() == list(range(low, low + count))
    assert set(times) == {256 // count}


def test_a_wide_scale_leaves_out_the_narrow_generators():
    assert set(rotation_for(None)) - set(rotation_for(IntegerScale(2**53))) >= {"pcg32"}
