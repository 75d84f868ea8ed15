"""The spectrum of each bit position."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from rngtest import tails
from rngtest.checks.base import Outcome, State, parameter
from rngtest.checks.streaming.lanes import LANES, Culprits, Layout, count_ones, lane_words
from rngtest.checks.streaming.share import SharedCheck
from rngtest.errors import UsageError
from rngtest.findings.periodic import BitBeat
from rngtest.jit import kernel, u64
from rngtest.results.exhibits import Chart, Panel, series
from rngtest.stream import Array, Block, Scale

_LEAST_POINTS = 1024
# The transform works on this many lanes at once.
_GROUP = 8
_DRAWN_POINTS = 600
_PEAK_STRETCH = 512


@dataclass(frozen=True)
class Periodic(SharedCheck):
    """Whether any bit position swings to a regular beat.

    Adds up the periodogram of every bit position over blocks of 1 MiB, after summing each `pooled`
    64-bit words: pooling costs far less, and sees only periods above twice that. The sum at one frequency,
    or at two that are neighbours, has a gamma law; the highest is corrected for their number. Catches
    interference from a clock or the mains, and bits with a short period.
    """

    name = "periodic"
    thinning = 2

    first: int = parameter(4, 1, 1 << 30)
    every: int = parameter(512, 1, 1 << 20)
    pooled: int = parameter(1, 1, 64)

    def __post_init__(self) -> None:
        if self.pooled.bit_count() != 1:
            raise UsageError(f"pooled must be a power of two, not {self.pooled}.")

    def least(self, scale: Scale) -> int:
        return Layout.of(scale).values_in(_LEAST_POINTS * self.pooled)

    def start(self, scale: Scale) -> State:
        return {
            "power": np.zeros((LANES, 0), np.float32),
            "segments": np.zeros(1, np.int64),
            "first": np.zeros(0, np.uint64),
        }

    def count(self, block: Block) -> State:
        from scipy import fft

        words = lane_words(block)
        if not block.is_whole_or_only or len(words) < _LEAST_POINTS * self.pooled:
            return {}
        points = fft.prev_fast_len(len(words) // self.pooled // 2, real=True) * 2
        words = words[: points * self.pooled]
        power = np.zeros((LANES, points // 2), np.float32)
        sums = count_ones(words, self.pooled).T if self.pooled > 1 else None
        live, signal = Layout.of(block.scale).live, np.empty((_GROUP, points), np.float32)
        for lane in np.flatnonzero(live[::_GROUP]) * _GROUP:
            if sums is None:
                _spread_bits(words, lane, signal)
            else:
                signal[:] = sums[lane : lane + _GROUP]
                signal -= self.pooled / 2
            _squared(fft.rfft(signal), 4 / len(words), power[lane : lane + _GROUP])
        power[~live] = 0
        # The highest frequency has no sine part, and so one degree of freedom that is twice as wide.
        power[:, -1] /= 2
        return {"power": power} if block.start else {"power": power, "first": words.copy()}

    def absorb(self, state: State, tally: State) -> None:
        if "first" in tally:
            state.update(tally)
        elif tally:
            state["power"] += tally["power"]
        state["segments"] += bool(tally)

    def evaluate(self, state: State, scale: Scale) -> list[Outcome]:
        power, segments = state["power"], int(state["segments"][0])
        single, pair = _peaks(power)
        log_p, height, peak = min(
            (tails.gamma_upper(float(power[single]), segments), float(power[single]), single),
            (tails.gamma_upper(height := _pair(power, *pair), 2 * segments), height / 2, pair),
        )
        tries = 2 * power.shape[1] * int(Layout.of(scale).live.sum())
        explain = partial(_explain, Layout.of(scale), state, peak)
        measure = "the highest peak of the spectrum, as a multiple of its mean"
        return [Outcome(height / segments, tails.corrected(log_p, tries), measure, explain=explain)]


@kernel
def _spread_bits(words: Array, lane: int, signal: Array) -> None:
    for row in range(len(signal)):
        out, shift = signal[row], u64(lane + row)
        for i in range(len(words)):
            out[i] = np.float32(np.int32(words[i] >> shift & u64(1))) - np.float32(0.5)


@_spread_bits.twin
def _(words: Array, lane: int, signal: Array) -> None:
    for row in range(len(signal)):
        signal[row, : len(words)] = (words >> u64(lane + row) & 1).astype(np.float32) - np.float32(0.5)


@kernel
def _squared(transform: Array, factor: float, power: Array) -> None:
    """Bin k of `power` is k + 1 cycles a segment: the mean is left out."""
    for row in range(len(power)):
        terms, out = transform[row, 1:], power[row]
        for i in range(len(out)):
            out[i] = (terms[i].real * terms[i].real + terms[i].imag * terms[i].imag) * np.float32(factor)


@_squared.twin
def _(transform: Array, factor: float, power: Array) -> None:
    terms = transform[: len(power), 1 : 1 + power.shape[1]]
    power[:] = (terms.real * terms.real + terms.imag * terms.imag) * np.float32(factor)


@kernel
def _peaks(power: Array) -> tuple[tuple[int, int], tuple[int, int]]:
    """The lane and bin of the highest value, and of the first of the two highest neighbours."""
    single = pair = (0, 0)
    highest = highest_pair = np.float32(0)
    for lane in range(len(power)):
        row, later = power[lane], power[lane, 1:]
        # Most stretches hold nothing higher, and counting shows that far sooner than comparing one by one.
        for start in range(0, len(row), _PEAK_STRETCH):
            here, after, higher = row[start : start + _PEAK_STRETCH], later[start : start + _PEAK_STRETCH], 0
            for i in range(len(after)):
                higher += (here[i] > highest) | (here[i] + after[i] > highest_pair)
            for i in range(0 if higher else len(after), len(here)):
                if here[i] > highest:
                    highest, single = here[i], (lane, start + i)
                if i < len(after) and here[i] + after[i] > highest_pair:
                    highest_pair, pair = here[i] + after[i], (lane, start + i)
    return single, pair


@_peaks.twin
def _(power: Array) -> tuple[tuple[int, int], tuple[int, int]]:
    def highest(values: Array) -> tuple[int, int]:
        return divmod(int(values.argmax()), values.shape[1]) if values.size else (0, 0)

    return highest(power), highest(power[:, :-1] + power[:, 1:])


def _pair(power: Array, lane: int, place: int) -> float:
    return float(power[lane, place : place + 2].sum())


def _explain(layout: Layout, state: State, peak: tuple[int, int]) -> list[BitBeat]:
    power, words, segments = state["power"], state["first"], int(state["segments"][0])
    lane, place = peak
    around = slice(max(place - 1, 0), place + 3)
    floor = float(np.median(power[lane, max(place - 40, 0) : place + 40]))
    excess = np.maximum(power[:, around] - segments, 0)
    if excess[lane].max() < 4 * (floor - segments):
        # A broad hump is a bit that is slow to change, and no beat.
        return []
    # The root of a gamma variable is close to normal, with the same spread however high the peak.
    heights = np.sqrt(2 * power[:, around].sum(axis=1)) - math.sqrt(2 * segments * excess.shape[1])
    culprits = layout.blame(heights.clip(0))
    cycles = 1 + float(np.average(np.arange(power.shape[1])[around], weights=excess[lane]))
    pooled = len(words) // (2 * power.shape[1])
    frequency = cycles / len(words)
    # Pooling dims a beat by this much.
    dimming = math.sin(math.pi * frequency * pooled) / (pooled * math.sin(math.pi * frequency))
    # At the highest frequency a beat and its mirror image fall together.
    dimming *= math.sqrt(2) if round(cycles) == power.shape[1] else 1
    swing = min(math.sqrt(float(excess[lane].sum()) / segments / len(words)) / dimming, 0.5)
    unit = culprits.word_bits if culprits.word_bits > 1 else layout.stride
    period = _period(words, culprits, unit, frequency, pooled)
    noun = "values" if unit == layout.stride else "bytes" if unit == 8 else "words"
    chart = _chart(power[lane] / segments, len(words) * LANES / unit, place, noun)
    gain = culprits.gain(np.full(LANES, 0.5 + swing / math.sqrt(2)))
    return [BitBeat(bits=culprits.bits, period=period, noun=noun, swing=swing, gain=gain, exhibits=[chart])]


def _period(words: Array, culprits: Culprits, unit: int, frequency: float, pooled: int) -> float:
    """In words of `unit` bits. A lane has only every so many of those, and pooling thins them out further,
    so several periods look the same there. The first block, taken word by word, tells them apart."""
    from scipy import fft

    bits = np.unpackbits(words.astype("<u8").view(np.uint8), bitorder="little").reshape(-1, unit)
    if unit < 8:
        bits = bits.reshape(-1, 8 // unit, unit)[:, ::-1].reshape(-1, unit)
    signal = (bits[:, culprits.lanes()[0] % unit] - 0.5).astype(np.float32)
    # Padding finds a beat at nearly its full height wherever it falls between two bins.
    spectrum = np.abs(fft.rfft(signal, 2 * len(signal))) ** 2 / (len(signal) / 4)
    thinning = LANES // unit * pooled
    turns = np.arange(thinning + 1)[:, None] + np.array([1, -1]) * frequency * pooled
    aliases = np.sort(turns[(turns > 0) & (turns <= thinning / 2)]) / thinning
    heights = spectrum[np.rint(aliases * 2 * len(signal)).astype(int)]
    # The slowest is the likeliest, unless another stands well above it.
    return float(1 / aliases[np.argmax(heights + 6 * (aliases == aliases[0]))])


def _chart(power: Array, length: float, place: int, noun: str) -> Chart:
    starts = np.unique(np.geomspace(1, len(power), _DRAWN_POINTS).astype(int) - 1)
    top = place + int(np.argmax(power[place : place + 2]))
    marks = [
        series("line", length / (starts + 1), np.maximum.reduceat(power, starts), "the strongest nearby"),
        series("points", length / (top + 1), power[top], "the beat", "flaw"),
    ]
    panel = Panel(marks, x_label=f"period ({noun})", y_label="strength (1 is the mean)", x_log=True)
    return Chart("The spectrum", "How strongly that bit swings at each period. Noise has no spike.", [panel])
