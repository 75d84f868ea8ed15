import json
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from rngtest.seeds import reading

FACTORIES = """
import random

import numpy as np

def unmixed(seed):
    generator = np.random.SFC64(0)
    generator.state = generator.state | {"state": {"state": np.array([seed, seed, seed, 1], np.uint64)}}
    return generator

def warmed(seed):
    generator = unmixed(seed)
    generator.random_raw(64)
    return generator

def counter(seed):
    return np.random.Philox(key=7, counter=seed * 1000)

def zero_sticks(seed):
    return [0] * 3000 if seed == 0 else np.random.PCG64(seed).random_raw(3000).tolist()

def dead_bit(seed):
    return np.random.PCG64(seed).random_raw(3000) | np.uint64(1 << 20)

def shared(seed):
    print("seeding")
    random.seed(seed)
    return random.random

def normal(seed):
    return np.random.default_rng(seed).standard_normal(2000)

def broken(seed):
    return 1 / (seed - 3) and np.random.PCG64(seed)

def forgetful(seed):
    random.seed(seed)
"""


@pytest.fixture
def streams(cli, monkeypatch):
    """The command at a small size, and its JSON."""
    monkeypatch.setattr(reading, "FURTHER", 8192)
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("made.py").write_text(FACTORIES)
    Path("small.toml").write_text('[[test]]\nname = "serial"\n')

    def run(source, *options):
        ran = cli("streams", source, "-n", 2048, "-b", "small.toml", "--json", "-", *options)
        return ran, json.loads(ran.out) if ran.out else None

    return run


def kinds(result):
    return [found["kind"] for found in result["findings"]]


def test_java_fails_for_its_seeds_in_every_output(cli):
    ran = cli(
        "streams",
        "java",
        "--seeds",
        "0:64",
        "-n",
        1024,
        "--html",
        "r.html",
        "--junit",
        "r.xml",
        "--json",
        "r.json",
    )
    assert ran.status == 1
    assert "linear function of the seed" in ran.out
    assert "SeedSequence" in ran.out
    assert "Output 1 of each seed" in Path("r.html").read_text()
    failed = [case.get("name") for case in ElementTree.parse("r.xml").iterfind(".//testcase[failure]")]
    assert {"verdict", "positions", "interleaved", "differences", "xors"} <= set(failed)
    assert cli("report", "r.json").out == ran.out


@pytest.mark.parametrize("source", ["pcg64", "philox", "chacha20", "sfc64", "xoshiro256**"])
@pytest.mark.parametrize("seeds", ["0:64", "2^40:2^40+16000:1000", "1,2"])
def test_well_seeded_generators_pass(streams, source, seeds):
    ran, result = streams(source, "--seeds", seeds)
    assert (ran.status, result["verdict"], result["findings"]) == (0, "pass", [])


def test_an_unmixed_state_fails_until_it_is_warmed_up(streams):
    ran, result = streams("py:made.py:unmixed")
    assert (ran.status, kinds(result)) == (1, ["related-seeds"])
    assert 1 <= result["findings"][0]["details"]["fades_by"] <= 32
    assert streams("py:made.py:warmed")[0].status == 0


def test_first_outputs_that_the_seeding_spoilt_are_not_blamed_on_the_generator(streams):
    Path("small.toml").write_text('[[test]]\nname = "value-counts"\n')
    result = streams("py:made.py:unmixed")[1]
    assert "interleaved" in {test["name"] for test in result["tests"] if test["status"] == "fail"}
    assert kinds(result) == ["related-seeds"]


def test_copies_do_not_hide_a_relation_between_the_other_seeds(streams):
    assert kinds(streams("minstd")[1])[:2] == ["identical-streams", "related-seeds"]


def test_a_seed_that_sets_a_counter_shifts_the_stream(streams):
    result = streams("py:made.py:counter", "--seeds", "0:8")[1]
    assert (kinds(result), result["findings"][0]["details"]["shift"]) == (["shifted-streams"], 4000)


def test_one_stuck_seed_is_the_only_finding(streams):
    result = streams("py:made.py:zero_sticks", "--seeds", "0:8")[1]
    assert (kinds(result), result["source"]["resolution"]) == (["weak-seeds"], 2**64)


def test_a_flaw_of_the_generator_is_not_blamed_on_the_seeds(streams):
    result = streams("py:made.py:dead_bit")[1]
    assert (result["verdict"], kinds(result)) == ("fail", ["generator"])


@pytest.mark.parametrize(
    "arguments", [["py:random:Random"], ["py:made.py:shared"], ["py:made.py:normal", "--dist", "norm"]]
)
def test_classes_shared_generators_and_other_distributions_pass(streams, arguments):
    assert streams(*arguments, "--seeds", "0:8")[1]["verdict"] == "pass"


def test_a_command_gets_each_seed(streams):
    Path("lcg.awk").write_text("BEGIN { for (i = 0; i < 200; i++) print x = (x * 16807) % 2147483647 }")
    ran, result = streams("exec:awk -v x={seed} -f lcg.awk", "--seeds", "1:17")
    assert (ran.status, kinds(result)[0]) == (1, "related-seeds")
    assert "gave 200 values" in ran.err


def test_a_seed_that_the_generator_refuses_is_left_out(streams):
    ran, result = streams("randu", "--seeds", "0:9")
    assert "8 seeds (1 to 8)" in result["summary"]
    assert "left out: 0" in ran.err


def test_too_little_data_is_inconclusive(cli):
    assert cli("streams", "pcg64", "--seeds", "0:2", "-n", 3).status == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["pcg64", "--seeds", "5"], "two or more seeds"),
        (["pcg64", "--seeds", "9:1"], "rising"),
        (["pcg64", "--seeds", "0:4,3"], "3 is given twice"),
        (["pcg64", "--seeds", "0:2^200"], "Give fewer"),
        (["pcg64", "--seed", "3"], "Give --seeds"),
        (["pcg64", "--seeds", "0:200", "-n", "1e6"], "smaller -n"),
        (["pcg46"], "Did you mean 'pcg64'"),
        (["made.py"], "takes no seed"),
        (["exec:true"], "{seed}"),
        (["py:random:random"], "cannot be called with a seed"),
        (["py:made.py:broken"], "broken(3) raised ZeroDivisionError"),
        (["py:made.py:forgetful"], "gave None"),
    ],
)
def test_bad_input_gets_one_message(streams, arguments, message):
    ran, _ = streams(*arguments)
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err


def test_verbose_lists_every_test_live_and_from_the_saved_result(cli):
    ran = cli("streams", "pcg64", "--seeds", "0:4", "-n", "2000", "-b", "classic", "-v", "--json", "r.json")
    assert "seed-order: needs" in ran.out
    assert cli("report", "r.json", "--verbose").out == ran.out
    assert "seed-order: needs" not in cli("report", "r.json").out


def test_the_help_offers_no_option_that_is_refused(cli):
    assert "--seed N" not in cli("streams", "--help").out
