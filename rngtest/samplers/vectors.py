"""Random vectors: by a map of a simpler vector, one coordinate after another, and by rejection in a box."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from rngtest.distributions import parse_distribution
from rngtest.distributions.joint import Conditionals, JointTable, conditional_law
from rngtest.errors import UsageError
from rngtest.samplers.base import Direct, Draws, Sampler, array_of, positive, scipy_law
from rngtest.samplers.rejection import ROUNDING, EnvelopeError, Rejecting
from rngtest.stream import Array, Scale

_SEARCH_POINTS = 1 << 16


class _Vectors:
    def _scale(self) -> Scale:
        raise UsageError("These draws are vectors. Audit them with rngtest.assert_distribution.")


class MultivariateNormal(_Vectors, Direct):
    """X = mean + L Z, where L L' is the covariance and Z holds independent normals. It may be singular."""

    def __init__(self, mean: ArrayLike, covariance: ArrayLike) -> None:
        self.mean, self.covariance = array_of(mean, "mean"), array_of(covariance, "covariance")
        self._width = size = self.mean.size
        if self.mean.ndim != 1 or not size or self.covariance.shape != (size, size):
            raise UsageError("mean must be a list of d numbers, and covariance a d by d matrix. Change them.")
        variances, axes = np.linalg.eigh(self.covariance)
        if not np.allclose(self.covariance, self.covariance.T) or variances[0] < -1e-10 * variances[-1]:
            raise UsageError("covariance must be symmetric, with no negative eigenvalue. Correct it.")
        try:
            self._factor = np.linalg.cholesky(self.covariance)
        except np.linalg.LinAlgError:
            self._factor = axes * np.sqrt(np.where(variances > 1e-12 * variances[-1], variances, 0))

    def _target(self) -> Any:
        return scipy_law("multivariate_normal", self.mean, self.covariance, allow_singular=True)

    def _transform(self, u: Array) -> Array:
        return special.ndtri(u) @ self._factor.T + self.mean


class Conditional(_Vectors, Direct):
    """Each coordinate by the inverse transform of its distribution given those before it.

    The first of the `conditionals` is a scipy distribution. Each later one is a function that takes the
    earlier coordinates, as arrays, and returns one. They may be continuous or discrete.
    """

    def __init__(self, conditionals: Conditionals) -> None:
        self._conditionals = list(conditionals)
        self._width = len(self._conditionals)
        if not self._width:
            raise UsageError("A vector needs at least one coordinate. Give a distribution for each.")

    def _target(self) -> Conditionals:
        return self._conditionals

    def _transform(self, u: Array) -> Array:
        for axis, conditional in enumerate(self._conditionals):
            u[:, axis] = conditional_law(conditional, u[:, :axis]).ppf(u[:, axis])
            if not np.isfinite(u[:, axis]).all():
                raise UsageError(f"Coordinate {axis + 1} has parameters that are not allowed. Correct them.")
        return u


class Transformed(Sampler):
    """Y = g(X): your `function` of a simpler vector, and the joint distribution that you say Y has.

    `base` is a sampler of vectors, or a list with the distribution of each independent coordinate. `function`
    takes an array for each coordinate of X, and returns one for each coordinate of Y, or a single one.
    `target` is whatever `assert_distribution` takes. Nothing ties it to the map: an audit tells if it holds.

    >>> radius_and_angle = ["rayleigh", "uniform:scale=6.283185307179586"]
    >>> normals = Transformed(radius_and_angle, lambda r, a: (r * np.cos(a), r * np.sin(a)), ["norm", "norm"])
    >>> normals.draw(3, "pcg64").shape
    (3, 2)
    """

    def __init__(
        self, base: Sampler | Conditionals, function: Callable[..., Any], target: Any = None
    ) -> None:
        if not isinstance(base, Sampler | list | tuple) or not callable(function):
            raise UsageError("Give a sampler of vectors or a list of distributions, and then a function.")
        self._base = base if isinstance(base, Sampler) else Conditional(base)
        self._function, self._stated = function, target
        self.exact = self._base.exact

    def _target(self) -> Any:
        if self._stated is None:
            raise UsageError("The map's distribution is not known. State it, as the target.")
        return parse_distribution(self._stated) if isinstance(self._stated, str) else self._stated

    def _batches(self, draws: Draws) -> Iterator[Array]:
        for batch in filter(len, self._base._batches(draws)):
            x = batch.reshape(len(batch), -1)
            y = self._mapped(x)
            if not (is_finite := np.isfinite(y.reshape(len(x), -1)).all(axis=1)).all():
                raise UsageError(
                    f"The map is not finite at {x[is_finite.argmin()].tolist()}. Define it there."
                )
            yield y

    def _mapped(self, x: Array) -> Array:
        with np.errstate(all="ignore"):
            try:
                y = np.array(self._function(*x.T.copy()), dtype=np.float64).T
            except (TypeError, ValueError):
                # It may be written for one vector at a time.
                try:
                    y = np.array([self._function(*row) for row in x.tolist()], dtype=np.float64)
                except (TypeError, ValueError) as error:
                    raise UsageError(
                        f"The map fails on {x.shape[1]} coordinates: {error}. It must take one argument for "
                        "each, and return numbers."
                    ) from error
        if y.ndim not in (1, 2) or len(y) != len(x):
            raise UsageError("The map must return one array for each coordinate, as a tuple. Change it.")
        return y

    def _scale(self) -> Scale:
        is_joint = isinstance(self.target, list | tuple | dict) or not hasattr(self.target, "cdf")
        return _Vectors()._scale() if is_joint or hasattr(self.target, "dim") else super()._scale()


class TableOfVectors(_Vectors, Direct):
    """Indices into an array of joint probabilities, each drawn from its table given those before it."""

    def __init__(self, probabilities: ArrayLike) -> None:
        self._table = JointTable(array_of(probabilities, "probabilities"))
        self._width = self._table.dimension

    def _target(self) -> JointTable:
        return self._table

    def _transform(self, u: Array) -> Array:
        indices = np.empty(u.shape, np.int64)
        for axis in range(self._width):
            indices[:, axis] = self._table.invert(indices[:, :axis], u[:, axis])
        return indices


class BoxRejection(_Vectors, Rejecting):
    """Points uniform in a box, kept if U height <= density(point).

    `bounds` holds (low, high) for each coordinate. `density` takes an array with a point in each row, and
    need not be normalised; a test of membership gives the uniform distribution on a region. If `height`
    is not given it is searched for, and `EnvelopeError` is raised if the density ever exceeds it.
    It has no `target`.
    """

    def __init__(
        self,
        density: Callable[[Array], ArrayLike],
        bounds: Sequence[tuple[float, float]],
        *,
        height: float | None = None,
    ) -> None:
        box = array_of(bounds, "bounds")
        if box.ndim != 2 or box.shape[1] != 2 or not (box[:, 0] < box[:, 1]).all():
            raise UsageError("bounds must hold a (low, high) for each coordinate. Change them.")
        self._density = density
        self._corner, self._sides = box[:, 0], box[:, 1] - box[:, 0]
        self._width = len(box) + 1
        self.height = self._highest() if height is None else positive(height, "height")

    def _target(self) -> Any:
        raise UsageError("A density alone cannot be audited. Give its conditionals or projections.")

    def _heights(self, u: Array) -> Array:
        heights = np.asarray(self._density(self._corner + self._sides * u), dtype=np.float64)
        if heights.shape != (len(u),) or not (np.isfinite(heights) & (heights >= 0)).all():
            raise UsageError("The density must give one finite number, 0 or more, for each row. Correct it.")
        return heights

    def _highest(self) -> float:
        """The best of many points, then of ever smaller clouds round the best so far."""
        rng, size = np.random.default_rng(0), (_SEARCH_POINTS, self._width - 1)
        u = rng.random(size)
        for reach in 0.7 ** np.arange(2, 80):
            heights = self._heights(u)
            best = u[heights.argmax()]
            u = np.vstack([best, np.clip(best + reach * rng.uniform(-1, 1, (512, size[1])), 0, 1)])
        if not heights.any():
            raise UsageError("The density is 0 wherever it was tried. Give a tighter box, or its height.")
        return float(heights.max()) * (1 + 1e-6)

    def _trial(self, u: Array, draws: Draws) -> Array:
        heights = self._heights(u[:, :-1])
        if heights.max() > self.height * (1 + ROUNDING):
            raise EnvelopeError(
                f"The density reaches {heights.max():.6g}, above the box's height of {self.height:.6g}. "
                "Raise the height."
            )
        return self._corner + self._sides * u[u[:, -1] * self.height <= heights, :-1]
