"""The multiplier, increment and modulus of an LCG whose whole state is in view."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rngtest.checks.structure.views import View

# Fitted on these values. The first few are passed over, as a seed need not lie on the cycle.
_FIRST, _LAST = 8, 56
_MOST_ALIASES = 4096


@dataclass(frozen=True)
class Recovered:
    """x' = (a x + c) mod m, where x is a word without its `shift` low bits, which are always zero."""

    a: int
    c: int
    m: int
    shift: int

    def states(self, view: View) -> list[int]:
        return [(word + view.low) >> self.shift for word in view.words.tolist()]

    def predicted(self, view: View) -> tuple[int, int]:
        """How many of the values after those that were fitted it gets right, and how many there are."""
        later = self.states(view)[_LAST - 1 :]
        return sum((self.a * x + self.c) % self.m == y for x, y in pairwise(later)), len(later) - 1

    def as_view(self, view: View) -> View:
        """The states on their true modulus, which may not be the range that they were stored in."""
        states = (view.words.astype(np.uint64) + np.uint64(view.low)) >> np.uint64(self.shift)
        return View(view.name, states, self.m)


def recover(view: View) -> Recovered | None:
    """Differences d obey d' = a d mod m, so m divides every d[i] d[i+2] - d[i+1]^2."""
    words = [word + view.low for word in view.words[_FIRST:_LAST].tolist()]
    if len(set(words)) < len(words):
        return None
    common = math.gcd(*words)
    shift = (common & -common).bit_length() - 1
    states = [word >> shift for word in words]
    steps = [y - x for x, y in pairwise(states)]
    stride = math.gcd(*steps)
    d = [step // stride for step in steps]
    reduced = math.gcd(*(x * z - y * y for x, y, z in zip(d, d[1:], d[2:], strict=False)))
    m = reduced * stride
    if not max(states) < m <= 2**64:
        return None
    invertible = next((i for i in range(len(d) - 1) if math.gcd(d[i], reduced) == 1), None)
    if invertible is None:
        return None
    least = d[invertible + 1] * pow(d[invertible], -1, reduced) % reduced
    # Where the states share a stride, several multipliers give the same values: prefer the least increment.
    aliases = range(least, min(m, least + _MOST_ALIASES * reduced), reduced)
    c, a = min(((states[1] - a * states[0]) % m, a) for a in aliases)
    fits = all((a * x + c) % m == y for x, y in pairwise(states))
    return Recovered(a, c, m, shift) if fits else None
