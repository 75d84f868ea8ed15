from xml.etree import ElementTree

import pytest


@pytest.mark.parametrize(
    ("source", "count", "status", "failures", "errors"),
    [("pcg64", 50_000, 0, "0", "0"), ("glibc", 50_000, 1, "2", "0"), ("pcg64", 5, 3, "0", "1")],
)
def test_the_suite_is_red_exactly_when_the_status_is_not_0(cli, source, count, status, failures, errors):
    ran = cli("run", source, "-t", "poker", "-t", "lagged", "-n", count, "--junit", "junit.xml")
    suite = ElementTree.parse("junit.xml").find("testsuite")
    assert (ran.status, suite.get("failures"), suite.get("errors")) == (status, failures, errors)
    assert {case.get("name") for case in suite.iter("testcase")} == {"verdict", "poker", "lagged"}
