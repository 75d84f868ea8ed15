"""What samples are drawn from, and how a statistic is applied to many samples at once."""

import inspect
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from scipy import special

from rngtest.errors import InputError, UsageError
from rngtest.montecarlo.functions import as_distribution, positional_count, quantiles
from rngtest.montecarlo.supply import block_sizes, require_count
from rngtest.stream import Array, Uniforms

MAX_SAMPLE_SIZE = 1 << 24

#: A distribution; a list of them, for independent samples; or a function that turns arrays of uniforms
#: into a sample, or into a tuple of samples. Each array has one row for each repeat.
Population = Any
Samples = tuple[Array, ...]


def correlated_normals(rho: float) -> Callable[[Array, Array], Samples]:
    """The population of pairs of standard normal values with correlation `rho`."""
    if not -1 <= rho <= 1:
        raise UsageError(f"A correlation cannot be {rho}. Give one from -1 to 1.")

    def pairs(first: Array, second: Array) -> Samples:
        x = special.ndtri(first)
        return x, rho * x + math.sqrt(1 - rho**2) * special.ndtri(second)

    return pairs


def draw_samples(
    population: Population, n: int | Sequence[int], repeats: int, uniforms: Uniforms
) -> Iterator[Samples]:
    """Blocks of repeats. Each repeat takes consecutive values of the source, as a plain loop would."""
    transform, count = _as_transform(population)
    sizes = list(n) if isinstance(n, Sequence) else [n] * count
    if len(sizes) != count:
        raise UsageError(
            f"There are {len(sizes)} sample sizes for {count} samples. Give one, or one for each."
        )
    ends = np.cumsum([require_count("The sample size", size, 1, MAX_SAMPLE_SIZE) for size in sizes])
    for rows in block_sizes(require_count("The number of repeats", repeats, 2), int(ends[-1])):
        block = uniforms.draw(rows * int(ends[-1])).reshape(rows, -1)
        samples = transform(*np.split(block, ends[:-1], axis=1))
        yield samples if isinstance(samples, tuple) else (samples,)


def _as_transform(population: Population) -> tuple[Callable[..., Any], int]:
    if callable(population) and not hasattr(population, "ppf"):
        return population, positional_count(population) or 1
    dists = list(map(as_distribution, population if isinstance(population, list | tuple) else [population]))
    return lambda *uniforms: tuple(map(quantiles, dists, uniforms)), len(dists)


def on_rows(function: Callable[..., Any], samples: Samples, role: str, outputs: int = 1) -> Array:
    """The function of each row, with shape (outputs, rows). One that takes `axis` gets all rows at once.

    Of a scipy result, a test's p-value is taken, and otherwise the statistic.
    """
    field, rows = "pvalue" if role == "test" else "statistic", len(samples[0])

    def call(*arrays: Array, **options: int) -> Any:
        result = function(*arrays, **options)
        return getattr(result, field, result)

    with np.errstate(all="ignore"):
        if _takes_axis(function):
            values = np.asarray(call(*samples, axis=-1), dtype=np.float64)
        else:
            values = np.array([call(*row) for row in zip(*samples, strict=True)], dtype=np.float64).T
    if values.size != outputs * rows:
        wanted = "one number" if outputs == 1 else "a pair (low, high)"
        raise UsageError(f"The {role} returned {values.size / rows:g} numbers for a sample. Return {wanted}.")
    return values.reshape(outputs, rows)


def finite_on_rows(function: Callable[..., Any], samples: Samples, role: str, outputs: int = 1) -> Array:
    """As `on_rows`, but a NaN or an infinity is refused."""
    values = on_rows(function, samples, role, outputs)
    if len(bad := np.flatnonzero(~np.isfinite(values).all(axis=0))):
        sample = samples[0][bad[0]]
        shown = ", ".join(f"{x:.4g}" for x in sample[:6]) + (", ..." if len(sample) > 6 else "")
        raise InputError(
            f"The {role} is NaN or infinite on the sample ({shown}). Use larger samples, "
            f"or another {role} that is defined on all of them."
        )
    return values


def _takes_axis(function: Callable[..., Any]) -> bool:
    try:
        return "axis" in inspect.signature(function).parameters
    except ValueError:
        return False
