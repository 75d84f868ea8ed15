"""Text and numbers made fit to show, in the same way for every renderer."""

import math
import unicodedata
from collections.abc import Mapping
from typing import Any

from rngtest.exhibits import Cell, Table

_ASCII = {
    "\N{MINUS SIGN}": "-",
    "\N{EN DASH}": "-",
    "\N{EM DASH}": "--",
    "\N{MULTIPLICATION SIGN}": "x",
    "\N{MIDDLE DOT}": "*",
    "\N{PLUS-MINUS SIGN}": "+/-",
    "\N{LESS-THAN OR EQUAL TO}": "<=",
    "\N{GREATER-THAN OR EQUAL TO}": ">=",
    "\N{ALMOST EQUAL TO}": "~",
    "\N{HORIZONTAL ELLIPSIS}": "...",
    "\N{SUPERSCRIPT TWO}": "^2",
    "\N{SUPERSCRIPT THREE}": "^3",
    "\N{GREEK SMALL LETTER PI}": "pi",
}


def printable(text: str) -> str:
    r"""Text on one line, with control characters shown and not obeyed. The result is valid in XML.

    >>> print(printable("a\x1b[2Jb\n"))
    a\x1b[2Jb\n
    """
    if text.isprintable():
        return text
    return "".join(
        c if c.isprintable() or unicodedata.category(c) == "Zs" else c.encode("unicode_escape").decode()
        for c in text
    )


def encodable(text: str, encoding: str) -> str:
    """Printable text for a terminal that may not speak UTF-8.

    >>> encodable("3 \N{PLUS-MINUS SIGN} 1", "ascii")
    '3 +/- 1'
    """
    text = printable(text)
    if text.isascii():
        return text
    text = "".join(c if c.encode(encoding, "ignore") else _ASCII.get(c, c) for c in text)
    return text.encode(encoding, "backslashreplace").decode(encoding)


def number_text(value: float | None, digits: int = 6) -> str:
    """A measured number, to some significant digits. Whole digits are kept up to a thousand million.

    >>> number_text(1234567.8), number_text(0.000012345678, 3), number_text(2.5e20)
    ('1,234,568', '1.23e-5', '2.5e20')
    """
    if value is None:
        return ""
    if not math.isfinite(value):
        return str(value)
    if 10 ** (digits - 1) <= abs(value) < 1e9:
        return f"{value:,.0f}"
    mantissa, _, exponent = f"{value + 0.0:,.{digits}g}".partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa


def cell_text(cell: Cell) -> str:
    """A table's cell. Integers are exact, and short ones such as lags and seeds have no separator."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int):
        return f"{cell:,}" if abs(cell) >= 10_000 else str(cell)
    return number_text(cell)


def numeric_columns(table: Table) -> list[bool]:
    """Which columns hold numbers, perhaps already written as text, and so align to the right."""
    columns = ([row[i] for row in table.rows if i < len(row)] for i in range(len(table.columns)))
    return [_mostly_numbers([cell for cell in column if cell not in (None, "", "-")]) for column in columns]


def _mostly_numbers(cells: list[Cell]) -> bool:
    def is_number(text: str) -> bool:
        return text.lstrip("+-<>~ ")[:1].isdigit() and sum(map(str.isalpha, text)) <= len("bytes")

    return 2 * sum(is_number(cell_text(cell)) for cell in cells) > len(cells)


def value_text(value: Any) -> str:
    """A plain JSON value, such as a parameter or a finding's detail.

    >>> value_text([9, -6, 1]), value_text(2**31), value_text(0.25)
    ('(9, -6, 1)', '2147483648', '0.25')
    """
    if isinstance(value, Mapping):
        return f"({params_text(value)})"
    if isinstance(value, list | tuple):
        return f"({', '.join(map(value_text, value))})"
    if isinstance(value, bool | float):
        return cell_text(value)
    return "none" if value is None else str(value)


def params_text(params: Mapping[str, Any]) -> str:
    """`lag 3, first bit 0`."""
    return ", ".join(f"{key.replace('_', ' ')} {value_text(value)}" for key, value in params.items())
