"""The search for planes that show only at one place in each block of values."""

from dataclasses import dataclass
from functools import cache, partial
from math import lcm
from typing import ClassVar

import numpy as np

from rngtest import tails
from rngtest.checks.base import Outcome, parameter
from rngtest.checks.binary.readings import long_sample
from rngtest.checks.structure.reduction import pays_to_compile, short_relations
from rngtest.checks.structure.sums import MEASURE, Sum, SumCheck, terms_of, values_for, whole_views
from rngtest.checks.structure.views import View
from rngtest.findings.sum_relation import SumRelation
from rngtest.stream import Block, Scale

# The most bits that are taken from one value.
_MOST_BITS = 40
_MOST_STRIDES = 8
_FRESH, _LEAST_FRESH = 512, 96


@dataclass(frozen=True)
class BlockLattice(SumCheck):
    """Whether values lie on planes when windows of them start at the same place in each block.

    A linear generator that discards values, or runs several streams side by side, obeys another relation at
    each place in its block. Lattice reduction is given windows a multiple of many block lengths apart, so a
    few reductions cover all lengths up to `longest_block`. Each vector is then tested on later blocks, with
    Azuma's bound. Catches subtract-with-borrow and lagged generators at a low luxury level, as in RANLUX.
    """

    name = "block-lattice"
    symptom = "Values at certain places in a block follow from earlier ones."
    #: The bits that the windows of one reduction hold for each coefficient.
    total_bits: ClassVar[int] = 160

    longest_block: int = parameter(48, 2, 64)

    def least(self, scale: Scale) -> int:
        return values_for(self._least_words, scale)

    def most(self, scale: Scale) -> int:
        return long_sample(scale)

    @property
    def _least_words(self) -> int:
        return 4 * (_LEAST_FRESH + 4) * self.longest_block

    def assess(self, block: Block) -> list[Outcome]:
        views = [view for view in whole_views(block) if len(view) >= self._least_words]
        fits = [fit for view in views for fit in self._fits(view, pays_to_compile(block))]
        if not fits:
            return [Outcome(0.0, 0.0, MEASURE, 0.0)]
        log_p = tails.corrected(min(found.log_p for _, found in fits), len(fits))
        period, best = min(fits, key=lambda fit: _simplicity(*fit))
        return [Outcome(best.strength, log_p, MEASURE, 0.0, explain=partial(_explain, period, best))]

    def _fits(self, view: View, compiled: bool) -> list[tuple[int, Sum]]:
        bits, dimension = min(view.width, _MOST_BITS), self.longest_block + 2
        windows = -(-self.total_bits // bits)
        seen, fits = 3 * len(view) // 4, []
        for stride in strides_covering(self.longest_block, (seen - dimension) // (windows + 1)):
            # A generator may take a block to settle, so the first window is not at the start.
            known = stride * np.arange(1, windows + 2)
            cut = View("", view.words[known[:, None] + np.arange(dimension)], view.resolution)
            normal = short_relations(cut.fractions(), bits, compiled=compiled)[0]
            if 2 * max(map(abs, normal)) >= view.resolution:
                continue
            for period in (p for p in range(1, self.longest_block + 1) if stride % p == 0):
                fresh = np.arange(-(-seen // period) * period, len(view) - dimension, period)[:_FRESH]
                fits.append((period, Sum.tested(view, terms_of(normal), known, fresh)))
        return fits


@cache
def strides_covering(longest: int, most: int) -> list[int]:
    """A few numbers up to `most`, such that as many as may be of 1 to `longest` divide one of them.

    >>> strides_covering(10, 100)
    [90, 56]
    """
    strides: list[int] = []
    for period in range(longest, 0, -1):
        fitting = [(lcm(stride, period) // stride, k) for k, stride in enumerate(strides)]
        if fitting := [(factor, k) for factor, k in fitting if factor * strides[k] <= most]:
            factor, k = min(fitting)
            strides[k] *= factor
        elif len(strides) < _MOST_STRIDES:
            strides.append(period)
    return strides


def _simplicity(period: int, found: Sum) -> tuple[float, bool, int, int]:
    """A relation that holds in every block holds in every second one too, and in words of another size."""
    return -round(found.strength, 1), bool(found.view.name), period, len(found.terms)


def _explain(period: int, found: Sum) -> list[SumRelation]:
    # One or two values that keep to a grid or to each other are a fault that other checks put better.
    return [SumRelation(**found.evidence(), period=period)] * (len(found.terms) > 2)
