import json
import subprocess
import sys

import numpy as np
import pytest

from rngtest.cli.rng_tools import clash_message


@pytest.mark.parametrize("arguments", ["", "-c 100", "-c100", "--blockcount=100", "-b 10 -t 5", "--pipe"])
def test_the_clash_is_named(arguments):
    message = clash_message(arguments.split(), stdin_is_terminal=False)
    assert all(words in message for words in ("rng-tools", "-b fips", "python -m rngtest"))


def test_the_program_says_so_and_gives_no_verdict():
    ran = subprocess.run([sys.executable, "-m", "rngtest"], input=b"data", capture_output=True, check=False)
    assert (ran.returncode, ran.stdout) == (2, b"") and b"rng-tools" in ran.stderr


@pytest.mark.parametrize("arguments", ["run -", "--help", "--version", "-b nist", "-c", "file.bin"])
def test_our_own_command_lines_are_left_alone(arguments):
    assert clash_message(arguments.split(), stdin_is_terminal=False) is None


def test_with_nothing_piped_in():
    assert clash_message([], stdin_is_terminal=True) is None
    assert clash_message(["-c", "5"], stdin_is_terminal=True)


def test_the_printed_command_tests_that_many_blocks(cli):
    (command,) = (line for line in clash_message(["-c", "7"], False).splitlines() if "rngtest run" in line)
    ran = cli(*command.split()[1:], "--json", "-", stdin=np.random.default_rng(1).bytes(50_000))
    (table,) = (shown for shown in json.loads(ran.out)["exhibits"] if shown["title"] == "FIPS 140-2")
    assert table["caption"].startswith("7 blocks") and "did not fill" not in table["caption"]
