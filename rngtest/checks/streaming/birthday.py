"""Marsaglia's birthday spacings."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from rngtest import tails
from rngtest.checks.base import NotApplicable, Outcome, State, parameter
from rngtest.checks.streaming.share import SharedCheck
from rngtest.findings.pattern import Pattern
from rngtest.jit import kernel, made_of, u64
from rngtest.stream import Array, Block, Scale

_LEAST_POINTS = 4096
_MOST_POINTS = 1 << 16
# The mean is exact only to about this share, which many blocks would otherwise come to see.
_SLACK = 0.005
_BUCKET_BITS = 17
_MOST_TO_INSERT = 64
_SLOT_BITS = 19
_GOLDEN = u64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class _Cube:
    """Points of `dimension` words, of which the top or the low `bits` bits are used."""

    dimension: int
    bits: int
    top: bool
    word_bits: int

    def __str__(self) -> str:
        return f"the {'top' if self.top else 'low'} {self.bits} bits of {self.word_bits}-bit words"


@dataclass(frozen=True)
class BirthdaySpacings(SharedCheck):
    """Whether points made of several words are spaced as irregularly as chance would space them.

    Numbers the cells of a cube, sorts the cells that n points fall into, and counts equal spacings
    between neighbours. With k cells, and n^2 far below k, the count is Poisson with mean n^3 / 4k. Each block
    is used for one of the `dimensions`, on the top or the low bits. Catches lattices that are bent or
    partly hidden, as in quadratic generators and LCGs with a weak scrambler.
    """

    name = "birthday-spacings"
    symptom = "Points made of several words lie too regularly."
    thinning = 2

    first: int = parameter(64, 1, 1 << 30)
    every: int = parameter(16, 1, 1 << 20)
    dimensions: tuple[int, ...] = parameter((1, 2, 3, 4, 8), 1, 16)

    def least(self, scale: Scale) -> int:
        return (
            min(
                (
                    -(-_LEAST_POINTS * c.dimension * c.word_bits // scale.width) + 64
                    for c in self._cubes(scale)
                ),
                default=0,
            )
            or _too_coarse()
        )

    def start(self, scale: Scale) -> State:
        # Equal spacings, their mean, and the points.
        return {"totals": np.zeros((len(self._cubes(scale)), 3))}

    def count(self, block: Block) -> State:
        cubes = self._cubes(block.scale)
        totals = np.zeros((len(cubes), 3))
        for row in [self.turn(block, len(cubes))] if block.start else range(len(cubes)):
            cube = cubes[row]
            words = block.words.view(f"u{cube.word_bits // 8}") if block.scale.is_dense else block.bits
            points = min(len(words) // cube.dimension, _MOST_POINTS, _most_points(cube))
            if points >= _LEAST_POINTS:
                shift = cube.word_bits - cube.bits if cube.top else 0
                cells = _cells(words, points, cube.dimension, cube.bits, shift)
                mean = (points - 1) * (points - 2) * points / 4 / 2.0 ** (cube.dimension * cube.bits)
                totals[row] = _collisions(cells, cube.dimension * cube.bits), mean, points
        return {"totals": totals}

    def evaluate(self, state: State, scale: Scale) -> list[Outcome]:
        judged = [
            (
                tails.either_side(
                    tails.poisson_lower(int(count), mean * (1 - _SLACK)),
                    tails.poisson_upper(int(count), mean * (1 + _SLACK)),
                ),
                int(count),
                mean,
                int(points),
                cube,
            )
            for cube, (count, mean, points) in zip(self._cubes(scale), state["totals"].tolist(), strict=True)
            if points
        ]
        log_p, count, mean, points, cube = min(judged, key=lambda entry: entry[0])
        params = {"dimension": cube.dimension, "bits": str(cube)}
        explain = partial(_explain, cube, count, mean, log_p, points)
        return [
            Outcome(
                count,
                tails.corrected(log_p, len(judged)),
                "the number of equal spacings",
                mean,
                params,
                explain,
            )
        ]

    def _cubes(self, scale: Scale) -> list[_Cube]:
        cubes = []
        for word_bits in (32, 64) if scale.is_dense else (scale.width,):
            for dimension in self.dimensions:
                # So many cells that a block's points give about one equal spacing.
                points = min((1 << 23) // max(word_bits, 16) // dimension, _MOST_POINTS)
                bits = min(round((3 * np.log2(points) - 2) / dimension), word_bits)
                if bits * dimension >= 34:
                    cubes += [_Cube(dimension, bits, top, word_bits) for top in {True, bits == word_bits}]
        return cubes


def _most_points(cube: _Cube) -> int:
    """More would give over 8 equal spacings a block, or points in the same cell, and the law would bend."""
    return int(2 ** ((cube.dimension * cube.bits + 5) / 3))


def _too_coarse() -> int:
    raise NotApplicable("needs values with more bits, or more dimensions")


@kernel
def _cells(words: Array, points: int, dimension: int, bits: int, shift: int) -> Array:
    cells = np.zeros(points, np.uint64)
    mask = ~u64(0) >> u64(64 - bits)
    for axis in range(dimension):
        column = words[axis::dimension]
        for i in range(points):
            cells[i] = cells[i] << u64(bits) | u64(column[i]) >> u64(shift) & mask
    return cells


@_cells.twin
def _(words: Array, points: int, dimension: int, bits: int, shift: int) -> Array:
    fields = words[: points * dimension].reshape(points, dimension).astype(np.uint64) >> u64(shift)
    cells = np.zeros(points, np.uint64)
    for column in fields.T:
        cells = cells << u64(bits) | column & u64((1 << bits) - 1)
    return cells


@kernel
def _by_top_bits(cells: Array, shift: int) -> tuple[Array, int]:
    ends = np.zeros(1 << _BUCKET_BITS, np.uint32)
    for cell in cells:
        ends[cell >> u64(shift)] += 1
    most = total = 0
    for bucket in range(len(ends)):
        most, total = max(most, ends[bucket]), total + ends[bucket]
        ends[bucket] = total
    ordered = np.empty_like(cells)
    for cell in cells:
        ends[cell >> u64(shift)] -= 1
        ordered[ends[cell >> u64(shift)]] = cell
    return ordered, most


@kernel
def _by_insertion(cells: Array) -> Array:
    for i in range(1, len(cells)):
        cell, place = cells[i], i
        while place and cells[u64(place - 1)] > cell:
            cells[u64(place)] = cells[u64(place - 1)]
            place -= 1
        cells[u64(place)] = cell
    return cells


@kernel
def _equal_spacings(ordered: Array) -> int:
    """How many spacings equal an earlier one. A slot of the hash table holds where a spacing ends."""
    # `_MOST_POINTS` lets every place fit 16 bits.
    slots, equal = np.zeros(1 << _SLOT_BITS, np.uint16), 0
    for end in range(1, len(ordered)):
        spacing = ordered[end] - ordered[end - 1]
        slot = spacing * _GOLDEN >> u64(64 - _SLOT_BITS)
        while slots[slot] and ordered[slots[slot]] - ordered[slots[slot] - 1] != spacing:
            slot = slot + u64(1) & u64(len(slots) - 1)
        equal += slots[slot] != 0
        slots[slot] = end
    return equal


def _explain(cube: _Cube, count: int, mean: float, log_p: float, points: int) -> Pattern:
    manner = "regularly" if count > mean else "irregularly"
    observation = (
        f"Points made of {cube}, {cube.dimension} at a time, lie too {manner}: "
        f"{count:,} of the spacings between them are equal, where chance gives {mean:,.1f}."
    )
    figures = {"dimension": cube.dimension, "bits": str(cube)}
    return Pattern(
        kind="spacings",
        test=BirthdaySpacings.name,
        observation=observation,
        figures=figures,
        log_p=log_p,
        count=points * cube.dimension,
    )


@made_of(_by_top_bits, _by_insertion, _equal_spacings)
def _collisions(cells: Array, bits: int) -> int:
    """Cells that are spread evenly sort in linear time, by their top bits and then by insertion."""
    nearly, most_in_a_bucket = _by_top_bits(cells, bits - _BUCKET_BITS)
    return _equal_spacings(_by_insertion(nearly) if most_in_a_bucket <= _MOST_TO_INSERT else np.sort(nearly))


@_collisions.twin
def _(cells: Array, bits: int) -> int:
    spacings = np.sort(np.diff(np.sort(cells)))
    return int(np.count_nonzero(spacings[1:] == spacings[:-1]))
