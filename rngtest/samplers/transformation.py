"""One distribution made from another: by a monotone map, by a sum, or through the two CDFs."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from rngtest.distributions.adapters import as_target
from rngtest.distributions.inversion import Function, generalised_inverse, on_arrays
from rngtest.distributions.target import Target
from rngtest.errors import UsageError
from rngtest.samplers.base import Direct, Draws, Sampler, positive, real, scipy_law, whole
from rngtest.samplers.inverse import Inverse
from rngtest.stream import Array
from rngtest.stream.scale import BELOW_ONE

_LARGEST = np.finfo(np.float64).max


def as_sampler(given: Any) -> Sampler:
    """A sampler as it is; a distribution by its inverse transform."""
    return given if isinstance(given, Sampler) else Inverse(given)


class Mapped(Sampler):
    """Y = g(X), for a rising or falling `function` g of draws from `base`, a sampler or a distribution.

    Giving the `inverse` of g makes the target's CDF, and so an audit, much quicker.
    """

    def __init__(self, base: Any, function: Function, *, inverse: Function | None = None) -> None:
        self._base = as_sampler(base)
        self.exact = self._base.exact
        self._function = on_arrays(function, "The map")
        self._image = _Image(as_target(self._base), self._function, inverse)

    def _target(self) -> Any:
        return Target(self._image, f"a map of {self._image.base.name}", atoms=self._image.base.atoms)

    def _batches(self, draws: Draws) -> Iterator[Array]:
        for x in self._base._batches(draws):
            y = np.clip(self._function(x), -_LARGEST, _LARGEST)
            if np.isnan(y).any():
                raise UsageError(f"The map gives NaN at {x[np.isnan(y)][0]:.6g}. Define it there.")
            yield y


class _Image:
    """The distribution of g(X)."""

    def __init__(self, base: Target, function: Function, inverse: Function | None) -> None:
        self.base = base
        self._function = function
        # Rounding in an inverse would move a value off its atom.
        self._inverse = on_arrays(inverse, "The inverse") if inverse and not base.atoms else None
        steps = np.diff(function(base.ppf(np.linspace(0.0005, 0.9995, 1000))))
        self._rises = bool((steps >= 0).all())
        if not self._rises and not (steps <= 0).all():
            raise UsageError("The map must only rise or only fall over the base's values. Change it.")

    def support(self) -> tuple[float, float]:
        ends = self._function(np.array([self.base.low, self.base.high]))[:: 1 if self._rises else -1]
        return tuple(np.where(np.isnan(ends), [-np.inf, np.inf], ends))

    def ppf(self, q: Array) -> Array:
        return self._function(self.base.ppf(np.ravel(q if self._rises else 1 - q))).reshape(q.shape)

    def cdf(self, y: Array) -> Array:
        base, levels = self.base, y.ravel()
        if self._inverse:
            x = self._inverse(levels)
        elif self._rises:
            x = generalised_inverse(self._function, np.nextafter(levels, np.inf), base.low, base.high)
            x = np.nextafter(x, -np.inf)
        else:
            x = generalised_inverse(lambda x: -self._function(x), -levels, base.low, base.high)
            x = np.nextafter(x, -np.inf)
        return (base.cdf(x) if self._rises else base.sf(x)).reshape(y.shape)


class Converted(Sampler):
    """Y = F^-1(G(X)): draws from `base`, which is continuous with the CDF G, become draws from `dist`."""

    def __init__(self, base: Any, dist: Any) -> None:
        self._base, self._inverse = as_sampler(base), Inverse(dist)
        self.exact = self._base.exact
        self._from = as_target(self._base)
        if self._from.discrete:
            raise UsageError("G(X) is uniform only for a continuous base. Choose one.")

    def _target(self) -> Any:
        return self._inverse.target

    def _batches(self, draws: Draws) -> Iterator[Array]:
        for x in filter(len, self._base._batches(draws)):
            yield self._inverse._transform(np.clip(self._from.cdf(x), 1e-300, BELOW_ONE)[:, None])


class Erlang(Direct):
    """The sum of `k` exponentials. It adds their logarithms, since a product of uniforms underflows."""

    def __init__(self, k: int, rate: float = 1.0) -> None:
        self.k, self.rate = whole(k, "k", 1, 1 << 20), positive(rate, "rate")
        self._width = self.k

    def _target(self) -> Any:
        return scipy_law("gamma", self.k, scale=1 / self.rate)

    def _transform(self, u: Array) -> Array:
        return np.einsum("ij->i", np.log(u, out=u)) * (-1 / self.rate)


class Triangular(Direct):
    """The sum of two uniforms, placed to run from `low` to `high`."""

    _width = 2

    def __init__(self, low: float = 0.0, high: float = 2.0) -> None:
        self.low, self.high = real(low, "low"), real(high, "high")
        positive(self.high - self.low, "high - low")

    def _target(self) -> Any:
        return scipy_law("triang", 0.5, loc=self.low, scale=self.high - self.low)

    def _transform(self, u: Array) -> Array:
        return self.low + (u[:, 0] + u[:, 1]) * ((self.high - self.low) / 2)
