"""Balls thrown into far more cells than there are balls: how many land in a cell already taken."""

import math

import numpy as np

from rngtest.findings import Finding, Harm, finding
from rngtest.stream import Array


def collisions(cells: Array) -> int:
    ordered = np.sort(cells)
    return int(np.count_nonzero(ordered[1:] == ordered[:-1]))


def expected_collisions(balls: int, cells: int) -> float:
    """The exact mean. The count is a sum of independent indicators (Vatutin and Mikhailov), so the
    Poisson law with this mean has heavier tails on both sides, and is safe to judge it by."""
    if balls < 1e-4 * cells:
        # The closed form cancels to nothing here.
        return balls * (balls - 1) / (2 * cells) * (1 - (balls - 2) / (3 * cells))
    return balls + cells * math.expm1(balls * math.log1p(-1 / cells))


def repeats_finding(what: str, observed: int, expected: float, harm: Harm) -> Finding:
    """`what` names the things that repeat, in the plural."""
    if observed < expected:
        amount = "too seldom"
        cause = "A generator that outputs its whole state, or a one-to-one scramble of it, does this."
    else:
        amount = "too often"
        cause = "Some of them are likelier than others, or never come up at all."
    summary = f"{what} repeat {amount}: {observed:,} times, where chance gives about {expected:,.0f}. {cause}"
    return finding("repeats", summary, {"observed": observed, "expected": expected}, harm)
