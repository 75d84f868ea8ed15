"""Samplers as streams, and on the command line."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rngtest import InputError, RngtestError, UsageError, samplers
from rngtest.errors import SourceExhaustedError
from rngtest.samplers.specs import catalogue, parse_sampler, sampled
from rngtest.sources import open_source
from rngtest.stream import ArrayStream, Block, IntegerScale

EXAMPLES = [entry.example for entry in catalogue()]
WORDS = np.random.default_rng(1).integers(0, 2**32, 3001, np.uint32)


def words(values):
    return ArrayStream(values, IntegerScale(2**32))


@pytest.mark.parametrize("spec", EXAMPLES)
@settings(max_examples=3)
@given(cuts=st.lists(st.integers(1, 90), max_size=6))
def test_draws_do_not_depend_on_how_they_are_read_and_end_with_the_source(spec, cuts):
    whole = sampled(words(WORDS), spec).read(10**6)
    stream = sampled(words(WORDS), spec)
    assert 200 < len(whole) <= len(WORDS)
    assert np.array_equal(np.concatenate([stream.read(cut) for cut in [*cuts, 10**6]]), whole)
    assert not len(stream.read(1))


@pytest.mark.parametrize("spec", EXAMPLES)
def test_each_example_is_uniform_on_its_own_scale(spec):
    stream = sampled(open_source("pcg64"), spec)
    counts = np.bincount((Block(stream.read(10_000), stream.scale).uniform * 10).astype(int))
    assert np.abs(counts - 1000).max() < 150


@pytest.mark.parametrize("spec", EXAMPLES)
@pytest.mark.parametrize("word", [0, 2**63, 2**64 - 1])
def test_a_stuck_source_gives_finite_draws_or_says_so(spec, word):
    source = ArrayStream(np.full(3000, word, np.uint64), IntegerScale(2**64))
    assert np.isfinite(sampled(source, spec).read(100)).all()


@pytest.mark.parametrize("sampler", [samplers.Polar(), samplers.GeometricByTrials(0.5)])
def test_an_endless_stuck_source_is_given_up_on(sampler):
    source = open_source(lambda n: np.full(n, 2**32 - 1, np.uint32))
    source.scale = IntegerScale(2**32)
    with pytest.raises(InputError, match="seems stuck"):
        sampler.draw(1, source)


def test_too_short_a_source_says_how_far_it_got():
    with pytest.raises(SourceExhaustedError, match="made 3,000 of the 5,000 draws"):
        samplers.BoxMuller().draw(5000, words(WORDS))


def test_a_proposal_takes_its_own_parameters():
    sampler = parse_sampler("rejection:dist=expon,scale=1,proposal=expon,proposal.scale=2,reuse=yes")
    assert sampler.c == pytest.approx(2)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("boxmuller", "Did you mean 'box-muller'"),
        ("poisson", "needs mean"),
        ("exponential:rat=1", "Did you mean 'rate'"),
        ("inverse:dist=beta,a=1", "needs b"),
        ("table:p=1:x", "Cannot read"),
    ],
)
def test_a_bad_spec_gets_a_message(spec, message):
    with pytest.raises(UsageError, match=message):
        parse_sampler(spec)


@given(
    entry=st.sampled_from(catalogue()),
    value=st.sampled_from(["0", "-1", "1e300", "1e-300", "2^70", "0.5", "1:2", "nan", "x", "1/0"]),
)
def test_any_value_gives_a_sampler_or_a_message(entry, value):
    try:
        draws = sampled(
            words(WORDS), f"{entry.example.rpartition('=')[0] or entry.name + ':sd'}={value}"
        ).read(5)
    except RngtestError as error:
        assert str(error)
    else:
        assert np.isfinite(draws).all()


def test_the_command_line_audits_a_sampler(cli):
    ran = cli(
        "run",
        "pcg64",
        "--sampler",
        "rejection:dist=beta,a=2,b=4",
        "-b",
        "distribution",
        "-n",
        20_000,
        "--json",
        "-",
    )
    result = json.loads(ran.out)
    assert (ran.status, result["source"]["values_read"]) == (0, 20_000)
    assert "a sound source gives 47.41%" in result["source"]["notes"][0]
    assert result["exhibits"][0]["title"] == "The rejection sampler at work"
    assert (
        cli(
            "run", "pcg64", "--sampler", "polar", "--dist", "logistic", "-b", "distribution", "-n", 20_000
        ).status
        == 1
    )


def test_a_generator_needs_a_sampler_to_be_normal(cli):
    ran = cli("run", "pcg64", "--dist", "norm", "-b", "distribution")
    assert ran.status == 2 and "--sampler" in ran.err
