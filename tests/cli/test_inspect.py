import json
import math
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from rngtest.sources.ent import Ent

RNG = np.random.default_rng(8)
FILES = {
    "sound, of odd length": RNG.bytes(2_100_003),
    "short": RNG.bytes(47),
    "biased": (RNG.integers(0, 256, 9001) & RNG.integers(0, 256, 9001)).astype(np.uint8).tobytes(),
    "one sample a byte": RNG.integers(0, 2, 5000, np.uint8).tobytes(),
    "constant": bytes(600),
}


@pytest.mark.skipif(not shutil.which("ent"), reason="ent is not installed")
@pytest.mark.parametrize("name", FILES)
def test_every_figure_that_ent_prints(cli, name):
    Path("x").write_bytes(FILES[name])
    theirs = subprocess.run(["ent", "x"], capture_output=True, text=True, check=True).stdout
    ours = cli("inspect", "x", "-b", "fips").out
    figures = re.findall(r"-?\d+\.\d\d+|undefined", theirs)
    assert len(figures) == 7
    assert set(figures) <= set(re.findall(r"-?\d+\.\d\d+|undefined", ours))
    assert f"save {re.search(r'by (.+) percent', theirs)[1]}%" in ours


def test_figures_by_hand():
    ent = Ent()
    for part in ([0, 0], [0, 0, 0, 0, 255], [255] * 5):
        ent.update(np.array(part, np.uint8))
    figures = ent.figures()
    assert (figures.entropy, figures.mean, figures.monte_carlo_pi) == (1, 127.5, 2)
    assert figures.chi_square == 256 * 72 / 12 - 12
    assert math.isclose(figures.serial_correlation, 2 / 3)


def test_json(cli):
    rolls = "roll\n" + "\n".join(map(str, RNG.integers(1, 7, 200)))
    data = json.loads(cli("inspect", "-", "-b", "classic", "--json", "-", stdin=rolls.encode()).out)
    assert (data["format"], data["values"], data["resolution"]) == ("decimal", 200, 6)
    assert {test["can_run"] for test in data["tests"]} == {True, False}
    assert {"entropy", "chi_square", "mean", "monte_carlo_pi", "serial_correlation"} <= data.keys()


def test_values_with_no_scale_are_still_shown(cli):
    ran = cli("inspect", "-", "-b", "fips", stdin=b"1.5\n-0.25\n")
    assert ran.status == 0 and "1.5, -0.25" in ran.out and "--dist" in ran.out


def test_a_bad_token_is_an_error(cli):
    ran = cli("inspect", "-", "-b", "fips", stdin=b"1\n2\n3x\n4\n5\n6\n")
    assert ran.status == 2 and "line 3" in ran.err
