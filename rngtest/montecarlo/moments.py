"""Running means and covariances, merged block by block without losing digits."""

import numpy as np

from rngtest.stream import Array


class Moments:
    """The count, means and covariances of a few quantities that are observed together."""

    def __init__(self, quantities: int = 1) -> None:
        self.count = 0
        self.mean = np.zeros(quantities)
        self._products = np.zeros((quantities, quantities))
        self._low, self._high = np.inf, -np.inf

    def add(self, *columns: Array) -> None:
        values = np.array(columns, dtype=np.float64)
        added = values.shape[1]
        self._low, self._high = min(self._low, values[0].min()), max(self._high, values[0].max())
        # Measured from the first row, so that a constant has a variance of exactly zero.
        origin = values[:, 0].copy()
        values -= origin[:, None]
        offset = values.mean(axis=1)
        values -= offset[:, None]
        shift = origin + offset - self.mean
        share = added / (self.count + added)
        self._products += values @ values.T + np.outer(shift * (self.count * share), shift)
        self.mean += shift * share
        self.count += added

    @property
    def covariance(self) -> Array:
        return self._products / max(self.count - 1, 1)

    def variance(self, quantity: int = 0) -> float:
        return float(self.covariance[quantity, quantity])

    @property
    def largest_share(self) -> float:
        """The part of the first quantity's variance that is due to its single most extreme value."""
        furthest = max(self._high - self.mean[0], self.mean[0] - self._low)
        return float(furthest**2 / self._products[0, 0]) if self._products[0, 0] else 0.0


class GroupMoments:
    """The count, mean and variance of one quantity in each of several groups."""

    def __init__(self, groups: int) -> None:
        self.count = np.zeros(groups)
        self.mean = np.zeros(groups)
        self._squares = np.zeros(groups)

    def add(self, group: Array, values: Array) -> None:
        def sums(weights: Array | None) -> Array:
            return np.bincount(group, weights, len(self.count))

        # As in `Moments`, a value of the group's own is its origin.
        origin = self.mean.copy()
        origin[group] = values
        added, values = sums(None), values - origin[group]
        offset = sums(values) / np.maximum(added, 1)
        shift = origin + offset - self.mean
        share = added / np.maximum(self.count + added, 1)
        self._squares += sums((values - offset[group]) ** 2) + shift * (self.count * share) * shift
        self.mean += shift * share
        self.count += added

    @property
    def variance(self) -> Array:
        return self._squares / np.maximum(self.count - 1, 1)
