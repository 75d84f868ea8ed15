"""How many draws `assert_distribution` needs to catch each of the classic bugs in 9 runs of 10.

Run: python tests/benchmarks/sampler_bugs.py. The answers do not depend on the machine.
"""

import sys
from pathlib import Path

import numpy as np

from rngtest.assertions.values import audit_values

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.assertions.bugs import BUGS

RUNS = 10
POWERS = range(8, 26)


def is_caught(bug, count):
    misses = 0
    for seed in range(RUNS):
        draws = bug.draw(np.random.default_rng(seed), count)
        misses += audit_values(draws, bug.dist, alpha=1e-6).verdict != "fail"
        if misses > 1:
            return False
    return True


if __name__ == "__main__":
    print("| bug | draws |\n| --- | --- |")
    for bug in BUGS:
        least = next((f"2^{power}" for power in POWERS if is_caught(bug, 1 << power)), "missed")
        print(f"| {bug.draw.__doc__} | {least} |", flush=True)
