"""A stream as a supply of uniforms, for samplers and simulations."""

import numpy as np

from rngtest.errors import SourceExhaustedError
from rngtest.stream.base import Stream
from rngtest.stream.scale import BELOW_ONE, Array


class Uniforms:
    """Draws one uniform from each value, strictly between 0 and 1.

    Each is the middle of its value's cell. Nothing is added, so a simulation meets the source as it is.
    """

    def __init__(self, stream: Stream) -> None:
        self.stream = stream

    def draw(self, count: int) -> Array:
        """Exactly `count` uniforms. Where the source has fewer, raises and leaves those in it."""
        available = len(self.stream.peek(count))
        if available < count:
            raise SourceExhaustedError(
                f"{self.stream.name!r} ended after {self.stream.values_read + available:,} values, "
                f"and at least {count - available:,} more are needed. Give more data, or ask for less."
            )
        return self.draw_at_most(count)

    def draw_at_most(self, count: int) -> Array:
        """`count` uniforms, or as many as the source still has."""
        scale = self.stream.scale
        raw = self.stream.read(count)
        if not len(raw):
            return np.empty(0)
        indices, cells = scale.indices(raw), scale.resolution
        if cells == 2**64:
            indices, cells = (indices >> np.uint64(12)).view(np.int64), 2**52
        uniforms = np.add(indices, 0.5, dtype=np.float64)
        uniforms *= 1 / cells
        return np.minimum(uniforms, BELOW_ONE, out=uniforms) if cells > 2**52 else uniforms
