"""Dependence between draws at any distance."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from rngtest import tails
from rngtest.checks.base import NotApplicable, Outcome, SampleCheck
from rngtest.checks.distribution.base import AgainstTarget, percent_text
from rngtest.exhibits import Chart, Exhibit, Panel, series
from rngtest.findings import Finding, finding
from rngtest.stream import Array, Block, Scale
from rngtest.wording import counted

_FEWEST_PAIRS = 1000
# Uniforms have a variance of 1/12. With far less they are bunched, and their products have heavy tails.
_LEAST_VARIANCE = 1 / 48
_PLAIN_Z = 6
_MOST_PLAIN_LAGS = 20
_LAGS_SHOWN = 25


@dataclass(frozen=True)
class LagSearch(AgainstTarget, SampleCheck):
    """Looks for a distance at which draws are correlated, or come again, among all distances at once.

    The values are made uniform, and their autocorrelation at every lag comes from one Fourier transform.
    With 1,000 pairs or more, a sum of products of uniforms passes z standard errors with probability below
    2 exp(-z^2 / 2), and the worst lag is paid for by Bonferroni's bound. It catches a spare value that is
    used twice, a buffer that is not refilled, and batches or workers that share a seed.
    """

    name = "lag-search"

    def least(self, scale: Scale) -> int:
        return 2 * _FEWEST_PAIRS

    def assess(self, block: Block) -> list[Outcome]:
        x = block.uniform - block.uniform.mean()
        if (variance := float(x.var())) < _LEAST_VARIANCE:
            raise NotApplicable("the values are too far from the target")
        size = 2 << (len(x) - 1).bit_length()
        sums = np.fft.irfft(np.abs(np.fft.rfft(x, size)) ** 2, size)[1 : len(x) - _FEWEST_PAIRS + 1]
        z = sums / variance / np.sqrt(len(x) - 1 - np.arange(len(sums)))
        lag = int(np.abs(z).argmax()) + 1
        worst = float(z[lag - 1])
        log_p = tails.corrected(-(worst**2) / 2, 2 * len(z))
        measure = "the correlation at the worst lag, in standard errors"
        return [Outcome(worst, log_p, measure, explain=partial(_explain, block.raw, z, lag))]


def _explain(raw: Array, z: Array, lag: int) -> list[Finding]:
    correlation = float(z[lag - 1]) / math.sqrt(len(raw) - lag)
    details = {"lag": lag, "correlation": correlation}
    charts: list[Exhibit] = [_chart(z, lag)]
    same = float(np.mean(raw[lag:] == raw[:-lag]))
    by_chance = float(np.sum((np.unique(raw, return_counts=True)[1] / len(raw)) ** 2))
    if same - by_chance > (1 - by_chance) / 5:
        summary = f"{percent_text(same)} of the values repeat the one {counted(lag, 'place')} earlier"
        summary += f", where {percent_text(by_chance)} would by chance." if by_chance > 0.005 else "."
        advice = "Seed once, give each worker its own seed, and use each stored value only once."
        return [finding("replay", summary, details, "severe", advice=advice, exhibits=charts)]
    if np.count_nonzero(np.abs(z) > _PLAIN_Z) > _MOST_PLAIN_LAGS and lag > 1:
        return []  # No one lag is at fault: this is a drift or a wave.
    summary = f"Draws {counted(lag, 'place')} apart are correlated by {correlation:+.2g}."
    advice = "Look for a uniform or a partial result that serves two draws. Thin a Markov chain's output."
    severe = abs(correlation) >= 0.01
    return [
        finding(
            "correlation", summary, details, "severe" if severe else "slight", advice=advice, exhibits=charts
        )
    ]


def _chart(z: Array, lag: int) -> Chart:
    lags = np.arange(max(lag - _LAGS_SHOWN, 1), min(lag + _LAGS_SHOWN, len(z)) + 1)
    others = lags[lags != lag]
    marks = [
        series("band", lags[[0, -1]], -3, "chance", "expected", upper=3, digits=8),
        series("points", others, z[others - 1], "observed", digits=8),
        series("points", lag, z[lag - 1], "the worst lag", "flaw", digits=8),
    ]
    panel = Panel(marks, x_label="places apart", y_label="correlation, in standard errors")
    return Chart(
        "Correlation at each distance", "Independent draws keep nearly all points in the band.", [panel]
    )
