"""Every command and example in the README and the docs, run from a wheel, outside the checkout.

`make test-installed` runs this. In the docs, `sh` blocks are run, and so is all that follows a `>>>`.
`text` blocks are output, or commands that need something of the reader's own.
"""

import os
import re
import subprocess
import sys
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# A verdict is a result, whichever it is. Any other status, from any command, ends the script.
PRELUDE = """
set -e
rngtest() { local status=0; command rngtest "$@" || status=$?; [[ $status == [013] ]]; }
"""


def succeed(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL, **options)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    assert "Traceback" not in done.stderr
    return done.stdout


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """The environment of someone who has installed the wheel."""
    folder = tmp_path_factory.mktemp("installed")
    succeed(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, ROOT)
    venv.create(folder / "venv", with_pip=True)
    scripts = folder / "venv" / "bin"
    succeed(scripts / "python", "-m", "pip", "install", f"{next(folder.glob('*.whl'))}[cluster]", "pytest")
    return {**os.environ, "PATH": f"{scripts}{os.pathsep}{os.environ['PATH']}", "PYTHONPATH": ""}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_commands_and_examples_of_a_page(page, installed, tmp_path):
    blocks = re.findall(r"^```sh\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)
    # `make` and `pip install` are how this test was itself set up.
    lines = [line for line in "".join(blocks).splitlines() if not line.startswith(("make ", "pip install"))]
    succeed("bash", "-c", PRELUDE + "\n".join(lines), cwd=tmp_path, env=installed)
    succeed(
        "python",
        "-m",
        "doctest",
        "-o",
        "ELLIPSIS",
        "-o",
        "NORMALIZE_WHITESPACE",
        page,
        cwd=tmp_path,
        env=installed,
    )


def test_the_examples_in_docstrings(installed, tmp_path):
    succeed(
        "python",
        "-m",
        "pytest",
        "-q",
        "--doctest-modules",
        "--pyargs",
        "rngtest",
        cwd=tmp_path,
        env=installed,
    )


def test_a_git_url_installs_the_batteries_and_templates(installed, tmp_path):
    target = tmp_path / "site"
    succeed(
        "python",
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--target",
        target,
        f"git+{ROOT.as_uri()}",
        env=installed,
    )
    command = ("python", "-m", "rngtest", "run", "pcg64", "-t", "poker", "-n", "9999", "--html", "r.html")
    succeed(*command, cwd=tmp_path, env={**installed, "PYTHONPATH": str(target)})
    assert "PASS" in (tmp_path / "r.html").read_text("utf-8")
