import json
import os
import signal
import sys
from pathlib import Path

import numpy as np
import pytest

from rngtest.comparison import contest
from rngtest.comparison.speed import measure_speed
from rngtest.stream import ArrayStream, IntegerScale

SMALL = ("-t", "serial", "-t", "lagged", "-n", 20_000)


def test_each_source_gets_the_result_of_its_own_run(cli):
    Path("<b>.bin").write_bytes(np.random.default_rng(0).bytes(80_000))
    sources = ["glibc", "pcg64", "<b>.bin"]
    ran = cli(
        "compare", *sources, *SMALL, "--seed", 5, "--format", "u32", "--json", "c.json", "--html", "c.html"
    )
    result = json.loads(Path("c.json").read_text())
    glibc, pcg64, file = result["sources"]
    assert (ran.status, result["verdict"], pcg64["verdict"], file["verdict"]) == (1, "fail", "pass", "pass")
    alone = json.loads(cli("run", "glibc", *SMALL, "--seed", 5, "--json", "-").out)
    assert glibc["result"]["tests"] == alone["tests"]
    assert (glibc["flaws"], glibc["first_failure_bytes"]) == (["lagged"], alone["first_failure_bytes"])
    assert pcg64["speed"]["bytes_per_second"] == 8 * pcg64["speed"]["values_per_second"] > 0
    assert file["speed"] is None
    assert ["lagged", "FAIL", "pass", "pass"] in [line.split() for line in ran.out.splitlines()]
    page = Path("c.html").read_text()
    assert "&lt;b&gt;.bin" in page
    assert "<b>.bin" not in page


def test_the_status_is_that_of_the_worst_verdict(cli):
    Path("short.bin").write_bytes(np.random.default_rng(0).bytes(16))
    assert cli("compare", "pcg64", "philox", *SMALL).status == 0
    assert cli("compare", "pcg64", "short.bin", *SMALL).status == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["pcg46"], "Did you mean"),
        (["missing.bin"], "no file"),
        (["exec:false"], "exited with status 1"),
        (["-", "-"], "only once"),
        (["-b", "deep"], "never end"),
    ],
)
def test_a_bad_source_is_refused_before_any_is_audited(cli, monkeypatch, arguments, message):
    monkeypatch.setattr(contest, "audit", lambda *_: pytest.fail("a source was audited"))
    ran = cli("compare", "pcg64", *arguments)
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err


def test_a_source_that_breaks_later_does_not_cost_the_others(cli, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("late.py").write_text(
        "import numpy as np\ndef values():\n    yield np.random.PCG64(0).random_raw(70_000)\n"
        "    raise OSError"
    )
    ran = cli("compare", "py:late.py:values", "pcg64", "-t", "serial", "-n", 100_000, "--json", "-")
    broken, sound = json.loads(ran.out)["sources"]
    assert (ran.status, broken["verdict"], sound["verdict"]) == (2, None, "pass")
    assert "raised OSError" in broken["error"]


def test_ctrl_c_keeps_the_sources_that_were_done(cli, monkeypatch):
    monkeypatch.setattr(contest, "measure_speed", lambda *_: os.kill(os.getpid(), signal.SIGINT))
    ran = cli("compare", "pcg64", "philox", *SMALL)
    assert ran.status == 130
    assert "Passed: pcg64. Not reached: philox." in ran.out


def test_speed_is_values_over_the_time_that_they_took():
    class Slow(ArrayStream):
        seconds = 0.0

        def _pull(self, count):
            self.seconds += 0.003
            return super()._pull(6)

    stream = Slow(np.zeros(1000, np.uint16), IntegerScale(2**15))
    speed = measure_speed(stream, lambda: stream.seconds)
    assert (speed.values_per_second, speed.bytes_per_second) == pytest.approx((2000, 4000))
    stream.read(700)
    assert measure_speed(stream, lambda: stream.seconds) is None
