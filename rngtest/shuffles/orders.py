"""Calling a shuffle many times, and keeping the orders that it gives."""

import numbers
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from rngtest.errors import InputError, UsageError
from rngtest.shuffles.statistics import LEAST_EXPECTED
from rngtest.stream import Array

Shuffle = Callable[[list[int]], Any]

SIZES = (2, 3, 5, 12, 52)
LARGEST_SIZE = 1000

_MOST_TRIALS = 30_000
_MOST_ITEMS = 600_000
_MOST_KEPT = 1 << 26


class NotAPermutation(Exception):
    """The shuffle lost or repeated an item. The message says what it gave."""


def plan(size: int | Sequence[int], trials: int | None) -> dict[int, int]:
    """The number of shuffles for each length of list."""
    sizes = list(size) if isinstance(size, Sequence) else [size]
    if not sizes or not all(isinstance(n, numbers.Integral) and 2 <= n <= LARGEST_SIZE for n in sizes):
        raise UsageError(
            f"size must be from 2 to {LARGEST_SIZE:,}, or a list of such, not {size!r}. Change it."
        )
    least, most = max(LEAST_EXPECTED * max(sizes), 200), _MOST_KEPT // max(sizes)
    if trials is not None and not (isinstance(trials, numbers.Integral) and least <= trials <= most):
        raise UsageError(f"For lists of {max(sizes)}, trials must be from {least:,} to {most:,}. Change it.")
    usual = {int(n): max(min(_MOST_TRIALS, _MOST_ITEMS // n), LEAST_EXPECTED * n) for n in sorted(sizes)}
    return {n: int(trials or count) for n, count in usual.items()}


def collect(shuffle: Shuffle, size: int, trials: int) -> Array:
    """A row for each shuffle of a fresh list 0 .. size - 1: the item at each position."""
    items = list(range(size))
    orders = np.empty((trials, size), np.int16)
    for trial in range(trials):
        given = items.copy()
        try:
            returned = shuffle(given)
            order = returned.tolist() if isinstance(returned, np.ndarray) else returned
            order = list(order) if isinstance(order, Iterable) else given
        except Exception as error:
            raise InputError(
                f"The shuffle raised {type(error).__name__} on a list of {size}: {error}. "
                "It must take one list; if only one length will do, give that as size."
            ) from error
        if not _holds_each_once(order, items):
            raise NotAPermutation(
                f"A list of {size} came back as {order!r:.200}: items are lost or repeated."
            )
        orders[trial] = order
    return orders


def _holds_each_once(order: list[Any], items: list[int]) -> bool:
    try:
        return sorted(order) == items
    except (TypeError, ValueError):
        return False
