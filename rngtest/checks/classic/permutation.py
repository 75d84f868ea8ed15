"""Knuth's permutation test."""

from dataclasses import dataclass
from math import factorial

import numpy as np

from rngtest.checks.base import Outcome, SampleCheck, parameter
from rngtest.checks.classic.cells import LEAST_MEAN, fit, tuples
from rngtest.stream import Block, Scale


@dataclass(frozen=True)
class Permutation(SampleCheck):
    """Whether small groups of values come in every order equally often.

    Each group of t values has one of t! orders, whose counts are judged by chi-square. t is the largest,
    up to `group`, that leaves 20 groups to an order. Catches Fibonacci generators, in which some orders
    never occur.
    """

    name = "permutation"
    symptom = "Consecutive values come in some orders more often than in others."

    group: int = parameter(5, 3, 8)

    def least(self, scale: Scale) -> int:
        return _least(3)

    def assess(self, block: Block) -> list[Outcome]:
        size = max(t for t in range(3, self.group + 1) if len(block) >= _least(t))
        columns = np.ascontiguousarray(tuples(block.uniform, size).T)
        # The Lehmer code of each group, read as a number in the factorial base.
        orders = np.zeros(columns.shape[1], np.int64)
        for place in range(size - 1):
            orders = orders * (size - place) + (columns[place + 1 :] < columns[place]).sum(axis=0)
        return [fit(np.bincount(orders, minlength=factorial(size)), None, {"group": size})]


def _least(size: int) -> int:
    return size * factorial(size) * LEAST_MEAN
