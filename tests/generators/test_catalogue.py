import shlex
import subprocess
import sys

import numpy as np
import pytest

from rngtest.errors import InputError, UsageError
from rngtest.generators import catalogue, is_generator, open_generator
from rngtest.generators.known import lcg_name
from rngtest.generators.table import find_entry

REPEATABLE = [entry.example for entry in catalogue() if entry.name != "urandom"]


@pytest.mark.parametrize("spec", REPEATABLE)
def test_values_do_not_depend_on_how_reads_are_cut(spec):
    stream = open_generator(spec, 7)
    pieces = [stream.read(count) for count in (1, 2, 5, 616, 1, 399, 1024, 3000)]
    assert np.array_equal(np.concatenate(pieces), open_generator(spec, 7).read(stream.values_read))


@pytest.mark.parametrize("spec", REPEATABLE)
def test_a_snapshot_resumes_at_once(spec):
    stream, other = open_generator(spec, 7), open_generator(spec, 7)
    stream.read(1234)
    snapshot = stream.snapshot()
    following = stream.read(1500)
    # Reading up to this position would take years.
    other.resume(10**18, snapshot)
    assert snapshot.dtype.kind == "u"
    assert np.array_equal(other.read(1500), following)


@pytest.mark.parametrize("spec", REPEATABLE)
def test_values_fill_their_scale_and_follow_the_seed(spec):
    stream = open_generator(spec)
    values = stream.read(20_000)
    fractions = stream.scale.indices(values) / float(stream.scale.resolution)
    assert fractions.min() < 0.01 and fractions.max() > 0.99
    assert not np.array_equal(values, open_generator(spec, 3).read(20_000))
    assert (stream.seed, stream.notes) == (1, [])


@pytest.mark.parametrize(
    ("spec", "low", "high"),
    [
        ("minstd", 1, 2**31 - 2),
        ("lcg64-prime", 1, 2**64 - 60),
        ("lcg:a=5,c=1,m=97", 0, 96),
        ("randu", 0, 2**31 - 1),
        ("msvc", 0, 32767),
        ("lcg:a=5,c=1,m=2^100", 0, 2**64 - 1),
        ("mrg32k3a", 1, 2**32 - 209),
        ("ranecu", 1, 2147483562),
        ("dotnet", 0, 2**31 - 2),
        ("swb", 0, 2**32 - 6),
        ("sfc8", 0, 255),
    ],
)
def test_true_scale(spec, low, high):
    scale = open_generator(spec).scale
    assert (scale.low, scale.high) == (low, high)


def test_urandom_is_not_repeatable():
    stream = open_generator("urandom", 5)
    assert (stream.repeatable, stream.seed) == (False, None)
    assert "takes no seed" in stream.notes[0]
    assert not np.array_equal(stream.read(4), open_generator("urandom").read(4))


def test_every_name_leads_to_its_own_entry_and_examples_need_no_quotes():
    for entry in catalogue():
        assert all(find_entry(name) is entry for name in (entry.name, *entry.aliases))
        assert find_entry(entry.example.partition(":")[0]) is entry
        assert shlex.quote(entry.example.replace("^", "")) == entry.example.replace("^", "")


def test_other_spellings():
    assert all(
        map(is_generator, ["MT19937_64", "xoshiro256starstar", "xorshift128plus", "ANSI_C", "lcg:junk"])
    )
    assert not any(map(is_generator, ["", "-", "numbers.txt", "py:random:random", "random"]))


@pytest.mark.parametrize(
    ("spec", "seed", "message"),
    [
        ("randuu", None, "Did you mean 'randu'"),
        ("lcg:a=5", None, "m is missing. Write it as in lcg:a="),
        ("lcg:a=5,m=2^129", None, "m must be from 2 to 2\\^128"),
        ("lcg:a=5,m=2^128,shift=3", None, "shift must be from 64 to 127"),
        ("lcg:a=5,m=64,shfit=1", None, "Did you mean 'shift'"),
        ("lcg:a=5,A=6,m=64", None, "twice"),
        ("lcg:a=five,m=64", None, "Cannot read 'five'"),
        ("randu:seed=3", None, "with --seed"),
        ("mt19937:a=1", None, "It takes none"),
        ("randu", 0, "sticks it"),
        ("lcg:a=3,c=2,m=16", 7, "sticks it"),
        ("xorshift32", 0, "sticks it"),
        ("mrg32k3a", 0, "would stick"),
        ("xoshiro256+:state=0/0/0/0", None, "would stick"),
        ("xoshiro256+:state=1/2", None, "Give 4"),
        ("xoshiro256+:state=1/2/3/4", 1, "Keep one"),
        ("mwc:a=10,bits=4,state=15/9", None, "below its largest"),
        ("mt19937", -1, "cannot be negative"),
        ("pcg64", -1, "cannot be negative"),
        ("pcg64", 1.5, "must be an integer"),
        ("lfib:lags=5/5", None, "different lags"),
        ("lfib:lags=5/2^30", None, "lags must be from 1"),
        ("lfib:lags=5/17,op=xor,m=1000", None, "power of two"),
        ("lfib:lags=5/17,op=div", None, "Choose from: add"),
        ("swb:lags=1/2/3", None, "two different lags"),
        ("sfc:bits=12", None, "8, 16, 32 or 64"),
    ],
)
def test_bad_settings_get_one_message(spec, seed, message):
    with pytest.raises(UsageError, match=message):
        open_generator(spec, seed)


@pytest.mark.parametrize(
    ("spec", "seed", "note"),
    [
        ("mt19937", 2**32 + 5, "same as 5"),
        ("minstd", 0, "1 is used"),
        ("randu", 2, "shares a factor"),
        ("lcg:a=21,c=1,m=1000,shift=4", 1, "highest value is rarer"),
    ],
)
def test_a_surprise_is_noted(spec, seed, note):
    assert note in " ".join(open_generator(spec, seed).notes)


@pytest.mark.parametrize("spec", ["mt19937", "pcg64"])
def test_a_snapshot_of_another_generator_is_refused(spec):
    with pytest.raises(InputError, match="saved state"):
        open_generator(spec).resume(5, open_generator("randu").snapshot())


def test_names_need_all_three_parameters():
    assert lcg_name(65539 + 2**31, 0, 2**31) == "RANDU"
    assert lcg_name(65539, 0, 2**32) is None


def test_the_catalogue_does_not_import_numba():
    code = "import sys, rngtest.generators.known; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
