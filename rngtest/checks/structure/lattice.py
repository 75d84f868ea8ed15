"""The hyperplane search."""

from dataclasses import dataclass
from functools import partial

from rngtest import tails
from rngtest.checks.base import Outcome
from rngtest.checks.structure.plane_pictures import cloud
from rngtest.checks.structure.planes import explain_planes
from rngtest.checks.structure.recovery import recover
from rngtest.checks.structure.reduction import pays_to_compile
from rngtest.checks.structure.relations import Relation, Windows
from rngtest.checks.structure.views import StructureCheck, View, views_of
from rngtest.results.exhibits import Exhibit
from rngtest.stream import Block

# A search is (dimension, windows, bits trusted). One in t dimensions also finds the relations in fewer, and
# sees a state of up to about t * bits * windows / (t + windows) bits. Its cost climbs steeply with windows.
Search = tuple[int, int, int]
_PRECISE = (32, 12, 48)
# For combined generators, whose moduli differ a little: MRG32k3a is one lattice only to 18 bits.
_NOISY = (24, 28, 18)
_COARSE = (36, 24, 12)
_NARROW = (28, 20, 16)
_CHEAP = (18, 12, 32)


@dataclass(frozen=True)
class Lattice(StructureCheck):
    """Whether groups of consecutive values lie on parallel planes, as those of congruential generators do.

    Lattice reduction on a few dozen windows of values proposes integer vectors h for which h . window is
    nearly constant modulo 1. Each is then tested on up to 4,096 later values: the mean cosine of its
    misses has Azuma's bound as its p-value, times the number of vectors tried. The search is repeated on
    other word sizes, on the low halves of words, and on reversed bytes. Catches linear congruential,
    multiply-with-carry, combined and multiple recursive generators with up to about 250 bits of state,
    truncated or not.
    """

    name = "lattice"

    def assess(self, block: Block) -> list[Outcome]:
        views = block.shared(views_of)
        return [judge_planes(block, [(view, _searches(view, view is views[0])) for view in views])]

    def exhibits(self, block: Block) -> list[Exhibit]:
        return [cloud(block.uniform)]


_MEASURE = "closeness to the best planes found (1 is exact)"


def judge_planes(block: Block, plan: list[tuple[View, list[Search]]]) -> Outcome:
    """The best planes that the searches find in their views."""
    found: list[tuple[Windows, Relation]] = []
    tried, compiled = 0, pays_to_compile(block)
    for view, searches in plan:
        lcg = recover(view)
        windows = Windows(lcg.as_view(view) if lcg else view)
        relations = [one for search in searches for one in windows.search(*search, compiled=compiled)]
        tried += len(relations)
        if relations:
            found.append((windows, min(relations, key=lambda relation: relation.log_p)))
    if not found:
        return Outcome(0.0, 0.0, _MEASURE, 0.0)
    best = min((relation for _, relation in found), key=lambda relation: relation.log_p)
    log_p = tails.corrected(best.log_p, tried)
    return Outcome(best.strength, log_p, _MEASURE, 0.0, explain=partial(explain_planes, block, found))


def _searches(view: View, first: bool) -> list[Search]:
    if not view.likely:
        return [_NARROW if view.name in ("8-bit words", "16-bit words") else _CHEAP]
    if view.width <= 16:
        return [_NOISY, _COARSE] if first else [_NOISY]
    return [_PRECISE, _NOISY] if first or view.width <= 32 else [_PRECISE]
