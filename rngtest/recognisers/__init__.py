"""Names the generator behind a program's output: each known generator, times each known mapping.

A mapping (`numbers`, `tokens`) turns the input into `readings`, and knows no generator. A recogniser, one
file a family, turns a reading into `forecasts`, and knows no mapping. `catalogue` names them. No state that
is fitted leaves its recogniser.

A new generator of a family that has a recogniser is one entry in `catalogue`, and a new mapping is one
reading in `numbers` or `tokens`. Add the real call to `tests/benchmarks/runtime_calls.py`, and record its
output with `python -m tests.benchmarks.runtimes record`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from rngtest import tails
from rngtest.recognisers.catalogue import KNOWN, Known
from rngtest.recognisers.forecasts import Forecast, best
from rngtest.recognisers.readings import Remainders, Scaled

__all__ = ["Match", "recognise"]

#: No reading gets more forecasts than this from all recognisers, over all strides, starts and slacks.
FORECASTS_A_READING = 4096


@dataclass(frozen=True)
class Match:
    known: Known
    reading: Scaled | Remainders
    forecast: Forecast
    #: Paid for over everything that was tried.
    log_p: float

    @property
    def per_value(self) -> float:
        return self.reading.per_value * self.forecast.per_entry

    def in_values(self, entries: float) -> int:
        """So many places of the forecast, as a number of the user's values."""
        return math.floor(entries / self.per_value + 1e-9)


def recognise(readings: Sequence[Scaled | Remainders], *, search: bool = False) -> Match | None:
    """The best forecast that chance does not explain outright. `search` asks for the slow ways instead."""
    found = None
    for reading in readings:
        for known in KNOWN:
            way = known.recogniser.searches if search else known.recogniser.forecasts
            if forecast := best(way(reading)):
                log_p = tails.corrected(forecast.log_p + reading.doubt, FORECASTS_A_READING * len(readings))
                if log_p < (found.log_p if found else 0.0):
                    found = Match(known, reading, forecast, log_p)
    return found
