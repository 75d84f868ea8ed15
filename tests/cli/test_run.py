import ctypes
import ctypes.util
import json
import signal
import subprocess
import sys

import numpy as np
import pytest

import rngtest

SMALL = ("-b", "classic", "-n", "20000")


def test_randu_in_a_text_file_fails_with_its_planes(cli, tmp_path):
    assert cli("generate", "randu", "-n", "100000", "--to", "decimal", "-o", "x.txt").status == 0
    ran = cli("run", "x.txt", "--width", "31", "-b", "classic", "--html", "r.html", "--json", "r.json")
    assert ran.status == 1
    assert "15 planes, normal (9, -6, 1)" in ran.out
    page = (tmp_path / "r.html").read_text()
    assert "15 planes" in page
    assert len(page) < 2_000_000
    assert cli("report", "r.json", "--html", "again.html").status == 0
    assert (tmp_path / "again.html").read_text() == page


def test_json_has_the_fixed_keys_and_is_all_that_is_printed(cli):
    ran = cli("run", "pcg64", *SMALL, "--json", "-")
    data = json.loads(ran.out, parse_constant=pytest.fail)
    assert (ran.status, data["schema"], data["verdict"], data["battery"]) == (0, 1, "pass", "classic")
    assert data["source"].items() >= {"name": "pcg64", "values_read": 20000, "bytes_read": 160000}.items()
    assert data["tests"][0].keys() >= {
        "name",
        "params",
        "statistic",
        "p_value",
        "log10_p",
        "status",
        "reason",
    }
    assert len(data["monte_carlo"]) >= 4
    assert data["monte_carlo"][0].keys() >= {"name", "estimate", "exact", "standard_error"}


@pytest.mark.skipif(
    not ctypes.util.find_library("c") or sys.platform == "win32", reason="needs a POSIX C library"
)
def test_the_c_librarys_mrand48_fails_with_a_lattice_finding(cli):
    library = ctypes.CDLL(ctypes.util.find_library("c"))
    words = np.array([library.mrand48() for _ in range(20_000)], "<i4")
    ran = cli("run", "-", "-b", "classic", "--json", "-", stdin=words.tobytes())
    assert ran.status == 1
    assert json.loads(ran.out)["findings"][0]["kind"] == "lattice"


@pytest.mark.parametrize(
    ("content", "status", "words"),
    [
        (b"", 2, "no values"),
        (b"7\n" * 5000, 1, "only 7"),
        (bytes(1 << 16), 1, "only"),
        (b"0.1\n0.7\n0.3\n", 3, "No test could run"),
        (b"0.1\n-1.7\n0.3\n" * 99, 3, "no --dist is given"),
        (b"0.25\n" * 3 + b"nan\n0.5\n", 2, "line 4: 'nan' is not a finite"),
        (b"0.25\n0.75\n" * 9 + b"inf\n", 2, "line 19: 'inf' is not a finite"),
        (b"0.25\n0.75\n" * 9 + b"inf", 2, "line 19: 'inf' is not a finite"),
        (b"Infinity\n" + b"0.25\n0.75\n" * 9, 2, "line 1: 'Infinity' is not a finite"),
    ],
)
def test_odd_files_get_the_right_verdict_or_one_message(cli, tmp_path, content, status, words):
    (tmp_path / "odd").write_bytes(content)
    ran = cli("run", "odd")
    assert ran.status == status
    assert words in ran.out + ran.err
    assert "Traceback" not in ran.err


@pytest.mark.parametrize(
    "arguments",
    [
        ["missing.bin"],
        ["lcg:a=3"],
        ["lcg:a=3,m=2^999"],
        ["pcg64", "-b", "quik"],
        ["pcg64", "-t", "cereal"],
        ["pcg64", "--size", "lots"],
        ["pcg64", "--size", "1MiB", "-n", "5"],
        ["pcg64", "--alpha", "2"],
        ["pcg64", "--alpha", "nan"],
        ["pcg64", "-j", "0"],
        ["pcg64", "--html", "nowhere/r.html"],
        ["pcg64", "--html", "same", "--json", "same"],
    ],
)
def test_bad_usage_is_one_line_and_status_2(cli, arguments):
    ran = cli("run", *arguments)
    assert (ran.status, ran.out, ran.err.count("\n")) == (2, "", 1)


def test_a_report_never_replaces_the_input(cli, tmp_path):
    (tmp_path / "data").write_bytes(b"1\n2\n")
    assert cli("run", "data", "--html", "./data").status == 2
    assert (tmp_path / "data").read_bytes() == b"1\n2\n"


def test_a_file_name_stays_text_in_the_report(cli, tmp_path):
    (tmp_path / "<img src=x>.bin").write_bytes(np.random.default_rng(0).bytes(4096))
    assert cli("run", "<img src=x>.bin", "-t", "gap", "-t", "pearson", "--html", "r.html").status == 0
    page = (tmp_path / "r.html").read_text()
    assert "<img src=x>" not in page
    assert "&lt;img src=x&gt;.bin" in page


def test_a_bug_is_never_taken_for_a_failure(cli, monkeypatch):
    monkeypatch.setattr("rngtest.engine.records.audit", lambda *_: 1 / 0)
    assert cli("run", "pcg64").status == 70


def test_a_time_limit_ends_an_endless_run(cli):
    assert cli("run", "pcg64", "-b", "deep", "-t", "bit-balance", "--time", "0.5s").status == 0


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_prints_and_writes_the_results_so_far(tmp_path):
    command = [
        sys.executable,
        "-m",
        "rngtest",
        "run",
        "pcg64",
        "-b",
        "deep",
        "-t",
        "bit-balance",
        "--json",
        "r.json",
    ]
    with subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as child:
        next(line for line in child.stderr if "8 MiB" in line)
        child.send_signal(signal.SIGINT)
        out, _ = child.communicate()
    assert child.returncode == 130
    assert "Interrupted" in out
    assert rngtest.load(tmp_path / "r.json").source.bytes_read >= 8 << 20


@pytest.mark.parametrize(
    ("what", "name"),
    [("generators", "mrg32k3a"), ("samplers", "box-muller"), ("tests", "runs-up"), ("batteries", "deep")],
)
def test_list(cli, what, name):
    ran = cli("list", what)
    assert ran.status == 0
    assert name in ran.out


def test_list_describes_every_test_of_a_name(cli):
    ran = cli("list", "tests", "parity")
    assert "- `reach = 64` (from 1 to 512)" in ran.out
    assert "### parity (records)" in ran.out
