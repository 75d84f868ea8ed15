"""Reading text against numpy.loadtxt, how time and memory grow with the file, and reading binary.

    python tests/benchmarks/reading.py [VALUES]

Times are CPU seconds, the best of three, with the scanner already loaded.
"""

import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from rngtest.sources import open_source


def drain(path):
    count = 0
    with open_source(path) as stream:
        while len(values := stream.read(1 << 18)):
            count += len(values)
    return count


def seconds(work, *arguments, **options):
    times = []
    for _ in range(3):
        start = time.process_time()
        work(*arguments, **options)
        times.append(time.process_time() - start)
    return min(times)


def peak_mib(path):
    tracemalloc.start()
    drain(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def main(count, path):
    rng = np.random.default_rng(1)
    words, floats = rng.integers(0, 2**32, count).tolist(), rng.random(count).tolist()
    cases = {
        "32-bit integers": (map(str, words), {"dtype": np.int64}),
        "floats, 17 digits": (map(repr, floats), {}),
        "floats, 6 places": ((f"{x:.6f}" for x in floats), {}),
        "CSV, second column": (
            (f"{i},{x:.9f}" for i, x in enumerate(floats)),
            {"delimiter": ",", "usecols": 1},
        ),
    }
    print(f"{count:,} values{'rngtest':>14}{'loadtxt':>10}{'speed-up':>10}")
    for name, (lines, options) in cases.items():
        path.write_text("\n".join(lines) + "\n")
        assert drain(path) == count
        ours, theirs = seconds(drain, path), seconds(np.loadtxt, path, **options)
        print(f"{name:20}{ours:9.3f}s{theirs:9.3f}s{theirs / ours:9.1f}x")

    text = "\n".join(map(str, words)) + "\n"
    for copies in (1, 10):
        path.write_text(text * copies)
        print(f"{count * copies:>12,} integers: {seconds(drain, path):.3f} s, peak {peak_mib(path):.1f} MiB")

    path.write_bytes(rng.bytes(1 << 24) * 16)
    ours, theirs = seconds(drain, path), seconds(np.fromfile, path, np.uint32)
    print(f"256 MiB of binary: {2**28 / ours / 1e9:.1f} GB/s; numpy.fromfile {2**28 / theirs / 1e9:.1f} GB/s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(int(sys.argv[1]) if sys.argv[1:] else 2_000_000, Path(folder) / "values")
