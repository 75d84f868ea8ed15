"""The five figures of John Walker's `ent`, over any number of bytes."""

import math
from dataclasses import dataclass

import numpy as np

from rngtest.stream import Array

_POINT_BYTES = 6
_RADIUS = 2**24 - 1


@dataclass(frozen=True)
class EntFigures:
    """None stands for a figure that the bytes do not define."""

    #: Bits a byte.
    entropy: float
    #: Of the 256 byte counts, so with 255 degrees of freedom.
    chi_square: float
    mean: float
    #: From points of two 24-bit coordinates, and the share of them in the quarter circle.
    monte_carlo_pi: float | None
    #: Of each byte with the next, and of the last with the first.
    serial_correlation: float | None


class Ent:
    """Sums in exact integers, so that the figures do not depend on how the bytes are cut."""

    def __init__(self) -> None:
        self.size = 0
        self._counts = np.zeros(256, np.int64)
        self._products = self._inside = self._first = self._last = 0
        self._unplaced = np.empty(0, np.uint8)

    def update(self, data: Array) -> None:
        if not len(data):
            return
        if not self.size:
            self._first = int(data[0])
        self.size += len(data)
        self._counts += np.bincount(data, minlength=256)
        products = np.multiply(data[:-1], data[1:], dtype=np.uint16).sum(dtype=np.int64)
        self._products += self._last * int(data[0]) + int(products)
        self._last = int(data[-1])

        data = np.concatenate([self._unplaced, data])
        whole = len(data) // _POINT_BYTES * _POINT_BYTES
        self._unplaced = data[whole:]
        high, middle, low = (data[offset:whole:3].astype(np.int64) for offset in range(3))
        squares = (high << 16 | middle << 8 | low) ** 2
        self._inside += int(np.count_nonzero(squares[::2] + squares[1::2] <= _RADIUS**2))

    def figures(self) -> EntFigures:
        size, counts = self.size, self._counts.tolist()
        total, squares = (sum(count * byte**power for byte, count in enumerate(counts)) for power in (1, 2))
        spread = size * squares - total**2
        covariance = size * (self._products + self._last * self._first) - total**2
        points = size // _POINT_BYTES
        return EntFigures(
            entropy=sum(count / size * math.log2(size / count) for count in counts if count),
            chi_square=(256 * sum(count**2 for count in counts) - size**2) / size,
            mean=total / size,
            monte_carlo_pi=4 * self._inside / points if points else None,
            serial_correlation=covariance / spread if spread else None,
        )
