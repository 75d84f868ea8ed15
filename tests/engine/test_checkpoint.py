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
from rngtest.engine.counting import Counts
from rngtest.engine.opening import open_stream
from rngtest.engine.plan import Plan
from rngtest.engine.runner import Controls, audit
from rngtest.errors import UsageError
from rngtest.sources import SourceOptions
from rngtest.stream import Block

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
        (["pcg32", "--alpha", 1e-9], "another alpha"),
        (["pcg32", "--size", "4MiB"], "more than this run asks for"),
    ],
)
def test_the_checkpoint_of_another_run_is_refused_and_left(cli, arguments, message):
    shutil.copy(SAMPLE, "saved")
    ran = cli("run", *BALANCE, "--size", "6MiB", *arguments)
    assert (ran.status, Path("saved").read_bytes()) == (2, SAMPLE.read_bytes())
    assert message in ran.err


def as_format_1(path):
    with np.load(path) as saved:
        arrays = dict(saved)
    header = json.loads(arrays["header"].tobytes())
    old = {key: header[key] for key in ("identity", "head", "position", "looks", "arrays")} | {"format": 1}
    with Path(path).open("wb") as file:
        np.savez(file, **arrays | {"header": np.frombuffer(json.dumps(old).encode(), np.uint8)})


@pytest.mark.parametrize(
    ("change", "message", "format"),
    [
        (lambda data: data[::-1], "different data", 2),
        (lambda data: data[: 5 * MIB], "ends before", 2),
        (lambda data: data[: 5 * MIB] + bytes(MIB), "has changed within the 6 MiB", 2),
        (lambda data: data[: 5 * MIB] + bytes(MIB), "has changed within the 6 MiB", 1),
        (lambda data: data[:-1] + bytes([data[-1] ^ 1]), "has changed within", 2),
        (lambda data: data[: 4 * MIB] + data[5 * MIB :] + data[4 * MIB : 5 * MIB], "has changed within", 2),
    ],
)
def test_a_file_that_has_changed_is_refused(cli, change, message, format):
    data = np.random.default_rng(0).bytes(6 * MIB)
    Path("data.bin").write_bytes(data)
    cli("run", "data.bin", *BALANCE)
    if format == 1:
        as_format_1("saved")
    Path("data.bin").write_bytes(change(data))
    ran = cli("run", "data.bin", *BALANCE)
    assert ran.status == 2
    assert message in ran.err


def test_a_pipe_that_gives_other_values_after_its_start_is_refused(cli):
    data = np.random.default_rng(0).bytes(6 * MIB)
    cli("run", "-", *BALANCE, stdin=data)
    assert "has changed within" in cli("run", "-", *BALANCE, stdin=data[: 5 * MIB] + bytes(2 * MIB)).err


@pytest.mark.parametrize("format", [1, 2])
def test_a_file_that_only_grows_goes_on(tmp_path, format):
    data, path, plan = np.random.default_rng(0).bytes(9 * MIB), tmp_path / "data.bin", balance_plan(9 * MIB)
    path.write_bytes(data[: 5 * MIB])
    run(path, plan, tmp_path / "saved")
    if format == 1:
        as_format_1(tmp_path / "saved")
    for size in (7 * MIB, 9 * MIB):
        path.write_bytes(data[:size])
        assert resumed(record := run(path, plan, tmp_path / "saved"))
    assert record.tests == run(path, plan).tests


def test_a_battery_that_lacks_a_saved_test_is_refused(cli):
    shutil.copy(SAMPLE, "saved")
    ran = cli("run", "pcg32", "-t", "frequency", "--checkpoint", "saved", "--size", "6MiB")
    assert (ran.status, Path("saved").read_bytes()) == (2, SAMPLE.read_bytes())
    assert "another battery, whose bit-balance test" in ran.err


def test_a_share_may_change_between_starts_and_no_other_parameter(cli):
    def run_with(parameter, size):
        Path("mine.toml").write_text(f'[[test]]\nname = "bit-pairs"\n{parameter}\n')
        return cli("run", "pcg32", "-b", "mine.toml", "--checkpoint", "saved", "--size", size)

    run_with("first = 2", "6MiB")
    assert "Resumed from the checkpoint, at 6 MiB" in " ".join(run_with("every = 1", "8MiB").out.split())
    assert "whose bit-pairs test" in run_with("reach = 1", "9MiB").err


def test_tests_that_join_late_judge_exactly_the_later_data(tmp_path):
    def plan(size, *tests):
        return Plan(load_battery("deep").only(tests), size=size * MIB, explain=False)

    def p_values(record):
        return [(test.name, test.params, test.log10_p) for test in record.tests]

    late = ("hamming-distance", "bit-memory")
    shutil.copy(SAMPLE, tmp_path / "saved")
    run("pcg32", plan(7, *late, "bit-balance"), tmp_path / "saved")
    record = run("pcg32", plan(37, *late, "bit-balance", "poker"), tmp_path / "saved")
    with open_stream("pcg32", SourceOptions()) as stream:
        later = stream.read(37 * MIB // 4)[5 * MIB // 4 :]
    expected = [run(later, plan(32, *late)), run("pcg32", plan(37, "bit-balance", "poker"))]
    assert p_values(record) == p_values(expected[0]) + p_values(expected[1])
    assert any("joined the run after 5 MiB" in note and "bit-memory" in note for note in record.source.notes)


def test_a_test_that_joins_when_no_data_is_left_is_skipped(cli):
    shutil.copy(SAMPLE, "saved")
    ran = cli("run", "pcg32", *BALANCE, "-t", "bit-memory", "--size", "5MiB", "--json", "-")
    statuses = {test["name"]: test["status"] for test in json.loads(ran.out)["tests"]}
    assert statuses == {"bit-balance": "pass", "bit-memory": "skipped"}


def test_the_counts_of_the_released_deep_battery_still_fit_its_tests(tmp_path):
    """The sample is the header of a checkpoint of `pcg64 -b deep --size 9MiB`, with the type and the shape
    of each array in place of its 52 MiB of counts."""
    header = json.loads(SAMPLE.with_name("checkpoint-1-deep.json").read_text())
    arrays = {name: np.zeros(shape, dtype) for name, (dtype, shape) in header["arrays"].items()}
    del arrays["snapshot"]
    text = json.dumps(header | {"arrays": list(arrays)})
    np.savez(tmp_path / "saved.npz", header=np.frombuffer(text.encode(), np.uint8), **arrays)
    plan = Plan(load_battery("deep"), size=2**40)
    with open_stream("pcg64", SourceOptions()) as stream:
        scale = stream.scale
        checks = [c for c in plan.battery.checks if isinstance(c, StreamCheck) and c.concerns(scale)]
        counts, fresh = Counts.fresh(checks, scale), Counts.fresh(checks, scale)
        head = Block(stream.peek(header["head"][0]), scale)
        Checkpoint(tmp_path / "saved.npz").attach(stream, plan, head, counts)
    pairs = [(a, b) for a, b in zip(counts.counters, fresh.counters, strict=True) if not a.origin]
    assert len(pairs) == len(header["looks"])
    for restored, new in pairs:
        for key, array in new.state.items():
            assert not np.size(array) or np.shape(array) == restored.state[key].shape, (new.check.name, key)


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
    np.savez("later.npz", header=np.frombuffer(b'{"format": 3}', np.uint8))
    assert "a later rngtest" in cli("run", "pcg32", "-t", "bit-balance", "--checkpoint", "later.npz").err


@pytest.mark.parametrize("format", [1, 2])
def test_each_format_still_resumes(cli, format):
    """The samples are from `rngtest run pcg32 -t bit-balance --size 5MiB --checkpoint FILE`."""
    shutil.copy(SAMPLE.with_stem(f"checkpoint-{format}"), "saved")
    Path(".saved.0123abcd.part").write_text("what a killed run was writing")
    ran = cli("run", "pcg32", *BALANCE, "--size", "8MiB", "--json", "-")
    unbroken = cli("run", "pcg32", "-t", "bit-balance", "--size", "8MiB", "--json", "-")
    assert ran.err.count("Resumed from the checkpoint, at 5 MiB") == 1
    assert json.loads(ran.out)["tests"] == json.loads(unbroken.out)["tests"]
    assert [path.name for path in Path().iterdir()] == ["saved"]
