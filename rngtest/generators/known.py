"""The names of well-known LCGs, for parameters that were recovered from data or typed in."""

# (a, c, m). Where a generator hides its highest bit, data shows it with the smaller modulus.
_NAMES = {
    (65539, 0, 2**31): "RANDU",
    (16807, 0, 2**31 - 1): "MINSTD (Park and Miller's minimal standard)",
    (48271, 0, 2**31 - 1): "MINSTD with multiplier 48271 (C++'s minstd_rand)",
    (630360016, 0, 2**31 - 1): "the SIMSCRIPT generator",
    (75, 0, 2**16 + 1): "the ZX Spectrum's RND",
    (214013, 2531011, 2**31): "Microsoft C's rand()",
    (214013, 2531011, 2**32): "Microsoft C's rand()",
    (1103515245, 12345, 2**31): "the C standard's example rand()",
    (1103515245, 12345, 2**32): "the C standard's example rand()",
    (22695477, 1, 2**31): "Borland C's rand()",
    (22695477, 1, 2**32): "Borland C's rand()",
    (134775813, 1, 2**32): "Turbo Pascal's and Delphi's Random",
    (1140671485 % 2**24, 12820163, 2**24): "Visual Basic's Rnd",
    (69069, 1, 2**32): "Marsaglia's 69069 (the VAX's MTH$RANDOM)",
    (69069, 0, 2**32): "Marsaglia's 69069",
    (69069, 12345, 2**32): "Marsaglia's 69069",
    (69069, 1234567, 2**32): "Marsaglia's 69069",
    (1664525, 1013904223, 2**32): "ranqd1 of Numerical Recipes",
    (9301, 49297, 233280): "the 9301 generator that is copied about in JavaScript",
    (0x5DEECE66D, 11, 2**48): "drand48 (also java.util.Random)",
    (13**13, 0, 2**59): "NAG's basic generator",
    (6364136223846793005, 1442695040888963407, 2**64): "Knuth's MMIX generator",
    (6364136223846793005, 1, 2**64): "the rand() of musl and Newlib",
}


def lcg_name(a: int, c: int, m: int) -> str | None:
    """The name of x' = (a x + c) mod m, if it has one.

    >>> lcg_name(65539, 0, 2**31), lcg_name(65539, 1, 2**31)
    ('RANDU', None)
    """
    return _NAMES.get((a % m, c % m, m)) if m > 0 else None
