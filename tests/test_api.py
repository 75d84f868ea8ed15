import json
import random
from pathlib import Path

import numpy as np
import pytest

import rngtest
from rngtest.engine.battery import load_battery

FORMATS = Path(__file__).parent / "formats"


def test_the_public_names():
    assert set(rngtest.__all__) >= {"run", "load", "as_numpy", "RngtestError", "assert_random"}
    assert all(hasattr(rngtest, name) for name in rngtest.__all__)


def test_assert_random_names_the_flaw():
    generator = random.Random(1)
    with pytest.raises(AssertionError, match="Mersenne Twister"):
        rngtest.assert_random(lambda: generator.getrandbits(32), count=50_000)


def test_assert_random_passes_a_sound_generator():
    assert rngtest.assert_random(np.random.default_rng(3)).source.bytes_read == 4 << 20


def test_assert_random_does_not_pass_on_too_little():
    with pytest.raises((AssertionError, rngtest.RngtestError), match="No test could run"):
        rngtest.assert_random([0.1, 0.7, 0.3])


def test_a_result_comes_back_whole_from_its_file(tmp_path):
    result = rngtest.run("randu", "classic", count=5000)
    result.save_json(tmp_path / "r.json")
    assert rngtest.load(tmp_path / "r.json").to_dict() == result.to_dict()


def test_the_command_in_a_result_reproduces_it():
    result = rngtest.run("pcg32", tests=["gap"], count=5000, seed=9)
    assert eval(result.command).tests == result.tests


@pytest.mark.parametrize("content", ["", "[]", '{"schema": 1}', '{"schema": 99}'])
def test_a_file_that_is_no_result_is_refused(tmp_path, content):
    (tmp_path / "r.json").write_text(content)
    with pytest.raises(rngtest.RngtestError):
        rngtest.load(tmp_path / "r.json")


def test_a_result_of_schema_1_opens_whole(tmp_path):
    result = rngtest.load(FORMATS / "result-1.json")
    assert result.to_dict() == json.loads((FORMATS / "result-1.json").read_text())
    result.save_html(tmp_path / "r.html")
    assert "15 planes" in (tmp_path / "r.html").read_text()


def test_a_battery_of_format_1_opens_whole():
    battery = load_battery(FORMATS / "battery-1.toml")
    assert (battery.name, battery.size, battery.fail_fast, battery.simulations) == (
        "sample",
        2**24,
        True,
        True,
    )
    assert [check.params() for check in battery.checks[-2:]] == [
        {"dimensions": [2, 5]},
        {"first": 4, "every": 16, "pooled": 8},
    ]


def test_sorted_values_are_not_blamed_on_a_generator():
    result = rngtest.run(np.sort(np.random.default_rng(0).random(2000)), "classic")
    assert result.verdict == "fail"
    assert [found.kind for found in result.findings] == ["sorted"]
