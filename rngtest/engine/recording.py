"""Puts a finished run into its `Record`."""

import platform
import sys
import time
from concurrent.futures import Executor
from dataclasses import dataclass

import msgspec

from rngtest._version import __version__
from rngtest.checks.base import Check, SampleCheck
from rngtest.engine.counting import Counts
from rngtest.engine.diagnosis import diagnose
from rngtest.engine.evidence import evidence_charts
from rngtest.engine.plan import Plan
from rngtest.engine.trial import Trial
from rngtest.engine.verdict import Judge, overall
from rngtest.exhibits import Exhibit, Table
from rngtest.montecarlo.experiments import Simulations
from rngtest.result import Record, SourceInfo, Verdict
from rngtest.stream import Block, Stream
from rngtest.wording import counted, listed, size_text

_LIBRARIES = {"numpy": "numpy", "scipy": "scipy", "numba": "numba", "flint": "python-flint"}


@dataclass(frozen=True)
class Run:
    """All that the runner knows when it is done."""

    stream: Stream
    source: SourceInfo
    plan: Plan
    judge: Judge
    trials: list[Trial]
    samples: dict[Check, Block]
    counts: Counts
    simulations: Simulations | None
    interrupted: bool


def describe_source(stream: Stream) -> SourceInfo:
    """What has been read so far. The notes are added at the end of the run."""
    scale = stream.scale
    return SourceInfo(
        stream.name,
        stream.format,
        stream.values_read,
        stream.bytes_read,
        stream.describe(),
        scale.resolution if scale.exact else None,
        stream.seed,
    )


def record(run: Run, pool: Executor, started: float) -> Record:
    scale = run.stream.scale
    tests = [result for trial in run.trials for result in trial.results(scale)]
    verdict = overall(test.status for test in tests)
    first_failure = min(
        (test.first_failure_bytes for test in tests if test.first_failure_bytes), default=None
    )
    findings, exhibits = [], []
    if run.plan.explain:
        pictures = pool.submit(_exhibits, run)
        findings, exhibits = diagnose(run.trials, run.stream.findings()), pictures.result()
        shown = {exhibit.title for found in findings for exhibit in found.exhibits}
        exhibits = [exhibit for exhibit in exhibits if exhibit.title not in shown]
    return Record(
        verdict=verdict,
        summary=_summary(run, verdict, first_failure),
        battery=run.plan.battery.name,
        source=msgspec.structs.replace(run.source, notes=[*run.stream.notes, *_unread_note(run)]),
        tests=tests,
        findings=findings,
        monte_carlo=run.simulations.experiments if run.simulations else [],
        monte_carlo_summary=run.simulations.summary if run.simulations else "",
        exhibits=exhibits,
        descriptions={trial.check.name: trial.check.description() for trial in run.trials},
        alpha=run.plan.alpha,
        first_failure_bytes=first_failure,
        interrupted=run.interrupted,
        seconds=round(time.monotonic() - started, 3),
        versions=_versions(),
    )


def _summary(run: Run, verdict: Verdict, first_failure: int | None) -> str:
    count = run.counts.position
    ran = [trial for trial in run.trials if set(trial.statuses) - {"skipped"}]
    tests = counted(len({trial.check.name for trial in ran}), "test")
    data = f"{counted(count, 'value')} ({size_text(run.stream.scale.size_of(count))})"
    opening = "Interrupted; this covers what had been read. " if run.interrupted else ""
    if verdict == "fail":
        failed = len({trial.check.name for trial in ran if "fail" in trial.statuses})
        ideal = "random ones" if run.stream.scale.exact else "true draws from the target"
        return (
            f"{opening}These numbers can be told from {ideal}: {failed} of {tests} failed on {data}. "
            f"The first failure shows after {size_text(first_failure or 0)}."
        )
    if verdict == "suspect":
        names = listed([trial.check.name for trial in ran if "suspect" in trial.statuses])
        return (
            f"{opening}Something looks odd in {names}, on {data}, but chance does as much about once in a "
            "thousand runs. More data would settle it."
        )
    if verdict == "inconclusive":
        return f"{opening}No test could run on {data}. Each says below what it needs."
    sentences = [f"{opening}No flaw was found by {tests} in {data}."]
    for trial in ran:
        if isinstance(trial.check, SampleCheck) and trial.count == count:
            sentences.append(
                trial.check.coverage(run.samples[trial.check], run.judge.level(len(trial.outcomes)))
            )
    if run.stream.scale.exact:
        sentences.append("A pass is no proof that the numbers are fit for secrets.")
    return " ".join(filter(None, sentences))


def _unread_note(run: Run) -> list[str]:
    read, there = run.source.values_read, run.stream.expected_values
    chosen = run.plan.size or run.plan.count or run.plan.seconds or run.interrupted
    if chosen or there is None or there < 1.05 * read or read < run.plan.limit(run.stream):
        return []
    return [f"This battery takes the first {read:,} of about {there:,} values. -b deep reads them all."]


def _exhibits(run: Run) -> list[Exhibit]:
    scale = run.stream.scale
    states = {counter.check: counter for counter in run.counts.counters}
    exhibits = list(run.stream.exhibits())
    for trial in run.trials:
        if trial.skipped:
            continue
        if isinstance(trial.check, SampleCheck):
            exhibits += trial.check.exhibits(run.samples[trial.check])
        elif counter := states.get(trial.check):  # type: ignore[call-overload]
            exhibits += counter.check.exhibits(counter.state, scale)
    exhibits += evidence_charts(run.trials, scale, run.judge)
    return _tables_joined(exhibits + (run.simulations.exhibits if run.simulations else []))


def _tables_joined(exhibits: list[Exhibit]) -> list[Exhibit]:
    """Tables with the same title and columns are parts of one, as the NIST tests' rows are."""
    joined: dict[object, Exhibit] = {}
    for number, exhibit in enumerate(exhibits):
        key = (exhibit.title, *exhibit.columns) if isinstance(exhibit, Table) else number
        earlier = joined.get(key)
        if isinstance(earlier, Table) and isinstance(exhibit, Table):
            exhibit = msgspec.structs.replace(earlier, rows=earlier.rows + exhibit.rows)
        joined[key] = exhibit
    return list(joined.values())


def _versions() -> dict[str, str]:
    loaded = {
        name: sys.modules[module].__version__ for module, name in _LIBRARIES.items() if module in sys.modules
    }
    return {"rngtest": __version__, "python": platform.python_version(), **loaded}
