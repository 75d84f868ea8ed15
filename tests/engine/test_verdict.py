import math

import pytest

from rngtest.checks.base import Outcome
from rngtest.engine.verdict import Judge, overall

JUDGE = Judge(1e-6, 10)


def outcomes(*p_values):
    return [Outcome(0, math.log(p), "") for p in p_values]


def test_the_level_is_shared_between_checks_and_statistics():
    assert JUDGE.statuses(outcomes(1.6e-8, 1.7e-8)) == ["fail", "suspect"]
    assert JUDGE.statuses(outcomes(4e-5, 6e-5)) == ["suspect", "pass"]


def test_all_the_ways_to_fail_add_up_to_alpha():
    in_the_end, at_a_look = (math.exp(JUDGE.failing_log_p(final=final)) for final in (True, False))
    repeat = 1e-6 / 3e-3
    assert [JUDGE.after_repeat(math.log(p)) for p in (0.99 * repeat, 1.01 * repeat, 0.5)] == [
        "fail",
        "suspect",
        "pass",
    ]
    assert in_the_end + 40 * at_a_look + 1e-3 * repeat == pytest.approx(1e-6)


def test_skipped_is_neither_a_pass_nor_a_failure():
    assert overall(["skipped"]) == "inconclusive"
    assert overall(["skipped", "pass", "suspect"]) == "suspect"
