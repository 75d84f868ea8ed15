"""Spearman's rank correlation between values a lag apart."""

from dataclasses import dataclass

from rngtest.checks.base import Outcome
from rngtest.checks.classic.pairs import PairCheck, correlation_outcome, ranks
from rngtest.stream import Array, Scale


@dataclass(frozen=True)
class Spearman(PairCheck):
    """Whether the ranks of values go with the ranks of later ones.

    The rank correlation rho of pairs that do not overlap, among the first 2^18 values. rho sqrt(n - 1)
    is close to standard normal, with lighter tails. Catches any steady rise or fall of one value with
    another, whatever their distribution.
    """

    name = "spearman"

    def most(self, scale: Scale) -> int:
        return 1 << 18

    def judge_pairs(self, first: Array, second: Array, scale: Scale) -> Outcome:
        return correlation_outcome(ranks(first), ranks(second), "the rank correlation rho")
