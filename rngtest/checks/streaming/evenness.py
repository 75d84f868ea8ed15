"""Counts of 16-bit patterns that are too even."""

from dataclasses import dataclass
from functools import partial

from rngtest import tails
from rngtest.checks.base import Outcome
from rngtest.checks.streaming.frequency import PATTERNS
from rngtest.checks.streaming.pattern_counts import PatternCounts
from rngtest.findings.used_up import UsedUp
from rngtest.stream import Array


@dataclass(frozen=True)
class Evenness(PatternCounts):
    """Whether the counts of 16-bit patterns stay closer together than chance would keep them.

    A generator that gives each pattern equally often in its period draws them without putting them back, so
    after a share s of the period their counts vary less by s. That is faint, so this counts far more data
    than `frequency`, and spends all its chance of a false alarm on the lower tail of one chi-square.
    Catches generators with 32 bits of state and a sound scrambler, after about a thirtieth of their period.
    """

    name = "evenness"
    symptom = "Patterns of 16 bits are spread too evenly."

    def judge(self, counts: Array) -> list[Outcome]:
        statistic, freedom = float(counts.var() * PATTERNS / counts.mean()), PATTERNS - 1
        explain = partial(UsedUp, pattern_bits=16, patterns=int(counts.sum()), ratio=statistic / freedom)
        return [
            Outcome(statistic, tails.chi_square_lower(statistic, freedom), "chi-square", freedom, {}, explain)
        ]
