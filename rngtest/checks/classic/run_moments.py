"""The exact mean and covariance of the numbers of runs of each length, in rational arithmetic."""

from fractions import Fraction
from functools import lru_cache
from math import factorial

from flint import fmpq, fmpq_mat


def _mean_at_least(n: int, p: int) -> Fraction:
    """E R_p, where R_p counts the runs of length p or more among n values."""
    return Fraction((n + 1) * p, factorial(p + 1)) - Fraction(p - 1, factorial(p))


def _covariance_at_least(n: int, p: int, q: int) -> Fraction:
    """Cov(R_p, R_q); Knuth, The Art of Computer Programming, volume 2, section 3.3.2."""
    s, mean = p + q, _mean_at_least(n, max(p, q))
    if s > n:
        return mean - _mean_at_least(n, p) * _mean_at_least(n, q)
    both = factorial(p + 1) * factorial(q + 1)
    return (
        mean
        + (n + 1) * (Fraction(s * (1 - p * q) + p * q, both) - Fraction(2 * s, factorial(s + 1)))
        + Fraction(2 * (s - 1), factorial(s))
        + Fraction((s * s - s - 2) * p * q - s * s - p * p * q * q + 1, both)
    )


@lru_cache(maxsize=64)
def run_moments(n: int, classes: int) -> tuple[fmpq_mat, fmpq_mat]:
    """The mean (a column) and covariance of the counts of runs of length 1, 2, ..., `classes` or more."""

    def matrix(rows: list[list[Fraction]]) -> fmpq_mat:
        return fmpq_mat([[fmpq(entry.numerator, entry.denominator) for entry in row] for row in rows])

    lengths = range(1, classes + 1)
    # G_p = R_p - R_(p+1), but for the last.
    exactly = fmpq_mat([[(q == p) - (q == p + 1) for q in lengths] for p in lengths])
    mean = matrix([[_mean_at_least(n, p)] for p in lengths])
    covariance = matrix([[_covariance_at_least(n, p, q) for q in lengths] for p in lengths])
    return exactly * mean, exactly * covariance * exactly.transpose()
