"""Mistakes in how a file was made, which would otherwise be blamed on the generator."""

import math

import numpy as np

from rngtest.findings import Finding, finding
from rngtest.stream import Array

# A sound file shows a sign with at most this probability.
_LOG_CHANCE = math.log(1e-9)
_SPREADSHEET_DIGITS = 15

KEEP_ZEROS = "Print every value at its full width, as with %02x, %08x or format(x, '032b')."


def in_values(values: Array) -> list[Finding]:
    """What the first values show, whatever form they came in."""
    return [found for found in (_sorted(values), _rounded_by_spreadsheet(values)) if found]


def in_bytes(head: bytes) -> list[Finding]:
    """What the start of a binary file shows."""
    found = _reencoded(head) or _text_mode(head)
    return [found] if found else []


def is_sorted(values: Array) -> bool:
    """Whether the values only rise or only fall, beyond what chance would do."""
    rises, falls = (values[1:] > values[:-1]).any(), (values[1:] < values[:-1]).any()
    if rises == falls:
        return False
    ties = np.unique(values, return_counts=True)[1]
    orders = math.lgamma(len(values) + 1) - sum(map(math.lgamma, (ties[ties > 1] + 1).tolist()))
    return -orders < _LOG_CHANCE


def _sorted(values: Array) -> Finding | None:
    if not is_sorted(values):
        return None
    order = "rising" if values[-1] > values[0] else "falling"
    return finding(
        "sorted",
        f"The values are sorted in {order} order, so every test of their order fails, whatever made them.",
        {"order": order},
        "input",
        advice="Give the values in the order in which they were drawn, and not a row number or a time.",
    )


def _rounded_by_spreadsheet(values: Array) -> Finding | None:
    if values.dtype.kind not in "iu" or values.itemsize < 8:
        return None
    long = {abs(value) for value in values[:4096].tolist() if abs(value) >= 10**_SPREADSHEET_DIGITS}
    kept = max((len(str(value).rstrip("0")) for value in long), default=0)
    if len(long) < 10 or kept > _SPREADSHEET_DIGITS:
        return None
    return finding(
        "spreadsheet-rounding",
        f"Every long integer is rounded to {kept} digits and ends in zeros, as a spreadsheet leaves it. "
        "The low bits are lost.",
        {"digits": kept},
        "input",
        advice="Test the file as it was before a spreadsheet opened it, or import the column as text.",
    )


def _text_mode(head: bytes) -> Finding | None:
    feeds = head.count(b"\n")
    if feeds < 4 or head.count(b"\r\n") < feeds:
        return None
    return finding(
        "text-mode",
        "Every byte 0x0A follows a 0x0D: the binary data went through a file or pipe in text mode, "
        "which added bytes to it.",
        {"line_feeds": feeds},
        "input",
        advice='Write it again in binary mode: fopen(name, "wb"), _setmode(_fileno(stdout), _O_BINARY), '
        "or sys.stdout.buffer in Python.",
    )


def _reencoded(head: bytes) -> Finding | None:
    sign = _sign_of_reencoding(head) if len(head) >= 128 else None
    if sign is None:
        return None
    return finding(
        "re-encoded",
        f"The binary data was re-encoded as text ({sign}), as PowerShell's > and | do. "
        "These are not the bytes that the generator wrote.",
        {},
        "input",
        advice="Let the program write the file itself, redirect in cmd.exe or PowerShell 7.4 or later, "
        "or name the program as exec:COMMAND.",
    )


def _sign_of_reencoding(head: bytes) -> str | None:
    if len(set(head)) < 32:
        return None
    # Half of all bytes are ASCII, and in UTF-16 each of those is followed by a zero.
    if head.startswith(b"\xff\xfe") and head[1::2].count(0) > len(head) / 8:
        return "UTF-16 with a byte-order mark"
    if head.count("\ufffd".encode()) > len(head) / 20:
        return "UTF-8 full of replacement characters"
    if head.isascii():
        return "question marks in place of all bytes above 127" if head.count(b"?") > len(head) / 4 else None
    text = head.decode("utf-8", "replace")[:-1]
    return "UTF-8" if "\ufffd" not in text and len(text) < 0.8 * len(head) else None


def hex_lacks_zeros(digits: bytes) -> bool:
    """Whether 0 is too rare in a run of hex digits, and all the other digits are even."""
    counts = np.array([digits.lower().count(digit) for digit in b"0123456789abcdef"])
    usual = counts[1:].mean()
    if usual < 20:
        return False
    others_are_even = ((counts[1:] - usual) ** 2).sum() / usual < 50
    return bool(others_are_even and 0.4 * usual < counts[0] < usual - 6 * math.sqrt(usual))


def bits_lack_zeros(bits: Array) -> int | None:
    """The width of the words that were run together without their leading zeros, if they were.

    Each such word starts with a 1, which gives a known excess of ones. Unlike a plain bias, it also ties
    each bit to the one a word later.
    """
    signs = bits * 2.0 - 1
    excess, error = signs.mean(), 1 / math.sqrt(len(bits))
    if excess < 6 * error:
        return None
    for width in (8, 16, 32, 64):
        if abs(excess - 1 / (width - 1)) < 4 * error and len(bits) > 4 * width:
            tie = (signs[width:] * signs[:-width]).mean() - excess**2
            if tie > max(2 * error, excess / 5):
                return width
    return None
