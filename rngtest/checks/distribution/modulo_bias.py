"""The bias of integers made from a wider word without rejecting any."""

import math
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from rngtest import tails
from rngtest.checks.base import NotApplicable, Outcome, State, StreamCheck
from rngtest.checks.distribution.base import harm_of, percent_text
from rngtest.checks.distribution.integers import FAIR_INTEGERS, FITS_AT, offsets, range_of
from rngtest.exhibits import Chart, Panel, series
from rngtest.findings import Finding, finding
from rngtest.stream import Array, Block, Scale
from rngtest.wording import listed, power_text

_MOST_FACES = 4096
_MOST_BARS = 128
_WORDS = [2**bits for bits in (8, 16, 32, 15, 31, 24, 53, 63, 64)] + [2**31 - 1]
_SHORT_WORDS = [2**bits for bits in (2, 3, 4, 5, 6, 7, 10, 12)]
# With more words than this to each value, the bias is too slight for any run to see.
_MOST_WORDS_A_VALUE = 1 << 14


@dataclass(frozen=True)
class _Mistake:
    """A way to make one of `size` values from one of `words`, which favours some of them by one word."""

    method: str
    words: int
    size: int

    @property
    def favoured(self) -> int:
        return 1 if self.method == "limit" else self.words % self.size

    @property
    def share(self) -> float:
        """How often a favoured value would come."""
        each = self.words // self.size
        return self.favoured * (each + 1) / (each * self.size + self.favoured)

    def favours(self, k: Array) -> Array:
        if self.method != "scaling":
            return k < self.favoured
        # floor(size * word / words) favours k if (-k * words) mod size < favoured. That is worked out as a
        # fraction of `size` with 128 bits, shifted by half a step so that rounding cannot decide it.
        step = ((self.size - self.favoured) << 128) // self.size
        carry = (k.astype(np.float64) * ((step % 2**64) / 2**64)).astype(np.uint64)
        phase = k * np.uint64(step >> 64) + carry + np.uint64(2**63 // self.size)
        return phase < np.uint64((self.favoured << 64) // self.size)

    def describe(self) -> str:
        bits = self.words.bit_length() - 1
        word = {8: "a byte"}.get(bits, f"a {bits}-bit word")
        if self.words.bit_count() > 1:
            word = f"a number below {power_text(self.words)}"
        if self.method == "limit":
            limit = self.words - self.words % self.size
            return f"{word} that is accepted up to {limit} inclusive, one too far"
        if self.method == "modulo":
            return f"{word} modulo {self.size}"
        return f"floor({self.size} * u), with u made from {word}"


@lru_cache(maxsize=8)
def _mistakes(size: int) -> list[_Mistake]:
    few = size <= _MOST_FACES
    return [
        _Mistake(method, words, size)
        for words in _WORDS + _SHORT_WORDS * few
        for method in ("modulo", "scaling", "limit")[: 2 + (few and words > size)]
        if words % size and size / 64 <= words <= size * _MOST_WORDS_A_VALUE
    ]


@dataclass(frozen=True)
class ModuloBias(StreamCheck):
    """Looks for the values that come too often when a byte or a word is squeezed into a smaller range.

    For each usual word size, taking the word modulo the range, scaling it, or rejecting with a limit that
    is off by one each favour a known set of values. The count in each set is binomial, and the fullest is
    paid for by Bonferroni's bound. It catches `byte % 10`, `rand() % n` and `floor(n * u)` for large n.
    """

    name = "modulo-bias"

    def concerns(self, scale: Scale) -> bool:
        return bool(_mistakes_on(scale))

    def least(self, scale: Scale) -> int:
        return 20

    def start(self, scale: Scale) -> State:
        mistakes = _mistakes_on(scale)
        size = mistakes[0].size
        return {
            "seen": np.zeros(1, np.int64),
            "counts": np.zeros(size if size <= _MOST_FACES else len(mistakes), np.int64),
        }

    def tally(self, block: Block) -> State:
        mistakes, k = _mistakes_on(block.scale), offsets(block)
        if mistakes[0].size <= _MOST_FACES:
            counts = np.bincount(k.view(np.int64), minlength=mistakes[0].size)
        else:
            counts = np.array([np.count_nonzero(mistake.favours(k)) for mistake in mistakes])
        return {"seen": np.array([len(k)]), "counts": counts}

    def evaluate(self, state: State, scale: Scale) -> list[Outcome]:
        mistakes, seen = _mistakes_on(scale), int(state["seen"][0])
        if not seen:
            raise NotApplicable("none of the values is in the range")
        low, size = range_of(scale) or (0, 0)
        faces = state["counts"].copy() if size <= _MOST_FACES else None
        if faces is None:
            hits = state["counts"].tolist()
        else:
            hits = [
                int(faces[mistake.favours(np.arange(size, dtype=np.uint64))].sum()) for mistake in mistakes
            ]
        log_ps = [
            tails.binomial_upper(hit, seen, m.favoured / size) for hit, m in zip(hits, mistakes, strict=True)
        ]
        worst = int(np.argmin(log_ps))
        return [
            Outcome(
                hits[worst],
                tails.corrected(log_ps[worst], len(mistakes)),
                "the count of the most favoured set of values",
                seen * mistakes[worst].favoured / size,
                explain=partial(_explain, dict(zip(mistakes, hits, strict=True)), log_ps, seen, low, faces),
            )
        ]


def _mistakes_on(scale: Scale) -> list[_Mistake]:
    bounds = range_of(scale)
    return _mistakes(bounds[1]) if bounds else []


def _explain(
    hits: dict[_Mistake, int], log_ps: list[float], seen: int, low: int, faces: Array | None
) -> list[Finding]:
    """The mistake that predicts the counts. Where none does, other checks say what is wrong."""
    fitting = [
        (log_p, -fit, number, mistake)
        for number, ((mistake, hit), log_p) in enumerate(zip(hits.items(), log_ps, strict=True))
        if log_p < FITS_AT and (fit := _fit(mistake, hit, seen, faces)) > FITS_AT
    ]
    if not fitting:
        return []
    mistake = min(fitting)[-1]
    size, favoured, hit = mistake.size, mistake.favoured, hits[mistake]
    if hit == seen:
        claim, excess = f"Only {favoured:,} of the {size:,} values ever come", None
    else:
        excess = hit / favoured / ((seen - hit) / (size - favoured)) - 1
        claim = f"{_subject(mistake, low)} {percent_text(excess)} likelier than the rest"
    return [
        finding(
            "modulo-bias",
            f"{claim}, as from {mistake.describe()}.",
            {"method": mistake.method, "words": mistake.words, "favoured": favoured, "excess": excess},
            harm_of(hit / seen - favoured / size),
            advice=FAIR_INTEGERS,
            exhibits=[_chart(mistake, hit, seen, low, faces)],
        )
    ]


def _fit(mistake: _Mistake, hit: int, seen: int, faces: Array | None) -> float:
    """How well the counts agree with the mistake, as a log p."""
    log_p = tails.binomial_two_sided(hit, seen, mistake.share) if mistake.share < 1 else -99.0 * (hit < seen)
    if faces is not None:
        chosen = mistake.favours(np.arange(mistake.size, dtype=np.uint64))
        for group in (faces[chosen], faces[~chosen]):
            if len(group) > 1 and group.mean() >= 10:
                log_p = min(log_p, tails.pearson(group, group.mean())[1])
    return log_p


def _subject(mistake: _Mistake, low: int) -> str:
    noun = "Face" if mistake.size <= _MOST_BARS else "Value"
    if mistake.method != "scaling" and mistake.favoured > 2:
        return f"{noun}s {low} to {low + mistake.favoured - 1} are each"
    if mistake.size > _MOST_FACES:
        return (
            f"{percent_text(mistake.favoured / mistake.size)} of the values, spread over the range, are each"
        )
    chosen = np.flatnonzero(mistake.favours(np.arange(mistake.size, dtype=np.uint64))).tolist()
    names = listed([low + face for face in chosen], 8)
    return f"{noun} {names} is" if len(chosen) == 1 else f"{noun}s {names} are each"


def _chart(mistake: _Mistake, hit: int, seen: int, low: int, faces: Array | None) -> Chart:
    size, favoured = mistake.size, mistake.favoured
    if faces is not None and size <= _MOST_BARS:
        x, names, counts = low + np.arange(size), None, faces
        chosen, chances = mistake.favours(np.arange(size, dtype=np.uint64)), np.full(size, 1 / size)
    else:
        x, names, counts = np.arange(2), ["favoured values", "the rest"], np.array([hit, seen - hit])
        chosen, chances = np.array([True, False]), np.array([favoured, size - favoured]) / size
    excess = 100 * (counts / (seen * chances) - 1)
    band = 300 * math.sqrt((1 - chances.min()) / (seen * chances.min()))
    marks = [
        series("band", [x[0] - 0.5, x[-1] + 0.5], -band, "chance", "expected", upper=band),
        series("bars", x[~chosen], excess[~chosen], "the rest"),
        series("bars", x[chosen], excess[chosen], "favoured", "flaw"),
    ]
    panel = Panel(marks, x_label="value", y_label="excess over a fair share, %", x_names=names)
    caption = "Each bar is how much too common its values are. Chance keeps nearly all of them in the band."
    return Chart("Some values are favoured", caption, [panel])
