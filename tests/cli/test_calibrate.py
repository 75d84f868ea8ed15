import json
import os
import signal
from pathlib import Path

import pytest

from rngtest.engine import workers

SMALL = ("calibrate", "-t", "poker", "-t", "equidistribution", "-n", 3000, "-j", 1)


def test_dice_pass_and_are_drawn(cli):
    ran = cli(
        *SMALL, "--runs", 40, "--range", "1:6", "--source", "pcg64", "--html", "c.html", "--json", "c.json"
    )
    result = json.loads(Path("c.json").read_text())
    assert (ran.status, result["verdict"], result["runs"], result["resolution"]) == (0, "pass", 40, 6)
    assert [sum(test["statistics"][0]["histogram"]) for test in result["tests"]] == [40, 40]
    assert "<= 1e-4" in ran.out
    assert "The tail of each test" in Path("c.html").read_text()


def test_ctrl_c_keeps_the_runs_that_had_ended(cli, monkeypatch):
    run = workers.Workers.run

    def interrupted_after_five(self, jobs, abandon):
        for count, result in enumerate(run(self, jobs, abandon), 1):
            if count == 5:
                os.kill(os.getpid(), signal.SIGINT)
            yield result

    monkeypatch.setattr(workers.Workers, "run", interrupted_after_five)
    ran = cli(*SMALL, "--runs", 10**6, "--source", "lcg:a=5,c=1,m=2^8", "--json", "-")
    result = json.loads(ran.out)
    assert (ran.status, result["interrupted"], result["runs"]) == (130, True, 5)
    assert (result["verdict"], result["verdicts"][2]["count"]) == ("fail", 5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-b", "deep"], "Give each a --size"),
        (["--source", "pcg46"], "Did you mean"),
        (["--source", "pcg32", "--width", 40], "too few"),
        (["--width", 8, "--range", "1:6"], "only one"),
        (["--html", "missing/c.html"], "does not exist"),
    ],
)
def test_bad_options_are_refused_before_any_run(cli, arguments, message):
    ran = cli("calibrate", *arguments)
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err
