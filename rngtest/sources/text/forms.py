"""Which form a text has, and the stream that reads it."""

import re
import statistics
from collections.abc import Iterator
from dataclasses import replace

from rngtest.errors import InputError
from rngtest.sources.binary import open_binary
from rngtest.sources.channels import Channel, from_chunks
from rngtest.sources.reading import ChunkStream, Reading, SourceStream
from rngtest.sources.text import symbols
from rngtest.sources.text.clutter import remove_clutter, with_cells_on_one_line
from rngtest.sources.text.decoding import plain_text
from rngtest.sources.text.dumps import find_dump, read_dump
from rngtest.sources.text.layout import Layout, find_layout, split_tokens
from rngtest.sources.text.lines import Text
from rngtest.sources.text.notation import HEX_WORD, NUMBER
from rngtest.sources.text.numbers import NumberReader
from rngtest.sources.text.tables import split_row
from rngtest.stream import Array
from rngtest.wording import counted

_DIEHARDER_FIELD = re.compile(r"\s*(type|count|numbit)\s*:\s*(\w{1,20})\s*")
_DIEHARDER_TYPES = {"d": "decimal", "i": "decimal", "u": "decimal", "x": "hex", "f": "float"}
_DUMP_NAMES = {2: "binary dump", 8: "octal dump", 10: "decimal dump", 16: "hex dump"}
_LONGEST_INTEGER = 20
_LONGEST_HEX_WORD = 16


def open_text(reading: Reading, channel: Channel, encoding: str) -> SourceStream:
    head_is_all = channel.holds_only(channel.head())
    if encoding != "utf-8":
        reading.steps.append(encoding.upper().removesuffix("-LE").removesuffix("-BE"))
    text = Text(reading, plain_text(channel.chunks(), encoding), head_is_all=head_is_all)
    remove_clutter(text)
    if not text.typical_lines():
        raise reading.empty()
    options = reading.options
    fields = {
        found[1]: found[2] for line in text.head[:3] if (found := _DIEHARDER_FIELD.fullmatch(line.text))
    }
    if options.format == "dieharder" or {"type", "numbit"} <= fields.keys():
        return _dieharder(text, fields)
    if options.format in ("auto", "hex") and options.column is None and (dump := find_dump(text)):
        return _decoded(reading, read_dump(text, dump), _DUMP_NAMES[dump.base], "hex")
    form = options.format if options.format != "auto" else _guess(text)
    if (options.column is None or form == "base64") and (stream := _symbols(text, form)):
        return stream
    if b'"' in text.start:
        text.rewrite(with_cells_on_one_line)
    layout = find_layout(text, in_hex=form == "hex")
    if layout.column is not None and (form := _form_of_strings(layout, options.format)):
        _keep_column(text, layout)
        if stream := _symbols(text, form):
            return stream
    return _numbers(text, layout)


def _symbols(text: Text, form: str) -> SourceStream | None:
    """The stream of a text that is a run of bits, digits or bytes, and not separate numbers."""
    reading, options = text.reading, text.reading.options
    if form == "bits":
        options.refuse("bit text, whose words --width sets", "big_endian", "value_range")
        reading.steps.append("bit text")
        return ChunkStream(reading, "bits", symbols.read_bits(text, options.width or 1), 1)
    if form == "base64" and options.format == "auto" and symbols.is_base62(text):
        reading.steps.append("digits and letters as 0 to 61")
        reading.note("No + or / occurs, so this is not taken for base64. If it is, give --format base64.")
        return ChunkStream(reading, "decimal", symbols.read_digits(text, symbols.BASE62))
    if form == "base64":
        return _decoded(reading, symbols.read_base64(text), "base64", "base64")
    if form == "hex" and (run := _hex_run(text)):
        return _decoded(reading, run, "hex text", "hex")
    if form in ("auto", "decimal") and _is_run_of_digits(text):
        reading.steps.append("a run of digits")
        return ChunkStream(reading, "decimal", symbols.read_digits(text, symbols.DIGITS))
    return None


def _form_of_strings(layout: Layout, format: str) -> str:
    """`bits` or `hex` for a column of such strings, as against one of numbers."""
    longest = max(map(len, layout.sample))
    are_bits = not "".join(layout.sample).strip("01") and longest >= 4 and len(layout.sample) >= 8
    if format == "bits" or (format == "auto" and are_bits):
        return "bits"
    digits = max(len(cell.lower().removeprefix("0x")) for cell in layout.sample)
    return "hex" if layout.notation.base == 16 and digits > _LONGEST_HEX_WORD else ""


def _keep_column(text: Text, layout: Layout) -> None:
    def cell(line: bytes) -> bytes:
        row = split_row(line.decode("utf-8", "replace"), layout.delimiter)
        return row[layout.column or 0].encode() if len(row) == layout.width else line

    text.rewrite(lambda data: b"\n".join(map(cell, data.split(b"\n"))), f"column {layout.label}")
    text.head = [line for line in text.head if line.number >= layout.first_line]
    text.reading.options = replace(text.reading.options, column=None)


def _guess(text: Text) -> str:
    """`bits`, `hex` or `base64`, or `auto` for ordinary numbers."""
    lines = text.typical_lines()

    def words_of(alphabet: symbols.Alphabet) -> list[bytes]:
        fitting = [line for line in lines if alphabet.words([line])]
        return alphabet.words(fitting) if len(fitting) >= 0.8 * len(lines) else []

    bits = words_of(symbols.BITS)
    if bits and statistics.median(map(len, bits)) >= (2 if len(bits) > 30 else 4):
        return "bits"
    if re.match(r"\s*(?:[0-9a-fA-F]{2}-){8}", lines[0].text):
        return "hex"
    tokens = [token for line in lines for token in split_tokens(line.text.replace(":", " "))]
    if sum(token[:2] in ("0x", "0X") and "p" not in token for token in tokens) > len(tokens) / 2:
        return "hex"
    lettered = [t for t in tokens if HEX_WORD.fullmatch(t) and not re.fullmatch(r"\d+([eE]\d\d?)?", t)]
    # A few words such as A, B and C beside the values are a column of labels.
    variety = 3 if len(tokens) == len(lines) or len(lettered) > 2 * len(lines) else 12
    is_varied = len(lettered) > len(lines) / 6 and len(set(lettered)) > max(1, min(variety, len(lines) / 5))
    if is_varied or any(len(token) > _LONGEST_HEX_WORD for token in lettered):
        return "hex"
    if lettered and len(lettered) == len(tokens):
        return "hex"
    words = words_of(symbols.BASE64)
    joined = b"".join(words)
    mixed_case = joined != joined.lower() and joined != joined.upper()
    if mixed_case and len(words) <= len(lines) and (len(words[0]) >= 16 or words[0].endswith(b"=")):
        return "base64"
    return "auto"


def _hex_run(text: Text) -> Iterator[bytes] | None:
    """The bytes of hex that is not words: long runs of digits, or rows of pairs."""
    lines = text.typical_lines()
    words = symbols.HEX.words(lines)
    longest = max(map(len, words), default=0)
    if longest > _LONGEST_HEX_WORD:
        first = list(map(len, symbols.HEX.words(lines[:1])))
        has_row_number = len(first) > 1 and first[0] <= longest / 2
        return None if has_row_number else symbols.read_hex(text)
    if longest == 2 and len(words) > 2 * len(lines) and "0x" not in lines[0].text.lower():
        if symbols.stripped_width(symbols.HEX.words(text.head)):
            symbols.report_stripped(text, "hex", 2)
        return symbols.read_hex(text, 2)
    return None


def _is_run_of_digits(text: Text) -> bool:
    """Digits such as those of pi, as against integers that are too long, which never start with 0."""
    words = symbols.DIGITS.words(text.typical_lines())
    if not words:
        return False
    if len(words[0]) <= _LONGEST_INTEGER:
        # Dice rolls are often written down in groups.
        rolls, is_bounded = b"".join(words), text.reading.options.value_range not in (None, (1, 6))
        return len(words[0]) >= 3 and len(rolls) >= 40 and set(rolls) == set(b"123456") and not is_bounded
    every = symbols.DIGITS.words(text.head)
    return len({len(word) for word in every[:-1]}) <= 1 or any(word.startswith(b"0") for word in every)


def _decoded(reading: Reading, chunks: Iterator[bytes], step: str, format: str) -> SourceStream:
    reading.steps.append(step)
    return open_binary(reading, from_chunks(chunks, reading.name), format)


def _numbers(text: Text, layout: Layout) -> SourceStream:
    reading, notation = text.reading, layout.notation
    reading.options.refuse("numbers written as text", "big_endian")
    format = "hex" if notation.base == 16 else "float" if notation.is_float else "decimal"
    reading.steps.append("hex words" if format == "hex" else "decimal text")
    reading.steps += ["decimal commas"] if notation.point == "," and notation.is_float else []
    reading.steps += [f"column {layout.label}"] if layout.label else []
    words = [token.encode() for token in layout.sample]
    if format == "hex" and (digits := symbols.stripped_width(words)):
        symbols.report_stripped(text, "hex", digits)
    if reading.options.format == "auto" and format == "decimal" and _could_be_hex(layout.sample):
        reading.note(
            "The digits could be hex or decimal, and are read as decimal. If hex, give --format hex."
        )
    if _could_be_octal(layout.sample):
        reading.note(
            "No 8 or 9 occurs, so these may be octal. They are read as decimal: give od -tu4 or -tx4."
        )
    return ChunkStream(reading, format, iter(NumberReader(text, layout)))


def _could_be_hex(tokens: list[str]) -> bool:
    """Padded to the width of a machine word, and without a letter."""
    lengths = set(map(len, tokens))
    is_word = len(lengths) == 1 and lengths <= {2, 4, 8, 16} and all(map(str.isdigit, tokens))
    return is_word and (len(tokens) < 16 or any(token.startswith("0") for token in tokens))


def _could_be_octal(tokens: list[str]) -> bool:
    digits = "".join(tokens)
    return len(digits) >= 200 and set(map(len, tokens)) in ({3}, {6}, {11}) and set(digits) == set("01234567")


def _dieharder(text: Text, fields: dict[str, str]) -> SourceStream:
    reading = text.reading
    reading.options.refuse("dieharder text", "big_endian", "column")
    format, width = _DIEHARDER_TYPES.get(fields.get("type", "d").lower()), fields.get("numbit", "32")
    if format is None or not width.isdecimal() or not 1 <= int(width) <= 64:
        raise InputError(
            f"The dieharder header of {reading.name!r} cannot be used. "
            "It needs a type of d, u, x or f, and a numbit from 1 to 64."
        )
    text.head = [line for line in text.head if not _DIEHARDER_FIELD.fullmatch(line.text)]
    if not any(NUMBER.fullmatch(line.text.strip()) or format == "hex" for line in text.head):
        raise reading.empty()
    for line in text.comments:
        if (
            found := re.fullmatch(r"# range: (-?\d{1,20}):(\d{1,20})", line.text)
        ) and not reading.options.bounded:
            reading.options = replace(reading.options, value_range=(int(found[1]), int(found[2])))
    layout = find_layout(text, in_hex=format == "hex")
    layout = replace(layout, notation=replace(layout.notation, is_float=format == "float"))

    def values() -> Iterator[Array]:
        count = 0
        for chunk in NumberReader(text, layout):
            count += len(chunk)
            yield chunk
        if fields.get("count", str(count)) != str(count):
            reading.note(
                f"The header says count: {fields['count']}, but there are {counted(count, 'value')}."
            )

    reading.steps.append("dieharder text")
    return ChunkStream(reading, "dieharder", values(), int(width))
