"""The samplers against numpy's for the same distribution, and the error of the approximate ones.

Run: python tests/benchmarks/samplers.py. Both sides draw from PCG64; the times are the best of five, in
CPU time.
"""

import time

import numpy as np
from scipy import stats

from rngtest import samplers

COUNT = 1_000_000
REPEATS = 5


def nanoseconds(draw):
    draw()
    times = []
    for _ in range(REPEATS):
        started = time.process_time()
        draw()
        times.append(time.process_time() - started)
    return min(times) / COUNT * 1e9


def speeds():
    rng, n = np.random.default_rng(1), COUNT
    weights = rng.dirichlet(np.ones(100))
    cases = [
        ("Exponential", samplers.Exponential(), lambda: rng.exponential(size=n)),
        ("InverseNormal", samplers.InverseNormal(), lambda: rng.normal(size=n)),
        ("BoxMuller", samplers.BoxMuller(), lambda: rng.normal(size=n)),
        ("Polar", samplers.Polar(), lambda: rng.normal(size=n)),
        ("Erlang(3)", samplers.Erlang(3), lambda: rng.gamma(3, size=n)),
        ("Triangular", samplers.Triangular(), lambda: rng.triangular(0, 1, 2, n)),
        ("Geometric(0.2)", samplers.Geometric(0.2), lambda: rng.geometric(0.2, n)),
        ("Bernoulli(0.3)", samplers.Bernoulli(0.3), lambda: rng.binomial(1, 0.3, n)),
        ("Poisson(4)", samplers.Poisson(4), lambda: rng.poisson(4, n)),
        ("Poisson(1000)", samplers.Poisson(1000), lambda: rng.poisson(1000, n)),
        ("Binomial(50, 0.7)", samplers.Binomial(50, 0.7), lambda: rng.binomial(50, 0.7, n)),
        ("Table of 100", samplers.Table(weights), lambda: rng.choice(100, n, p=weights)),
        ("Alias of 100", samplers.Alias(weights), lambda: rng.choice(100, n, p=weights)),
    ]
    print(f"{'sampler':20} {'ns a draw':>10} {'numpy':>8} {'ratio':>6}")
    for name, sampler, peer in cases:
        own, theirs = nanoseconds(lambda sampler=sampler: sampler.draw(n, "pcg64")), nanoseconds(peer)
        print(f"{name:20} {own:10.1f} {theirs:8.1f} {own / theirs:6.2f}")


def errors():
    print(f"\n{'largest CDF error':32} {'16 cells':>9} {'256':>9} {'4,096':>9}")
    for method in (samplers.Butler, samplers.LinearCdf):
        for dist in ("beta:a=2,b=4", "norm", "expon"):
            found = "".join(f" {method(dist, cells).error:9.1e}" for cells in (16, 256, 4096))
            print(f"{method.__name__ + ', ' + dist:32}{found}")
    x = np.linspace(-6, 6, 4801)
    print(f"SumOfTwelve: {np.abs(stats.irwinhall.cdf(x + 6, 12) - stats.norm.cdf(x)).max():.2e}", end="; ")
    print(f"beyond 4 sigma it has {stats.irwinhall.cdf(2, 12) / stats.norm.sf(4):.0%} of the normal's mass")
    rng = np.random.default_rng(1)
    for count in (100, 10_000):
        data = rng.normal(size=(100, count))
        made = {
            "Empirical": map(samplers.Empirical, data),
            "Histogram, 20 bins": (samplers.Histogram(*np.histogram(row, 20)) for row in data),
        }
        for name, each in made.items():
            error = np.median([np.abs(one.target.cdf(x) - stats.norm.cdf(x)).max() for one in each])
            print(f"{name}, from {count:,} normal values: {error:.1e} (median of 100)")
    law = samplers.Inverse.from_pdf(lambda x: np.exp(-x * x / 2)).target
    print(f"Inverse.from_pdf, normal: {np.abs(law.cdf(x) - stats.norm.cdf(x)).max():.1e}")


if __name__ == "__main__":
    speeds()
    errors()
