"""From the file to the verdict."""

import base64
import gzip

import numpy as np
import pytest

import rngtest
from rngtest.sources import open_source


def text(values, template="{}"):
    return "".join(template.format(value, i=i) + "\n" for i, value in enumerate(values.tolist())).encode()


def words_of(name):
    """31 bits each."""
    if name == "randu":
        return open_source(name).read(4000).astype(np.uint32)
    return np.random.default_rng(1).integers(0, 2**31, 4000, np.uint32)


FORMS = {
    "31-bit rand()": text,
    "15-bit rand()": lambda words: text(words >> 16),
    "signed": lambda words: text(words.astype(np.int64) - 2**30),
    "six places": lambda words: text(words / 2**31, "{:.6f}"),
    "decimal commas": lambda words: text(words / 2**31, "{i};{:.4f}").replace(b".", b","),
    "float64": lambda words: (words / 2**31).tobytes(),
    "hex": lambda words: text(words, "{:#010x}"),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name, verdict", [("sound", "pass"), ("randu", "fail")])
def test_the_verdict_does_not_depend_on_the_form(form, name, verdict):
    assert rngtest.run(FORMS[form](words_of(name)), battery="classic").verdict == verdict


def test_the_same_values_get_the_same_p_values():
    words = np.random.default_rng(2).integers(0, 2**32, 2000, np.uint32)
    raw = words.tobytes()
    forms = [
        raw,
        gzip.compress(text(words)),
        text(words.view(np.int32)),
        base64.encodebytes(raw),
        text(words, "{:08x}"),
    ]
    first, *others = ([test.p_value for test in rngtest.run(form, battery="classic").tests] for form in forms)
    assert any(first) and all(other == first for other in others)


def test_a_mistake_reaches_the_findings():
    damaged = np.random.default_rng(3).bytes(40_000).replace(b"\n", b"\r\n")
    assert rngtest.run(damaged, battery="classic").findings[0].kind == "text-mode"
