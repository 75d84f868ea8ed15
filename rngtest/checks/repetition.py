"""Output that goes round in a cycle, or stops changing: how to find it, say it and draw it."""

import numpy as np

from rngtest.exhibits import Chart, Exhibit, Panel, series
from rngtest.findings import Finding, finding
from rngtest.stream import Array, Scale
from rngtest.wording import counted, offset_text, size_text

HARDWARE_ADVICE = "Check the device, its driver and the code that reads it; do not use its output until then."
# A simulation on a desktop uses this many values in seconds.
_SEVERE_PERIOD = 1 << 28


def find_cycle(values: Array, window: int) -> tuple[int, int] | None:
    """The period and the lead-in, if the last `window` values also stand somewhere earlier."""
    data, size = values.tobytes(), values.itemsize
    end = len(data) - size
    while (start := data.rfind(data[-window * size :], 0, end)) >= 0:
        if start % size == 0:
            period = len(values) - window - start // size
            differs = np.flatnonzero(values[period:] != values[:-period])
            return period, int(differs[-1]) + 1 if len(differs) else 0
        end = start + window * size - 1
    return None


def cycle_finding(
    period: int, lead_in: int, scale: Scale, exhibits: list[Exhibit], *, about: bool = False
) -> Finding:
    start = f"from {'about ' * about}value {lead_in:,} on" if lead_in else "from the start"
    size = size_text(scale.size_of(period))
    summary = f"The output cycles: it repeats itself every {counted(period, 'value')} ({size}), {start}."
    harm = period < _SEVERE_PERIOD
    details = {"period": period, "period_bytes": scale.size_of(period), "lead_in": lead_in}
    return finding("cycle", summary, details, "severe" if harm else "slight", exhibits=exhibits)


def death_finding(position: int, value: str, scale: Scale, exhibits: list[Exhibit]) -> Finding:
    """From the value at `position` on, the source gives nothing but `value`."""
    if not position:
        advice = "Check that the generator is seeded and advanced, or that the device is connected."
        return finding("constant", f"The source gives only {value}.", {"period": 1}, "severe", advice=advice)
    offset = scale.size_of(position)
    summary = f"The source dies at {offset_text(offset)}: from there on it gives only {value}."
    details = {"offset": offset, "position": position}
    return finding("death", summary, details, "severe", advice=HARDWARE_ADVICE, exhibits=exhibits)


def cycle_chart(uniforms: Array, period: int, lead_in: int) -> Chart:
    places = np.arange(lead_in, min(lead_in + 40, len(uniforms) - period))
    marks = [
        series("line", places, uniforms[places], "the values", digits=7),
        series(
            "points", places, uniforms[places + period], f"{counted(period, 'place')} later", "flaw", digits=7
        ),
    ]
    caption = "A stretch of the values, and the stretch one period later. Every dot lies on the line."
    return Chart(
        "The cycle", caption, [Panel(marks, x_label="place in the stream", y_label="place in the range")]
    )


def places_chart(title: str, what: str, offsets: list[int], total: int, size: int) -> Chart:
    """A staircase of `total` events in `size` bytes, of which the first are at these offsets."""
    ends = [size] * (total <= len(offsets))
    counts = [*range(len(offsets) + 1), *(len(offsets) for _ in ends)]
    steps = series("steps", np.array([0, *offsets, *ends]) / 2**20, counts, role="flaw")
    caption = "Each step up is one of them. For a sound source the line stays at zero."
    if not ends:
        caption += f" The first {len(offsets):,} are shown."
    return Chart(title, caption, [Panel([steps], x_label="offset (MiB)", y_label=f"{what} so far")])
