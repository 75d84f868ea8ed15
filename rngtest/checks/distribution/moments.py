"""Slight, smooth departures from a target, which no single stretch of values shows: Neyman's smooth test."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from rngtest import tails
from rngtest.checks.distribution.cells import Cells
from rngtest.stream import Array

_FEWEST_CELLS = 8
# For each moment, what it means to be too small and too large.
_FAULTS = (
    ("are too low on the whole", "are too high on the whole"),
    ("are too close together", "are too widely spread"),
    ("are skewed too far to the left", "are skewed too far to the right"),
    ("have tails that are too light", "have tails that are too heavy"),
)


@dataclass(frozen=True)
class Moment:
    z: float
    log_p: float
    fault: str


def worst_moment(cells: Cells, counts: Array) -> Moment | None:
    """The moment that is furthest out, with the search paid for. A target with few values has none."""
    if np.count_nonzero(cells.masses) < _FEWEST_CELLS:
        return None
    total, moments = int(counts.sum()), []
    for scores, faults in zip(_scores(cells), _FAULTS, strict=True):
        mean = float(np.sum(scores * counts)) / total
        excess = max(abs(mean) - cells.scale.slack * float(np.abs(np.diff(scores)).sum()), 0)
        # Chernoff's bound holds at every tilt. For a normal law the best would be `excess` itself.
        tilts = excess * 2.0 ** np.append(np.arange(-12, -1), np.arange(-1, 1.6, 0.125))
        with np.errstate(over="ignore", invalid="ignore"):
            growth = np.log(np.einsum("ij,j", np.exp(np.outer(tilts, scores * np.sign(mean))), cells.masses))
        log_p = tails.corrected(
            total * float(np.nanmin(growth - tilts * excess, initial=0)), 2 * len(_FAULTS)
        )
        moments.append(Moment(mean * math.sqrt(total), log_p, faults[mean > 0]))
    return min(moments, key=lambda moment: (moment.log_p, -abs(moment.z)))


@lru_cache(maxsize=4)
def _scores(cells: Cells) -> list[Array]:
    """Polynomials in each cell's normal score that are orthonormal under the target."""
    z = special.ndtri(np.clip(cells.below[:-1] + cells.masses / 2, 1e-9, 1 - 1e-9))
    scores = [np.ones(len(z))]
    for _ in _FAULTS:
        score = z * scores[-1]
        for lower in scores * 2:  # Twice, since rounding leaves a little each time.
            score = score - lower * np.sum(cells.masses * lower * score)
        scores.append(score / math.sqrt(np.sum(cells.masses * score**2)))
    return scores[1:]
