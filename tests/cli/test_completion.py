"""Shell completion, through the scripts that users load."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from click.shell_completion import ShellComplete

from rngtest.cli.main import program

SCRIPTS = {
    "bash": """
        eval "$(_RNGTEST_COMPLETE=bash_source rngtest)"
        COMP_WORDS=(rngtest compare randu minstd4) COMP_CWORD=3
        _rngtest_completion rngtest
        echo "${COMPREPLY[@]}"
    """,
    "fish": """
        _RNGTEST_COMPLETE=fish_source rngtest | source
        complete --do-complete "rngtest compare randu minstd4"
    """,
    # zsh offers matches only on a terminal, so the builtin that takes them is replaced.
    "zsh": """
        autoload -U compinit && compinit -D -u
        eval "$(_RNGTEST_COMPLETE=zsh_source rngtest)"
        compadd() { print -l $completions }
        words=(rngtest compare randu minstd4) CURRENT=4
        _rngtest_completion
    """,
}


@pytest.mark.parametrize("shell", SCRIPTS)
def test_each_shell_completes_a_generator(shell, tmp_path):
    folder = Path(sys.executable).parent
    if not (shutil.which(shell) and (folder / "rngtest").exists()):
        pytest.skip(f"needs {shell}, and rngtest installed")
    environment = os.environ | {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}", "HOME": str(tmp_path)}
    ran = subprocess.run(
        [shell, "-c", SCRIPTS[shell]], env=environment, cwd=tmp_path, capture_output=True, text=True
    )
    assert (ran.stdout.split(), ran.stderr) == (["minstd48271"], "")


@pytest.mark.parametrize(
    ("before", "typed", "offered"),
    [
        ([], "c", ["compare", "calibrate"]),
        (["run"], "--che", ["--checkpoint"]),
        (["run", "randu", "-b"], "qu", ["quick"]),
        (["run", "randu", "-t"], "runs-", ["runs-up", "runs-down"]),
        (["run", "x.bin", "--format"], "f6", ["f64"]),
        (["calibrate", "--source"], "phi", ["philox"]),
        (["streams"], "jav", ["java"]),
    ],
)
def test_commands_options_and_names_are_offered(before, typed, offered, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    items = ShellComplete(program, {}, "rngtest", "_RNGTEST_COMPLETE").get_completions(before, typed)
    assert sorted(item.value for item in items) == sorted(offered)
