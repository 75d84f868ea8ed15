"""One face for all that can be a target: scipy's distributions, old and new, and any object with a `cdf`."""

import math
import warnings
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rngtest.distributions.inversion import generalised_inverse, on_arrays
from rngtest.distributions.piecewise import Piecewise, integrate
from rngtest.distributions.specs import parameters_of, parse_distribution
from rngtest.errors import UsageError
from rngtest.stream import Array

# scipy integrates anew for each value of these CDFs, which takes minutes to days for a million.
_INTEGRATED = {
    "gausshyper",
    "genhyperbolic",
    "geninvgauss",
    "levy_stable",
    "norminvgauss",
    "studentized_range",
}
_LONGEST_TABLE = 1 << 18


class Target:
    """A distribution on the line. `law` needs a `cdf`; whatever else it lacks is worked out from that."""

    #: Whether all the mass is on points that `holds` knows.
    discrete = False

    def __init__(self, law: Any, name: str, family: str = "", *, atoms: bool = False) -> None:
        self.law = law
        self.name = name
        #: The name in scipy.stats, if it has one.
        self.family = family
        #: Whether the CDF may jump.
        self.atoms = atoms
        #: How far the CDF may be from the truth.
        self.error: float = getattr(law, "error", 0.0)
        ends = law.support() if hasattr(law, "support") else (-math.inf, math.inf)
        if np.ndim(ends[0]) or not ends[0] <= ends[1]:
            raise UsageError(f"{name} is not one valid distribution. Give each parameter one allowed value.")
        self.low, self.high = float(ends[0]), float(ends[1])

    def cdf(self, x: ArrayLike) -> Array:
        """P(X <= x)."""
        return self._chance(self.law.cdf, x, 0.0)

    def sf(self, x: ArrayLike) -> Array:
        """P(X > x)."""
        own = self._method("sf", "ccdf")
        return self._chance(own, x, 1.0) if own else 1 - self.cdf(x)

    def mass(self, start: ArrayLike, stop: ArrayLike) -> Array:
        """P(start < X <= stop), from whichever tail keeps its digits."""
        below = self.cdf(start)
        return np.maximum(np.where(below < 0.5, self.cdf(stop) - below, self.sf(start) - self.sf(stop)), 0)

    def ppf(self, q: ArrayLike) -> Array:
        """The least x with P(X <= x) >= q."""
        if own := self._method("ppf", "icdf"):
            try:
                found = _quietly(own, q)
                if not np.isnan(found).any():
                    return found
            except (ArithmeticError, RuntimeError, ValueError):
                pass  # scipy's root finders give up in heavy tails, where bisection does not.
        return generalised_inverse(self.cdf, q, self.low, self.high)

    def before(self, x: Array) -> Array:
        """A point below x with no mass between the two."""
        return np.nextafter(x, -np.inf)

    def nearest(self, x: Array) -> Array:
        """The value of the support that a computed quantile stands for."""
        return x

    @cached_property
    def has_integers(self) -> bool:
        """Whether every value is an integer that fits a machine word."""
        if not self.discrete:
            return False
        points = self.ppf([1e-16, *np.linspace(0.01, 0.99, 99), 1 - 2e-16])
        return bool((points % 1 == 0).all() and (np.abs(points) < 2**62).all())

    def holds(self, x: Array) -> Array:
        """Which values are in the support."""
        return (x >= self.low) & (x <= self.high)

    @cached_property
    def spread(self) -> float:
        """The width of the central 99.8%."""
        low, high = np.clip(self.ppf([0.001, 0.999]), -1e300, 1e300)
        return float(high - low)

    def _method(self, *names: str) -> Callable[..., Any] | None:
        return next((getattr(self.law, name) for name in names if hasattr(self.law, name)), None)

    def _chance(self, function: Callable[..., Any], x: ArrayLike, at_low: float) -> Array:
        points = np.asarray(x, dtype=np.float64)
        if points.size and points.min() > self.low and points.max() < self.high:
            chances = _quietly(function, points)
        else:
            inside = (points >= self.low) & (points < self.high) & np.isfinite(points)
            chances = np.where(points < self.high, at_low, 1 - at_low)
            if inside.any():
                chances[inside] = _quietly(function, points[inside])
        if (lost := np.isnan(chances)).any():
            # Some formulas overflow far out in a tail.
            chances = np.where(lost, np.where(points < 0, at_low, 1 - at_low), chances)
        return np.clip(chances, 0, 1)


class Lattice(Target):
    """A distribution on the integers, or on the integers shifted."""

    discrete = True

    def __init__(self, law: Any, name: str, family: str = "", shift: float = 0.0) -> None:
        super().__init__(law, name, family, atoms=True)
        self._shift = shift % 1

    def ppf(self, q: ArrayLike) -> Array:
        # scipy's own quantiles walk the support for many families, and are NaN or wrong far out for some.
        return self.nearest(generalised_inverse(self.cdf, q, self.low, self.high))

    def before(self, x: Array) -> Array:
        return np.minimum(x - 1, super().before(x))

    def holds(self, x: Array) -> Array:
        return super().holds(x) & np.isfinite(x) & (self.nearest(x) == x)

    def nearest(self, x: ArrayLike) -> Array:
        return np.floor(np.subtract(x, self._shift) + 1e-9 * bool(self._shift)) + self._shift

    def _chance(self, function: Callable[..., Any], x: ArrayLike, at_low: float) -> Array:
        points, places = np.unique(self.nearest(x), return_inverse=True)
        return super()._chance(function, points, at_low)[places].reshape(np.shape(x))


class Points:
    """A table of values and their probabilities, with the methods of a scipy distribution."""

    def __init__(self, values: Array, probabilities: Array) -> None:
        self.values, places = np.unique(values[probabilities > 0], return_inverse=True)
        masses = np.bincount(places, probabilities[probabilities > 0]) / probabilities.sum()
        self._below = np.concatenate([[0.0], np.cumsum(masses[:-1]), [1.0]])
        self._above = np.append(np.cumsum(masses[::-1])[::-1], 0.0)

    def support(self) -> tuple[float, float]:
        return self.values[0], self.values[-1]

    def cdf(self, x: ArrayLike) -> Array:
        return self._below[np.searchsorted(self.values, x, side="right")]

    def sf(self, x: ArrayLike) -> Array:
        return self._above[np.searchsorted(self.values, x, side="right")]

    def ppf(self, q: ArrayLike) -> Array:
        return self.values[np.searchsorted(self._below[1:-1], q)]


class Tabled(Target):
    """A distribution on the values of a table."""

    discrete = True

    def holds(self, x: Array) -> Array:
        values = self.law.values
        return values[np.minimum(np.searchsorted(values, x), len(values) - 1)] == x

    @cached_property
    def has_integers(self) -> bool:
        return self.law.values.dtype.kind in "iu"


class Summed(Lattice):
    """A lattice distribution known by its probabilities, which scipy would add up anew for every value.

    Whatever lies beyond the table counts as its last value.
    """

    def __init__(self, dist: Any, name: str, family: str) -> None:
        super().__init__(dist, name, family, float(dist.support()[0]))
        values = self.low + np.arange(min(self.high - self.low + 1, _LONGEST_TABLE))
        masses = np.nan_to_num(_quietly(dist.pmf, values))
        if values[-1] < self.high:
            masses[-1] += max(1 - masses.sum(), 1e-15)
        self.law, self.error = Points(values, masses), 1e-12
        self._last = values[-1]

    def before(self, x: Array) -> Array:
        return np.minimum(x, self._last) - 1


def as_target(dist: Any) -> Target:
    """The target for a spec, a scipy distribution, a sampler, a CDF, or any object with a `cdf` method."""
    dist = getattr(dist, "target", dist)
    if isinstance(dist, Target):
        return dist
    if isinstance(dist, str):
        dist = parse_distribution(dist)
    if isinstance(dist, Points):
        return Tabled(dist, f"a table of {len(dist.values):,} values", atoms=True)
    if isinstance(dist, Piecewise):
        return Target(dist, "the given density", atoms=dist.has_atoms)
    if hasattr(dist, "freeze") and hasattr(dist, "numargs"):
        if dist.numargs:
            raise UsageError(f"{dist.name} needs its parameters. Give it as {dist.name}({dist.shapes}).")
        dist = dist()
    if hasattr(dist, "dist") and hasattr(dist, "kwds"):
        return _from_frozen(dist)
    if type(dist).__name__.startswith(("multi", "dirichlet")):
        raise UsageError("That is a distribution of vectors. Audit it with rngtest.assert_distribution.")
    if hasattr(dist, "icdf") and hasattr(dist, "pmf"):
        name = " ".join(str(dist).split())
        if np.any(dist.pmf(dist.median()) > 0):
            return Lattice(dist, name)
        return Target(dist, name, {"Normal": "norm", "Uniform": "uniform"}.get(type(dist).__name__, ""))
    if hasattr(dist, "cdf") or callable(dist):
        return Target(dist if hasattr(dist, "ppf") else Cumulative(dist), "the given CDF", atoms=True)
    raise UsageError(
        f"A {type(dist).__name__} is not a distribution. Give one such as scipy.stats.norm(), or 'norm'."
    )


class Cumulative:
    """A distribution known by its CDF alone."""

    def __init__(self, cdf: Any, support: tuple[float, float] = (-math.inf, math.inf)) -> None:
        self._cdf = on_arrays(getattr(cdf, "cdf", cdf), "The CDF")
        self.support = getattr(cdf, "support", lambda: support)

    def cdf(self, x: ArrayLike) -> Array:
        return self._cdf(np.ravel(x)).reshape(np.shape(x))


def _from_frozen(dist: Any) -> Target:
    from scipy import stats

    family, params = dist.dist, parameters_of(dist)
    shown = ", ".join(f"{k}={v:.6g}" if isinstance(v, float) else f"{k}={v}" for k, v in params.items())
    name = f"{family.name}({shown[:100]})"
    plain = Target(dist, name, family.name)
    if hasattr(family, "xk"):
        return as_target(Points(family.xk + params.get("loc", 0), family.pk))
    if isinstance(family, stats.rv_discrete):
        if type(family)._cdf is stats.rv_discrete._cdf and math.isfinite(plain.low):
            return Summed(dist, name, family.name)
        return Lattice(dist, name, family.name, params.get("loc", 0))
    if family.name in _INTEGRATED or type(family)._cdf is stats.rv_continuous._cdf:
        return Target(integrate(lambda x: _quietly(dist.pdf, x), plain.low, plain.high, 40), name)
    if family.name == "vonmises":
        # Its CDF climbs on for ever, a step for each turn, and its samplers wrap onto one turn.
        return Target(_OneTurn(dist), name)
    return plain


class _OneTurn:
    def __init__(self, dist: Any) -> None:
        self._dist = dist

    def support(self) -> tuple[float, float]:
        return -math.pi, math.pi

    def cdf(self, x: ArrayLike) -> Array:
        return self._dist.cdf(x) - self._dist.cdf(-math.pi)


def _quietly(function: Callable[..., Any], x: ArrayLike) -> Array:
    """Far out in a tail, formulas overflow on their way to the right answer."""
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return np.asarray(function(np.asarray(x, dtype=np.float64)), dtype=np.float64)
