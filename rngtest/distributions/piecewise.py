"""Distributions whose density is linear on each of many cells, and fitting one to any density."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from rngtest.distributions.guide import Guide
from rngtest.errors import UsageError
from rngtest.stream import Array

#: How far the CDF from `integrate` may be from the true one.
INTEGRATION_ERROR = 1e-9

_MOST_CELLS = 1 << 20
_MOST_HALVINGS = 50
_NINTHS = np.linspace(0, 1, 9)


class Piecewise:
    """Cell k runs between two `edges` and holds `masses[k]`. With s going from 0 to 1 across it, its
    density is proportional to 1 + `tilts[k]` (2s - 1). A cell of no width is an atom."""

    def __init__(self, edges: Array, masses: Array, tilts: ArrayLike = 0.0, error: float = 0.0) -> None:
        self.edges = edges
        self.total = float(masses.sum())
        self.error = error
        self._masses = masses / self.total
        self._tilts = np.broadcast_to(np.asarray(tilts, dtype=np.float64), masses.shape).copy()
        self._tilted = bool(self._tilts.any())
        self._widths = np.diff(edges)
        self._guide = Guide(self._masses)
        self._before = np.concatenate([[0.0], self._guide.cumulative[:-1]])
        self.has_atoms = bool(((self._widths == 0) & (masses > 0)).any())

    def support(self) -> tuple[float, float]:
        return float(self.edges[0]), float(self.edges[-1])

    def cdf(self, x: ArrayLike) -> Array:
        cell, s = self._locate(x)
        inside = self._masses[cell] * s * (1 + self._tilts[cell] * (s - 1))
        return np.where(np.less(x, self.edges[0]), 0.0, np.minimum(self._before[cell] + inside, 1))

    def pdf(self, x: ArrayLike) -> Array:
        cell, s = self._locate(x)
        with np.errstate(divide="ignore", invalid="ignore"):
            density = self._masses[cell] / self._widths[cell] * (1 + self._tilts[cell] * (2 * s - 1))
        return np.where(np.less(x, self.edges[0]) | np.greater(x, self.edges[-1]), 0.0, density)

    def ppf(self, q: ArrayLike) -> Array:
        u = np.clip(np.ravel(q), 1e-300, 1)
        cell = self._guide.find(u)
        share = np.minimum((u - self._before[cell]) / self._masses[cell], 1)
        if self._tilted:
            # The root of t s^2 + (1 - t) s = share, in the form that holds at t = 0.
            tilt = self._tilts[cell]
            rest = 1 - tilt
            share = 2 * share / (rest + np.sqrt(np.abs(rest * rest + 4 * tilt * share)))
        return (self.edges[cell] + self._widths[cell] * share).reshape(np.shape(q))

    def _locate(self, x: ArrayLike) -> tuple[Array, Array]:
        cell = np.clip(np.searchsorted(self.edges, x, side="right") - 1, 0, len(self._masses) - 1)
        widths = self._widths[cell]
        with np.errstate(all="ignore"):
            return cell, np.where(widths > 0, np.clip((x - self.edges[cell]) / widths, 0, 1), 1.0)


def integrate(density: Callable[[Array], Array], low: float, high: float, octaves: int = 200) -> Piecewise:
    """The distribution with this density, which need not be normalised; its integral is `.total`.

    Cells start out geometric about zero and each finite end, to find mass at any scale from 2^-octaves
    to 2^octaves, and are halved until the density is as good as linear on each.
    """
    if not low < high:
        raise UsageError(f"The support ({low}, {high}) is empty. Give it as (low, high).")
    edges = _first_edges(low, high, octaves)
    left, right = edges[:-1], edges[1:]
    done: list[tuple[Array, Array, Array, Array]] = []
    settled = 0.0
    for halvings in range(_MOST_HALVINGS + 1):
        masses, tilts, misfit = _fit(density, left, right)
        rough = misfit > INTEGRATION_ERROR / 10 * (settled + masses.sum())
        rough &= (right - left > 16 * np.spacing(np.abs(right))) & (halvings < _MOST_HALVINGS)
        done.append((left[~rough], right[~rough], masses[~rough], tilts[~rough]))
        settled += masses[~rough].sum()
        if not rough.any():
            break
        if rough.sum() > _MOST_CELLS:
            raise UsageError("The density is too rough to integrate. Give its CDF instead.")
        middle = (left[rough] + right[rough]) / 2
        left, right = np.concatenate([left[rough], middle]), np.concatenate([middle, right[rough]])
    left, right, masses, tilts = (np.concatenate(column) for column in zip(*done, strict=True))
    order = np.argsort(left)
    outermost = masses[order[[0, -1]]][np.isinf([low, high])]
    if not 0 < settled < np.inf or (outermost > 1e-6 * settled).any():
        raise UsageError(
            f"The density has no finite, positive integral over ({low:g}, {high:g}). "
            "Check it, and give a support that lies close round its mass."
        )
    return Piecewise(np.append(left[order], right[order[-1]]), masses[order], tilts[order], INTEGRATION_ERROR)


def _first_edges(low: float, high: float, octaves: int) -> Array:
    steps = 2.0 ** np.union1d(np.arange(-octaves, octaves + 1), np.arange(-8, 24, 1 / 16))
    ends = [end for end in (low, high) if np.isfinite(end)]
    offsets = np.concatenate([-steps, [0.0], steps])
    points = [anchor + offsets for anchor in {0.0, *ends}]
    if len(ends) == 2:
        points.append(np.linspace(low, high, 257))
    edges = np.unique(np.concatenate(points))
    return edges[(edges >= low) & (edges <= high)]


def _fit(density: Callable[[Array], Array], left: Array, right: Array) -> tuple[Array, Array, Array]:
    """Each cell's mass and tilt, and how far a linear density then is from the mass of its quarters."""
    widths = right - left
    points = np.minimum(left[:, None] + widths[:, None] * _NINTHS, right[:, None])
    heights = density(points.ravel()).reshape(points.shape)
    heights = np.where(np.isfinite(heights), heights, 0)
    if heights.min() < -1e-12 * heights.max():
        raise UsageError(
            f"The density is negative at {points.ravel()[heights.argmin()]:.6g}. Correct it, or its support."
        )
    heights = np.maximum(heights, 0)
    quarters = (heights[:, :-1:2] + 4 * heights[:, 1::2] + heights[:, 2::2]) * (widths[:, None] / 24)
    masses = quarters.sum(axis=1)
    rise = 2 * (quarters[:, 2:].sum(axis=1) - quarters[:, :2].sum(axis=1))
    tilts = np.clip(np.divide(rise, masses, out=np.zeros_like(masses), where=masses > 0), -1, 1)
    linear = masses[:, None] / 4 * (1 + tilts[:, None] * np.array([-0.75, -0.25, 0.25, 0.75]))
    return masses, tilts, np.abs(quarters - linear).max(axis=1)
