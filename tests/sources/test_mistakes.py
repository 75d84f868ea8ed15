import numpy as np
import pytest

from rngtest.sources import SourceOptions, open_source

RNG = np.random.default_rng(3)
RAW = RNG.bytes(40_000)
WORDS = np.frombuffer(RAW, "<u4").tolist()
LONGS = np.frombuffer(RAW, "<u8").tolist()


def kinds(data, **options):
    with open_source(data.encode() if isinstance(data, str) else data, SourceOptions(**options)) as stream:
        stream.read(10**6)
    assert all(found.harm == "input" and found.advice for found in stream.findings())
    return [found.kind for found in stream.findings()]


MISTAKES = {
    "text-mode": [RAW.replace(b"\n", b"\r\n")],
    "re-encoded": [
        RAW.decode("cp437").replace("\n", "\r\n").encode("utf-16"),
        RAW.decode("utf-8", "replace").encode("utf-16"),
        RAW.decode("utf-8", "replace").encode(),
        RAW.decode("latin-1").encode("utf-8-sig"),
        RAW.decode("cp437").encode("ascii", "replace"),
    ],
    "leading-zeros": [
        "\n".join(f"{word:b}" for word in WORDS),
        "\n".join(f"{word:x}" for word in WORDS),
        " ".join(f"{byte:x}" for byte in RAW),
        "\n".join(RAW[i : i + 32].hex().lstrip("0") for i in range(0, len(RAW), 32)),
        "".join(f"{byte:x}" for byte in RAW),
        "".join(f"{word:x}" for word in WORDS),
        "".join(f"{byte:b}" for byte in RAW),
        "".join(f"{word:b}" for word in WORDS),
    ],
    "spreadsheet-rounding": [
        "\n".join(str(value)[:15].ljust(len(str(value)), "0") for value in LONGS),
        "\n".join(f"{value:.5E}" for value in LONGS if value < 1.8e19),
    ],
    "sorted": ["\n".join(map(str, sorted(WORDS))), np.sort(RNG.random(50))[::-1], sorted(RAW)],
}


@pytest.mark.parametrize("kind, index", [(kind, i) for kind in MISTAKES for i in range(len(MISTAKES[kind]))])
def test_each_mistake_is_named(kind, index):
    assert kinds(MISTAKES[kind][index]) == [kind]


def test_a_utf_16_table_is_not_re_encoded_binary():
    heading = "The quick brown fox jumps over THE LAZY DOG\n"
    assert not kinds((heading + "\n".join(map(str, WORDS))).encode("utf-16"))


def test_text_read_as_binary():
    assert kinds("\n".join(map(str, WORDS)), format="u32") == ["wrong-format"]


def test_separate_strings_get_their_zeros_back():
    text = "\n".join(f"{word:b}" for word in WORDS).encode()
    assert open_source(text, SourceOptions(width=32)).read(10**6).tolist() == WORDS


def test_a_true_bias_is_not_blamed_on_the_file():
    assert not kinds("".join(map(str, (RNG.random(300_000) < 0.5 + 1 / 62).astype(int))))


@pytest.mark.parametrize("size", [8, 64, 1000, 20_000])
def test_sound_files_show_none(size):
    for seed in range(10):
        data = np.random.default_rng(seed).bytes(size)
        assert not kinds(data) + kinds(data.hex()) + kinds("".join(f"{byte:08b}" for byte in data))
