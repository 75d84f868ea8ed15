"""What is wrong with a shuffle, in words and as a heat map."""

import math

from rngtest.exhibits import Chart, Heatmap, Panel
from rngtest.findings import Finding, finding
from rngtest.shuffles.causes import likely_cause
from rngtest.shuffles.statistics import Statistic, position_counts
from rngtest.stream import Array

ADVICE = "Use the Fisher-Yates shuffle: for i from n - 1 down to 1, swap item i with one of 0 to i inclusive."

_MOST_SENTENCES = 3


def explain(failed: list[tuple[int, Statistic]], orders: dict[int, Array]) -> Finding:
    """One finding: the cause if it is known, and the plainest few of its signs."""
    sizes = sorted({size for size, _ in failed}, reverse=True)
    # On two or three items, different mistakes leave the same mark.
    telling = [size for size in sizes if size > 3 or size == max(orders)]
    cause, explanation = next(filter(any, (likely_cause(orders[size]) for size in telling)), ("", ""))
    # The strongest sign in each size of list: a short one shows whole orders, and a long one the pattern.
    strongest = [min((pair for pair in failed if pair[0] == size), key=_plainness) for size in sizes]
    signs = [f"In a list of {size}, {one.sentence}." for size, one in strongest[:_MOST_SENTENCES]]
    summary = " ".join([explanation, *signs[: 2 if explanation else None]]).strip()
    shown = next((size for size, one in reversed(failed) if "position" in one.name), sizes[0])
    details = {"cause": cause or None, "sizes": sizes[::-1]}
    return finding("shuffle", summary, details, "severe", advice=ADVICE, exhibits=[heat_map(orders, shown)])


def _plainness(pair: tuple[int, Statistic]) -> tuple[bool, float]:
    return pair[1].name not in ("permutations", "likeliest-position"), pair[1].log_p


def heat_map(orders: dict[int, Array], largest: int) -> Chart:
    panels = []
    for size in [size for size in orders if size <= largest][-2:]:
        trials = len(orders[size])
        excess = 100 * (position_counts(orders[size]) * size / trials - 1)
        # Chance alone stays pale, and one bright cell does not wash out the rest.
        noise = 100 * math.sqrt((size - 1) / trials)
        limit = round(max(8 * noise, min(float(abs(excess).max()), 4 * float(excess.std()))), 1)
        heatmap = Heatmap(excess.round(1).tolist(), label="excess over a fair share, %", limit=limit)
        title = f"A list of {size}"
        panels.append(Panel([], title, "position after the shuffle", "item", square=True, heatmap=heatmap))
    caption = (
        "Each row is an item, and each column a position. A fair shuffle leaves a pale, even speckle; "
        "a strong colour marks where an item lands too often or too seldom."
    )
    return Chart("Where each item lands", caption, panels)
