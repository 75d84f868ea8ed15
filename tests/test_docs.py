import re
from pathlib import Path

import pytest

import rngtest
from rngtest.checks.reference import reference

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_reference_of_tests_is_current():
    assert (ROOT / "docs" / "tests.md").read_text("utf-8") == reference(), "Run `make docs`."


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)\s]+)", prose(page))
    assert [link for link in links if not leads_somewhere(page, link)] == []


def test_a_link_to_a_missing_heading_is_noticed():
    assert leads_somewhere(ROOT / "README.md", "docs/tests.md#structure")
    assert not leads_somewhere(ROOT / "README.md", "docs/tests.md#no-such-heading")


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in (ROOT / "docs").glob("*.md") if f"docs/{page.name}" not in readme] == []


def test_what_the_manual_calls_is_exported():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    called = set(re.findall(r"\brngtest\.(\w+)\(", text)) | set(re.findall(r"(?<!#)\bassert_[a-z_]+", text))
    assert called - set(rngtest.__all__) == set()


def test_the_api_page_has_every_export():
    page = (ROOT / "docs" / "api.md").read_text("utf-8")
    assert [name for name in rngtest.__all__ if f"{name}`" not in page] == ["__version__"]
