import re
from pathlib import Path

import pytest

from rngtest.checks.reference import reference

ROOT = Path(__file__).parents[1]


def test_the_reference_of_tests_is_current():
    assert (ROOT / "docs" / "tests.md").read_text("utf-8") == reference(), "Run `make docs`."


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *(ROOT / "docs").glob("*.md")], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in (ROOT / "docs").glob("*.md") if f"docs/{page.name}" not in readme] == []
