"""Knuth's gap test."""

from dataclasses import dataclass

import numpy as np

from rngtest.checks.base import Outcome, SampleCheck, parameter
from rngtest.checks.classic.cells import LEAST_MEAN, divisions, fit
from rngtest.stream import Block, Scale


@dataclass(frozen=True)
class Gap(SampleCheck):
    """Whether the waits between one low value and the next are as long as chance makes them.

    A value is low if it lies in the first of `parts` equal parts of the range. The gaps between such
    values are geometric, and their counts are judged by chi-square. Catches values that come in bursts,
    and lagged Fibonacci generators with short lags.
    """

    name = "gap"
    symptom = "Low values come in bursts, or at too regular intervals."

    parts: int = parameter(16, 2, 1024)

    def least(self, scale: Scale) -> int:
        return 5 * LEAST_MEAN * divisions(scale, self.parts)

    def assess(self, block: Block) -> list[Outcome]:
        parts = divisions(block.scale, self.parts)
        gaps = np.diff(np.flatnonzero(block.uniform < 1 / parts), prepend=-1) - 1
        longest = 16 * parts
        at_least = (1 - 1 / parts) ** np.arange(longest + 1)
        counts = np.bincount(np.minimum(gaps, longest), minlength=longest + 1)
        return [fit(counts, -np.diff(at_least, append=0), {"parts": parts})]
