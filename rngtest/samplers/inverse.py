"""The inverse transform: X = F^-1(U)."""

import math
from typing import Any, Self

import numpy as np
from scipy import special

from rngtest.distributions.adapters import Cumulative, as_target
from rngtest.distributions.inversion import Function, generalised_inverse, on_arrays
from rngtest.distributions.piecewise import integrate
from rngtest.distributions.target import Target
from rngtest.errors import UsageError
from rngtest.samplers.base import Direct, positive, real, scipy_law
from rngtest.stream import Array

Support = tuple[float, float]
WHOLE_LINE = (-math.inf, math.inf)

_LARGEST = np.finfo(np.float64).max
_BRACKETS = 1 << 12


class Inverse(Direct):
    """X = F^-1(U), for a scipy distribution or a spec such as ``"gamma:a=2"``. One uniform a draw.

    >>> Inverse("uniform:scale=10").quantile([0.25]).tolist()
    [2.5]
    """

    def __init__(self, dist: Any) -> None:
        self._law = as_target(dist)
        self._brackets: Array | None = None

    @classmethod
    def from_quantile(cls, quantile: Function) -> Self:
        """From a closed form of F^-1."""
        return cls(Target(_Quantile(quantile), "the given quantile function", atoms=True))

    @classmethod
    def from_cdf(cls, cdf: Function, support: Support = WHOLE_LINE) -> Self:
        """From F, which may have jumps and flats: the least x with F(x) >= U, to the last bit."""
        target = Target(Cumulative(cdf, support), "the given CDF", atoms=True)
        points = target.ppf(np.linspace(0.001, 0.999, 65))
        reached = target.law.cdf(points)
        if not (np.abs(points) < _LARGEST).all() or not 0.999 - 1e-9 <= reached[-1] <= 1 + 1e-9:
            raise UsageError("A CDF must rise from 0 to 1 over its support, and this does not. Correct it.")
        return cls(target)

    @classmethod
    def from_pdf(cls, pdf: Function, support: Support = WHOLE_LINE) -> Self:
        """From a density, which need not be normalised. F is within 1e-9 of its integral."""
        return cls(integrate(on_arrays(pdf, "The density"), *support))

    def quantile(self, u: Any) -> Array:
        """F^-1(u)."""
        u, law = np.asarray(u, dtype=np.float64), self._law
        if len(u) < _BRACKETS or law.has_table or not (law.discrete or isinstance(law.law, Cumulative)):
            return law.ppf(u)
        # Bisection is the cost here, and a table of quantiles saves much or all of it.
        if self._brackets is None:
            inner = law.ppf(np.arange(1, _BRACKETS) / _BRACKETS)
            self._brackets = np.concatenate([[law.low], inner, [law.high]])
        slot = np.minimum((u * _BRACKETS).astype(np.intp), _BRACKETS - 1)
        x, above = self._brackets[slot], self._brackets[slot + 1]
        between = x < above
        x[between] = generalised_inverse(law.cdf, u[between], x[between], above[between])
        return law.nearest(x)

    def _target(self) -> Any:
        return self._law

    def _transform(self, u: Array) -> Array:
        x = np.clip(self.quantile(u[:, 0]), -_LARGEST, _LARGEST)
        if np.isnan(x).any():
            raise UsageError(f"The quantile at {u[np.isnan(x), 0][0]:.6g} is NaN. Correct the function.")
        return x.astype(np.int64) if self._law.has_integers else x


class _Quantile:
    def __init__(self, quantile: Function) -> None:
        self._quantile = on_arrays(quantile, "The quantile function")
        if not (np.diff(self._quantile(np.linspace(0.001, 0.999, 999))) >= 0).all():
            raise UsageError("A quantile function must be finite and never fall on (0, 1). Correct it.")

    def ppf(self, q: Array) -> Array:
        return self._quantile(q.ravel()).reshape(q.shape)

    def cdf(self, x: Array) -> Array:
        return generalised_inverse(self._quantile, np.nextafter(x, np.inf), 1e-300, 1.0)


class Exponential(Direct):
    """X = -log(1 - U) / rate."""

    def __init__(self, rate: float = 1.0) -> None:
        self.rate = positive(rate, "rate")

    def _target(self) -> Any:
        return scipy_law("expon", scale=1 / self.rate)

    def _transform(self, u: Array) -> Array:
        x = np.subtract(1, u[:, 0], out=u[:, 0])
        np.log(x, out=x)
        return np.multiply(x, -1 / self.rate, out=x)


class NormalLaw:
    """The parameters and the target that all normal samplers share."""

    def __init__(self, mean: float = 0.0, sd: float = 1.0) -> None:
        self.mean = real(mean, "mean")
        self.sd = positive(sd, "sd")

    def _target(self) -> Any:
        return scipy_law("norm", **({} if self._is_standard else {"loc": self.mean, "scale": self.sd}))

    @property
    def _is_standard(self) -> bool:
        return (self.mean, self.sd) == (0, 1)

    def _placed(self, z: Array) -> Array:
        return z if self._is_standard else self.mean + self.sd * z


class InverseNormal(NormalLaw, Direct):
    """X = mean + sd Phi^-1(U)."""

    def _transform(self, u: Array) -> Array:
        return self._placed(special.ndtri(u[:, 0]))
