"""Stratified sampling."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np

from rngtest.errors import unknown_name
from rngtest.montecarlo.method import Method, Problem, Summary, Tally
from rngtest.montecarlo.moments import GroupMoments
from rngtest.montecarlo.supply import require_count
from rngtest.stream.scale import BELOW_ONE, Array

MAX_STRATA = 100_000

# One stratum can hold all the variance, as at the edge of an event, so each must be well filled.
_DRAWS_PER_STRATUM = 250
_DEFAULT_STRATA = (2, 256)
_STRATA_WHEN_SEQUENTIAL = 16
# The share of the draws that is spread evenly whatever the pilot run found.
_EVEN_SHARE = 0.2
_GOLDEN_STEP = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Stratified(Method):
    """Cuts the distribution into equally likely `strata`, and gives each its share of the draws.

    With several variables the strata are a grid, of as many cells as fit in `strata`. The `allocation`
    is "proportional", or "optimal": in step with each stratum's standard deviation in a pilot run.
    """

    name = "stratified"
    strata: int | None = None
    _: KW_ONLY
    allocation: Literal["proportional", "optimal"] = "proportional"

    def start(self, problem: Problem) -> Tally:
        if self.allocation not in ("proportional", "optimal"):
            raise unknown_name("allocation", str(self.allocation), ("proportional", "optimal"))
        if self.strata is not None:
            strata = require_count("The number of strata", self.strata, 1, MAX_STRATA)
        elif problem.budget is None:
            strata = _STRATA_WHEN_SEQUENTIAL
        else:
            strata = int(np.clip(problem.budget // _DRAWS_PER_STRATUM, *_DEFAULT_STRATA))
        tally = _StratifiedTally(problem, _grid(strata, problem.dimensions))
        if self.allocation == "optimal":
            tally.allocate_by_pilot()
        return tally


def _grid(strata: int, dimensions: int) -> tuple[int, ...]:
    """Cells along each of the first axes, as equal as they can be.

    >>> _grid(100, 2), _grid(50, 3), _grid(8, 10)
    ((10, 10), (4, 4, 3), (2, 2, 2))
    """
    shape: list[int] = []
    for left in range(min(dimensions, max(strata.bit_length() - 1, 1)), 0, -1):
        shape.insert(0, int((strata // math.prod(shape)) ** (1 / left) + 1e-9))
    return tuple(shape)


def _cautious_spread(pilot: GroupMoments, shape: tuple[int, ...]) -> Array:
    """Each stratum's standard deviation, raised where a short pilot run may have missed something.

    That is in the outermost strata, which hold the tails, and beside a jump from one stratum to the next.
    """
    spread, means = np.sqrt(pilot.variance).reshape(shape), pilot.mean.reshape(shape)
    in_tails = spread.max() / 2
    for axis in range(len(shape)):
        along = np.moveaxis(spread, axis, 0)
        # A quarter is a little less than what a smooth slope would have shown anyway.
        jumps = np.abs(np.diff(np.moveaxis(means, axis, 0), axis=0)) / 4
        for part, floor in (
            (along[1:], jumps),
            (along[:-1], jumps),
            (along[:1], in_tails),
            (along[-1:], in_tails),
        ):
            np.maximum(part, floor, out=part)
    return spread.ravel()


class _StratifiedTally(Tally):
    def __init__(self, problem: Problem, shape: tuple[int, ...]) -> None:
        super().__init__(problem)
        self._shape, self._strata = shape, math.prod(shape)
        self._groups = GroupMoments(self._strata)
        self._cumulative_shares: Array | None = None
        self.least = 2 * self._strata

    def allocate_by_pilot(self) -> None:
        """The pilot's values are then dropped: to keep them would bias the strata that they starved."""
        pilot = _StratifiedTally(self.problem, self._shape)
        pilot.advance(max(self.problem.pilot, 5 * self._strata))
        self.n = pilot.n
        spread = _cautious_spread(pilot._groups, self._shape)
        if 0 < spread.sum() < math.inf:
            shares = (1 - _EVEN_SHARE) * spread / spread.sum() + _EVEN_SHARE / self._strata
            self._cumulative_shares = np.cumsum(shares)[:-1]

    def _next_strata(self, count: int) -> Array:
        """Each draw's stratum follows from its number, so that the run can stop anywhere."""
        number = np.arange(count) + self.moments.count
        in_turn = number % self._strata
        if self._cumulative_shares is None:
            return in_turn
        by_share = np.searchsorted(self._cumulative_shares, number * _GOLDEN_STEP % 1)
        return np.where(number < self.least, in_turn, by_share)

    def _add(self, count: int) -> None:
        strata, cube = self._next_strata(count), self.problem.cube(count)
        for axis, cell in enumerate(np.unravel_index(strata, self._shape)):
            cube[axis] = np.minimum((cell + cube[axis]) / self._shape[axis], BELOW_ONE)
        values = self.problem.function(self.problem.points(cube))
        self._groups.add(strata, values)
        self.moments.add(values)

    def _plain_variance(self) -> float:
        return float(self._groups.variance.mean() + np.var(self._groups.mean - self._groups.mean[0]))

    def summary(self) -> Summary:
        parts = self._groups.variance / self._groups.count / self._strata**2
        variance = float(parts.sum())
        # Satterthwaite's degrees of freedom.
        freedom = 1 / np.sum((parts / variance) ** 2 / (self._groups.count - 1)) if variance else 1
        return Summary(float(self._groups.mean.mean()), variance, float(freedom), self._plain_variance())

    def trials(self) -> int:
        return int(self._groups.count.min()) * self._strata
