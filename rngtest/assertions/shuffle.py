"""`rngtest.assert_fair_shuffle`."""

from collections.abc import Sequence

from rngtest import tails
from rngtest.api import Result
from rngtest.assertions.statistics import concluded, judged, name_of, result_of
from rngtest.checks.base import Outcome
from rngtest.engine.verdict import DEFAULT_ALPHA, check_alpha
from rngtest.errors import UsageError
from rngtest.files import StrPath
from rngtest.findings import finding
from rngtest.result import SourceInfo
from rngtest.shuffles.explanation import ADVICE, explain, heat_map
from rngtest.shuffles.orders import SIZES, NotAPermutation, Shuffle, collect, plan
from rngtest.shuffles.statistics import DESCRIPTIONS, statistics_of
from rngtest.wording import listed


def assert_fair_shuffle(
    shuffle: Shuffle,
    *,
    size: int | Sequence[int] | None = None,
    trials: int | None = None,
    alpha: float = DEFAULT_ALPHA,
    report: StrPath | None = None,
) -> Result:
    """Raise an `AssertionError` that names the flaw, unless every order of a list is equally likely.

    `shuffle(list)` works in place, or returns the new order. It is called `trials` times on a list of each
    `size`: by default up to 30,000 times on lists of 2, 3, 5, 12 and 52. A fair shuffle raises with
    probability at most `alpha`. The HTML report, with its heat map, is written to `report` whatever the
    verdict. Returns the result.

    >>> import random
    >>> assert_fair_shuffle(random.Random(1).shuffle, size=4, trials=2000).verdict
    'pass'
    """
    __tracebackhide__ = True
    check_alpha(alpha)
    if not callable(shuffle):
        raise UsageError(f"A {type(shuffle).__name__} is not a shuffle. Give a function that takes a list.")
    name = name_of(shuffle, "shuffle")
    result = _audit(shuffle, name, plan(SIZES if size is None else size, trials), alpha)
    own_alpha = None if alpha == DEFAULT_ALPHA else alpha
    return concluded(result, "assert_fair_shuffle", name, report, size=size, trials=trials, alpha=own_alpha)


def _audit(shuffle: Shuffle, name: str, trials: dict[int, int], alpha: float) -> Result:
    try:
        orders = {size: collect(shuffle, size, count) for size, count in trials.items()}
    except NotAPermutation as error:
        tests = judged(
            [("items", Outcome(1, tails.binomial_upper(1, 1, 0), "lists that lost an item", 0))], alpha
        )
        lost = finding("shuffle", str(error), {"cause": "lost"}, "severe", advice=ADVICE)
        return result_of(SourceInfo(name, "shuffle", 1, 0, "one of its shuffles"), tests, [lost], alpha=alpha)
    found = [(size, one) for size, rows in orders.items() for one in statistics_of(rows)]
    tests = judged(
        [
            (one.name, Outcome(one.value, one.log_p, one.measure, one.expected, {"size": n}))
            for n, one in found
        ],
        alpha,
    )
    failed = [pair for pair, test in zip(found, tests, strict=True) if test.status == "fail"]
    calls = sum(trials.values())
    covered = f"{calls:,} shuffles of lists of {listed(list(trials))} items"
    return result_of(
        SourceInfo(name, "shuffle", calls, 0, covered),
        tests,
        [explain(failed, orders)] if failed else [],
        exhibits=[] if failed else [heat_map(orders, max(orders))],
        descriptions=DESCRIPTIONS,
        alpha=alpha,
    )
