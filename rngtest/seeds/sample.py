"""The first values of several seeds' streams, side by side."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from rngtest.notation.wording import listed
from rngtest.stream import Array, Block, Scale

#: What the tests that hold everything in memory look at, over all seeds.
CORE_VALUES = 1 << 22
_LEAST_WORD_BITS = 12
_JOINED_BITS = 24


@dataclass(frozen=True)
class Sample:
    """`raw` has a row for each seed, in rising order, and a column for each position."""

    seeds: list[int]
    raw: Array
    scale: Scale
    #: For a few seeds, the whole of a stream that was read further.
    far: dict[int, Array] = field(default_factory=dict)

    @property
    def length(self) -> int:
        return self.raw.shape[1]

    @cached_property
    def _core(self) -> Block:
        return Block(self.raw[:, : max(CORE_VALUES // len(self.seeds), 1)].ravel(), self.scale)

    @property
    def uniform(self) -> Array:
        """The first columns, as floats that are exactly uniform if the source is sound."""
        return self._core.uniform.reshape(len(self.seeds), -1)

    @cached_property
    def group(self) -> int:
        """How many outputs make one of `words`. Dice or bits coincide too often to tell anything singly."""
        width = self.scale.width
        return 1 if width >= _LEAST_WORD_BITS else min(_JOINED_BITS // width, self.uniform.shape[1])

    @property
    def width(self) -> int:
        return self.group * self.scale.width

    @cached_property
    def words(self) -> Array:
        """The first columns, as unsigned words of `width` fair bits."""
        bits = self._core.bits.reshape(len(self.seeds), -1)
        if self.group == 1:
            return bits
        count = bits.shape[1] // self.group
        weights = np.uint32(1) << np.arange(self.group, dtype=np.uint32)[::-1] * np.uint32(self.scale.width)
        return bits[:, : count * self.group].reshape(len(bits), count, self.group) @ weights

    def without(self, seeds: Collection[int]) -> "Sample":
        if not seeds:
            return self
        rows = [row for row, seed in enumerate(self.seeds) if seed not in seeds]
        far = {seed: values for seed, values in self.far.items() if seed not in seeds}
        return Sample([self.seeds[row] for row in rows], self.raw[rows], self.scale, far)

    def warmed_up(self) -> "Sample":
        """Each stream without its first eighth, in which a poorly seeded generator may still be mixing."""
        return replace(self, raw=self.raw[:, self.length // 8 :], far={})

    def staggered(self) -> "Sample":
        """Each stream started at another place. That undoes what the seeds did, and keeps the generator."""
        starts = np.random.default_rng(0).integers(
            self.length // 4, self.length * 3 // 4 + 1, len(self.seeds)
        )
        rows = [np.roll(row, -start) for row, start in zip(self.raw, starts, strict=True)]
        return replace(self, raw=np.array(rows), far={})


def seeds_text(seeds: list[int]) -> str:
    """
    >>> seeds_text([0, 1, 2, 3]), seeds_text([0, 10, 20, 30]), seeds_text([4, 9])
    ('0 to 3', '0 to 30 in steps of 10', '4 and 9')
    """
    if len(seeds) < 4 or seeds != list(range(seeds[0], seeds[-1] + 1, seeds[1] - seeds[0])[: len(seeds) + 1]):
        return listed(seeds)
    step = seeds[1] - seeds[0]
    return f"{seeds[0]} to {seeds[-1]}" + (f" in steps of {step}" if step > 1 else "")
