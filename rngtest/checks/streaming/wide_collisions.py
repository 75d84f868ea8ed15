"""Words and their wide parts that come again, however far apart in a long run."""

from dataclasses import dataclass, replace

import numpy as np

from rngtest.checks.base import Outcome, State, StreamCheck
from rngtest.checks.streaming.bit_fields import ALL_BITS
from rngtest.checks.streaming.thin_cells import LEAST_MEAN, count_into, judge_cells
from rngtest.jit import kernel, mask_clear, trailing_zeros, u64
from rngtest.stream import Array, Block, Scale

# Words are kept if bits 18 to 23 are 0. Those lie in each of the parts, so a part keeps all its repeats.
_SIEVE, _KEPT_SHARE = 0x00FC0000, 64
_LOW_BITS = 18


@dataclass(frozen=True)
class _Part:
    name: str
    bits: int
    cells: int


_LOW = _Part("patterns in the low 24 bits of 32-bit words", 24, 1 << 18)
_TOP = _Part("patterns in the top 24 bits of 32-bit words", 24, 1 << 18)
_WORD = _Part("32-bit words", 32, 1 << 22)


@dataclass(frozen=True)
class WideCollisions(StreamCheck):
    """Whether 32-bit words, and their low and top 24 bits, meet as often as they should in the whole run.

    Counts a fixed sample of the patterns in all the data, and never starts afresh, so the pairs that it
    compares grow with the square of the run. Pearson's statistic has the gamma law with its first three
    moments. Catches a generator whose words are spread evenly over its period, after about a 40th of the
    period for 24 bits and a 200th for 32: states of 36 to 48 bits.
    """

    name = "wide-collisions"
    takes_spans = True
    symptom = "Wide patterns are spread too evenly, or not evenly enough."

    def concerns(self, scale: Scale) -> bool:
        return scale.is_binary and scale.is_dense

    def least(self, scale: Scale) -> int:
        return _values_for(_LOW, scale)

    def start(self, scale: Scale) -> State:
        # A count passes 2^32 only where a source has failed every other test long before.
        return {part.name: np.zeros(part.cells, np.uint32) for part in (_LOW, _TOP, _WORD)}

    def tally(self, block: Block) -> State:
        return {"kept": _sieved(block.words.view(np.uint32))}

    def absorb(self, state: State, tally: State) -> None:
        low, top = tally["kept"] & (1 << _LOW_BITS) - 1, tally["kept"] >> 24
        count_into(state[_LOW.name], low)
        count_into(state[_TOP.name], top << _LOW_BITS - 8 | low >> 8)
        count_into(state[_WORD.name], (top << _LOW_BITS | low)[top < _WORD.cells >> _LOW_BITS])

    def evaluate(self, state: State, scale: Scale) -> list[Outcome]:
        words, outcomes = _KEPT_SHARE * int(state[_LOW.name].sum(dtype=np.int64)), []
        for part in (_LOW, _TOP, _WORD):
            if words < 2**part.bits * LEAST_MEAN or not state[part.name].any():
                outcome = Outcome(0, 0, "", skipped=f"needs {_values_for(part, scale):,} values")
            else:
                outcome = judge_cells(state[part.name], self.name, part.name, words)
            outcomes.append(replace(outcome, params={"of": part.name}))
        return outcomes


def _values_for(part: _Part, scale: Scale) -> int:
    """Twice the least, since the number of words is known only from those that are kept."""
    return ALL_BITS.values_for(int(8 * 2**part.bits * LEAST_MEAN), scale)


@kernel
def _sieved(words: Array) -> Array:
    """`words[words & _SIEVE == 0]`, less a last part of under 64 words."""
    kept, count = np.empty(len(words), np.uint32), 0
    for start in range(0, len(words) - 63, 64):
        mask = mask_clear(words, start, np.uint32(_SIEVE))
        while mask:
            kept[count] = words[start + trailing_zeros(mask)]
            count += 1
            mask &= mask - u64(1)
    return kept[:count].copy()


@_sieved.twin
def _(words: Array) -> Array:
    whole = words[: len(words) & ~63]
    return whole[whole & _SIEVE == 0]
