"""A change in the bits' balance part of the way through the stream."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from rngtest import tails
from rngtest.checks.base import Outcome, State, StreamCheck
from rngtest.checks.repetition import HARDWARE_ADVICE
from rngtest.checks.streaming.lanes import LANES, STRETCH, Layout, lane_words, ones_by_stretch
from rngtest.exhibits import Chart, Panel, series
from rngtest.findings import Finding, finding
from rngtest.stream import Array, Block, Scale
from rngtest.wording import offset_text, sentence

_MOST_BINS = 512
_DRAWN_BINS = 64
_SEVERE_CHANGE = 0.01


@dataclass(frozen=True)
class Drift(StreamCheck):
    """Whether the source stays the same from start to end.

    Keeps the ones of each bit position in up to 512 equal bins of the stream, and sets stretches of them
    against the rest: all from some bin on, and windows of each doubling length. A weighted sum of fair
    bits has a normal tail to within a factor of 3.18 (Bentkus and Dzindzalieva); the worst is corrected
    for their number. Catches a device that warms up, ages, or is disturbed for a while.
    """

    name = "drift"
    takes_spans = True

    def least(self, scale: Scale) -> int:
        return Layout.of(scale).values_in(2 * STRETCH)

    def start(self, scale: Scale) -> State:
        # The last column of a bin counts its words.
        return {
            "bins": np.zeros((_MOST_BINS, LANES + 1), np.int64),
            "stretches": np.zeros(1, np.int64),
            "stretches_a_bin": np.ones(1, np.int64),
        }

    def tally(self, block: Block) -> State:
        return {"ones": block.shared(ones_by_stretch), "words": np.array([len(lane_words(block))])}

    def absorb(self, state: State, tally: State) -> None:
        bins, ones, words = state["bins"], tally["ones"], int(tally["words"][0])
        done = 0
        while done < len(ones):
            place, used = divmod(int(state["stretches"][0]), int(state["stretches_a_bin"][0]))
            if place == _MOST_BINS:
                bins[: place // 2], bins[place // 2 :] = bins[::2] + bins[1::2], 0
                state["stretches_a_bin"] *= 2
                continue
            end = min(done + int(state["stretches_a_bin"][0]) - used, len(ones))
            bins[place, :LANES] += ones[done:end].sum(axis=0)
            bins[place, LANES] += min(end * STRETCH, words) - done * STRETCH
            state["stretches"] += end - done
            done = end

    def evaluate(self, state: State, scale: Scale) -> list[Outcome]:
        layout, bins = Layout.of(scale), state["bins"][state["bins"][:, LANES] > 0]
        windows = _windows(len(bins))
        scores = _contrasts(bins, windows)
        z, best, tries = 0.0, 0, 0
        for word_bits in layout.word_sizes():
            sums, lanes = layout.fold(scores, word_bits)
            peaks = np.abs(sums).max(axis=1) / math.sqrt(lanes[0])
            z, best = max((z, best), (float(peaks.max()), int(peaks.argmax())))
            tries += sums.size
        log_p = tails.corrected(tails.normal_two_sided(z), tries * tails.RADEMACHER_FACTOR)
        explain = partial(_explain, scale, bins, windows[best], scores[best])
        measure = "the largest change in a bit's balance, in standard errors"
        return [
            Outcome(z, log_p, measure, math.sqrt(2 * math.log(len(bins) * layout.width)), explain=explain)
        ]


def _windows(bins: int) -> Array:
    """The first bin of each stretch that is tried, and the bin after its last."""
    windows = {(start, bins) for start in range(1, bins)}
    for length in (1 << k for k in range((bins // 2).bit_length())):
        windows |= {(start, start + length) for start in range(1, bins - length, max(length // 2, 1))}
    return np.array(sorted(windows))


def _contrasts(bins: Array, windows: Array) -> Array:
    """For each window and lane, the share of ones inside less that outside, in standard errors."""
    running = np.vstack([np.zeros(LANES + 1), bins.cumsum(axis=0)])
    inside = running[windows[:, 1]] - running[windows[:, 0]]
    outside = running[-1] - inside
    n, m = inside[:, LANES:], outside[:, LANES:]
    return 2 * (inside[:, :LANES] / n - outside[:, :LANES] / m) / np.sqrt(1 / n + 1 / m)


def _explain(scale: Scale, bins: Array, window: Array, scores: Array) -> list[Finding]:
    layout = Layout.of(scale)
    culprits = layout.blame(scores)
    lanes = culprits.lanes()
    trials = bins[:, LANES] * len(lanes)
    shares = bins[:, lanes].sum(axis=1) / trials
    name, first, last, fitted = _best_shape(shares, trials, window)
    explained = np.sum(trials * (fitted - np.average(shares, weights=trials)) ** 2)
    if explained < 25 * np.mean(trials * (shares - fitted) ** 2):
        # The bins scatter more than chance everywhere: the bit is slow to change, which is another fault.
        return []
    edges = [scale.size_of(layout.values_in(int(words))) for words in np.append(0, bins[:, LANES].cumsum())]
    before, after = float(fitted[0]), float(fitted[last - 1])
    place = f"about {offset_text(edges[first])}" if first else "the start"
    course = {
        "step": f"changes at {place}: it is 1 in {before:.2%} of the cases before, and {after:.2%} after",
        "ramp": f"drifts from {place} on: its share of ones goes from {before:.2%} to {after:.2%} at the end",
        "spell": f"is disturbed from {place} to {offset_text(edges[last])}: it is 1 in {after:.2%} of the "
        f"cases there, and {before:.2%} elsewhere",
    }[name]
    summary = sentence(f"the source drifts. {sentence(culprits.worst())} {course}.{culprits.others()}")
    details = culprits.details() | {"offset": edges[first], "shape": name, "before": before, "after": after}
    harm = abs(after - before) >= _SEVERE_CHANGE
    chart = _chart(np.array(edges), shares, trials, fitted)
    return [
        finding(
            "drift",
            summary,
            details,
            "severe" if harm else "slight",
            advice=HARDWARE_ADVICE,
            exhibits=[chart],
        )
    ]


def _best_shape(shares: Array, trials: Array, window: Array) -> tuple[str, int, int, Array]:
    """Least squares over a step or a ramp from any bin, and a spell near the window that was found."""
    count, places = len(shares), np.arange(len(shares))
    start, stop = window.tolist()
    reach = stop - start

    def near(edge: int) -> range:
        return range(max(edge - reach, 1), min(edge + reach + 1, count), max(reach // 16, 1))

    spans = [("step", first, count) for first in range(1, count)]
    spans += [("ramp", first, count) for first in range(count - 2)]
    spans += [("spell", first, last) for first in near(start) for last in near(stop) if first < last]
    curves = np.array(
        [
            np.maximum(places - first, 0) if name == "ramp" else (places >= first) & (places < last)
            for name, first, last in spans
        ],
        float,
    )
    curves -= np.average(curves, axis=1, weights=trials)[:, None]
    overlap, norm = curves @ (trials * shares), curves**2 @ trials
    # A spell has one more thing to fit than the others, and must earn it.
    best = int(np.argmax(4 * overlap**2 / norm - [12 * (name == "spell") for name, _, _ in spans]))
    return *spans[best], np.average(shares, weights=trials) + curves[best] * overlap[best] / norm[best]


def _chart(edges: Array, shares: Array, trials: Array, fitted: Array) -> Chart:
    starts = np.arange(0, len(shares), -(-len(shares) // _DRAWN_BINS))
    middles, pooled = (edges[1:] + edges[:-1]) / 2**21, np.add.reduceat(trials, starts)
    spread = 150 / math.sqrt(pooled[0])
    marks = [
        series("band", edges[[0, -1]] / 2**20, 50 - spread, "usual range", "expected", upper=50 + spread),
        series(
            "points",
            np.add.reduceat(middles * trials, starts) / pooled,
            100 * np.add.reduceat(shares * trials, starts) / pooled,
            "observed",
        ),
        series("line", middles, 100 * fitted, "the change that fits best", "flaw"),
    ]
    caption = (
        "The share of ones in that bit, from the start of the data to its end. It should stay in the band."
    )
    return Chart("The drift", caption, [Panel(marks, x_label="offset (MiB)", y_label="ones (%)")])
