"""Factoring with a bounded effort. The bound is on the work, so the answer is the same on any machine."""

import functools
import math
from collections import Counter
from typing import NamedTuple

from flint import fmpz

# The elliptic curve method looks for factors up to about this size, and the quadratic sieve splits
# whatever is left if it is no larger than the second. Each takes about a second at worst.
_SMOOTH_BITS = 48
_SIEVE_BITS = 160


class Factors(NamedTuple):
    """Primes with their exponents, and the composite part that could not be split, or 1."""

    primes: dict[int, int]
    rest: int


@functools.lru_cache(maxsize=32)
def factor(number: int) -> Factors:
    """
    >>> factor(360)
    Factors(primes={2: 3, 3: 2, 5: 1}, rest=1)
    """
    primes: Counter[int] = Counter()
    rest = 1
    for part, exponent in fmpz(number).factor_smooth(_SMOOTH_BITS, proved=0):
        if part.is_probable_prime():
            primes[int(part)] += exponent
        elif part.bit_length() <= _SIEVE_BITS:
            primes.update({int(prime): power * exponent for prime, power in part.factor()})
        else:
            rest *= int(part) ** exponent
    return Factors(dict(sorted(primes.items())), rest)


def part_shared_with(number: int, other: int) -> int:
    """The largest divisor of `number` whose primes all divide `other`. It needs no factoring."""
    return math.gcd(pow(other, number.bit_length(), number), number)
