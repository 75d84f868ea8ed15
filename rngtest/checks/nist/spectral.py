"""Section 2.6: the discrete Fourier transform."""

from dataclasses import dataclass

import numpy as np

from rngtest.checks.nist import laws
from rngtest.checks.nist.base import NistCheck
from rngtest.checks.nist.sequences import Sequences
from rngtest.checks.nist.summary import Scores
from rngtest.stream import Array

# ln 20, to the reference's digits: a twentieth of the powers should be above this many times their mean.
_THRESHOLD = 2.995732274
_BITS_AT_ONCE = 1 << 20


@dataclass(frozen=True)
class Spectral(NistCheck):
    """Counts the peaks of each sequence's spectrum that stay under a threshold (SP 800-22, 2.6).

    95% should. The reference takes the count as normal with variance 0.95 x 0.05 n / 4, which is too
    small: the powers have a fixed sum, and that makes the divisor 3.79. The verdict uses Bernstein's bound
    with a divisor of 3.6. It catches patterns that repeat.
    """

    name = "nist-spectral"
    title, measure = "FFT", "peaks under the threshold"
    symptom = "The spectrum of the bits has too many or too few high peaks."

    def shortest(self) -> int:
        return 1000

    def score(self, sequences: Sequences) -> Scores:
        from scipy import fft

        n, parts = sequences.length, []
        step = max(1, _BITS_AT_ONCE // n)
        for first in range(0, len(sequences), step):
            # Steps of 1/2 for steps of 1 save a pass, and scale every power by exactly 1/4.
            halves = sequences.bits(slice(first, first + step)) - 0.5
            squares = fft.rfft(halves, overwrite_x=True).view(np.float64)[:, : n // 2 * 2]
            np.square(squares, out=squares)
            parts.append(np.count_nonzero(squares[:, ::2] + squares[:, 1::2] < _THRESHOLD * n / 4, axis=1))
        low = np.concatenate(parts)
        reference = laws.normal((low - 0.95 * n / 2) / (0.95 * 0.05 * n / 4) ** 0.5)
        return Scores(low, reference, self.judge_pool(low, 1, n), low.sum())

    def pool_size(self) -> int:
        return 1

    def judge_pool(self, pool: Array, sequences: int, length: int) -> Array:
        # The mean is off by a small part of one peak a sequence, as the powers are not quite exponential.
        distance = np.maximum(np.abs(pool - 0.95 * sequences * (length // 2)) - sequences / 4, 0)
        return laws.bernstein_bound(distance, sequences * 0.95 * 0.05 * length / 3.6)
