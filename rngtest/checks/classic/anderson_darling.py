"""The Anderson-Darling test."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from rngtest.checks.base import Outcome, SampleCheck
from rngtest.checks.classic.cells import LEAST_VALUES
from rngtest.stream import Block, Scale


@dataclass(frozen=True)
class AndersonDarling(SampleCheck):
    """Whether the values follow their distribution, with most weight on its two ends.

    A^2 is the weighted squared distance between the empirical and the true distribution function. Its
    limiting law is found by Smirnov's inversion formula, and its tail widened a little for finite n.
    Catches tails that are too thin or too fat, which Kolmogorov-Smirnov hardly sees.
    """

    name = "anderson-darling"
    symptom = "Too many or too few of the values lie near the ends of the range."

    def least(self, scale: Scale) -> int:
        return LEAST_VALUES

    def assess(self, block: Block) -> list[Outcome]:
        n = len(block)
        ordered = np.maximum(np.sort(block.uniform), 2.0**-64)
        logs = np.log(ordered) + np.log1p(-np.minimum(ordered[::-1], 1 - 2.0**-53))
        statistic = -n - float(np.sum(np.arange(1, 2 * n, 2) * logs)) / n
        # In a finite sample the far tail is heavier than in the limit.
        log_p = min(0.0, log_limit_tail(statistic) + math.log1p(statistic**2 / (4 * n)))
        return [Outcome(statistic, log_p, "A^2", 1.0)]


def log_limit_tail(z: float) -> float:
    """log P(A^2 >= z) as n grows, where A^2 is the sum of chi-square(1) / (j (j + 1)) over j >= 1."""
    if z < 0.03:
        return 0.0
    if z > 200:
        return math.log(2 * math.sqrt(3) * (1 + 1 / z)) + float(special.log_ndtr(-math.sqrt(2 * z)))
    # An alternating sum of integrals between neighbouring roots j (j + 1) of the characteristic
    # determinant. The substitution with a cosine takes away the singularities at both ends.
    odd = np.arange(1, 60, 2)[:, None]
    low, high = odd * (odd + 1), (odd + 1) * (odd + 2)
    angles = (np.arange(96) + 0.5) * math.pi / 96
    x = (low + high) / 2 - (high - low) / 2 * np.cos(angles)
    determinant = np.cos(math.pi / 2 * np.sqrt(1 + 4 * x)) / (math.pi * x)
    terms = np.mean(
        np.exp(-z * x / 2) / (x * np.sqrt(determinant)) * (high - low) / 2 * np.sin(angles), axis=1
    )
    return min(0.0, math.log(terms[::2].sum() - terms[1::2].sum()))
