"""Knuth's poker test."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from rngtest.checks.base import Outcome, SampleCheck, parameter
from rngtest.checks.classic.cells import digits, divisions, fit, tuples
from rngtest.stream import Block, Scale


@dataclass(frozen=True)
class Poker(SampleCheck):
    """Whether small hands of values hold pairs, triples and the like as often as they should.

    Each value becomes one of `kinds` digits, and each hand is counted by how many different digits it
    holds. The chances come from Stirling numbers, and the counts are judged by chi-square. Catches values
    that repeat or avoid their neighbours, as people do when they make numbers up.
    """

    name = "poker"
    symptom = "Neighbouring values are alike too often, or too seldom."

    hand: int = parameter(5, 2, 16)
    kinds: int = parameter(10, 2, 32)

    def least(self, scale: Scale) -> int:
        chances = self.chances(divisions(scale, self.kinds))
        return self.hand * math.ceil(25 / min(1 - max(chances), 0.25))

    def assess(self, block: Block) -> list[Outcome]:
        kinds = divisions(block.scale, self.kinds)
        held = np.zeros(len(block) // self.hand, np.int64)
        for column in tuples(digits(block, kinds), self.hand).T:
            held |= 1 << column
        chances = self.chances(kinds)
        counts = np.bincount(np.bitwise_count(held), minlength=len(chances) + 1)[1:]
        return [fit(counts, chances, {"kinds": kinds})]

    def chances(self, kinds: int) -> list[float]:
        """Of a hand with 1, 2, ... different digits."""
        return [
            math.perm(kinds, different)
            * int(special.stirling2(self.hand, different, exact=True))
            / kinds**self.hand
            for different in range(1, min(self.hand, kinds) + 1)
        ]
