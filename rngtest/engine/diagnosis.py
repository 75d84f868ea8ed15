"""From failed checks to a short list of findings: causes first, and no symptom of a cause already named."""

import typing

from rngtest.checks.base import Outcome
from rngtest.engine.trial import Trial
from rngtest.findings import Finding, Harm, finding, harm_by_evidence

_MOST_SYMPTOMS = 3

_ECHOES = {"bias", "memory", "periodic", "repeats", "replay", "stuck", "drift"}
#: For each kind of cause, the kinds that follow from it and so add nothing.
_CONSEQUENCES: dict[str, set[str]] = {
    "constant": _ECHOES | {"dead-bit", "death", "cycle", "lattice", "lagged", "linear"},
    "death": _ECHOES | {"cycle"},
    "cycle": _ECHOES,
    "drift": {"bias", "memory", "periodic"},
    "stuck": {"replay", "repeats", "bias", "memory", "drift"},
    "replay": {"repeats"},
    "dead-bit": {"repeats"},
    "lattice": {"periodic", "memory", "repeats", "replay"},
    "linear": {"periodic", "memory"},
    "memory": {"periodic"},
}
_FIRST_KINDS = ("constant", "death", "dead-bit", "cycle", "lagged", "lattice", "linear")


def diagnose(trials: list[Trial], input_findings: list[Finding]) -> list[Finding]:
    """The findings of a run, worst first."""
    causes = [
        found
        for trial in trials
        if not trial.check.symptom
        for outcome in _failures(trial)
        for found in _explanations(outcome)
    ]
    kinds = {found.kind for found in causes}
    explained = set().union(*(_CONSEQUENCES.get(kind, set()) for kind in kinds))
    causes = [found for found in causes if found.kind not in explained]
    chosen = {found.summary: found for found in causes or _symptoms(trials)}
    return input_findings + sorted(chosen.values(), key=_rank)


def _failures(trial: Trial) -> list[Outcome]:
    return sorted(trial.with_status("fail"), key=lambda outcome: outcome.log_p)


def _explanations(outcome: Outcome) -> list[Finding]:
    found = outcome.explain() if outcome.explain else []
    return found if isinstance(found, list) else [found]


def _symptoms(trials: list[Trial]) -> list[Finding]:
    """One finding from each of the few checks that say most: those with an explanation of their own first."""
    failed = [(trial, _failures(trial)[0]) for trial in trials if "fail" in trial.statuses]
    failed.sort(key=lambda pair: (pair[1].explain is None, pair[1].log_p))
    by_kind: dict[str, Finding] = {}
    for trial, outcome in failed:
        for found in _explanations(outcome) or [_plain_symptom(trial, outcome)]:
            by_kind.setdefault(found.kind, found)
    return list(by_kind.values())[:_MOST_SYMPTOMS]


def _plain_symptom(trial: Trial, outcome: Outcome) -> Finding:
    check = trial.check
    expected = "" if outcome.expected is None else f", where about {outcome.expected:,.6g} is normal"
    summary = (
        f"{check.symptom or 'The values are not what chance would give.'} "
        f"In the {check.name} test, {outcome.measure} is {outcome.statistic:,.6g}{expected}."
    )
    details = {"test": check.name, **outcome.params}
    return finding("pattern", summary, details, harm_by_evidence(outcome.log_p, trial.count))


def _rank(found: Finding) -> tuple[int, int]:
    first = _FIRST_KINDS.index(found.kind) if found.kind in _FIRST_KINDS else len(_FIRST_KINDS)
    return typing.get_args(Harm).index(found.harm), first
