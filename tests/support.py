"""Helpers for the tests of checks."""

import math

import numpy as np
from scipy import stats

from rngtest.stream import Block, IntegerScale


def sound_block(seed, count, resolution=2**32):
    scale = IntegerScale(resolution)
    return Block(np.random.default_rng(seed).integers(0, resolution, count, dtype=scale.dtype), scale)


def word_block(words):
    """Unsigned words at the full width of their type."""
    return Block(words, IntegerScale(256**words.itemsize))


def generated_block(spec, count, seed=None):
    from rngtest.generators import open_generator

    stream = open_generator(spec, seed)
    return Block(stream.read(count), stream.scale)


def best(outcomes):
    return min((outcome for outcome in outcomes if not outcome.skipped), key=lambda outcome: outcome.log_p)


def assert_caught(outcomes):
    """Small enough to fail in any battery."""
    assert best(outcomes).log_p < math.log(1e-12)


def assert_not_eager(runs):
    """`runs` holds the outcomes of one check on many sound sources: none gives small p-values too often."""
    columns = zip(*([outcome.log_p for outcome in outcomes] for outcomes in runs), strict=True)
    for column in columns:
        p = np.exp(column)
        for level in (0.2, 0.05, 0.005, p.min()):
            assert stats.binom.sf(np.sum(p <= level) - 1, len(p), level) > 1e-5, (level, np.sort(p)[:10])
