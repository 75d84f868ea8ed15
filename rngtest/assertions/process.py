"""`assert_poisson_process`."""

import numpy as np
from numpy.typing import ArrayLike

from rngtest.api import Result
from rngtest.assertions.statistics import concluded, name_of, result_of
from rngtest.assertions.values import audit_values, labelled
from rngtest.distributions.events import rescaled_gaps
from rngtest.distributions.inversion import Function
from rngtest.engine.verdict import DEFAULT_ALPHA, check_alpha
from rngtest.errors import InputError
from rngtest.files import StrPath
from rngtest.result import SourceInfo
from rngtest.samplers.base import array_of, positive, real


def assert_poisson_process(
    times: ArrayLike,
    rate: float | Function,
    *,
    start: float = 0.0,
    alpha: float = DEFAULT_ALPHA,
    report: StrPath | None = None,
) -> Result:
    """Raise an `AssertionError` that names the flaw, unless the event times are a Poisson process.

    `rate` is a number or a function of time, and the process began at `start`. On the clock of the
    integrated rate the gaps must be independent Exp(1), and the events evenly spread from first to last.
    `alpha` and `report` are as for `rngtest.assert_distribution`. Returns the result.

    >>> assert_poisson_process(np.random.default_rng(1).exponential(0.5, 5000).cumsum(), 2).verdict
    'pass'
    """
    __tracebackhide__ = True
    check_alpha(alpha)
    moments = np.concatenate([[real(start, "start")], array_of(times, "times").ravel()])
    if len(moments) < 3 or (np.diff(moments) < 0).any():
        raise InputError(
            f"There must be two or more times, rising from {start:g}. If these are gaps, add them up."
        )
    gaps = rescaled_gaps(moments, rate if callable(rate) else positive(rate, "rate"))
    clock = np.cumsum(gaps)
    of_gaps = audit_values(gaps, "expon", alpha=alpha / 2)
    of_spread = audit_values(clock[:-1] / (clock[-1] or 1), "uniform", alpha=alpha / 2, tests=["fit"])
    tests, findings, exhibits = labelled(of_gaps, "gaps times the rate")
    more_tests, more_findings, more_exhibits = labelled(of_spread, "times as shares of the integrated rate")
    result = result_of(
        SourceInfo("times", "process", len(gaps), gaps.nbytes, f"{len(gaps):,} event times"),
        tests + more_tests,
        findings + more_findings,
        exhibits=exhibits + more_exhibits,
        descriptions=of_gaps.descriptions,
        alpha=alpha,
    )
    arguments = f"times, {name_of(rate, 'rate') if callable(rate) else rate}"
    own_alpha = None if alpha == DEFAULT_ALPHA else alpha
    return concluded(
        result, "assert_poisson_process", arguments, report, start=start or None, alpha=own_alpha
    )
