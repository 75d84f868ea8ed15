"""Words that are the exclusive or of the two halves of a product."""

import math

import numpy as np
import pytest
from scipy import stats

from rngtest.checks.binary.folded_products import FoldedProducts
from tests import weak
from tests.support import assert_caught, assert_not_eager, sound_block, word_block


def folded(product, width):
    return (product ^ product >> width) & 2**width - 1


def test_the_counts_are_those_of_a_plain_loop_over_the_bytes():
    words, counts = weak.noise(20_000, 32), np.zeros((257, 7, 2))
    for before, word in zip(words.tolist(), words[1:].tolist(), strict=False):
        parts = word.to_bytes(4)
        if common := [bit for bit in range(7) if all(part >> bit & 1 for part in parts)]:
            counts[before % 257, common[0], sum(part >> common[0] + 1 & 1 for part in parts) % 2] += 1
    pooled, apart, *_ = FoldedProducts().assess(word_block(words))
    p = stats.binomtest(int(counts[..., 0].sum()), int(counts.sum())).pvalue
    assert math.exp(pooled.log_p) == pytest.approx(p)
    squares = [sum(stats.chisquare(cell).statistic for cell in row if cell.any()) for row in counts]
    assert apart.statistic == pytest.approx(max(squares))


@pytest.mark.parametrize("count", [1 << 18, 1 << 20])
def test_sound_sources_give_no_excess_of_small_p_values(count):
    assert_not_eager(FoldedProducts().assess(sound_block(seed, count)) for seed in range(120))


@pytest.mark.parametrize("increments", [(None, None), (None, 0x9E3779B9), (0x7F4A7C15, 0x2545F491)])
def test_a_folded_product_of_noise_or_of_counters_leans(increments):
    first, second = (
        np.arange(1 << 23, dtype=np.uint64) * step % 2**32 if step else weak.noise(1 << 23, 32, seed)
        for seed, step in enumerate(increments)
    )
    words = folded(first.astype(np.uint64) * second, 32).astype(np.uint32)
    pooled, *_ = FoldedProducts().assess(word_block(words))
    assert_caught([pooled])
    assert pooled.explain().details["share"] > 0.5


@pytest.mark.parametrize("offset", [0, 0x3C6EF372])
def test_the_remainder_that_makes_a_factor_a_multiple_of_257_is_named(offset):
    words = [1]
    for factor in weak.noise(1 << 18, 32).tolist():
        words.append(folded(abs(words[-1] - offset) * factor, 32))
    _, apart, *_ = FoldedProducts().assess(word_block(np.array(words, np.uint32)))
    assert_caught([apart])
    assert apart.explain().details["remainder"] == offset % 257


def test_it_shows_in_64_bit_words():
    """Only the pairs that tell are made: those whose first word is a multiple of 257."""
    firsts, factors = weak.noise(1 << 17, 64) // 257 * 257, weak.noise(1 << 17, 64, seed=2)
    seconds = folded(firsts.astype(object) * factors.astype(object), 64).astype(np.uint64)
    *_, apart = FoldedProducts().assess(word_block(np.stack([firsts, seconds], axis=1).ravel()))
    assert_caught([apart])
    assert apart.explain().details == {"test": "folded-products", "word_bits": 64, "remainder": 0}


def test_a_second_multiplication_is_sound():
    product = weak.noise(1 << 22, 32).astype(np.uint64) * weak.noise(1 << 22, 32, seed=2)
    words = weak.mixed(folded(product, 32), 32).astype(np.uint32)
    assert min(outcome.log_p for outcome in FoldedProducts().assess(word_block(words))) > -10


def test_independent_words_that_lean_are_not_said_to_depend_on_each_other():
    words = weak.noise(1 << 20, 32)
    parts = words.view(np.uint8).reshape(-1, 4).T
    words[(np.bitwise_and.reduce(parts) & 1 == 1) & (np.bitwise_xor.reduce(parts) & 2 != 0)] ^= 2
    _, apart, *_ = FoldedProducts().assess(word_block(words))
    assert_caught([apart])
    assert "depend" not in apart.explain().seen
    assert apart.explain().seen.endswith("Of the others, 100% have.")
