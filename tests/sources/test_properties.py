import io
import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rngtest.errors import RngtestError
from rngtest.sources import SourceOptions, open_source, writers
from rngtest.sources.options import FORMATS
from rngtest.sources.text import numbers
from rngtest.sources.text.layout import Layout
from rngtest.sources.text.notation import Notation
from rngtest.sources.text.scanner import scan
from rngtest.stream import ArrayStream, IntegerScale

CUTS = st.lists(st.integers(1, 300), min_size=1, max_size=8)
FINITE = st.floats(allow_nan=False, allow_infinity=False)


class Trickle(io.RawIOBase):
    """A pipe that gives its bytes in reads of these sizes."""

    def __init__(self, data, cuts):
        self.data, self.cuts = io.BytesIO(data), itertools.cycle(cuts)

    def readinto(self, room):
        return self.data.readinto(room[: next(self.cuts)])


@pytest.fixture(autouse=True)
def short_head(monkeypatch):
    """So that small examples reach past the head, into the part that streams."""
    monkeypatch.setattr("rngtest.sources.channels.Channel.head.__defaults__", (2048,))


def written(stream, format):
    writers.write(stream, format, file := io.BytesIO())
    return file.getvalue()


def read(data, cuts, **options):
    with open_source(Trickle(data, cuts), SourceOptions(**options)) as stream:
        return stream.read(10**6)


@pytest.mark.parametrize("format", ["u32", "decimal", "dieharder", "npy", "bytes", "hex", "base64", "bits"])
@settings(max_examples=15)
@given(seed=st.integers(0), count=st.integers(20, 1500), cuts=CUTS)
def test_words_survive_each_writer_and_reader(format, seed, count, cuts):
    words = np.random.default_rng(seed).integers(0, 2**32, count, np.uint32)
    back = read(written(ArrayStream(words, IntegerScale(2**32)), format), cuts)
    assert (np.packbits(back).view("<u4") if format == "bits" else back).tolist() == words.tolist()


@pytest.mark.parametrize("format", ["float", "f64", "npy"])
@given(values=st.lists(FINITE, min_size=1, max_size=300), cuts=CUTS)
def test_floats_survive_exactly(format, values, cuts):
    assert read(written(open_source(np.array(values)), format), cuts, format=format).tolist() == values


@given(
    cuts=CUTS,
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
    bad=st.integers(400, 700),
)
def test_line_numbers_do_not_depend_on_the_cuts(cuts, end, encoding, bad):
    text = end.join(["é", *("4?" if line == bad else "\u221212345" for line in range(2, 800))])
    with pytest.raises(RngtestError, match=f"line {bad}: '4\\?'"):
        read(text.encode(encoding), cuts)


@given(CUTS)
def test_thousands_are_not_split_at_the_cuts(cuts):
    assert set(read("3\u202f952\u00a0736\n".encode() * 400, cuts).tolist()) == {3952736}


@settings(max_examples=150)
@given(st.lists(FINITE, min_size=1), st.sampled_from(["{!r}", "{:.18e}", "{:.6g}", "{:.25E}", "{:.15g}"]))
def test_the_scanner_rounds_as_python_does(values, template):
    tokens = [template.format(value) for value in values]
    got = scan(", ".join(tokens).encode(), Layout(1, Notation(True), []), np.dtype(float))
    assert got.tobytes() == np.array([float(token) for token in tokens]).tobytes()


def test_the_scanner_at_rounding_boundaries():
    rng = np.random.default_rng(1)
    tokens = [str(2**53 + odd) for odd in (1, 3, 5)] + [
        "0.5000000000000000555111512312578270211815834045410157"
    ]
    tokens += [
        f"0.{digits}e{power}" for digits, power in rng.integers([0, -320], [2**63, 300], (50_000, 2)).tolist()
    ]
    got = scan("\n".join(tokens).encode(), Layout(1, Notation(True), []), np.dtype(float))
    assert got.tolist() == list(map(float, tokens))


TOKENS = st.one_of(st.integers(-(2**64), 2**64).map(str), st.text('0123456789.,;-+eE \n#"', max_size=8))


@settings(max_examples=50)
@given(
    st.sampled_from(["{i}\n", "{i}.5\n", "{i};7{i}3\n", "x,0.{i}\n", ' "{i}"  7{i}3\n']),
    st.lists(TOKENS, max_size=3),
)
def test_the_scanner_and_the_line_reader_agree(template, tokens):
    rows = [template.format(i=i * 7919 % 1000 if "7" not in template else i) for i in range(700)]
    rows += [
        template.replace("7{i}3", "{t}").replace("0.{i}", "{t}").replace("{i}\n", "{t}\n").format(i=1, t=t)
        for t in tokens
    ]

    def outcome(scan_from):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(numbers, "SCAN_FROM_BYTES", scan_from)
            try:
                return read("".join(rows).encode(), [999]).tolist()
            except RngtestError as error:
                return str(error)

    assert outcome(0) == outcome(10**9)


SCRAPS = st.lists(
    st.sampled_from(
        [
            *'0123456789,;.\t\n\n\n -e#*"[]{}=:|x',
            "0x",
            "ab",
            "00000000",
            "0000010 ",
            "nan",
            "1e999",
            "type: d\n",
            "numbit: 3\n",
            "é",
        ]
    ),
    max_size=60,
).map(lambda parts: "".join(parts).encode())
MAGIC = st.sampled_from(
    [b"", b"\x93NUMPY\x01\x00", b"PK\x03\x04", b"\x1f\x8b\x08\x00", b"\xfd7zXZ\x00", b"\xff\xfe"]
)


@settings(max_examples=400)
@given(
    data=st.one_of(
        SCRAPS,
        st.tuples(SCRAPS, st.integers(2, 30)).map(lambda p: p[0] * p[1]),
        st.tuples(MAGIC, st.binary()).map(b"".join),
    ),
    format=st.sampled_from(["auto"] * 15 + list(FORMATS)),
    column=st.sampled_from([None, None, None, "2", "all"]),
)
@pytest.mark.filterwarnings("error")
def test_arbitrary_bytes_give_values_or_a_message(data, format, column):
    try:
        with open_source(data, SourceOptions(format=format, column=column)) as stream:
            values = stream.read(10**5)
            assert len(values) and stream.describe() and isinstance(stream.findings(), list)
            assert stream.scale.indices(values).max() < stream.scale.resolution
    except RngtestError as error:
        assert str(error).endswith(".")


@pytest.mark.parametrize("separator", [" ", ","])
def test_an_endless_line_streams(separator):
    class Endless(io.RawIOBase):
        given = 0

        def readinto(self, room):
            data = separator.join([*map(str, range(1000, 9999, 7)), ""]).encode()[: len(room) // 5 * 5]
            room[: len(data)] = data
            self.given += len(data)
            return len(data)

    source = Endless()
    assert set(open_source(source).read(200_000).tolist()) == set(range(1000, 9999, 7))
    assert source.given < 2 << 20
