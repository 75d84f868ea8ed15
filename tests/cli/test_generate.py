import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from rngtest.sources import open_source

RANDU = [65539, 393225, 1769499]


def test_decimal_is_the_default(cli):
    assert cli("generate", "randu", "-n", 3).out.split() == list(map(str, RANDU))


@pytest.mark.parametrize("to", ["u32", "decimal", "dieharder", "npy"])
def test_a_file_converts_back_unchanged(cli, to):
    assert cli("generate", "minstd", "-n", 500, "--to", to, "-o", "x").status == 0
    assert cli("generate", "x").out == cli("generate", "minstd", "-n", 500).out


def test_dieharder_keeps_the_range(cli):
    cli("generate", "minstd", "-n", 500, "--to", "dieharder", "-o", "x")
    assert "type: d\ncount: 500\nnumbit: 31\n16807\n" in Path("x").read_text()
    with open_source("x") as stream:
        assert stream.scale == open_source("minstd").scale


def test_bytes_and_bits_hold_only_the_real_bits(cli):
    bits = "".join(f"{value:031b}" for value in RANDU)
    assert "".join(cli("generate", "randu", "-n", 3, "--to", "bits").out.split()) == bits
    cli("generate", "randu", "-n", 3, "--to", "bytes", "-o", "x")
    assert Path("x").read_bytes() == int(bits[:88], 2).to_bytes(11)


def test_integers_as_floats(cli):
    assert cli("generate", "randu", "-n", 3, "--to", "float").out.split() == [repr(v / 2**31) for v in RANDU]


def test_signed_values_keep_their_bits(cli):
    cli("generate", "-", "--to", "u32", "-o", "x", stdin=b"-1\n-2147483648\n5\n")
    assert np.fromfile("x", "<i4").tolist() == [-1, -(2**31), 5]


def test_values_without_a_scale_convert(cli):
    assert cli("generate", "-", "--to", "float", stdin=b"x\n-1,5\n20,05\n").out == "-1.5\n20.05\n"


def test_a_sampler(cli):
    assert cli("generate", "pcg64", "--sampler", "box-muller", "-n", 20_000, "-o", "x.npy").status == 0
    draws = np.load("x.npy")
    assert len(draws) == 20_000 and abs(draws.mean()) < 0.04 and abs(draws.std() - 1) < 0.04


@pytest.mark.parametrize(
    "arguments, words",
    [
        (["pcg64", "-n", 9, "--to", "u32"], "--to u64"),
        (["pcg64", "-n", 9, "--sampler", "box-muller", "--to", "u64"], "--to float"),
        (["pcg64"], "-n COUNT"),
        (["out"], "is the input"),
    ],
)
def test_a_refusal_leaves_the_old_file(cli, arguments, words):
    Path("out").write_text("1\n")
    ran = cli("generate", *arguments, "-o", "out")
    assert ran.status == 2 and words in ran.err and Path("out").read_text() == "1\n"


def test_a_source_that_ends_early_is_reported(cli):
    assert "ended after 2 of the 9" in cli("generate", "-", "-n", 9, stdin=b"1 2\n").err


def test_it_ends_quietly_when_its_reader_leaves():
    command = [sys.executable, "-m", "rngtest", "generate", "/dev/urandom", "--to", "u32"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        assert len(child.stdout.read(1000)) == 1000
        child.stdout.close()
        assert child.stderr.read() == b"" and child.wait() == 0
