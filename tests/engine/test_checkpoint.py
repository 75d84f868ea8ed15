import dataclasses
import json
import multiprocessing
import random
import resource
import shutil
import signal
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from rngtest.checks.base import StreamCheck
from rngtest.engine.battery import load_battery
from rngtest.engine.checkpoint import Checkpoint
from rngtest.engine.opening import open_stream
from rngtest.engine.plan import Plan
from rngtest.engine.runner import Controls, audit
from rngtest.errors import UsageError
from rngtest.sources import SourceOptions

MIB = 1 << 20
SAMPLE = Path(__file__).parents[1] / "formats" / "checkpoint-1.npz"
BALANCE = ("-t", "bit-balance", "--checkpoint", "saved")


def streaming_plan(size):
    """`deep`, less the tests that read only the start, which are done afresh each time."""
    deep = load_battery("deep")
    checks = tuple(check for check in deep.checks if isinstance(check, StreamCheck))
    return Plan(dataclasses.replace(deep, checks=checks, fail_fast=False), size=size, explain=False)


def balance_plan(size):
    return Plan(load_battery("deep").only(["bit-balance"]), size=size, explain=False)


def run(source, plan, path=None, sampler=None, **controls):
    checkpoint = Checkpoint(path, interval=0) if path else None
    with open_stream(source, SourceOptions(), sampler) as stream:
        return audit(stream, plan, Controls(checkpoint=checkpoint, **controls))


def resumed(record):
    return any(note.startswith("Resumed") for note in record.source.notes)


@contextmanager
def files_limited_to(size):
    """Writes fail as on a full disk."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("kind", ["generator", "file"])
def test_a_run_killed_at_random_moments_has_the_p_values_of_an_unbroken_one(kind, tmp_path):
    source, path, plan = "pcg32", tmp_path / "saved", streaming_plan(14 * MIB + 12_344)
    if kind == "file":
        source = tmp_path / "data.bin"
        plan = dataclasses.replace(plan, battery=plan.battery.only(["bit-memory", "replay", "fips"]))
        source.write_bytes(np.random.default_rng(0).bytes(plan.size))
    unbroken = run(source, plan)
    context, moments = multiprocessing.get_context("fork"), random.Random(kind)
    for size in (6 * MIB, 8 * MIB, 10 * MIB):
        reached = context.Event()

        def on_progress(done, size=size, reached=reached):
            if done >= size:
                reached.set()
            if done >= 14 * MIB:
                signal.pause()

        child = context.Process(target=run, args=(source, plan, path), kwargs={"on_progress": on_progress})
        child.start()
        assert reached.wait(120)
        time.sleep(moments.uniform(0, 0.05))
        child.kill()
        child.join()
    finished = run(source, plan, path)
    assert resumed(finished)
    assert finished.tests == unbroken.tests
    assert not list(tmp_path.glob(".*.part"))


@pytest.mark.parametrize(
    ("source", "sampler"),
    [(lambda: "mt19937", None), (lambda: np.random.default_rng(0), None), (lambda: "pcg64", "polar")],
    ids=["kernel", "python object that starts over", "sampler"],
)
def test_a_finished_run_can_be_extended(source, sampler, tmp_path):
    def plan(count):
        test = "fit" if sampler else "bit-balance"
        return Plan(load_battery("deep").only([test]), count=count, explain=False)

    run(source(), plan(MIB + 1000), tmp_path / "saved", sampler)
    extended = run(source(), plan(2 * MIB), tmp_path / "saved", sampler)
    assert resumed(extended)
    assert extended.tests == run(source(), plan(2 * MIB), sampler=sampler).tests


def test_a_run_that_ends_inside_a_span_is_extended_from_its_start(tmp_path):
    def plan(size):
        return Plan(load_battery("deep").only(["bit-memory", "hamming-distance"]), size=size, explain=False)

    run("pcg64", plan(39 * MIB), tmp_path / "saved")
    extended = run("pcg64", plan(45 * MIB), tmp_path / "saved")
    assert "Resumed from the checkpoint, at 36 MiB." in extended.source.notes
    assert extended.tests == run("pcg64", plan(45 * MIB)).tests


def test_a_source_that_never_repeats_goes_on_with_new_values(tmp_path):
    run("urandom", balance_plan(9 * MIB), tmp_path / "saved")
    sizes = []
    record = run("urandom", balance_plan(11 * MIB), tmp_path / "saved", on_progress=sizes.append)
    assert (sizes, record.source.bytes_read) == ([10 * MIB, 11 * MIB], 11 * MIB)


def test_a_failure_that_later_data_dilutes_survives_a_resume(tmp_path):
    words = np.random.default_rng(0).integers(0, 2**32, 8 * MIB, np.uint32)
    words[:6000] |= 1 << 7
    words.tofile(tmp_path / "data.bin")
    plan = balance_plan(32 * MIB)
    plan = dataclasses.replace(plan, battery=dataclasses.replace(plan.battery, fail_fast=False))
    run(tmp_path / "data.bin", dataclasses.replace(plan, size=24 * MIB), tmp_path / "saved")
    record = run(tmp_path / "data.bin", plan, tmp_path / "saved")
    assert any("diluted" in (test.reason or "") for test in record.tests)
    assert record.tests == run(tmp_path / "data.bin", plan).tests


def test_a_full_disk_loses_neither_the_checkpoint_nor_the_report(cli):
    outputs = ("--json", "result.json", "--junit", "junit.xml")
    cli("run", "pcg32", *BALANCE, "--size", "5MiB", *outputs)
    before = {path.name: path.read_bytes() for path in Path().iterdir()}
    with files_limited_to(700):
        ran = cli("run", "pcg32", *BALANCE, "--size", "7MiB", *outputs)
    assert ran.status == 2
    assert "A checkpoint was not saved" in ran.err
    assert "Cannot write 'result.json'" in ran.err
    assert {path.name: path.read_bytes() for path in Path().iterdir()} == before
    assert "Resumed from the checkpoint, at 5 MiB" in cli("run", "pcg32", *BALANCE, "--size", "7MiB").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["mt19937"], "another source"),
        (["pcg32", "--seed", 2], "another seed"),
        (["pcg32", "-t", "poker"], "another battery"),
        (["pcg32", "--alpha", 1e-9], "another alpha"),
        (["pcg32", "--size", "4MiB"], "more than this run asks for"),
    ],
)
def test_the_checkpoint_of_another_run_is_refused_and_left(cli, arguments, message):
    shutil.copy(SAMPLE, "saved")
    ran = cli("run", *BALANCE, "--size", "6MiB", *arguments)
    assert (ran.status, Path("saved").read_bytes()) == (2, SAMPLE.read_bytes())
    assert message in ran.err


@pytest.mark.parametrize(
    ("change", "message"),
    [(lambda data: data[::-1], "different data"), (lambda data: data[: 5 * MIB], "ends before")],
)
def test_a_file_that_has_changed_is_refused(cli, change, message):
    data = np.random.default_rng(0).bytes(6 * MIB)
    Path("data.bin").write_bytes(data)
    cli("run", "data.bin", *BALANCE)
    Path("data.bin").write_bytes(change(data))
    ran = cli("run", "data.bin", *BALANCE)
    assert ran.status == 2
    assert message in ran.err


def test_damage_is_refused_unless_it_changes_nothing(tmp_path):
    path, plan, whole = tmp_path / "saved", balance_plan(5 * MIB), SAMPLE.read_bytes()
    path.write_bytes(whole)
    expected, places = run("pcg32", plan, path).tests, random.Random(0)
    damaged = [b"", b"not a checkpoint", whole[:-1], whole[: len(whole) // 2]]
    # The table of contents, which has no checksum, is at the end.
    for place in [*places.sample(range(len(whole)), 15), *places.sample(range(-300, 0), 30)]:
        damaged.append(bytearray(whole))
        damaged[-1][place] ^= 1 << places.randrange(8)
    refused = 0
    for content in damaged:
        path.write_bytes(content)
        try:
            assert run("pcg32", plan, path).tests == expected
        except UsageError as error:
            refused += "is damaged" in str(error)
        assert path.read_bytes() == content
    assert refused >= 20


def test_a_pickle_is_never_loaded(cli):
    class Trap:
        def __reduce__(self):
            return Path.touch, (Path("sprung"),)

    np.savez("trap.npz", header=np.array([Trap()]))
    ran = cli("run", "pcg32", "-t", "bit-balance", "--checkpoint", "trap.npz")
    assert (ran.status, Path("sprung").exists()) == (2, False)


def test_a_later_format_is_named_as_such(cli):
    np.savez("later.npz", header=np.frombuffer(b'{"format": 2}', np.uint8))
    assert "a later rngtest" in cli("run", "pcg32", "-t", "bit-balance", "--checkpoint", "later.npz").err


def test_format_1_still_resumes(cli):
    """The sample is from `rngtest run pcg32 -t bit-balance --size 5MiB --checkpoint FILE`."""
    shutil.copy(SAMPLE, "saved")
    Path(".saved.0123abcd.part").write_text("what a killed run was writing")
    ran = cli("run", "pcg32", *BALANCE, "--size", "8MiB", "--json", "-")
    unbroken = cli("run", "pcg32", "-t", "bit-balance", "--size", "8MiB", "--json", "-")
    assert ran.err.count("Resumed from the checkpoint, at 5 MiB") == 1
    assert json.loads(ran.out)["tests"] == json.loads(unbroken.out)["tests"]
    assert [path.name for path in Path().iterdir()] == ["saved"]
