"""Numbers as they are written in findings, tables and reports."""

import math
from collections.abc import Sequence


def size_text(count: float) -> str:
    """A number of bytes.

    >>> size_text(300), size_text(2**20), size_text(400_000)
    ('300 bytes', '1 MiB', '391 KiB')
    """
    if count < 1024:
        return counted(math.ceil(count), "byte")
    power = min(int(math.log2(count)) // 10, 5)
    scaled = count / 1024**power
    return f"{scaled:.{3 if scaled < 999 else 4}g} {'KMGTP'[power - 1]}iB"


def rough(number: float, digits: int = 2) -> float:
    """An estimate, cut to the digits that mean something.

    >>> rough(986_895), rough(7.2991, 3)
    (990000.0, 7.3)
    """
    return float(f"{number:.{digits}g}")


def offset_text(offset: int) -> str:
    """A place in the data, in bytes.

    >>> offset_text(12), offset_text(3 << 20)
    ('offset 12', 'offset 3,145,728 (3 MiB in)')
    """
    return f"offset {offset:,}" + f" ({size_text(offset)} in)" * (offset >= 10_000)


def sentence(text: str) -> str:
    """With a capital first letter, and the rest as it is."""
    return text[:1].upper() + text[1:]


def p_text(log10_p: float) -> str:
    """A p-value from its logarithm, however small.

    >>> p_text(-0.5), p_text(-7.5), p_text(-5000.2)
    ('0.316', '3.2e-8', '1e-5000')
    """
    if log10_p >= -3:
        return f"{10**log10_p:.3g}"
    if log10_p < -99:
        return f"1e{round(log10_p)}"
    mantissa, exponent = f"{10**log10_p:.1e}".split("e")
    return f"{mantissa}e{int(exponent)}"


def power_text(number: int) -> str:
    """A large integer near a power of two, as that power.

    >>> power_text(2**31 - 1), power_text(2**64), power_text(1000)
    ('2^31 - 1', '2^64', '1000')
    """
    if number < 2**15:
        return str(number)
    exponent = round(math.log2(number))
    rest = number - 2**exponent
    if abs(rest) > min(999, number >> 14):
        return str(number)
    return f"2^{exponent}" + (f" {'+' if rest > 0 else '-'} {abs(rest)}" if rest else "")


def counted(count: int, noun: str) -> str:
    """`1 value`, `5,000 values`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[object], most: int = 6) -> str:
    """`a, b and c`, cut short after `most` items."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
