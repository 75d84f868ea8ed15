import json
from pathlib import Path

import pytest


def test_explains_randu(cli):
    ran = cli("lcg", "-a", 65539, "-m", "2^31", "--html", "r.html")
    text = " ".join(ran.out.split())
    assert ran.status == 0
    for fact in ("RANDU", "536,870,912 (2^29)", "c is 0", "a is 3 modulo 4", "15 planes, normal (9, -6, 1)"):
        assert fact in text
    assert "The lattice" in Path("r.html").read_text(encoding="utf-8")


def test_json_is_all_that_is_printed_and_keeps_big_integers_whole(cli):
    data = json.loads(cli("lcg", "-a", "5^55", "-c", 1, "-m", "2**128", "--json", "-").out)
    assert (data["period"], data["full_period"]) == (2**128, True)
    assert [row["dimension"] for row in data["spectral"]] == list(range(2, 9))
    assert all(sum(h * h for h in row["normal"]) == row["nu_squared"] for row in data["spectral"])


@pytest.mark.parametrize(
    "arguments", ["-a 1 -m 2", "-a 2 -m 2^64", "-a 3 -m 8 --seed 0", "-a 3 -c -1 -m 2^256"]
)
def test_degenerate_parameters_are_analysed(cli, arguments):
    ran = cli("lcg", *arguments.split())
    assert ran.status == 0 and "period" in ran.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-a 3 -m 1", "modulus must be"),
        ("-a 8 -m 8", "multiplier is 0"),
        ("-a x -m 8", "Cannot read"),
        ("-a 3", "-m"),
    ],
)
def test_bad_parameters(cli, arguments, message):
    ran = cli("lcg", *arguments.split())
    assert ran.status == 2 and message in ran.err
