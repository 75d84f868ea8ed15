"""What a method of estimation is, and the plain one."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from rngtest.montecarlo.functions import Distribution, Function, quantiles
from rngtest.montecarlo.moments import Moments
from rngtest.montecarlo.supply import block_sizes
from rngtest.stream import Array, Uniforms

_PILOT_SHARE = 10
_PILOT_LIMITS = (400, 20_000)
_PILOT_WHEN_SEQUENTIAL = 2000


@dataclass(frozen=True)
class Problem:
    """The mean of a function of independent variables, to be found from these uniforms."""

    function: Function
    dists: list[Distribution]
    uniforms: Uniforms
    #: The number of draws to be made, unless a tolerance will decide.
    budget: int | None

    @property
    def dimensions(self) -> int:
        return len(self.dists)

    @property
    def pilot(self) -> int:
        """The draws that a method may spend on tuning itself."""
        if self.budget is None:
            return _PILOT_WHEN_SEQUENTIAL
        return int(np.clip(self.budget // _PILOT_SHARE, *_PILOT_LIMITS))

    def cube(self, count: int) -> Array:
        """Points of the unit cube as columns, each made of consecutive values of the source."""
        return self.uniforms.draw(count * self.dimensions).reshape(count, -1).T

    def points(self, cube: Array, dists: list[Distribution] | None = None) -> Array:
        return np.array([quantiles(dist, row) for dist, row in zip(dists or self.dists, cube, strict=True)])


class Summary(NamedTuple):
    value: float
    #: The variance of `value`, and its degrees of freedom.
    variance: float
    freedom: float
    #: The variance of one plain draw, against which the gain is measured.
    plain_variance: float


class Tally(ABC):
    """A method at work. The first quantity in `moments` is the one whose mean is sought."""

    #: The fewest further draws after which there is a standard error.
    least = 2

    def __init__(self, problem: Problem, quantities: int = 1) -> None:
        self.problem = problem
        self.moments = Moments(quantities)
        #: Evaluations of the function, those of a pilot run included.
        self.n = 0

    def advance(self, count: int) -> None:
        for size in block_sizes(count, self.problem.dimensions):
            self._add(size)
            self.n += size

    @abstractmethod
    def _add(self, count: int) -> None:
        """Make `count` more draws."""

    @abstractmethod
    def _plain_variance(self) -> float: ...

    def summary(self) -> Summary:
        count = self.moments.count
        variance = self.moments.variance() / count
        return Summary(float(self.moments.mean[0]), variance, count - 1, self._plain_variance())

    def trials(self) -> int | None:
        """For an event, the independent trials that the draws are worth at least. None if not known."""
        return self.moments.count

    def effective_sample_size(self) -> float | None:
        return None

    def review(self) -> list[str]:
        """Doubts about the final estimate. Raises `InputError` if it is worthless."""
        return []


class Method(ABC):
    """A way to spend draws."""

    name: ClassVar[str]

    @abstractmethod
    def start(self, problem: Problem) -> Tally: ...


@dataclass(frozen=True)
class Plain(Method):
    """The mean of the function over independent draws."""

    name = "plain"

    def start(self, problem: Problem) -> Tally:
        return _PlainTally(problem)


class _PlainTally(Tally):
    def _add(self, count: int) -> None:
        self.moments.add(self.problem.function(self.problem.points(self.problem.cube(count))))

    def _plain_variance(self) -> float:
        return self.moments.variance()
