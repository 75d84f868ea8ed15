"""What the checks against a distribution share."""

import math
from typing import cast

import numpy as np

from rngtest import tails
from rngtest.distributions import DistributionScale
from rngtest.distributions.target import Target
from rngtest.findings import Harm
from rngtest.stream import Array, Block, Scale


class AgainstTarget:
    """A check that has something to say only where there is a target."""

    def concerns(self, scale: Scale) -> bool:
        return isinstance(scale, DistributionScale)


def targeted(scale: Scale) -> DistributionScale:
    return cast(DistributionScale, scale)


def possible_values(block: Block) -> Array:
    """The block's values, less those that the `support` check reports."""
    scale = targeted(block.scale)
    x = scale.values(block.raw)
    possible = scale.possible(x)
    return x if possible.all() else x[possible]


def centred_values(block: Block) -> Array:
    """The possible values, ready to be counted between the ends of cells."""
    return targeted(block.scale).centred(possible_values(block))


def has_many_outside(seen: int, possible: int) -> bool:
    """Whether so many values are impossible that the shares of the others would mislead."""
    return seen - possible > seen / 100


def count_log_p(count: int, trials: int, chance: float, slack: float) -> float:
    """The two-sided binomial log p, at whichever chance within `slack` suits the count best."""
    return tails.either_side(
        tails.binomial_lower(count, trials, max(chance - slack, 0)),
        tails.binomial_upper(count, trials, chance + slack),
    )


def harm_of(misplaced: float) -> Harm:
    """From the share of all draws that are in the wrong place."""
    return "severe" if misplaced >= 0.002 else "slight"


def number_text(x: float, width: float = math.inf) -> str:
    """A value, with the digits that it takes to tell it from one `width` away."""
    if math.isfinite(x) and x == round(x) and abs(x) < 1e15:
        return f"{x:.0f}"
    telling = 0 < width < abs(x) < math.inf
    return f"{x:.{min(3 + math.ceil(math.log10(abs(x) / width)) - 1, 17) if telling else 3}g}"


def value_text(target: Target, x: float, width: float = math.inf) -> str:
    return target.labels[int(x)] if target.labels else number_text(x, width)


def count_text(expected: float) -> str:
    return f"{expected:,.0f}" if expected >= 10 else f"{expected:.2g}"


def ratio_text(observed: float, expected: float) -> str:
    """`4% too common`, `3.1 times too common`, `12% too rare`."""
    ratio = observed / max(expected, 1e-300)
    if ratio >= 2:
        return f"{count_text(ratio) if ratio < 1e9 else 'countless'} times too common"
    return f"{percent_text(abs(ratio - 1))} too {'common' if ratio > 1 else 'rare'}"


def percent_text(share: float) -> str:
    return f"{np.format_float_positional(100 * share, 2, fractional=False, trim='-')}%"
