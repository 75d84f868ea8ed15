import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from rngtest.errors import InputError
from rngtest.stream import Block, GridScale, IntegerScale
from rngtest.stream.packing import take_apart
from tests.support import sound_block


@pytest.mark.parametrize("resolution", [2, 6, 10_000, 2**31 - 2, 2**64])
def test_any_resolution_gives_uniforms(resolution):
    assert stats.kstest(sound_block(1, 50_000, resolution).uniform, "uniform").pvalue > 1e-4


def test_the_dither_stays_within_each_value():
    block = sound_block(1, 1000, 6)
    assert (block.uniform * 6).astype(int).tolist() == block.raw.tolist()


@given(st.integers(1, 56).filter(lambda width: width not in (8, 16, 32)), st.integers(0, 99))
def test_packed_bits_come_apart_again(width, seed):
    block = sound_block(seed, 80, 2**width)
    assert take_apart(block.packed, width).tolist() == block.raw.tolist()


def test_signed_words_keep_their_bits():
    signed = Block(np.array([-1, 0, 2**31 - 1], np.int32), IntegerScale(2**32, -(2**31)))
    assert signed.values.tolist() == [2**32 - 1, 0, 2**31 - 1]


def test_rounding_makes_one_cell_of_zero_and_one():
    assert Block(np.array([0, 0.5, 1]), GridScale(100, 100)).values.tolist() == [0, 50, 0]


def test_a_value_outside_the_scale_is_refused():
    with pytest.raises(InputError, match=r"value 7 is not among the integers in 1\.\.6"):
        _ = Block(np.array([1, 7]), IntegerScale(6, 1)).values
