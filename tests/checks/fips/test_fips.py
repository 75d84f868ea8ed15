import itertools
import json
import re
import subprocess
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from rngtest.checks.fips.check import RATES, Fips
from rngtest.checks.fips.kernel import TESTS, count_failures
from rngtest.stream import Block
from tests.support import assert_caught, assert_not_eager, best, sound_block, word_block

RNG_TOOLS = Path("/usr/bin/rngtest")
RUN_LIMITS = [(2315, 2685), (1114, 1386), (527, 723), (240, 384), (103, 209), (103, 209)]


def borderline(blocks, seed=1):
    """Flawed just enough that each test fails many blocks and passes many."""
    rng = np.random.default_rng(seed)
    bits = rng.random((blocks, 20_000), np.float32) < rng.uniform(0.48, 0.52, (blocks, 1))
    bits[::2] = np.cumsum(bits[::2], axis=1, dtype=np.uint8) % 2
    for row in bits[::7]:
        at = rng.choice([0, 19_976, rng.integers(19_970)])
        row[at : at + rng.integers(22, 28)] = at % 2
    words = np.packbits(bits).view(np.uint32)
    places = np.concatenate([rng.integers(1, len(words), blocks // 20), [625]])
    words[places] = words[places - 1]
    return rng.bytes(4) + words.tobytes()


def by_the_standard(lead, block):
    text, words = "".join(f"{byte:08b}" for byte in block), np.frombuffer(lead + block, np.uint32)
    runs = Counter((bit, min(len(list(run)), 6)) for bit, run in itertools.groupby(text))
    poker = 16 / 5000 * sum(count**2 for count in Counter(block.hex()).values()) - 5000
    failed = [
        not 9725 < text.count("1") < 10275,
        not 2.16 < poker < 46.17,
        any(not low <= runs[bit, n] <= high for bit in "01" for n, (low, high) in enumerate(RUN_LIMITS, 1)),
        "0" * 26 in text or "1" * 26 in text,
        (words[1:] == words[:-1]).any(),
    ]
    return [*failed, any(failed)]


def test_the_strict_counts_follow_the_standard():
    data = borderline(100)
    expected = np.sum(
        [by_the_standard(data[i : i + 4], data[i + 4 : i + 2504]) for i in range(0, 250_000, 2500)], 0
    )
    assert 0 < expected.min() <= expected.max() < 100
    assert count_failures(np.frombuffer(data, np.uint8), 100, True)[0].tolist() == expected.tolist()


@pytest.mark.skipif(not RNG_TOOLS.exists(), reason="rng-tools is not installed")
def test_the_counts_equal_those_of_rng_tools(cli):
    data = borderline(1500) + b"rest"
    theirs = subprocess.run([RNG_TOOLS], input=data, capture_output=True, check=False).stderr.decode()
    labels = ("Monobit", "Poker", "Runs", "Long run", "Continuous run", "failures")
    ran = cli("run", "-", "--format", "bytes", "-b", "fips", "--json", "-", stdin=data)
    ours = [test["statistic"] for test in json.loads(ran.out)["tests"]]
    assert ours == [int(re.search(rf"{label}: (\d+)", theirs)[1]) for label in labels]
    assert ran.status == 1


@settings(max_examples=20)
@given(step=st.integers(100, 9000))
def test_counts_do_not_depend_on_the_blocks(step):
    block = word_block(np.frombuffer(borderline(30), np.uint8))
    state = Fips().start(block.scale)
    for at in range(0, len(block), step):
        Fips().absorb(state, Fips().tally(Block(block.raw[at : at + step], block.scale, at)))
    assert state["failures"].tolist() == count_failures(block.raw, 30, True).tolist()


def test_the_rates_of_a_perfect_source():
    assert RATES["monobit"][0] == pytest.approx(2 * stats.binom.cdf(9725, 20_000, 0.5), rel=1e-4)
    assert RATES["long run"][0] == pytest.approx(1 - np.exp(-(20_000 - 24) / 2**26), rel=1e-3)
    runs = [Fips().assess(sound_block(seed, 625 * 4000 + 1)) for seed in range(25)]
    assert_not_eager(runs)
    for column, test in enumerate(TESTS):
        failures = int(sum(outcomes[column].statistic for outcomes in runs))
        assert stats.binomtest(failures, 100_000, RATES[test][0]).pvalue > 1e-5


def test_one_failed_block_in_a_thousand_is_no_flaw():
    words = sound_block(1, 625 * 1000 + 1).raw
    words[5000] = 0
    assert best(Fips().assess(word_block(words))).log_p > np.log(1e-3)


def test_a_bias_is_caught_and_named():
    outcomes = Fips().assess(word_block(np.packbits(np.random.default_rng(1).random(4_000_000) < 0.51)))
    assert_caught(outcomes)
    assert outcomes[0].explain().kind == "bias"


def test_no_failures_at_all_is_a_flaw():
    scale = sound_block(1, 1).scale
    state = Fips().start(scale)
    state["bytes"] += 2500 * 100_000 + 4
    outcomes = Fips().evaluate(state, scale)
    assert_caught(outcomes)
    assert "too few" in best(outcomes).explain().summary
