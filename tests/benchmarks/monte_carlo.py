"""Monte Carlo estimation: CPU time against bare numpy, and the coverage of each method's 95% interval.

python tests/benchmarks/monte_carlo.py [REPEATS]
"""

import math
import sys
import time

import numpy as np
from scipy import special, stats

from rngtest.generators import open_generator
from rngtest.montecarlo import Stratified, expectation
from rngtest.montecarlo.experiments import run_experiments

DRAWS = 5000
METHODS = {name: name for name in ("plain", "antithetic", "control", "stratified", "importance")}
METHODS["optimal"] = Stratified(allocation="optimal")
PROBLEMS = [
    ("exp(x)", stats.uniform(), math.e - 1),
    ("x^0.9", stats.expon(), math.gamma(1.9)),
    ("sin(x)^2", stats.norm(), (1 - math.exp(-2)) / 2),
    ("x <= -1", stats.norm(), special.ndtr(-1)),
    ("1 <= x <= 3", stats.norm(), special.ndtr(3) - special.ndtr(1)),
    ("exp(cos(x))", stats.uniform(0, 2 * math.pi), special.i0(1)),
]


def seconds(work):
    times = []
    for _ in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def speed():
    n, sound = 10**7, np.random.default_rng(1)

    def by_numpy():
        values = np.exp(sound.random(n))
        return values.mean(), values.std()

    ratio = seconds(lambda: expectation("exp(x)", n=n)) / seconds(by_numpy)
    print(f"exp(x), 10^7 draws: {ratio:.1f} times the CPU time of numpy with all draws in memory")
    uniform = sound.random(1 << 20)
    print(f"The experiments on 2^20 values: {seconds(lambda: run_experiments(uniform)):.3f} s")


def coverage(repeats):
    stream = open_generator("pcg64")
    print(f"Per cent covered, of {repeats:,} estimates from {DRAWS:,} draws each")
    print(f"{'':12}", *(f"{name:>10}" for name in METHODS))
    for function, dist, exact in PROBLEMS:
        shares = []
        for method in METHODS.values():
            runs = (
                expectation(function, dist, method=method, n=DRAWS, source=stream) for _ in range(repeats)
            )
            shares.append(np.mean([run.interval[0] <= exact <= run.interval[1] for run in runs]))
        print(f"{function:12}", *(f"{100 * share:10.1f}" for share in shares), flush=True)


if __name__ == "__main__":
    speed()
    coverage(int(sys.argv[1]) if sys.argv[1:] else 1000)
