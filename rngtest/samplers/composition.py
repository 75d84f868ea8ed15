"""Composition: choose a component, then draw from it."""

from collections.abc import Iterator, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from rngtest.distributions.adapters import as_target
from rngtest.distributions.guide import Guide
from rngtest.distributions.inversion import Function, on_arrays
from rngtest.distributions.piecewise import integrate
from rngtest.distributions.target import Target
from rngtest.errors import UsageError
from rngtest.samplers.base import Draws, Sampler, rows, weights_of
from rngtest.samplers.inverse import WHOLE_LINE, Support
from rngtest.samplers.transformation import as_sampler
from rngtest.stream import Array


class Mixture(Sampler):
    """A draw from component i with probability `weights[i]`, which need not add up to 1.

    A component is a sampler, a scipy distribution or a spec. The weights are equal unless given.
    """

    def __init__(self, components: Sequence[Any], weights: ArrayLike | None = None) -> None:
        self.components = [as_sampler(component) for component in components]
        self.weights = weights_of([1] * len(components) if weights is None else weights, "weights")
        if len(self.weights) != len(self.components):
            raise UsageError(
                f"There are {len(self.components)} components and {len(self.weights)} weights. "
                "Give one weight for each."
            )
        self.exact = all(component.exact for component in self.components)
        self._guide = Guide(self.weights)

    @classmethod
    def from_densities(cls, densities: Sequence[Function], support: Support = WHOLE_LINE) -> Self:
        """The distribution whose density is proportional to the sum of these functions. Each is weighted
        by its own integral, so none need be normalised."""
        parts = [integrate(on_arrays(density, "A density"), *support) for density in densities]
        return cls(parts, [part.total for part in parts])

    def _target(self) -> Any:
        parts = [as_target(component) for component in self.components]
        name = f"a mixture of {len(parts)} distributions"
        return Target(_Mixed(parts, self.weights), name, atoms=any(part.atoms for part in parts))

    def _batches(self, draws: Draws) -> Iterator[Array]:
        streams = [Draws(component, draws.source) for component in self.components]
        for stream in streams:
            stream.notes = []
        for u in rows(draws.uniforms, 1):
            chosen = self._guide.find(u[:, 0])
            values, made = np.empty(len(u)), len(u)
            for number, stream in enumerate(streams):
                places = np.flatnonzero(chosen == number)
                part = stream.read(len(places))
                values[places[: len(part)]] = part
                if len(part) < len(places):
                    made = min(made, int(places[len(part)]))
            yield values[:made]
            if made < len(u):
                return


class _Mixed:
    def __init__(self, parts: list[Target], weights: Array) -> None:
        self._parts = list(zip(weights, parts, strict=True))
        self.error = max(part.error for part in parts)

    def support(self) -> tuple[float, float]:
        return min(part.low for _, part in self._parts), max(part.high for _, part in self._parts)

    def cdf(self, x: Array) -> Array:
        return np.asarray(sum(weight * part.cdf(x) for weight, part in self._parts))

    def sf(self, x: Array) -> Array:
        return np.asarray(sum(weight * part.sf(x) for weight, part in self._parts))
