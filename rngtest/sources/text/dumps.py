"""Hex dumps with offsets: xxd, hexdump and od."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from rngtest.sources.channels import CHUNK_BYTES
from rngtest.sources.text.lines import Line, Text

_ROW = re.compile(r"\s*([0-9a-fA-F]{4,16})(:?)(?:\s+(.*))?")
_GROUPS = re.compile(r"(?:[0-9a-fA-F]{2})+(?: +(?:[0-9a-fA-F]{2})+)*")


@dataclass(frozen=True)
class Dump:
    """The style of a dump. `swapped` groups are little-endian words; xxd puts a colon after its offsets."""

    first_line: int
    radix: int
    swapped: bool
    #: Where xxd's digits end. Only that tells its gutter from them in a short last row.
    digits_end: int | None = None


def _split(line: str, digits_end: int | None = None) -> tuple[str, list[str], str] | None:
    """A row's offset, groups of digits and gutter."""
    row = _ROW.fullmatch(line if digits_end is None else " ".join(line[:digits_end].split()))
    if row is None:
        return None
    rest = row[3] or ""
    digits, *gutter = re.split(
        r"  +" if row[2] and not re.match(r"(\w\w ){8} \w\w ", rest) else r"\s+[|>]", rest, maxsplit=1
    )
    if digits.strip() and not _GROUPS.fullmatch(digits.strip()):
        return None
    return row[1], digits.split(), "".join(gutter)


def find_dump(text: Text) -> Dump | None:
    """Rows whose offsets rise by just the bytes that they hold."""
    lines = [line for line in text.head[:40] if line.text.strip() == "*" or _split(line.text)]
    rows = [_split(line.text) for line in lines]
    if not rows or rows[0] is None or not rows[0][1] or len(lines) < len(text.head[:40]) - 4:
        return None
    offset, groups, gutter = rows[0]
    has_colon = lines[0].text.split()[0].endswith(":")
    swapped = len(groups[0]) > 2 and (not has_colon or _gutter_is_swapped(rows))
    pairs = [(a, b) for a, b in pairwise(rows) if a and b]
    for radix in (16, 8, 10):
        try:
            excess = [len("".join(a[1])) // 2 - (int(b[0], radix) - int(a[0], radix)) for a, b in pairs]
        except ValueError:
            continue
        # Only the last word can be padded.
        if pairs and not any(excess[:-1]) and 0 <= excess[-1] < len(groups[0]) // 2:
            end = len(lines[0].text.removesuffix(gutter).rstrip()) if has_colon else None
            return Dump(lines[0].number, radix, swapped, end)
    starts_at_zero = len(offset) >= 7 and not offset.strip("0")
    if not pairs and starts_at_zero and (gutter or None in rows):
        return Dump(lines[0].number, 16, swapped)
    return None


def _gutter_is_swapped(rows: list[tuple[str, list[str], str] | None]) -> bool:
    """`xxd -e` looks like `xxd -g 4`, but its gutter shows the true order."""

    def agreement(swapped: bool) -> int:
        return sum(
            "".join(chr(byte) if 32 <= byte < 127 else "." for byte in _bytes(row[1], swapped)).strip()
            == row[2].strip()
            for row in rows
            if row
        )

    return agreement(True) > agreement(False)


def _bytes(groups: list[str], swapped: bool) -> bytes:
    return bytes.fromhex("".join(groups[::-1]))[::-1] if swapped else bytes.fromhex("".join(groups))


def read_dump(text: Text, dump: Dump) -> Iterator[bytes]:
    """Each row is held back until the next offset says how often it stands, and how much of it."""
    text.skipped([line for line in text.head if line.number < dump.first_line], "above the dump")
    held, held_at, repeats = b"", None, False
    for piece in text.pieces(dump.first_line):
        ready = []
        for line in piece.lines():
            if line.text.strip() == "*":
                repeats = True
                continue
            if text.comment(line):
                continue
            row = _split(line.text, dump.digits_end)
            if piece.unfinished and (row is None or (not row[1] and len(row[0]) < 6)):
                text.cut_short(line)
                continue
            offset = _offset(text, line, row, dump)
            length = 0 if held_at is None else offset - held_at
            if repeats and held and length >= len(held):
                yield b"".join(ready)
                ready = []
                yield from _repeated(held, length)
            elif length == len(held) or (row and not row[1] and 0 < len(held) - length < 8):
                ready.append(held[:length])
            else:
                raise text.error(
                    line.number, "the offset does not follow from the row before. Dump the file again."
                )
            held, held_at, repeats = _bytes(row[1], dump.swapped) if row else b"", offset, False
        yield b"".join(ready)
    if repeats:
        text.reading.note("The dump ends with *, which does not say how many rows it stands for.")
    yield held


def _offset(text: Text, line: Line, row: tuple[str, list[str], str] | None, dump: Dump) -> int:
    try:
        return int(row[0] if row else "", dump.radix)
    except ValueError:
        raise text.error(
            line.number, f"{line.text[:40]!r} is not a row of the dump. Correct or remove it."
        ) from None


def _repeated(row: bytes, length: int) -> Iterator[bytes]:
    block = row * (CHUNK_BYTES // len(row) + 1)
    for start in range(0, length, len(block)):
        yield block[: length - start]
