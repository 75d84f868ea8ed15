"""From failed tests to findings that hold, by a ladder of models. It is climbed only after a failure.

1. Lapses, such as a stall or a cycle, are cut out, and the tests that failed run again on the rest.
2. The spread of the values is fitted, and then their order with the spread allowed for.
3. Those models and the tests' own are rivals. For each bit, the one with the highest likelihood stands.
4. A generator's structure stands only if values simulated from the lower rungs do not show it too.
5. A source that follows a model cannot give a test much more evidence than the model gains. If one has more,
   the models are not the whole story: no cause is named, and what that test saw is said.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from rngtest.checks.registry import group_of
from rngtest.diagnosis.failures import Failure, failures_on
from rngtest.diagnosis.ladder import Account, climb
from rngtest.diagnosis.lapses import find_lapses
from rngtest.diagnosis.rivals import standing
from rngtest.findings import Flaw, Terms
from rngtest.findings.base import SPREAD, Lapse, Model, Structure
from rngtest.findings.cycle import Cycle
from rngtest.findings.spread import Spread
from rngtest.findings.stored import HARMS
from rngtest.findings.uneven import Uneven
from rngtest.stream import Block

_MOST_SYMPTOMS = 3
_MOST_FINDINGS = 6
_PLAIN_GAIN = 1e-4
# The standard deviation of an even spread is 0.29 of its width.
_HUMP = 0.22
# A test's evidence is a noisy figure, and some laws overstate it far out.
_EVIDENCE_FACTOR, _EVIDENCE_SLACK = 2.5, 30
# The tests that see values as numbers, and so see only flaws that a simulation can feel.
_OF_LEADING_DIGITS = ("classic", "distribution", "simulation")
_STRUCTURE_ORDER = ("lagged", "lattice", "linear")


def diagnose(failures: Sequence[Failure], head: Block, terms: Terms) -> list[Flaw]:
    """The flaws behind these failures, worst first. `head` is the start of the values."""
    lapses, head = find_lapses(head, terms, [flaw for _, flaw in _proposed(failures, Lapse)])
    if lapses:
        failures = _failures_in_the_rest(failures, head, terms)
    account = climb(head, terms) if failures else Account()
    models = standing([flaw for _, flaw in _proposed(failures, Model)], account)
    structures = _structures(failures, models, account, head)
    models = _not_outweighed(models, structures)
    unexplained = _unexplained(failures, models, structures)
    models = _with_doubts(models, bool(unexplained) or any(structure.exact for structure in structures))
    alone = len(models) == 1 and not (structures or lapses)
    models = [_with_order(model, account, alone=alone) for model in models]
    ordered = _worst_first(lapses, models, structures, [] if lapses else _symptoms(unexplained))
    is_deterministic = structures or any(isinstance(lapse, Cycle) for lapse in lapses)
    if ordered and not is_deterministic and _may_be_noise(models, account, terms):
        ordered[0] = replace(ordered[0], may_be_noise=True)
    return ordered


def unknown_law(head: Block, terms: Terms) -> list[Flaw]:
    """For values that no test could judge without a target: the standard law that they fit, if any."""
    account = climb(head, terms)
    if not account.spread:
        return []
    spread = _with_order(account.spread, account, alone=not account.order)
    return [replace(spread, may_be_noise=_may_be_noise([spread], account, terms))]


def _failures_in_the_rest(failures: Sequence[Failure], rest: Block, terms: Terms) -> list[Failure]:
    """What still fails once the lapses are cut out. A value that cannot occur is a flaw wherever it lies."""
    unrivalled = [failure for failure, model in _proposed(failures, Model) if model.lanes == frozenset()]
    checks = dict.fromkeys(f.check for f in failures if all(f.check != own.check for own in unrivalled))
    return unrivalled + [again for check in checks for again in failures_on(rest, check, terms)]


def _not_outweighed(models: list[Model], structures: list[Structure]) -> list[Model]:
    """Beside an exact structure, a model stays only if it is of the mapping, or does more harm."""
    worst = min((HARMS.index(one.harm) for one in structures if one.exact), default=len(HARMS))
    return [model for model in models if model.of_the_mapping or HARMS.index(model.harm) < worst]


def _with_doubts(models: list[Model], more_is_wrong: bool) -> list[Model]:
    """Take the cause from the models that are not the whole story."""
    if more_is_wrong:
        models = [model if model.of_the_mapping else replace(model, established=False) for model in models]
    if any(model.mixes for model in models):
        models = sorted(map(_of_a_mixture, models), key=lambda model: not model.mixes)
    return models


def _worst_first(
    lapses: Sequence[Flaw], models: list[Model], structures: list[Structure], symptoms: list[Flaw]
) -> list[Flaw]:
    mapping = [
        model for model in models if model.of_the_mapping and model.established and model.lanes is None
    ]
    others = [model for model in models if not any(model is other for other in mapping)]
    flaws: list[Flaw] = [*lapses, *mapping, *structures, *symptoms, *others]
    return sorted(flaws, key=lambda flaw: HARMS.index(flaw.harm))[:_MOST_FINDINGS]


def _may_be_noise(models: list[Model], account: Account, terms: Terms) -> bool:
    """Raw noise is readings with a hump, or bits and bytes with a plain flaw that no mapping made."""
    spread, reading = account.spread, account.reading
    if isinstance(spread, Uneven):
        assert reading
        low, high = reading.histogram.ends
        has_hump = spread.is_bell or spread.deviation < _HUMP * (high - low)
        return has_hump and not (reading.target or terms.binary_places or "dice" in spread.cause)
    is_raw = terms.device or terms.in_bytes or bool(reading and reading.levels == 2)
    # A model that leaves most of a failure unexplained is no sign of noise: a small generator gives those.
    telling = [model for model in models if model.established or terms.device]
    return is_raw and _gain(telling) > _PLAIN_GAIN and not any(model.of_the_mapping for model in models)


def _proposed(failures: Sequence[Failure], kind: type) -> list[tuple[Failure, Any]]:
    """The strongest failure first."""
    ranked = sorted(failures, key=lambda failure: -failure.evidence)
    return [(failure, flaw) for failure in ranked for flaw in failure.flaws if isinstance(flaw, kind)]


def _structures(
    failures: Sequence[Failure], models: list[Model], account: Account, head: Block
) -> list[Structure]:
    control = None
    found: list[Structure] = []
    for failure, structure in _proposed(failures, Structure):
        if models:
            if not structure.exact and _gain(models) * len(head) > failure.evidence:
                continue
            control = control or (account.control(head) if account.reading else head)
            if any(
                shown.exact or not structure.exact
                for _, shown in _proposed(failures_on(control, failure.check, failure.terms), Structure)
            ):
                continue
        # Two searches may find one relation, each in its own words.
        if not any(
            other.kind == structure.kind and other.details.get("lags") == structure.details.get("lags")
            for other in found
        ):
            found.append(structure)
    found = [one for one in found if not any(other is not one and other.implies(one) for other in found)]
    return sorted(
        found,
        key=lambda one: (
            _STRUCTURE_ORDER.index(one.kind) if one.kind in _STRUCTURE_ORDER else len(_STRUCTURE_ORDER)
        ),
    )


def _gain(models: list[Model]) -> float:
    return sum(model.gain or 0.0 for model in models if model.lanes != frozenset())


def _unexplained(
    failures: Sequence[Failure], models: list[Model], structures: list[Structure]
) -> list[Failure]:
    if any(structure.exact and structure.harm != "predictable" for structure in structures):
        return []
    if not (models or structures):
        return list(failures)
    is_named = any(structure.exact for structure in structures)
    return [
        failure
        for failure in failures
        if failure.evidence
        > _EVIDENCE_FACTOR * _gain(models) * failure.count + _EVIDENCE_SLACK * bool(models)
        and failure.check.symptom
        and not any(isinstance(flaw, Model | Structure) for flaw in failure.flaws)
        # Being predictable excuses nothing that shows in the numbers themselves.
        and not (is_named and group_of(type(failure.check)) not in _OF_LEADING_DIGITS)
    ]


def _symptoms(failures: list[Failure]) -> list[Flaw]:
    """One finding of a kind, from the few tests that say most: those with words of their own first."""

    def said(failure: Failure) -> list[Flaw]:
        return [flaw for flaw in failure.flaws if not isinstance(flaw, Lapse | Model | Structure)]

    # A search for a cause that comes here has found none, and has nothing to say.
    telling = [failure for failure in failures if failure.check.symptom or said(failure)] or failures
    by_kind: dict[str, Flaw] = {}
    for failure in sorted(telling, key=lambda failure: (not said(failure), -failure.evidence)):
        for flaw in said(failure) or [failure.bare()] * (not by_kind):
            by_kind.setdefault(flaw.kind, flaw)
    return list(by_kind.values())[:_MOST_SYMPTOMS]


def _of_a_mixture(model: Model) -> Model:
    is_pooled = model.about == SPREAD and model.lanes is None and not model.mixes
    return replace(model, established=False) if is_pooled else model


def _with_order(model: Model, account: Account, *, alone: bool) -> Model:
    """Say of an uneven spread whether the order is sound under it, unless another finding speaks of that."""
    if not (alone and isinstance(model, Spread) and account.spread and account.order is None):
        return model
    return replace(model, order_is_sound=account.order_is_sound())
