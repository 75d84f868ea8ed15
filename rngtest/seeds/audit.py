"""Runs the tests of several streams, and says whether the seeds or the generator are at fault."""

import dataclasses
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from rngtest.checks.base import NotApplicable, Outcome
from rngtest.engine.conclusion import Audit, conclude
from rngtest.engine.plan import Plan
from rngtest.engine.stopping import Stop
from rngtest.engine.trial import Trial, try_check
from rngtest.engine.verdict import Judge
from rngtest.findings import Flaw
from rngtest.findings.seeds import FlawOfEachStream
from rngtest.notation.wording import counted
from rngtest.results.record import Record, SourceInfo
from rngtest.seeds import pictures
from rngtest.seeds.alone import WeakSeeds
from rngtest.seeds.base import SeedCheck, SeedOutcome
from rngtest.seeds.merged import Differences, Interleaved, Xors
from rngtest.seeds.order import SeedOrder
from rngtest.seeds.overlap import Overlap
from rngtest.seeds.pairs import LaggedPairs, Pairs
from rngtest.seeds.positions import Positions
from rngtest.seeds.reading import Family
from rngtest.seeds.sample import Sample, seeds_text

# The seeds are blamed for a failure if staggering the streams takes away all but this share of its evidence.
_SHARE_LEFT = 0.25
# Shorter streams would still be in step here and there. Little but the seed can have shaped them.
_LEAST_TO_STAGGER = 256


@dataclass(frozen=True)
class _Tried:
    check: SeedCheck
    sample: Sample
    trial: Trial


def seed_checks(plan: Plan) -> list[SeedCheck]:
    """Those whose failure says most come first."""
    inner = dataclasses.replace(plan, explain=False)
    merged = [kind(inner) for kind in (Interleaved, Differences, Xors)]
    return [WeakSeeds(), Overlap(), Positions(), Pairs(), SeedOrder(), LaggedPairs(), *merged]


def audit_seeds(family: Family, sample: Sample, checks: list[SeedCheck], alpha: float, stop: Stop) -> Record:
    started = time.monotonic()
    tried = _try_all(sample, checks, Judge(alpha, len(checks)), stop)
    scale = sample.scale
    flaws = _diagnose(tried)
    seeds = f"{counted(len(sample.seeds), 'seed')} ({seeds_text(sample.seeds)})"
    description = f"{seeds}, from each {sample.length:,} {scale.describe()}"
    count, resolution = sample.raw.size, scale.resolution if scale.exact else None
    source = SourceInfo(
        family.spec, family.format, count, scale.size_of(count), description, resolution, notes=family.notes
    )
    failure = "These seeds do not give independent random streams"
    if all(flaw.kind == "generator" for flaw in flaws):
        failure = "Together these streams can be told from random ones, and the generator is at fault"
    audit = Audit(
        battery="streams",
        source=source,
        data=f"the streams of {seeds}, with {counted(sample.length, 'value')} from each",
        trials=[one.trial for one in tried],
        flaws=flaws,
        exhibits=[pictures.first_outputs(sample)],
        failure=failure,
        limits=["That says nothing of other seeds, of overlaps further on, or of each stream's own quality."],
        alpha=alpha,
        interrupted=stop.interrupted,
        started=started,
    )
    return conclude(audit)


def _try_all(sample: Sample, checks: list[SeedCheck], judge: Judge, stop: Stop) -> list[_Tried]:
    tried = []
    for check in checks:
        size = sample.raw.size
        if len(sample.seeds) < 2:
            trial = Trial(check, size, skipped="needs two streams that are neither spoilt nor copies")
        elif stop.interrupted and isinstance(check, Interleaved):
            trial = Trial(check, size, skipped="the run was interrupted")
        else:
            trial = try_check(check, sample.scale, size, judge, partial(check.assess, sample))
        tried.append(_Tried(check, sample, trial))
        # A stuck or copied stream would fail every later test, and hide whatever else is wrong.
        failures = [outcome for outcome in trial.with_status("fail") if isinstance(outcome, SeedOutcome)]
        sample = sample.without({seed for outcome in failures for seed in outcome.spoilt})
    return tried


def _diagnose(tried: list[_Tried]) -> list[Flaw]:
    """Every fault of single seeds, the clearest relation between the rest, and any flaw of the generator."""
    findings: list[Flaw] = []
    generators: dict[str, float] = {}
    related = False
    for one in tried:
        if "fail" not in one.trial.statuses or (related and type(one.check) is not Interleaved):
            continue
        of_seeds, of_generator = _attribute(one)
        for outcome in of_generator:
            generators[one.check.name] = min(outcome.log_p, generators.get(one.check.name, 0.0))
        told: list[Outcome] = [outcome for outcome in of_seeds if isinstance(outcome, SeedOutcome)]
        if of_seeds and not (told or related):
            # A check lists its plainest statistics first, and those that are nearly as strong will do.
            strongest = min(outcome.log_p for outcome in of_seeds)
            told, related = [next(o for o in of_seeds if o.log_p <= _SHARE_LEFT * strongest)], True
        findings += [flaw for outcome in told for flaw in outcome.flaws()]
    return findings + ([_generator_finding(generators, tried[0].sample)] if generators else [])


def _attribute(one: _Tried) -> tuple[list[Outcome], list[Outcome]]:
    """The failures that the seeds cause, and those that they do not."""
    outcomes = enumerate(zip(one.trial.outcomes, one.trial.statuses, strict=True))
    failed = {place: outcome for place, (outcome, status) in outcomes if status == "fail"}
    persisting = _persisting(one, failed)
    of_seeds: list[Outcome] = []
    of_generator: list[Outcome] = []
    for place, outcome in failed.items():
        (of_generator if place in persisting or not outcome.explain else of_seeds).append(outcome)
    return of_seeds, of_generator


def _persisting(one: _Tried, failed: dict[int, Outcome]) -> set[int]:
    """The places of the failed statistics that fail wherever each stream is started."""
    if not one.check.needs_control or one.sample.length < _LEAST_TO_STAGGER:
        return set()
    limits = {place: _SHARE_LEFT * outcome.log_p for place, outcome in failed.items()}
    controls = one.check.assess(one.sample.staggered())
    places = {place for place, limit in limits.items() if controls[place].log_p < limit}
    if places and isinstance(one.check, Interleaved):
        # Staggering only moves the first outputs, and a battery still finds them if the seeding spoilt them.
        with suppress(NotApplicable):
            later = one.check.assess(one.sample.warmed_up().staggered())
            return {place for place in places if later[place].skipped or later[place].log_p < limits[place]}
    return places


def _generator_finding(log_ps: dict[str, float], sample: Sample) -> Flaw:
    return FlawOfEachStream(tests=list(log_ps), log_p=min(log_ps.values()), count=sample.raw.size)
