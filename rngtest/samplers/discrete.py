"""Draws from a table of probabilities: by search, by the alias method, and from the classic recurrences."""

import math
from collections.abc import Callable, Iterator
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from rngtest.distributions.guide import Guide
from rngtest.distributions.target import Points
from rngtest.errors import UsageError
from rngtest.samplers.base import Direct, Draws, Sampler, real, rows, scipy_law, stuck, weights_of, whole
from rngtest.stream import Array

_LARGEST_MEAN = 1e9


class _FromTable(Direct):
    def __init__(self, probabilities: ArrayLike, values: ArrayLike | None = None) -> None:
        self.probabilities = weights_of(probabilities, "probabilities")
        self.values = np.arange(len(self.probabilities)) if values is None else np.array(values)
        if self.values.shape != self.probabilities.shape:
            raise UsageError(
                f"There are {self.values.size} values and {len(self.probabilities)} probabilities. "
                "Give one value for each."
            )

    def _target(self) -> Any:
        if self.values.dtype.kind not in "biuf":
            raise UsageError("Only numbers can be audited. Leave out the values, to audit their positions.")
        return Points(self.values, self.probabilities)


class Table(_FromTable):
    """The first value whose cumulative probability reaches U. The values are 0, 1, ... unless given.

    The table is searched in the `order` given, or from the likeliest value down. Either way a guide table
    makes the search take constant time. The probabilities need not add up to 1.
    """

    def __init__(
        self,
        probabilities: ArrayLike,
        values: ArrayLike | None = None,
        *,
        order: Literal["given", "descending"] = "given",
    ) -> None:
        super().__init__(probabilities, values)
        if order not in ("given", "descending"):
            raise UsageError(f"order must be given or descending, not {order!r}. Change it.")
        if order == "descending":
            ranks = np.argsort(-self.probabilities, kind="stable")
            self.probabilities, self.values = self.probabilities[ranks], self.values[ranks]
        self._guide = Guide(self.probabilities)

    def _transform(self, u: Array) -> Array:
        return self.values.take(self._guide.find(u[:, 0]))


class Alias(_FromTable):
    """Walker's alias method: n U picks a column, and its fraction picks one of the column's two values."""

    def __init__(self, probabilities: ArrayLike, values: ArrayLike | None = None) -> None:
        super().__init__(probabilities, values)
        size = len(self.values)
        heights = (self.probabilities * size).tolist()
        aliases = [int(self.probabilities.argmax())] * size
        short = [column for column in range(size) if heights[column] < 1]
        tall = [column for column in range(size) if heights[column] >= 1]
        while short and tall:
            column, donor = short.pop(), tall[-1]
            aliases[column] = donor
            heights[donor] = (heights[donor] + heights[column]) - 1
            if heights[donor] < 1:
                short.append(tall.pop())
        self._cuts = np.arange(size) + np.array(heights)
        self._pairs = np.column_stack([self.values, self.values[aliases]]).ravel()

    def _transform(self, u: Array) -> Array:
        spot = u[:, 0] * len(self._cuts)
        column = spot.astype(np.intp)
        return self._pairs.take(2 * column + (spot >= self._cuts.take(column)))


class Poisson(Table):
    """Inversion, with p(k + 1) = p(k) mean / (k + 1) run both ways from the mode, so nothing underflows.

    The mean may be up to 1e9.
    """

    def __init__(self, mean: float) -> None:
        self.mean = real(mean, "mean", 0, _LARGEST_MEAN)
        super().__init__(*_from_mode(lambda k: mean / (k + 1), math.floor(mean), math.sqrt(mean), math.inf))

    def _target(self) -> Any:
        return scipy_law("poisson", self.mean)


class Binomial(Table):
    """Inversion, with p(k + 1) = p(k) (n - k) p / ((k + 1) (1 - p)) run both ways from the mode.

    For p above 1/2 it counts the failures, and takes them from n. n may be up to 4e9.
    """

    def __init__(self, n: int, p: float) -> None:
        self.n, self.p = whole(n, "n", 0, int(4 * _LARGEST_MEAN)), real(p, "p", 0, 1)
        n, rarer = self.n, min(p, 1 - p)
        odds, mode = rarer / (1 - rarer), math.floor((n + 1) * rarer)
        masses, counts = _from_mode(lambda k: odds * (n - k) / (k + 1), mode, math.sqrt(n * rarer), n)
        super().__init__(masses, n - counts if p > 0.5 else counts)

    def _target(self) -> Any:
        return scipy_law("binom", self.n, self.p)


def _from_mode(ratio: Callable[[Array], Array], mode: int, sd: float, top: float) -> tuple[Array, Array]:
    """Relative probabilities and their values, from `ratio(k)` = p(k + 1) / p(k)."""
    reach = math.ceil(10 * sd + 40)  # What lies beyond is less than any uniform can reach.
    low, high = max(mode - reach, 0), int(min(mode + reach, top))
    rising = np.cumprod(ratio(np.arange(mode, high)))
    falling = np.cumprod(1 / ratio(np.arange(mode - 1, low - 1, -1)))
    return np.concatenate([falling[::-1], [1.0], rising]), np.arange(low, high + 1)


class Geometric(Direct):
    """The number of the first success: floor(log U / log(1 - p)) + 1."""

    def __init__(self, p: float) -> None:
        self.p = real(p, "p", 1e-15, 1)

    def _target(self) -> Any:
        return scipy_law("geom", self.p)

    def _transform(self, u: Array) -> Array:
        x = np.log(u[:, 0])
        x *= 1 / math.log1p(-self.p) if self.p < 1 else 0
        return x.astype(np.int64) + 1


class Bernoulli(Direct):
    """Bernoulli trials: how many of `n` uniforms are below p. That is 0 or 1, or a binomial."""

    def __init__(self, p: float, n: int = 1) -> None:
        self.p, self.n = real(p, "p", 0, 1), whole(n, "n", 1, 1 << 20)
        self._width = self.n

    def _target(self) -> Any:
        return scipy_law("binom", self.n, self.p)

    def _transform(self, u: Array) -> Array:
        hits = u < self.p
        return hits[:, 0].astype(np.int64) if self.n == 1 else hits.sum(axis=1)


class GeometricByTrials(Sampler):
    """Bernoulli trials: how many uniforms it takes to get one below p."""

    def __init__(self, p: float) -> None:
        self.p = real(p, "p", 1e-6, 1)

    def _target(self) -> Any:
        return scipy_law("geom", self.p)

    def _batches(self, draws: Draws) -> Iterator[Array]:
        failures = 0
        for u in rows(draws.uniforms, 1):
            hits = np.flatnonzero(u < self.p)
            yield np.diff(hits, prepend=-1 - failures)
            failures = len(u) - 1 - int(hits[-1]) if len(hits) else failures + len(u)
            if failures > max(100 / self.p, 10_000):
                raise stuck(draws, failures)
