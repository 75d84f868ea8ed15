import json
import math
from pathlib import Path

import numpy as np
import pytest

from rngtest.montecarlo.method import Tally


def estimates(cli, *arguments):
    ran = cli("estimate", *arguments, "--json", "-")
    assert ran.status == 0, ran.err
    return json.loads(ran.out)["estimates"]


def test_each_method_finds_e_minus_one_with_a_smaller_error(cli):
    names = ["plain", "antithetic", "control", "stratified", "importance"]
    found = estimates(
        cli, "exp(x)", "--dist", "uniform", "-n", 100000, *(f"--method={name}" for name in names)
    )
    assert [(row["method"], row["n"]) for row in found] == [(name, 100_000) for name in names]
    for row in found:
        assert abs(row["value"] - (math.e - 1)) < 4 * row["standard_error"]
        assert row["interval"][0] < row["value"] < row["interval"][1]
    assert all(4 * row["standard_error"] < found[0]["standard_error"] for row in found[1:])


def test_tolerance(cli):
    [row] = estimates(cli, "exp(cos(x))", "--over", "0:2*pi", "--tolerance", 0.02)
    assert 0.0195 < row["standard_error"] <= 0.02
    assert row["value"] == pytest.approx(7.954927, abs=0.08)


def test_a_methods_own_option_asks_for_it(cli):
    found = estimates(
        cli, "x1 + x2 > 4", "--dist=norm", "--conditional-mean=ndtr(x1 - 4)", "--proposal=norm:loc=2"
    )
    assert {row["method"] for row in found} == {"conditioning", "importance"}
    assert all(row["variance_factor"] > 5 for row in found)


def test_randu_gets_a_peak_in_three_dimensions_wrong_and_pcg64_does_not(cli):
    peak = "exp(-1250*(x1^2+x2^2+x3^2))", "--over=-0.5:0.5", "-n", "1e6", "--exact", "(pi/1250)^1.5"
    assert "more than chance allows" in cli("estimate", *peak, "--source", "randu").out
    assert "more than chance allows" not in cli("estimate", *peak).out


def test_the_report_shows_convergence_and_keeps_text_as_text(cli):
    ran = cli("estimate", "x<e", "--dist", "norm", "-n", 2000, "--html", "r.html")
    page = Path("r.html").read_text()
    assert "variance factor" in ran.out
    assert "Convergence" in page
    assert "x&lt;e" in page
    assert "x<e" not in page


def test_a_file_as_the_source_is_read_and_never_overwritten(cli):
    np.save("u.npy", np.random.default_rng(1).random(500))
    [row] = estimates(cli, "x", "--source", "u.npy", "-n", 500)
    assert row["value"] == pytest.approx(np.load("u.npy").mean())
    assert "ended after 500 values" in cli("estimate", "x", "--source", "u.npy").err
    assert "is the input" in cli("estimate", "x", "--source", "u.npy", "--json", "u.npy").err


def test_an_interrupt_leaves_the_estimate_so_far(cli, monkeypatch):
    advance = Tally.advance

    def interrupted(tally, count):
        if tally.n > 1000:
            raise KeyboardInterrupt
        advance(tally, count)

    monkeypatch.setattr(Tally, "advance", interrupted)
    ran = cli("estimate", "x", "--json", "-")
    assert ran.status == 130
    assert 1000 < json.loads(ran.out)["estimates"][0]["n"] < 1200


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (['__import__("os")'], "Unknown function"),
        (["x.real"], "not allowed"),
        (["9**9**9**9"], "too large"),
        (["log(x)", "--dist", "norm"], "NaN at x ="),
        (["exp(x)", "--dist", "norm", "--proposal", "norm:loc=9"], "collapsed"),
        (["x", "--dist", "nrom"], "Unknown distribution"),
        (["x", "--dist", "norm", "--over", "0:1"], "one of them"),
        (["x", "--over", "1"], "LO:HI"),
        (["x", "--over", "0:x"], "must not depend"),
        (["x", "-n", "100", "--tolerance", "1"], "Give one"),
        (["x", "--method", "plain", "--strata", "4"], "--method stratified"),
        (["x", "--method", "conditioning"], "--conditional-mean"),
    ],
)
def test_bad_input_gets_one_message(cli, arguments, message):
    ran = cli("estimate", *arguments)
    assert (ran.status, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert message in ran.err
