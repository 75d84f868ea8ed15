"""Runs of characters that each stand for a few bits or a digit: bit text, digits, hex and base64."""

import binascii
import re
import statistics
import string
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rngtest.sources import mistakes
from rngtest.sources.text.lines import Line, Text
from rngtest.stream import Array

_LONGEST_WORD = 4096


@dataclass(frozen=True)
class Alphabet:
    noun: str
    letters: bytes
    separators: bytes
    prefix: bytes = b""

    def bare(self, data: bytes) -> bytes:
        """Without prefixes such as 0x, and with blanks for all separators but line feeds."""
        if self.prefix and (self.prefix in data or self.prefix.upper() in data):
            data = re.sub(rb"(?i)\b" + self.prefix, b"", data)
        return data.translate(self._to_blanks)

    @cached_property
    def _to_blanks(self) -> bytes:
        return bytes.maketrans(self.separators, b" " * len(self.separators))

    def strangers(self, data: bytes) -> bytes:
        return self.bare(data).translate(None, self.letters + b" \n")

    def words(self, lines: list[Line]) -> list[bytes]:
        """The words of those lines that hold nothing else."""
        encoded = (line.text.encode() for line in lines)
        return [word for data in encoded if not self.strangers(data) for word in self.bare(data).split()]


_LISTED = b"\t\f\v,;[]\"'"
BITS = Alphabet("a bit", b"01", _LISTED, b"0b")
DIGITS = Alphabet("a digit", b"0123456789", b"\t\f\v")
HEX = Alphabet("a hex digit", b"0123456789abcdefABCDEF", _LISTED + b":-", b"0x")
BASE62 = Alphabet("a letter or digit", (string.digits + string.ascii_letters).encode(), b'\t"')
BASE64 = Alphabet("base64", BASE62.letters + b"+/-_=", BASE62.separators)


def _runs(text: Text, alphabet: Alphabet) -> Iterator[bytes]:
    """The text with nothing left in it but the alphabet and white space."""
    usual = statistics.median_low([len(line.text) for line in text.typical_lines()] or [0])
    # A short word in a banner can be valid hex or base64.
    least = min(usual // 2, 16) if alphabet not in (BITS, DIGITS) else 1
    fitting = (line for line in text.head if len(line.text) >= least and alphabet.words([line]))
    first_line = next(fitting, Line(1, "")).number
    text.skipped([line for line in text.head if line.number < first_line], "above the values")
    for piece in text.pieces(first_line):
        if not alphabet.strangers(piece.data) and b"-----" not in piece.data:
            if piece.data.strip():
                text.values_follow()
            yield alphabet.bare(piece.data)
            continue
        kept = []
        for line in piece.lines():
            data = line.text.encode()
            strangers = alphabet.strangers(data)
            if text.comment(line):
                continue
            if not strangers:
                text.values_follow()
                kept.append(alphabet.bare(data) + b"\n")
            elif piece.unfinished and text.is_log:
                text.cut_short(line)
            else:
                stranger = strangers.decode("utf-8", "replace")[0]
                error = text.error(line.number, f"{stranger!r} is not {alphabet.noun}. Correct or remove it.")
                if len(data) > 200 or not (re.match(r"\W*[^\W\d]{2}", line.text) and len(strangers) > 1):
                    raise error
                text.stray(line, error)
        yield b"".join(kept)


def stripped_width(words: list[bytes]) -> int | None:
    """The full length of words that were printed without their leading zeros, if they were."""
    lengths = [len(word) for word in words[:-1]]
    if len(lengths) < 20 or any(word.startswith(b"0") and len(word) > 1 for word in words):
        return None
    full = max(lengths)
    return full if 1 < full <= _LONGEST_WORD and sum(length < full for length in lengths) > 1 else None


def report_stripped(text: Text, kind: str, width: int) -> None:
    text.reading.mistake(
        "leading-zeros",
        f"The {kind} strings were printed without their leading zeros. They stand apart, so each is read as "
        f"{width} digits; a program that joins them would find too few zeros.",
        mistakes.KEEP_ZEROS,
        digits=width,
    )


def _report_joined(text: Text, sign: str) -> None:
    text.reading.mistake(
        "leading-zeros",
        f"{sign}: the values seem to have been printed without their leading zeros and run together. "
        "That cannot be undone.",
        mistakes.KEEP_ZEROS,
    )


def _joined(text: Text, alphabet: Alphabet, kind: str, width: int | None = None) -> Iterator[bytes]:
    if width is None and (width := stripped_width(alphabet.words(text.head))):
        report_stripped(text, kind, width)
    for run in _runs(text, alphabet):
        yield b"".join(word.zfill(width) for word in run.split()) if width else run.translate(None, b" \n")


def read_digits(text: Text, alphabet: Alphabet) -> Iterator[Array]:
    """Each character's place in the alphabet."""
    places = bytes.maketrans(alphabet.letters, bytes(range(len(alphabet.letters))))
    for run in _runs(text, alphabet):
        yield np.frombuffer(run.translate(places, b" \n"), np.uint8).copy()


def is_base62(text: Text) -> bool:
    """Tokens of letters and digits. Base64 of this length lacks its other two signs once in 10^9 files."""
    characters = b"".join(BASE64.words(text.head))
    return len(characters) > 650 and set(characters) == set(BASE62.letters)


def read_bits(text: Text, width: int) -> Iterator[Array]:
    """Bits, or words of `width` of them with the highest first."""
    words = BITS.words(text.head)
    if words and not stripped_width(words):
        lost = mistakes.bits_lack_zeros(np.frombuffer(b"".join(words), np.uint8) - 48)
        if lost:
            _report_joined(text, f"There are as many extra ones as if each {lost}-bit word began with one")
    rest = b""
    for run in _joined(text, BITS, "bit"):
        run = rest + run
        whole = len(run) // width * width
        bits, rest = np.frombuffer(run, np.uint8, whole) - np.uint8(48), run[whole:]
        weights = np.uint64(1) << np.arange(width, dtype=np.uint64)[::-1]
        yield bits if width == 1 else bits.reshape(-1, width) @ weights
    if rest:
        text.reading.note(f"The last {len(rest)} bits make no whole word, and are left out.")


def read_hex(text: Text, word_digits: int | None = None) -> Iterator[bytes]:
    words = HEX.words(text.head)
    if not stripped_width(words) and mistakes.hex_lacks_zeros(b"".join(words)):
        _report_joined(text, "The hex digit 0 is too rare, while the other fifteen are even")
    rest = b""
    for run in _joined(text, HEX, "hex", word_digits):
        run = rest + run
        whole = len(run) // 2 * 2
        yield binascii.a2b_hex(run[:whole])
        rest = run[whole:]
    if rest:
        text.reading.note("The last hex digit makes no whole byte, and is left out.")


def read_base64(text: Text) -> Iterator[bytes]:
    """One wrapped text, or many end to end, with or without their padding, in either alphabet."""
    words = BASE64.words(text.head)
    # The spare bits at the end of a text are zero, so only these characters can end one.
    endings = {2: b"AQgw", 3: b"AEIMQUYcgkosw048"}
    each_alone = len(words) > 8 and all(word[-1] in endings.get(len(word) % 4, b"") for word in words[:-1])
    rest = b""
    for run in _runs(text, BASE64):
        run = run.translate(bytes.maketrans(b"-_", b"+/"))
        run = b"=".join([*run.split(), b""]) if each_alone else run.translate(None, b" \n")
        *finished, last = (rest + run).split(b"=")
        whole = len(last) // 4 * 4
        yield b"".join(_decode_base64(text, part) for part in [*finished, last[:whole]] if part)
        rest = last[whole:]
    yield _decode_base64(text, rest)


def _decode_base64(text: Text, part: bytes) -> bytes:
    if len(part) % 4 == 1:
        text.reading.note("The base64 is cut short: a last character makes no whole byte, and is left out.")
        part = part[:-1]
    return binascii.a2b_base64(part + b"==")
