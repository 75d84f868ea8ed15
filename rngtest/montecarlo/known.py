"""Small simulations whose mean and variance are known exactly."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from rngtest.stream import Array

_SMALLEST = 2.0**-53
_BALL_DIMENSIONS = 10
_WALK_STEPS = 64
_SAMPLE_SIZE = 10
_PEAK_SHARPNESS = 24
_BOX_SIDE = 20
_BOX_CELLS = _BOX_SIDE**3


class Numbers:
    """The audited uniforms, in the forms that simulations use.

    They are single precision, in which numpy's sines are ten times faster. The rounding is some
    thousand times smaller than any standard error here.
    """

    def __init__(self, uniform: Array) -> None:
        self.uniform = np.clip(uniform.astype(np.float32), _SMALLEST, 1 - 2.0**-24)

    @cached_property
    def exponential(self) -> Array:
        return -np.log(self.uniform)

    @cached_property
    def normal(self) -> Array:
        """By Box and Muller's method, so that a flaw in pairs shows."""
        radius = np.sqrt(2 * _rows(self.exponential, 2)[:, 0])
        angle = 2 * np.pi * _rows(self.uniform, 2)[:, 1]
        return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]).ravel()


@dataclass(frozen=True)
class Simulation:
    """`draws` gives independent values with mean `exact` and this `variance`.

    `reach` bounds how far one independent term can lie from its mean, for Bennett's inequality. With
    fewer than `least` draws a standard error would not describe the estimate well. `label` fits an axis.
    """

    name: str
    label: str
    kind: str
    draws: Callable[[Numbers], Array]
    exact: float
    variance: float
    reach: float
    least: int = 30


def _rows(values: Array, length: int) -> Array:
    return values[: len(values) // length * length].reshape(-1, length)


def _row_sums(values: Array, length: int) -> Array:
    # Far faster than a sum along a short axis.
    return np.einsum("ij->i", _rows(values, length))


def _chance(
    name: str, label: str, kind: str, hits: Callable[[Numbers], Array], chance: float, scale: float = 1.0
) -> Simulation:
    least = max(30, math.ceil(5 / min(chance, 1 - chance)))
    variance = scale**2 * chance * (1 - chance)
    return Simulation(
        name, label, kind, lambda x: hits(x) * np.float32(scale), scale * chance, variance, scale, least
    )


def _peak(numbers: Numbers) -> Array:
    """The product of three Fejér kernels: the light that a small cubic crystal scatters.

    It weighs all waves up to its sharpness, in every direction. So points that lie on widely spaced
    planes get it wrong, whichever way the planes face.
    """
    angle = np.pi * np.minimum(numbers.uniform, 1 - numbers.uniform)
    x, y, z = _rows((np.sin(_PEAK_SHARPNESS * angle) / np.sin(angle)) ** 2 / _PEAK_SHARPNESS, 3).T
    return x * y * z


def _empty_share(numbers: Numbers) -> Array:
    """For each box, the share of its cells that stay empty when as many points are thrown into it."""
    x, y, z = _rows((numbers.uniform * _BOX_SIDE).astype(np.int16), 3).T
    cells = _rows((x * _BOX_SIDE + y) * _BOX_SIDE + z, _BOX_CELLS)
    return np.array([1 - np.count_nonzero(np.bincount(box)) / _BOX_CELLS for box in cells])


def _squared_distance(numbers: Numbers) -> Array:
    forward = np.count_nonzero(_rows(numbers.uniform < 0.5, _WALK_STEPS), axis=1)
    return (2.0 * forward - _WALK_STEPS) ** 2


def _covers(numbers: Numbers) -> Array:
    total, squares = _row_sums(numbers.normal, _SAMPLE_SIZE), _row_sums(numbers.normal**2, _SAMPLE_SIZE)
    variance = (squares - total**2 / _SAMPLE_SIZE) / (_SAMPLE_SIZE - 1)
    return total**2 <= special.stdtrit(_SAMPLE_SIZE - 1, 0.975) ** 2 * _SAMPLE_SIZE * variance


_ONE_DIMENSION = "integrals in one dimension"
_NORMAL = "averages over normal variates"
_GAMMA = math.gamma(1.9)
_BESSEL = 2 * math.pi * float(special.i0(1))
_BALL = math.pi ** (_BALL_DIMENSIONS / 2) / math.gamma(_BALL_DIMENSIONS / 2 + 1)
_EMPTY = (1 - 1 / _BOX_CELLS) ** _BOX_CELLS
_TWO_EMPTY = (1 - 2 / _BOX_CELLS) ** _BOX_CELLS

SIMULATIONS = (
    Simulation(
        "integral of e^cos x over (0, 2 pi)",
        "e^cos x",
        _ONE_DIMENSION,
        lambda x: 2 * np.pi * np.exp(np.cos(2 * np.pi * x.uniform)),
        exact=_BESSEL,
        variance=4 * math.pi**2 * float(special.i0(2)) - _BESSEL**2,
        reach=2 * math.pi * math.e - _BESSEL,
    ),
    Simulation(
        "integral of x^0.9 e^-x over (0, inf)",
        "gamma",
        _ONE_DIMENSION,
        lambda x: x.exponential**0.9,
        exact=_GAMMA,
        variance=math.gamma(2.8) - _GAMMA**2,
        reach=(-math.log(_SMALLEST)) ** 0.9,
    ),
    Simulation(
        "E sin(X)^2, X normal",
        "sin^2",
        _NORMAL,
        lambda x: np.sin(x.normal) ** 2,
        exact=(1 - math.exp(-2)) / 2,
        variance=(1 - math.exp(-4)) ** 2 / 8,
        reach=(1 + math.exp(-2)) / 2,
    ),
    _chance("P(X <= -1), X normal", "tail", _NORMAL, lambda x: x.normal <= -1, float(special.ndtr(-1))),
    _chance(
        "P(1 <= X <= 3), X normal",
        "band",
        _NORMAL,
        lambda x: (x.normal >= 1) & (x.normal <= 3),
        float(special.ndtr(3) - special.ndtr(1)),
    ),
    Simulation(
        "integral of a sharp peak in 3 dimensions",
        "3-D peak",
        "sharply peaked integrals in three dimensions",
        _peak,
        exact=1.0,
        variance=((2 * _PEAK_SHARPNESS**2 + 1) / (3 * _PEAK_SHARPNESS)) ** 3 - 1,
        reach=_PEAK_SHARPNESS**3,
        least=100_000,
    ),
    Simulation(
        "empty volume among particles in 3 dimensions",
        "particles",
        "particles scattered in space",
        _empty_share,
        exact=_EMPTY,
        variance=(_EMPTY - _TWO_EMPTY) / _BOX_CELLS + _TWO_EMPTY - _EMPTY**2,
        # The number of empty cells is distributed as a sum of independent indicators.
        reach=1 / _BOX_CELLS,
        least=1,
    ),
    _chance(
        f"volume of a ball in {_BALL_DIMENSIONS} dimensions",
        "ball",
        "volumes in many dimensions",
        lambda x: _row_sums(x.uniform**2, _BALL_DIMENSIONS) <= 1,
        _BALL / 2**_BALL_DIMENSIONS,
        scale=2.0**_BALL_DIMENSIONS,
    ),
    Simulation(
        f"squared distance of a {_WALK_STEPS}-step random walk",
        "walk",
        "random walks",
        _squared_distance,
        exact=_WALK_STEPS,
        variance=2 * _WALK_STEPS * (_WALK_STEPS - 1),
        reach=_WALK_STEPS**2,
    ),
    _chance("coverage of a 95% t interval", "coverage", "confidence intervals", _covers, 0.95),
)
