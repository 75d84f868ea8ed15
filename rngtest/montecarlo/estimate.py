"""The result of a Monte Carlo estimation, and the loop that makes it."""

import dataclasses
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from rngtest.errors import InputError, UsageError, unknown_name
from rngtest.montecarlo.importance import Importance
from rngtest.montecarlo.method import Method, Plain, Problem, Tally
from rngtest.montecarlo.reduction import Antithetic, Control
from rngtest.montecarlo.stratified import Stratified
from rngtest.montecarlo.supply import coarseness_notes, require_chance, require_count, require_positive

DEFAULT_DRAWS = 100_000
#: A tolerance that would take more draws than this is refused.
MAX_SEQUENTIAL_DRAWS = 10**10

_FIRST_DRAWS = 100
_GROWTH = 0.15
_LARGEST_STEP = 1 << 22
# Draws that are all alike may have missed something rare, so a tolerance is not met by fewer than these.
_DRAWS_TO_TRUST_A_CONSTANT = 100_000
_HEAVY_TAIL_SHARE = 0.25

_METHODS: dict[str, Method] = {
    m.name: m for m in (Plain(), Antithetic(), Control(), Stratified(), Importance())
}


@dataclass(frozen=True)
class Estimate:
    """A Monte Carlo estimate, with how far it can be trusted."""

    method: str
    value: float
    standard_error: float
    #: Student's t interval; for a plain probability Clopper and Pearson's, which holds at zero hits.
    interval: tuple[float, float]
    #: Evaluations of the function, those of a pilot run included.
    n: int
    confidence: float
    #: How many times more draws the plain method would need for this standard error.
    variance_factor: float
    #: For importance sampling, how many equally weighted draws these are worth.
    effective_sample_size: float | None = None
    #: Reasons to doubt the standard error.
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Goal:
    """When to stop: after `n` draws, at a standard error of `tolerance`, or at an interval of `length`."""

    n: int | None = None
    tolerance: float | None = None
    length: float | None = None
    confidence: float = 0.95

    def __post_init__(self) -> None:
        require_chance("The confidence", self.confidence, 0.95)
        if sum(rule is not None for rule in (self.n, self.tolerance, self.length)) > 1:
            raise UsageError("A number of draws, a tolerance and a length each say when to stop. Give one.")
        for name, limit in (("The tolerance", self.tolerance), ("The length", self.length)):
            if limit is not None:
                require_positive(name, limit)

    @property
    def budget(self) -> int | None:
        if self.n is not None:
            return require_count("The number of draws", self.n, 2)
        return None if self.tolerance or self.length else DEFAULT_DRAWS

    def draws_needed(self, estimate: Estimate, is_event: bool) -> float:
        """In all, going by the estimate so far."""
        if self.budget:
            return self.budget
        length = estimate.interval[1] - estimate.interval[0]
        if not length:
            return _DRAWS_TO_TRUST_A_CONSTANT
        error = estimate.standard_error
        if is_event:
            # After few hits the standard error is too hopeful, and the exact interval is not.
            error = max(error, length / 2 / special.ndtri((1 + self.confidence) / 2))
        excess = error / self.tolerance if self.tolerance else length / (self.length or 1)
        return estimate.n * min(excess, 1e100) ** (2 if estimate.standard_error else 1)


def as_method(method: Method | str) -> Method:
    if isinstance(method, Method):
        return method
    if method not in _METHODS:
        raise unknown_name("method", str(method), _METHODS)
    return _METHODS[method]


def refine(problem: Problem, method: Method, goal: Goal, *, stepwise: bool) -> Iterator[Estimate]:
    """Estimates from more and more draws, until the goal is met. Only the last has its notes."""
    with np.errstate(all="ignore"):
        tally = method.start(problem)
    if goal.budget and goal.budget < tally.n + tally.least:
        raise UsageError(
            f"{goal.budget:,} draws are too few for the {method.name} method. "
            f"Give it {tally.n + tally.least:,} or more."
        )
    step = max(_FIRST_DRAWS, (10 if goal.budget else 50) * tally.least)
    if goal.budget:
        step = min(step if stepwise else goal.budget, goal.budget - tally.n)
    while True:
        with np.errstate(all="ignore"):
            tally.advance(step)
            estimate = _estimate(tally, method, goal.confidence)
            needed = goal.draws_needed(estimate, problem.function.is_event)
            if needed <= tally.n:
                break
            if not goal.budget and needed > MAX_SEQUENTIAL_DRAWS and tally.n >= DEFAULT_DRAWS:
                raise UsageError(
                    f"That precision would take about {needed:.1e} draws by the {method.name} method. "
                    f"Ask for less, or give the number of draws. {' '.join(_notes(tally, estimate))}".strip()
                )
        yield estimate
        step = math.ceil(min(needed - tally.n, _GROWTH * tally.n, _LARGEST_STEP))
        if not goal.budget:
            step = max(step, tally.n // 200)
    with np.errstate(all="ignore"):
        notes = _notes(tally, estimate)
    yield dataclasses.replace(estimate, notes=notes)


def _estimate(tally: Tally, method: Method, confidence: float) -> Estimate:
    value, variance, freedom, plain_variance = tally.summary()
    if not math.isfinite(value + variance):
        raise InputError("The function's values are too large for their variance to be found. Scale it down.")
    error = math.sqrt(variance)
    margin = error * float(special.stdtrit(freedom, (1 + confidence) / 2))
    interval = value - margin, value + margin
    if tally.problem.function.is_event:
        trials = tally.trials()
        if trials and (isinstance(method, Plain) or not error):
            interval = exact_interval(min(max(value, 0), 1) * trials, trials, confidence)
        interval = min(max(interval[0], 0.0), value), max(min(interval[1], 1.0), value)
    if isinstance(method, Plain) or not (variance or plain_variance):
        factor = 1.0
    else:
        factor = plain_variance / tally.n / variance if variance else math.inf
    effective = tally.effective_sample_size()
    return Estimate(method.name, value, error, interval, tally.n, confidence, factor, effective)


def exact_interval(hits: float, trials: int, confidence: float) -> tuple[float, float]:
    """Clopper and Pearson's interval for a probability."""
    tail, misses = (1 - confidence) / 2, trials - hits
    low = special.betaincinv(hits, misses + 1, tail) if hits > 1e-6 else 0
    high = special.betaincinv(hits + 1, misses, 1 - tail) if misses > 1e-6 else 1
    return float(low), float(high)


def _notes(tally: Tally, estimate: Estimate) -> tuple[str, ...]:
    notes = tally.review() + coarseness_notes(tally.problem.uniforms.stream)
    if not estimate.standard_error and estimate.variance_factor == 1:
        notes.append(
            "Every draw gave the same value, so the standard error of 0 says nothing of rare ones. "
            "For a rare event, use the importance method."
        )
    elif tally.moments.count >= 1000 and tally.moments.largest_share > _HEAVY_TAIL_SHARE:
        notes.append(
            f"A single draw makes up {tally.moments.largest_share:.0%} of the variance, so the standard "
            "error is unreliable. The answer rests on rare draws, or the variance is infinite."
        )
    return tuple(notes)
