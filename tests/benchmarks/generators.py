"""The speed of each built-in generator, beside numpy's PCG64 in the same run.

python tests/benchmarks/generators.py [SPEC ...]
"""

import sys
import time

import numpy as np

from rngtest.generators import catalogue, open_generator

BLOCK_BYTES = 1 << 20
BLOCKS = 32


def gigabytes_a_second(read):
    """The best of three, in CPU time, reading blocks as the runner does."""
    read()
    seconds = []
    for _ in range(3):
        start = time.process_time()
        for _ in range(BLOCKS):
            read()
        seconds.append(time.process_time() - start)
    return BLOCKS * BLOCK_BYTES / min(seconds) / 1e9


def speed_of(spec):
    stream = open_generator(spec)
    return gigabytes_a_second(lambda: stream.read(stream.scale.values_in(BLOCK_BYTES)))


def main(specs):
    peer = np.random.PCG64(1)
    peer_speed = gigabytes_a_second(lambda: peer.random_raw(BLOCK_BYTES // 8))
    print(f"| generator | GB/s | times numpy's PCG64 ({peer_speed:.1f} GB/s) |\n| --- | --- | --- |")
    for spec in specs or [entry.example for entry in catalogue()]:
        speed = speed_of(spec)
        print(f"| `{spec}` | {speed:.1f} | {speed / peer_speed:.2f} |")


if __name__ == "__main__":
    main(sys.argv[1:])
