"""Poisson processes, at a steady rate and by thinning at one that varies. The draws are event times."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from rngtest.distributions.events import EventScale
from rngtest.distributions.inversion import Function, on_arrays
from rngtest.errors import InputError, SourceExhaustedError, UsageError
from rngtest.samplers.base import Draws, Sampler, positive, rows, scipy_law
from rngtest.samplers.rejection import MOST_TRIES_A_DRAW, ROUNDING, EnvelopeError
from rngtest.stream import Array, Scale


class PoissonProcess(Sampler):
    """Event times from 0 on, whose gaps are exponential. The target is that of the gaps times the rate."""

    _width = 1

    def __init__(self, rate: float = 1.0) -> None:
        self._steady_rate = positive(rate, "rate")
        self.rate: float | Function = self._steady_rate

    def until(self, end: float, source: object, *, seed: int | None = None) -> Array:
        """The times of all events up to `end`."""
        end, parts = positive(end, "end"), []
        with self._opened(source, seed) as draws:
            for times, u in self._candidates(draws):
                inside = times <= end
                parts.append(self._events(times[inside], u[inside]))
                if not inside[-1]:
                    return np.concatenate(parts)
        raise SourceExhaustedError(f"{draws.source.name!r} ended before time {end:g}. Give more data.")

    def _candidates(self, draws: Draws) -> Iterator[tuple[Array, Array]]:
        now = 0.0
        for u in rows(draws.uniforms, self._width):
            times = now - np.cumsum(np.log(u[:, 0])) / self._steady_rate
            now = times[-1]
            yield times, u

    def _events(self, times: Array, u: Array) -> Array:
        return times

    def _batches(self, draws: Draws) -> Iterator[Array]:
        return (times for times, _ in self._candidates(draws))

    def _target(self) -> Any:
        return scipy_law("expon")

    def _scale(self) -> Scale:
        return EventScale(self.rate)


class Thinning(PoissonProcess):
    """Events at a rate that is a function of time: those of a steady process at the rate `bound`, each
    kept with probability rate(t) / bound. `EnvelopeError` is raised if the rate ever exceeds the bound."""

    _width = 2

    def __init__(self, rate: Function, bound: float) -> None:
        super().__init__(positive(bound, "bound"))
        self.rate = self._rate = on_arrays(rate, "The rate")

    def _events(self, times: Array, u: Array) -> Array:
        rates = self._rate(times)
        if not (rates >= 0).all():
            raise UsageError(f"The rate at time {times[~(rates >= 0)][0]:.6g} is not 0 or more. Correct it.")
        if (rates > self._steady_rate * (1 + ROUNDING)).any():
            raise EnvelopeError(
                f"The rate is {rates.max():.6g} at time {times[rates.argmax()]:.6g}, "
                f"above the bound of {self._steady_rate:.6g}. Raise the bound."
            )
        return times[u[:, 1] * self._steady_rate <= rates]

    def _batches(self, draws: Draws) -> Iterator[Array]:
        barren = 0
        for times, u in self._candidates(draws):
            events = self._events(times, u)
            draws.tried, draws.accepted = draws.tried + len(times), draws.accepted + len(events)
            barren = 0 if len(events) else barren + len(times)
            if barren > 100 * MOST_TRIES_A_DRAW:
                raise InputError(
                    f"No event came from {barren:,} candidates up to time {times[-1]:.6g}. If the rate has "
                    f"died away, use until(); if not, {draws.source.name!r} is stuck."
                )
            yield events
