"""Whole runs on flawed files: what is said is true, and an option that is suggested works when typed."""

import json
import re

import numpy as np
import pytest

from tests.benchmarks.diagnosis import HARDWARE
from tests.weak import congruential


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture
def audit(cli, tmp_path):
    def run(data, *options):
        if not isinstance(data, bytes):
            data = "".join(f"{value}\n" for value in np.asarray(data).tolist()).encode()
        (tmp_path / "input").write_bytes(data)
        ran = cli("run", "input", "-b", "quick", "--json", "-", *options)
        assert ran.out, ran.err
        return json.loads(ran.out)

    return run


def only(result, kind):
    assert [found["kind"] for found in result["findings"]] == [kind]
    return result["findings"][0]


def test_mostly_zero_bytes_are_no_lagged_generator(audit, rng):
    data = rng.integers(0, 256, 100_000, np.uint8) * (rng.random(100_000) > 0.8)
    found = only(audit(data.tobytes()), "bias")
    assert f"The byte 0 comes up {np.count_nonzero(data == 0):,} times" in found["summary"]
    assert "cause" not in found


def test_a_slow_oscillator_gets_its_rate_and_no_talk_of_failed_reads(audit, rng):
    bits = (np.cumsum(rng.random(100_000) < 0.16) % 2).astype(np.uint8)
    found = only(audit(bits.tobytes()), "in-a-row")
    assert f"{100 * np.mean(bits[1:] == bits[:-1]):.1f}%" in found["summary"]
    assert not HARDWARE.search(found["advice"])


def test_offsets_in_a_file_of_one_bit_a_byte_are_its_own(audit, rng):
    bits = rng.integers(0, 2, 100_000, np.uint8)
    bits[79_999], bits[80_000:] = 1, 0
    assert only(audit(bits.tobytes()), "death")["details"]["offset"] == 80_000


def test_a_stuck_column_is_named_by_its_place_in_the_row(audit, rng):
    rows = "".join(f"{word | 1 << 40:064b}\n" for word in rng.integers(0, 2**64, 2000, np.uint64).tolist())
    assert re.search("[Bb]it 40|character 24", audit(rows.encode())["findings"][0]["summary"])


def test_a_lattice_in_the_last_places_of_a_float_is_only_predictable(audit):
    result = audit(congruential(2000, 48, 25214903917, 2**48) / 2**48)
    assert {found["harm"] for found in result["findings"]} == {"predictable"}


def test_planes_that_end_say_where(audit, rng):
    words = rng.integers(0, 2**32, 200_000, np.uint32)
    words[:20_000] = congruential(20_000, 32, 69069, 2**32)
    found = next(f for f in audit(words.tobytes(), "--format", "u32")["findings"] if f["kind"] == "lattice")
    assert found["details"]["holds_for"] == pytest.approx(20_000, rel=0.1)


@pytest.mark.parametrize(
    ("make", "given"),
    [
        pytest.param(lambda r: r.integers(1, 7, (500, 2)).sum(axis=1), [], id="two dice"),
        pytest.param(lambda r: r.poisson(4, 3000), [], id="clicks"),
        pytest.param(lambda r: r.normal(2048, 120, 5000).round().astype(int), [], id="converter"),
        pytest.param(lambda r: r.normal(100, 15, 2000), ["--dist", "norm"], id="another normal"),
        pytest.param(lambda r: r.exponential(3, 2000), [], id="no law declared"),
        pytest.param(lambda r: r.integers(0, 200, 2000), ["--range", "0:255"], id="a narrower range"),
        pytest.param(lambda r: r.normal(127, 20, 9000).round().astype("u1").tobytes(), [], id="bytes"),
        pytest.param(lambda r: r.normal(0, 900, 9000).round().astype("<i2").tobytes(), [], id="audio"),
        pytest.param(lambda r: r.normal(2048, 40, 9000).round().astype(">u2").tobytes(), [], id="big-endian"),
    ],
)
def test_the_options_that_are_suggested_pass_when_typed(audit, rng, make, given):
    data = make(rng)
    (found,) = [found for found in audit(data, *given)["findings"] if found["kind"] != "out-of-range"]
    assert "shows no flaw" in found["summary"]
    assert "PCG64" not in found["advice"]
    assert audit(data, *re.search(r"Give (--.*?) if that", found["advice"])[1].split())["verdict"] == "pass"


@pytest.mark.parametrize(
    ("make", "dist"),
    [
        (lambda r: r.normal(0.3, 1, 2000), "norm"),
        (lambda r: r.normal(5, 0.25, 9000), "norm:loc=5,scale=0.5"),
        (lambda r: r.gamma(3, 2.4, 9000), "gamma:a=3,scale=2"),
        (lambda r: r.poisson(20, 3000) + 1, "poisson:mu=20"),
    ],
)
def test_a_target_that_is_a_little_off_gets_the_one_that_fits(audit, rng, make, dist):
    values = make(rng)
    advice = audit(values, "--dist", dist)["findings"][0]["advice"]
    assert audit(values, *re.search(r"Give (--.*?) if that", advice)[1].split())["verdict"] == "pass"


@pytest.mark.parametrize(
    ("make", "is_noise"),
    [
        pytest.param(lambda r: (r.gamma(2, 5, 3000) + 80).astype(int), True, id="timer jitter"),
        pytest.param(lambda r: r.normal(1.6, 0.01, 3000).round(4), True, id="volts"),
        pytest.param(lambda r: np.cumsum(r.random(3000) < 0.7) % 2, True, id="bits that alternate"),
        pytest.param(lambda r: r.integers(1, 7, (500, 3)).sum(axis=1), False, id="three dice"),
        pytest.param(lambda r: r.integers(0, 256, 9000) % 100, False, id="a modulo"),
        pytest.param(lambda r: np.packbits(r.random(1 << 19) < 0.52).tobytes(), True, id="biased bytes"),
        pytest.param(lambda r: np.packbits(r.random(1 << 19) < 0.52).tobytes() * 4, False, id="in a cycle"),
    ],
)
def test_only_what_may_be_raw_noise_is_pointed_to_the_entropy_command(audit, rng, make, is_noise):
    findings = audit(make(rng))["findings"]
    assert findings
    assert sum("rngtest entropy" in found["advice"] for found in findings) == is_noise


def test_a_running_total_is_no_lattice(audit, rng):
    findings = audit(rng.choice([-1, 1], 3000).cumsum() + 1000, "--range", "850:1150")["findings"]
    assert "correlation" in [found["kind"] for found in findings]
    assert "lattice" not in [found["kind"] for found in findings]


def test_values_whose_gain_changes_get_no_single_law(audit, rng):
    values = rng.normal(size=5000) * np.repeat([1, 3], [4000, 1000])
    first, *others = audit(values, "--dist", "norm")["findings"]
    assert first["kind"] == "drift"
    assert not any("cause" in found or "Give" in found["advice"] for found in others)


def test_a_marker_in_each_packet_is_placed(audit, rng):
    data = rng.integers(0, 256, 40_000, np.uint8)
    data[5::188] = 0x47
    summary = audit(data.tobytes())["findings"][0]["summary"]
    assert "each run of 188: in place 6, 100% of them are 71" in summary
