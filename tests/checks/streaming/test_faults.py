"""Each fault of a hardware source is named, with its bit, size and place, whatever the word size."""

import numpy as np
import pytest

import rngtest
from tests import faults

COUNT = 1 << 21
NAMING = ["bit-*", "stuck-words", "replay", "drift", "periodic", "cycle"]


def only_finding(fault, *arguments, view=np.uint64, count=COUNT, tests=NAMING):
    words = faults.sound_words(count, seed=7)
    fault(words.view(view), np.random.default_rng(1), *arguments)
    result = rngtest.run(words.tobytes(), "standard", tests=tests)
    assert result.verdict == "fail"
    (found,) = result.findings
    return found


@pytest.mark.parametrize(("view", "bit"), [(np.uint64, 37), (np.uint32, 0), (np.uint8, 7)])
def test_a_biased_bit(view, bit):
    found = only_finding(faults.bias, bit, 0.004, view=view, tests="bit-*")
    assert (found.kind, found.details["bit"], found.details["word_bits"]) == (
        "bias",
        bit,
        8 * view().itemsize,
    )
    assert found.details["bias"] == pytest.approx(0.004, rel=0.3)


def test_a_large_bias_is_not_also_called_memory():
    assert only_finding(faults.bias, 2, 0.2).kind == "bias"


def test_two_faults_in_different_bits_are_both_named():
    words, rng = faults.sound_words(COUNT), np.random.default_rng(1)
    faults.bias(words, rng, 3, 0.01)
    faults.sticky_bit(words, rng, 50, 0.02)
    findings = rngtest.run(words.tobytes(), "standard", tests="bit-*").findings
    assert {(found.kind, found.details["bit"]) for found in findings} == {("bias", 3), ("memory", 50)}


@pytest.mark.parametrize(("bit", "rate"), [(63, 0.02), (9, 0.3)])
def test_a_bit_that_keeps_its_value(bit, rate):
    found = only_finding(faults.sticky_bit, bit, rate)
    assert (found.kind, found.details["bit"]) == ("memory", bit)
    assert found.details["correlation"] == pytest.approx(rate, rel=0.15)


@pytest.mark.parametrize(
    ("view", "bit", "source", "back", "rate", "said"),
    [
        (np.uint64, 58, 3, 0, 0.01, "Bit 58 of each 64-bit word is linked to bit 3 of the same word"),
        (np.uint32, 2, 30, 1, 1 / 64, "Bit 2 is linked to bit 30 of the value before"),
        (np.uint8, 6, 6, 3, 0.01, "Bit 6 of each byte is linked to bit 6 of the byte 3 places before"),
        (np.uint32, 9, 8, 0, 0.999, "Bit 9 is linked to bit 8 of the same value"),
    ],
)
def test_a_bit_that_copies_another(view, bit, source, back, rate, said):
    found = only_finding(faults.crosstalk, bit, source, back, rate, view=view, tests="bit-*")
    assert found.kind == "coupling"
    assert found.summary.startswith(said)
    assert found.details["correlation"] == pytest.approx(rate, rel=0.25)


@pytest.mark.parametrize("rate", [0.002, 0.2])
def test_bytes_that_are_read_twice_are_not_called_stuck_words_or_linked_bits(rate):
    found = only_finding(faults.held, rate, view=np.uint8, count=1 << 19, tests=[*NAMING[:2], "value-*"])
    assert found.kind == "in-a-row"
    assert "The same byte comes twice in a row" in found.summary


def test_frequent_failed_reads_are_not_called_repeated_or_odd_bytes():
    assert only_finding(faults.failed_reads, "zero", 0.002, tests=[*NAMING[:2], "value-*"]).kind == "stuck"


@pytest.mark.parametrize("gives", ["zero", "all ones", "the same as the word before"])
@pytest.mark.parametrize("view", [np.uint64, np.uint32])
def test_failed_reads(gives, view):
    found = only_finding(faults.failed_reads, gives, 5e-6, view=view, tests=NAMING[:4])
    assert (found.kind, found.details["fault"]) == ("stuck", gives)
    assert found.details["word_bits"] == 8 * view().itemsize
    assert found.details["rate"] == pytest.approx(5e-6, rel=0.1)


@pytest.mark.parametrize(("view", "back"), [(np.uint64, 512), (np.uint32, 300_001)])
def test_a_buffer_that_comes_again(view, back):
    length = 4096 // view().itemsize
    found = only_finding(faults.replay, length, 1 << 19, back, view=view, tests=NAMING[:4])
    assert (found.kind, found.details["distance"]) == ("replay", back * view().itemsize)
    assert found.details["length"] == pytest.approx(4096, rel=0.4)


@pytest.mark.parametrize(("period", "lead_in"), [(700_001, 0), (1_000_003, 600_000), (8, 1_500_001)])
def test_a_cycle(period, lead_in):
    found = only_finding(faults.cycle, period, lead_in, tests=NAMING[:4])
    assert (found.kind, found.details["period_bytes"]) == ("cycle", 8 * period)
    assert found.details["lead_in"] == pytest.approx(2 * lead_in, abs=2000)


@pytest.mark.parametrize(
    ("view", "bit", "period"),
    [(np.uint64, 11, 2), (np.uint64, 40, 7.3), (np.uint64, 0, 3000), (np.uint32, 5, 3.1)],
)
def test_interference(view, bit, period):
    found = only_finding(faults.interference, bit, period, 0.03, view=view, count=1 << 19)
    assert (found.kind, found.details["bit"]) == ("periodic", bit)
    assert found.details["period"] == pytest.approx(period, rel=0.02)
    assert found.details["amplitude"] == pytest.approx(0.03, rel=0.3)


@pytest.mark.parametrize(
    ("fault", "amount", "shape"), [(faults.step, 0.02, "step"), (faults.ramp, 0.1, "ramp")]
)
def test_a_drift(fault, amount, shape):
    found = only_finding(fault, 17, 1_200_000, amount, tests=NAMING[:4])
    assert (found.kind, found.details["bit"], found.details["shape"]) == ("drift", 17, shape)
    assert found.details["offset"] == pytest.approx(8 * 1_200_000, rel=0.04)


@pytest.mark.parametrize("value", [0, 2**64 - 1, 0x1234])
def test_death(value):
    found = only_finding(faults.death, 1_000_003, value, tests=NAMING[:4])
    assert (found.kind, found.details["offset"]) == ("death", 8 * 1_000_003)


def test_a_stall_across_two_blocks():
    def stall(words, _rng):
        words[(1 << 17) - 100 : (1 << 17) + 500] = 0

    found = only_finding(stall, tests=NAMING[:4])
    assert (found.kind, found.details) == ("stall", {"offset": (1 << 20) - 800, "length": 4800})


def test_a_dead_top_bit_gets_the_hint():
    words = faults.sound_words(5000).view(np.uint32) >> 1
    result = rngtest.run(words.tobytes(), "classic")
    assert [found.kind for found in result.findings] == ["dead-bit"]
    assert "--width 31" in result.findings[0].summary
    assert rngtest.run(words.tobytes(), "classic", width=31).verdict == "pass"


def test_the_fixed_low_bits_of_an_lcg_are_not_blamed_on_a_device():
    result = rngtest.run("randu", tests=["lattice", "bit-balance"], count=5000)
    assert [test.status for test in result.tests] == ["fail", "fail"]
    assert [found.kind for found in result.findings] == ["lattice"]


def test_a_bit_that_alternates_is_not_called_dead():
    assert "dead-bit" not in [
        found.kind for found in rngtest.run("lcg69069", tests="bit-*", count=5000).findings
    ]
