"""Finding a uniform's place in a table of probabilities, in constant time."""

import numpy as np

from rngtest.stream import Array


class Guide:
    """Chen and Asau's guide table: for each slice of (0, 1), the first entry that reaches into it."""

    def __init__(self, probabilities: Array) -> None:
        self.cumulative = np.cumsum(probabilities)
        self.cumulative /= self.cumulative[-1]
        self._slices = 1 << min(max((16 * len(probabilities)).bit_length(), 12), 18)
        self._first = np.searchsorted(self.cumulative, np.arange(self._slices + 1) / self._slices)

    def find(self, u: Array) -> Array:
        """For each u in (0, 1], the first entry whose cumulative probability is u or more."""
        entries = self._first.take((u * self._slices).astype(np.intp))
        short = np.flatnonzero(self.cumulative.take(entries) < u)
        entries[short] = np.searchsorted(self.cumulative, u[short])
        return entries
