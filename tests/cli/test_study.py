import json
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rngtest.cli.study.common import MAX_GRID_POINTS, parse_grid
from rngtest.errors import UsageError

MINUTES = [212.5, 340.0, 151.25, 298.5, 405.0, 187.75]
CUSTOMERS = [41, 55, 33, 52, 60, 39]


@pytest.fixture
def study(cli):
    Path("days.csv").write_text("minutes,customers\n" + "".join(map("{},{}\n".format, MINUTES, CUSTOMERS)))

    def run(line):
        ran = cli("study", *line.split(), "--json", "-")
        assert ran.status == 0, ran.err
        return json.loads(ran.out)

    return run


def meets(figure, exact):
    return abs(figure["value"] - exact) < 4 * figure["error"]


def test_bias_over_sample_sizes_and_over_a_parameter(study):
    rows = study("bias variance-mle --vary n=2,5")["results"]
    assert [(row["n"], meets(row["bias"], -1 / row["n"])) for row in rows] == [(2, True), (5, True)]
    rows = study("bias max --dist uniform:loc=1 --vary scale=1:3:2 -n 9")["results"]
    assert [(row["truth"], meets(row["bias"], -row["at"] / 10)) for row in rows] == [(2, True), (4, True)]


def test_coverage(study):
    small, large = study("coverage t --dist poisson --vary mu=0.1,50 --repeats 3000")["results"]
    assert small["coverage"]["value"] < 0.7
    assert meets(large["coverage"], 0.95)


def test_power(study):
    found = study("power two-sample-t --effects 0.5,1")
    assert meets(found["size"], 0.05)
    assert [meets(row["power"], row["exact_if_normal"]) for row in found["results"]] == [True] * 3


def test_detection(study):
    found = study("detection correlation -t pearson -t equidistribution -t ising --sizes 0.1 --repeats 30")
    power = {(row["test"], row["size"]): row["power"]["value"] for row in found["results"]}
    assert power.pop(("pearson", 0.1)) == 1
    assert len(power) == 3
    assert max(power.values()) < 0.15
    assert "needs -n" in found["skipped"]["ising"]


def test_resampling_a_file(study):
    found = study("bootstrap days.csv --column minutes --exact")
    assert found["mse"] == pytest.approx({"value": np.var(MINUTES) / 6, "error": 0})
    found = study("jackknife days.csv --statistic ratio --column minutes --column 2")
    assert found["estimate"] == pytest.approx(sum(MINUTES) / sum(CUSTOMERS))


@pytest.mark.parametrize("line", ["bootstrap --exact", "jackknife"])
def test_the_mean_has_no_bias_from_rounding(cli, line):
    Path("counts.txt").write_text("91\n115\n83\n102\n120\n89\n")
    assert re.search(r"bias +0\b(?!\.)", cli("study", *line.split(), "counts.txt").out)


@pytest.mark.parametrize(
    ("line", "picture"),
    [
        ("bias correlation --repeats 50", "The correlation across rho"),
        ("coverage z --vary n=2,3 --repeats 50", "The z interval across n"),
        ("power f --repeats 50", "Power curve"),
        ("detection bias -t equidistribution --repeats 2", "Power curves"),
        ("bootstrap days.csv --column 1 --statistic median", "The median of 10,000 resamples"),
        ("jackknife days.csv --column 1", "The mean without each row"),
    ],
)
def test_reports(study, cli, line, picture):
    assert cli("study", *line.split(), "--html", "r.html").status == 0
    assert picture in Path("r.html").read_text()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("bias meen", "Did you mean 'mean'"),
        ("bias mean --dist cauchy", "finite"),
        ("bias mean --vary 1,2", "NAME=GRID"),
        ("bias mean --vary mu=1,2", "Unknown parameter"),
        ("bias variance -n 1", "NaN"),
        ("bias correlation --dist expon", "normal pairs"),
        ("power serial", "study detection"),
        ("power f --effects 0", "above 0"),
        ("power t --effects 0:1", "FIRST:LAST:COUNT"),
        ("detection bias -n 3", "needs -n"),
        ("bootstrap days.csv --statistic ratio --column 1", "twice"),
        ("bootstrap days.csv --column 1 --html days.csv", "is the input"),
        ("jackknife pcg64", "too many"),
    ],
)
def test_bad_input_gets_one_message(study, cli, line, message):
    ran = cli("study", *line.split())
    assert (ran.status, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert message in ran.err


def test_gaps_never_shift_one_column_against_the_other(cli):
    Path("gaps.csv").write_text("a,b\n1,2\n,3\n4,\n5,7\n6,9\n")
    ran = cli("study", "jackknife", "gaps.csv", "--statistic=correlation", "--column=a", "--column=b")
    assert ran.status == 2
    assert "cannot be paired" in ran.err


@given(st.text("0123456789:,.-e^ ", max_size=12))
def test_any_grid_is_refused_or_rises(text):
    try:
        grid = parse_grid(text)
    except UsageError:
        return
    assert 1 <= len(grid) <= MAX_GRID_POINTS
    assert (np.diff(grid) > 0).all()
