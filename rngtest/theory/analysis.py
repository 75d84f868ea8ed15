"""All that `rngtest lcg` works out, as one record."""

from dataclasses import dataclass

from rngtest.errors import UsageError
from rngtest.generators.known import lcg_name
from rngtest.generators.settings import DEFAULT_SEED
from rngtest.theory.period import Condition, hull_dobell, longest_period, period, sequence
from rngtest.theory.spectral import DIMENSIONS, Spectrum, spectral_modulus, spectral_test

MAX_MODULUS_BITS = 1024


@dataclass(frozen=True)
class Analysis:
    """The fields are those of `rngtest lcg --json`."""

    a: int
    c: int
    m: int
    seed: int
    name: str | None
    #: None where a number could not be factored. That number is `unfactored`; the period is then a
    #: multiple of `period_multiple_of`, and divides `period_divides` if that is known.
    period: int | None
    lead_in: int
    period_multiple_of: int
    period_divides: int | None
    unfactored: int | None
    #: Whether the period is m, which the three conditions decide.
    full_period: bool
    hull_dobell: list[Condition]
    #: The most that any multiplier gives with this m, with an increment or without one as the case is.
    longest_period: int | None
    spectral_modulus: int
    spectral: list[Spectrum]


def analyse_lcg(*, a: int, m: int, c: int = 0, seed: int = DEFAULT_SEED) -> Analysis:
    """The period from x_0 = `seed`, and the spectral test in 2 to 8 dimensions.

    >>> randu = analyse_lcg(a=65539, m=2**31)
    >>> randu.period == 2**29, randu.spectral[1].normal, randu.spectral[1].planes
    (True, [9, -6, 1], 15)
    """
    if not 2 <= m <= 2**MAX_MODULUS_BITS:
        raise UsageError(f"The modulus must be from 2 to 2^{MAX_MODULUS_BITS}, not {m}. Change -m.")
    if a % m == 0:
        raise UsageError("The multiplier is 0 modulo m, so every value is c. Change -a.")
    a, c, seed = a % m, c % m, seed % m
    cycle, conditions = period(a, c, m, seed), hull_dobell(a, c, m)
    start = sequence(a, c, m, seed, cycle.lead_in + 1)[-1]
    return Analysis(
        a=a,
        c=c,
        m=m,
        seed=seed,
        name=lcg_name(a, c, m),
        period=cycle.length,
        lead_in=cycle.lead_in,
        period_multiple_of=cycle.multiple_of,
        period_divides=cycle.divides,
        unfactored=cycle.unfactored,
        full_period=all(condition.holds for condition in conditions),
        hull_dobell=conditions,
        longest_period=longest_period(c, m),
        spectral_modulus=spectral_modulus(a, c, m),
        spectral=[spectral_test(a, c, m, dimension, start) for dimension in DIMENSIONS],
    )
