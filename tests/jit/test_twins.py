"""Each twin gives exactly what its kernel gives, on sound and on degenerate data of any length."""

import copy
import importlib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rngtest
from rngtest.checks.streaming.fingerprints import _MULTIPLIERS, SLOTS
from rngtest.jit import Kernel

ROOT = Path(rngtest.__file__).parent
LENGTHS = st.integers(0, 140) | st.sampled_from([2047, 2048, 2049, 4096, 4101, 9000])
TEXTURES = ["sound", "sparse", "dense", "few values", "zeros", "ones"]


class Maker:
    """Arguments of one length and texture."""

    def __init__(self, seed, length, texture):
        self.rng, self.length, self.texture = np.random.default_rng(seed), length, texture

    def words(self, dtype="u8", shape=None, least=0):
        shape = self.length + least if shape is None else shape
        a, b, c = (self.rng.integers(0, np.iinfo(dtype).max, shape, dtype, endpoint=True) for _ in "abc")
        few = self.rng.choice(a.ravel()[:3], shape) if a.size else a
        made = [a, a & b & c, a | b | c, few, a & 0, a | ~a]
        return made[TEXTURES.index(self.texture)]

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def number(self, low, high):
        return int(self.rng.integers(low, high + 1))


def cells(m):
    dimension, bits = m.pick((2, 22), (4, 11), (8, 6))
    return m.words(m.pick("u4", "u8")), m.length // dimension, dimension, bits, m.number(0, 10)


def chosen(m):
    step = m.pick(1, 4)
    return m.words(f"u{step}"), _MULTIPLIERS[: 8 // step], np.uint32(2 ** m.number(24, 31)), m.number(16, 999)


def look_up(m):
    table = np.zeros((SLOTS >> 8, 2), np.uint64)
    table[:64] = m.words(shape=(64, 2)) % 4
    return (
        table,
        m.words(shape=(m.length, 3)) % np.uint64([2**20, 64, 4]),
        m.number(0, 2**40),
        m.number(0, 17),
    )


def fitted(m):
    bits = m.words("u1", least=1) & 1
    return bits, m.number(len(bits) // 2, len(bits))


def lag_search(m):
    """Half of the time with a relation, which shows only within the tolerance once low bits are dropped."""
    values, bits = m.words("u4", least=40).astype(np.int64), m.pick(32, 16, 8)
    if m.pick(False, True):
        long, short, combine = m.number(9, 20), m.number(1, 8), m.pick(np.add, np.subtract, np.bitwise_xor)
        for i in range(long, len(values)):
            values[i] = combine(values[i - long], values[i - short]) % 2**32
    values = values >> 32 - bits << 32 - bits
    steps = np.stack([np.diff(values) % 2**32, values[1:] ^ values[:-1]])
    tolerance = max(m.pick(0, 3, 5) << 32 - bits, 1 << 15)
    return steps, len(values) - 2, min(len(values) - 12, 500), m.number(2, 10), tolerance, m.pick(4, 5)


def erasures(m):
    """The bits obey the recurrence only by luck, as those of a sound source do."""
    degree, count = m.number(1, 150), m.length % 300 + 1
    sums = np.zeros((degree + 2 * count, 3), np.uint64)
    sums[:degree] = m.words(shape=(degree, 3)) & np.array([2**64 - 1, 255, 1], np.uint64)
    lags, equations = np.unique([m.number(1, degree), degree]), degree + 2 * np.arange(count)
    return sums, lags, equations, m.words("u1", count) & 1, np.full(count, -1, np.int8)


def places_below(m):
    values = m.words(m.pick("u4", "u8"))
    return values, ~values.dtype.type(0) >> m.number(0, 8)


def stuck(m):
    words = m.words(m.pick("u4", "u8"), least=1)
    return words, ~words.dtype.type(0)


def squared(m):
    transform = m.words("u4", (4, 2 * m.length + 2)).astype(np.float32).view(np.complex64) / 7
    return transform, m.rng.random(), np.zeros((4, m.length), np.float32)


def walsh_count(m):
    span, low, field = m.pick((5, 1, 2), (3, 0, 4), (2, 6, 0), (1, 3, 9))
    return m.words(), np.ones(1 << span * (low + field), np.int32), span, low, field, m.number(low, 50)


def agreements(m):
    levels, reach = m.pick(2**32, 2**31 - 1, 10**9), m.number(1, 40)
    words = (m.words("u4", least=2 * reach + 1) % np.uint64(levels)).astype(np.uint32)
    return words, *m.rng.integers(0, m.length + 1, (2, m.number(0, 9))), reach, levels


def packing(m):
    width = m.number(1, 63)
    return m.words() >> 64 - width, width


ARGUMENTS = {
    "approximations._ones_of_triples": lambda m: [m.words(shape=(3, m.number(1, 9), m.length % 99))],
    "berlekamp_massey._fitted": fitted,
    "birthday._cells": cells,
    "birthday._collisions": lambda m: (m.words() >> 64 - (bits := m.number(20, 48)), bits),
    "bit_cycle._marks": lambda m: [m.words("u1") * m.pick(np.uint8(1), m.words("u1") >> 7)],
    "bit_cycle._one_bit": lambda m: (m.words("u4"), np.uint32(1 << m.number(0, 31))),
    "bit_fields._join_nibbles": lambda m: [m.words("u2")],
    "bit_fields._low_bytes": lambda m: (m.words(m.pick("u4", "u8")), m.number(0, 24)),
    "bit_memory._count_same": lambda m: (m.words(least=1), np.array([1, m.number(2, 63), 64])),
    "bit_pairs._count_differing": lambda m: (m.words(shape=(64, m.length % 99 + 2)), m.number(1, 2)),
    "bit_pairs._transpose": lambda m: [m.words(shape=(64, m.length % 99))],
    "coincidences._agreements": agreements,
    "coupon_collector._set_lengths": lambda m: (m.words("u1").astype(int) % (k := m.number(2, 8)), k, 30),
    "distances._distances": lambda m: (m.words(m.pick("u4", "u8")), np.arange(m.number(0, 3), 17)),
    "elimination._eliminate": lambda m: [m.words(shape=(3, m.number(1, 3), m.length % 150))],
    "erasures._solve": erasures,
    "field_check._add": lambda m: (m.words("u4").astype(np.int64), m.words("u4").view(np.int32)),
    "fingerprints._chosen": chosen,
    "fingerprints._fingerprints": lambda m: (m.words(least=5), np.arange(0, 8 * m.length, 7), m.number(1, 3)),
    "fingerprints.look_up": look_up,
    "folded_products._count": lambda m: [m.words(m.pick("u4", "u8"))],
    "frequency._histogram": lambda m: [m.words("u2")],
    "gaps._count_gaps": lambda m: [m.words("u2", m.length * m.pick(1, 58))],
    "histories._count_histories": lambda m: (
        m.words("u1", m.length * m.pick(1, 65)) % 3,
        np.ones(3**9, "i4"),
    ),
    "histories._graded": lambda m: (m.words(m.pick("u1", "u2")) % 130, m.number(0, 64), m.number(64, 130)),
    "histories._ones_in_bytes": lambda m: [m.words()],
    "histories._remainders": lambda m: [m.words(m.pick("u1", "u2"))],
    "histories._sum_of_halves": lambda m: m.pick((m.words("u2"), 8), (m.words("u4"), 16)),
    "kendall._inversions": lambda m: [np.argsort(m.words(), kind="stable")],
    "lagged._search": lag_search,
    "lanes.count_ones": lambda m: (m.words(), m.pick(1, 16, 300, 2048)),
    "packing.string_together": packing,
    "parity._best_pair": lambda m: (m.words(shape=(4, m.length % 400 + 2)), m.words(shape=4)),
    "periodic._peaks": lambda m: [m.words("u1", (3, m.length + 1)).astype(np.float32) / 7],
    "periodic._spread_bits": lambda m: (m.words(), np.int64(m.number(0, 60)), np.ones((4, m.length), "f4")),
    "periodic._squared": squared,
    "small_values._places_below": places_below,
    "stuck._count": stuck,
    "thin_cells.count_into": lambda m: (np.ones(256, m.pick("u4", "i8")), m.words("u4") % 256),
    "walsh._count": walsh_count,
    "walsh.transformed": lambda m: [m.words("u1", 1 << m.length % 11).astype(m.pick("i4", "i8"))],
    "wide_collisions._sieved": lambda m: [m.words("u4")],
}
#: These use their argument as scratch space, and their callers give them one to spare.
SCRIBBLERS = {"erasures._solve", "walsh.transformed"}


def twinned():
    for path in sorted(ROOT.rglob("*.py")):
        if ".twin\n" in path.read_text():
            name = ".".join(path.relative_to(ROOT.parent).with_suffix("").parts)
            for member in vars(importlib.import_module(name)).values():
                if isinstance(member, Kernel) and member.in_numpy and member.__module__ == name:
                    yield pytest.param(member, id=f"{path.stem}.{member.__name__}")


def assert_same(ours, theirs):
    assert type(ours) is type(theirs)
    if isinstance(ours, tuple | list):
        for pair in zip(ours, theirs, strict=True):
            assert_same(*pair)
    else:
        np.testing.assert_array_equal(ours, theirs, strict=True)


@pytest.mark.parametrize("kernel", list(twinned()))
def test_a_twin_has_the_results_and_effects_of_its_kernel(kernel, request):
    name, served = request.node.callspec.id, []

    @settings(max_examples=max(25, settings().max_examples // 2))
    @given(st.builds(Maker, st.integers(0, 2**32), LENGTHS, st.sampled_from(TEXTURES)))
    def check(maker):
        ours = ARGUMENTS[name](maker)
        theirs = copy.deepcopy(ours)
        result = kernel.in_numpy(*ours)
        if result is not NotImplemented:
            served.append(maker)
            assert_same(result, kernel.compiled(*theirs))
        if name not in SCRIBBLERS:
            assert_same(ours, theirs)

    check()
    assert served
