"""The scale of values that should follow a distribution: they become uniforms through its CDF."""

import math
from functools import cached_property

import numpy as np

from rngtest.distributions.grain import Grain
from rngtest.distributions.target import Target
from rngtest.stream import Array, Scale
from rngtest.stream.scale import BELOW_ONE, Dither

# A sampler may rest on 31-bit uniforms, and one that computes in a short type loses a few bits more.
_SOURCE_BITS = 30
_BITS_LOST = 2


class DistributionScale(Scale):
    """Each value stands for a cell (lower, upper] of the line: a point, an atom, or all that rounds to it.

    With v uniform, F(lower) + v (F(upper) - F(lower)) is exactly uniform if the values follow F. `bits` is
    the resolution that the sampler claims, where it makes a claim.
    """

    resolution = 2**32

    def __init__(self, target: Target, grain: Grain = Grain(), bits: int | None = None) -> None:  # noqa: B008
        self.target = target
        self.grain = grain
        self.bits = bits
        fair_bits = min(_SOURCE_BITS, grain.precision - _BITS_LOST, bits or _SOURCE_BITS)
        #: How far the chance of a stretch may be off through the finite resolution of a sound sampler.
        self.slack = 2.0**-fair_bits + target.error

    @property
    def exact(self) -> bool:
        return False

    def describe(self) -> str:
        return f"{self.grain.describe()}, against {self.target.name}"

    def values(self, raw: Array) -> Array:
        """The doubles that should follow the target, each by itself."""
        with np.errstate(invalid="ignore"):
            return self.target.folded(raw.astype(np.float64, copy=False))

    def centred(self, x: Array) -> Array:
        """Possible values, moved where need be so that each lies well inside its cell."""
        if not self._is_even_grid:
            return x
        # Rounded up, down or to the nearest, the two ends together are as likely as any other value.
        half = self.grain.step / 2
        return np.where(x > self.target.high - half, self.target.low, x) + half

    def cell(self, x: Array) -> tuple[Array, Array]:
        """The ends of the cell of each value."""
        if self.target.discrete:
            return self.target.before(x), x
        lower = upper = x
        with np.errstate(all="ignore"):
            if self.grain.is_rounded:
                lower, upper = self._rounded_cell(x)
            elif self._has_heavy_points:
                lower = self.target.before(x)
        for start, stop in self._pools:
            if (pooled := (x >= start) & (x <= stop)).any():
                lower, upper = np.where(pooled, start, lower), np.where(pooled, stop, upper)
        return lower, upper

    def edges_near(self, points: Array) -> Array:
        """The ends of the cells of these points, in order, with some of the target on both sides of each."""
        edges = np.unique(np.concatenate([end[np.isfinite(end)] for end in self.cell(points)]))
        below = self.target.cdf(edges)
        # Of edges with no mass between them, the first will do.
        distinct = np.diff(below, prepend=0.0) > 1e-14 * below
        return edges[distinct & (self.target.sf(edges) > 0)]

    def possible(self, x: Array) -> Array:
        """Which values a sound sampler can give: those in the support, or rounded to just outside it."""
        held = self.target.holds(x)
        if self.overflow_chance < 1e-15:
            held &= np.isfinite(x)
        if self.target.discrete or held.all():
            return held
        with np.errstate(all="ignore"):
            margin = self.grain.unit(x) * 0.5001 + np.abs(x) * 2.0 ** (3 - self.grain.precision)
            return held | (
                np.isfinite(x) & (x + margin >= self.target.low) & (x - margin <= self.target.high)
            )

    @cached_property
    def overflow_chance(self) -> float:
        """The most often that a sound sampler gives infinity."""
        huge = 1 / self.grain.smallest
        chance = float(self.target.cdf(-huge) + self.target.sf(huge))
        return 0.0 if self.target.discrete else chance

    def uniform(self, raw: Array, dither: Dither) -> Array:
        v = dither()
        u = self._through_cdf(raw, v)
        # A shift round the circle leaves a uniform uniform, and hides the grid of the sampler's source.
        v = v * 2.0**24
        u += (v - np.floor(v) - 0.5) * self.slack
        u -= np.floor(u)
        return np.minimum(u, BELOW_ONE, out=u)

    def indices(self, raw: Array) -> Array:
        middles = self._through_cdf(raw, np.full(len(raw), 0.5))
        return (np.minimum(middles, BELOW_ONE) * self.resolution).astype(self.dtype)

    def _through_cdf(self, raw: Array, v: Array) -> Array:
        """An impossible value becomes v. The `support` check reports it, and the others need not."""
        x = self.values(raw)
        possible = self.possible(x)
        if possible.all():
            return self._spread_over_cells(x, v)
        u = v.copy()
        u[possible] = self._spread_over_cells(x[possible], v[possible])
        return u

    def _spread_over_cells(self, x: Array, v: Array) -> Array:
        lower, upper = self.cell(self.centred(x))
        u = self.target.cdf(upper)
        wide = lower < upper
        if wide.all():
            u -= (1 - v) * (u - self.target.cdf(lower))
        elif wide.any():
            u[wide] -= (1 - v[wide]) * (u[wide] - self.target.cdf(lower[wide]))
        return u

    def _rounded_cell(self, x: Array) -> tuple[Array, Array]:
        grain = self.grain
        if self._is_even_grid:
            grain = Grain(grain.step, grain.origin + grain.step / 2)
        lower, upper = grain.cell(x)
        finite = np.isfinite(x)
        return np.where(finite, lower, x), np.where(finite, upper, x)

    @cached_property
    def _is_even_grid(self) -> bool:
        """A uniform target that is a whole number of steps wide, which may have been rounded either way."""
        grain, target = self.grain, self.target
        if target.family != "uniform" or not grain.step:
            return False
        ends = np.array([target.low, target.high])
        steps = (ends - grain.origin) / grain.step
        is_even = (grain.unit(ends * (1 - 1e-12)) == grain.step).all()
        return bool(is_even and np.allclose(steps, np.rint(steps), rtol=0, atol=1e-3))

    @cached_property
    def _has_heavy_points(self) -> bool:
        """Whether a single double can hold a share of the mass that shows."""
        spacing = np.spacing(np.abs(self.target.ppf([0.5])))[0]
        return self.target.atoms or bool(spacing > self.target.spread * 2.0**-36)

    @cached_property
    def _pools(self) -> list[tuple[float, float]]:
        """Stretches where floating point cannot tell values apart, each of which is one cell."""
        target, smallest = self.target, self.grain.smallest
        pools = [(-smallest, smallest), (-math.inf, -1 / smallest), (1 / smallest, math.inf)]
        for end in (target.low, target.high):
            if end and math.isfinite(end):
                margin = abs(end) * self.grain.end_margin
                if target.mass(end - margin, end + margin) * target.spread > 16 * margin:
                    pools.append((end - margin, end + margin))
        pools = [pool for pool in pools if 0 < target.mass(*pool) < 0.999]
        if not self.grain.is_rounded:
            return pools
        with np.errstate(all="ignore"):
            cells = [self._rounded_cell(np.array(pool)) for pool in pools]
        return [(float(lower[0]), float(upper[1])) for lower, upper in cells]
