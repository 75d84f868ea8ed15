"""Where a simulation's uniforms come from."""

import numbers
from collections.abc import Iterator
from contextlib import contextmanager

from rngtest.errors import UsageError
from rngtest.sources import SourceOptions, open_source
from rngtest.stream import Stream, Uniforms

DEFAULT_SOURCE = "pcg64"
#: The most uniforms that are held at once.
BLOCK_VALUES = 1 << 17

_COARSE = 1 << 15


@contextmanager
def open_uniforms(source: object, seed: int | None) -> Iterator[Uniforms]:
    """Uniforms from any source. A stream that the caller opened is left open, to be read on."""
    if isinstance(source, Stream):
        yield Uniforms(source)
        return
    with open_source(source, SourceOptions(seed=seed)) as stream:
        yield Uniforms(stream)


def coarseness_notes(stream: Stream) -> list[str]:
    """A warning if the source has so few different values that a simulation would feel it."""
    if stream.scale.resolution >= _COARSE:
        return []
    return [
        f"The source has only {stream.scale.resolution:,} different values, and so has each draw. "
        "The errors shown leave that out. If it is binary, read it as wider words, with --format u32."
    ]


def block_sizes(total: int, width: int) -> Iterator[int]:
    """`total` rows of `width` uniforms, cut into blocks."""
    most = max(BLOCK_VALUES // width, 1)
    for start in range(0, total, most):
        yield min(most, total - start)


def require_count(name: str, value: float, least: int, most: int = 2**63) -> int:
    if not (isinstance(value, numbers.Real) and least <= value <= most and value == int(value)):
        limits = f"of {least:,} or more" if most == 2**63 else f"from {least:,} to {most:,}"
        raise UsageError(f"{name} cannot be {value!r}. Give a whole number {limits}.")
    return int(value)


def require_chance(name: str, value: float, example: float) -> None:
    if not 0 < value < 1:
        raise UsageError(f"{name} cannot be {value!r}. Give a number between 0 and 1, such as {example}.")


def require_positive(name: str, value: float) -> None:
    if not 0 < value < float("inf"):
        raise UsageError(f"{name} cannot be {value!r}. Give a finite number above 0.")
