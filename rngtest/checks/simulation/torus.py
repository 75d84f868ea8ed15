"""The exact solution of the Ising model on a square torus at the critical point."""

import math
from functools import cache

import numpy as np

from rngtest.stream import Array

COUPLING = math.log(1 + math.sqrt(2)) / 2

_CONTOUR_POINTS = 16


@cache
def exact_values(side: int) -> tuple[float, float]:
    """The energy and the specific heat, per spin.

    They are the first two derivatives of log Z. Cauchy's integral round a small circle gives those to
    a dozen digits, where finite differences would lose half.
    """
    radius = 0.05 / side
    circle = np.exp(2j * np.pi * np.arange(_CONTOUR_POINTS) / _CONTOUR_POINTS)
    taylor = np.fft.fft(_log_partition(COUPLING + radius * circle, side)).real / _CONTOUR_POINTS
    slope, curvature = taylor[1] / radius, 2 * taylor[2] / radius**2
    return float(-slope / side**2), float(COUPLING**2 * curvature / side**2)


def _log_partition(coupling: Array, side: int) -> Array:
    """Kaufman's formula, less a constant."""
    waves = np.cos(np.pi * np.arange(2 * side) / side)[:, None]
    gamma = np.arccosh(np.cosh(2 * coupling) / np.tanh(2 * coupling) - waves)
    # This one changes sign at the critical point.
    gamma[0] = 2 * coupling + np.log(np.tanh(coupling))
    total = sum(
        np.prod(2 * function(side * gamma[parity::2] / 2), axis=0)
        for function in (np.cosh, np.sinh)
        for parity in (0, 1)
    )
    return np.log(total * np.sinh(2 * coupling) ** (side**2 / 2))
