from xml.etree import ElementTree

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from msgspec.structs import replace

from rngtest.render.junit import record_junit
from rngtest.render.text import printable


def suite(record, **options):
    return ElementTree.fromstring(record_junit(record, **options).encode()).find("testsuite")


def marks(record, **options):
    return {case.get("name"): case[0].tag for case in suite(record, **options).iter("testcase")}


def test_a_failed_run(record):
    assert marks(record) == {
        "verdict": "failure",
        "serial": "failure",
        "runs-up": "system-out",
        "equidistribution": "system-out",
        "birthday": "skipped",
        "collision": "skipped",
    }
    tree = suite(record)
    assert [tree.get(count) for count in ("tests", "failures", "errors", "skipped")] == ["6", "2", "0", "2"]
    assert tree.find("testcase/failure").get("message") == record.findings[0].summary
    assert "p = 1e-5000" in tree.find("testcase[@name='serial']/failure").text
    assert tree.find("testcase/skipped").get("message") == "needs 1,000,000 values"


@pytest.mark.parametrize(("strict", "mark"), [(False, "system-out"), (True, "failure")])
def test_suspect_fails_only_when_strict(record, strict, mark):
    suspect = replace(record, verdict="suspect", findings=[], tests=record.tests[3:4])
    assert marks(suspect, strict=strict) == {"verdict": mark, "runs-up": mark}


@pytest.mark.parametrize("change", [{"verdict": "inconclusive"}, {"verdict": "pass", "interrupted": True}])
def test_a_run_that_settled_nothing_is_not_green(record, change):
    assert marks(replace(record, findings=[], tests=[], **change)) == {"verdict": "error"}


@given(text=st.text(st.characters(), min_size=1))
@example(text="]]><a b='\"&\x00\x1b\ufffe\udcff")
def test_any_name_gives_well_formed_xml(saying, text):
    assert printable(text) in marks(saying(text))
