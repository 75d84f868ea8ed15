"""How fast a source makes values."""

import statistics
from collections.abc import Callable

from msgspec import Struct

from rngtest.errors import InputError
from rngtest.stream import Stream

_ROUNDS = 5
_ROUND_SECONDS = 0.02
# Small enough to stay in the cache, so that it is the generator that is timed and not the memory.
_STEP = 1 << 15


class Speed(Struct, frozen=True):
    values_per_second: float
    bytes_per_second: float


def measure_speed(stream: Stream, clock: Callable[[], float]) -> Speed | None:
    """Read on for a tenth of a second. A source that ends meanwhile has no speed.

    The median round leaves out the first, which finds values waiting in a pipe.
    """
    try:
        rates = [_round(stream, clock) for _ in range(_ROUNDS)]
    except InputError:
        return None
    rate = statistics.median(rates)
    return Speed(rate, rate * stream.scale.word_bits / 8) if min(rates) else None


def _round(stream: Stream, clock: Callable[[], float]) -> float:
    started, count = clock(), 0

    def is_over() -> bool:
        return count > 0 and clock() - started >= _ROUND_SECONDS

    while not is_over():
        # One value is waited for however slow the source is, and the rest only while there is time.
        if not len(stream.peek(1)):
            return 0.0
        count += len(stream.read(_STEP, lambda: clock() - started >= _ROUND_SECONDS))
    return count / (clock() - started)
