"""What each built-in generator must be found to be, with the data that PractRand 0.94 needs to fail it.

PractRand's figures are those published in the SmokeRand project's `docs/results.md`.
"""

import numpy as np

from rngtest.generators import open_generator
from rngtest.stream import Block

STRUCTURED = {
    "lattice": {
        "randu": "1 KiB",
        "minstd": "256 KiB",
        "msvc": "",
        "ansi-c": "",
        "lcg69069": "2 KiB",
        "drand48": "1 MiB",
        "java": "",
        "lcg64": "16 MiB",
        "lcg64-prime": "over 32 TiB",
        "lcg96": "32 GiB",
        "lcg128": "64 GiB",
        "lcg128-32": "over 32 TiB",
        "mwc64": "1 TiB",
        "mwc128": "over 16 TiB",
        "mwc1616-v8": "16 MiB",
        "wichmann-hill": "256 GiB",
        "ranecu": "2 TiB",
        "mrg32k3a": "over 4 TiB",
    },
    "lagged": {
        "glibc": "",
        "dotnet": "",
        "lfib55": "2 GiB",
        "lfib607": "256 GiB",
        "lfib19937": "over 2 TiB",
        "swb": "128 MiB",
    },
    "linear": {
        "mt19937": "128 GiB",
        "mt19937-64": "256 GiB",
        "r250": "1 MiB",
        "ziff98": "32 GiB",
        "xorshift32": "32 KiB",
        "xorshift128": "128 KiB",
        "xorshift128+": "32 GiB",
        "xorshift64s": "512 KiB",
        "xoroshiro128+": "16 MiB",
        "xoshiro256+": "64 MiB",
        "xorwow": "128 KiB",
        "well1024a": "64 MiB",
        "tinymt32": "4 GiB",
    },
}

UNSTRUCTURED = {
    "mulberry32": "512 MiB",
    "splitmix32": "1 GiB",
    "splitmix64-inc1": "8 GiB",
    "ranrot": "128 MiB",
    "sfc8": "128 MiB",
    "coveyou": "256 KiB",
    "xsadd": "8 MiB",
}

SOUND = ("pcg64", "pcg64dxsm", "pcg32", "philox", "sfc64", "xoshiro256ss", "chacha20", "urandom")


def nameless_bytes(spec, size, seed=None):
    """The generator's words as a program would write them, with nothing to say what they are."""
    stream = open_generator(spec, seed)
    values = Block(stream.read(stream.scale.values_in(size)), stream.scale).values
    return values.astype(np.dtype(values.dtype).newbyteorder("<")).tobytes()
