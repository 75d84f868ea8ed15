"""The names of the built-in generators. A named one is a family with its parameters preset."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Entry:
    """One line of the catalogue."""

    name: str
    description: str
    #: A spec that can be typed into a shell as it stands.
    example: str
    #: Whether the example should pass every battery.
    sound: bool
    aliases: tuple[str, ...]
    #: `module.function` in this package, and the parameters that it gets unless the user gives others.
    builder: str
    preset: str


def _entry(
    name: str,
    description: str,
    builder: str,
    preset: str = "",
    *,
    also: str = "",
    example: str = "",
    sound: bool = False,
) -> Entry:
    aliases = tuple(also.split())
    return Entry(
        name, description, example or (aliases[0] if "*" in name else name), sound, aliases, builder, preset
    )


ENTRIES = (
    # Sound generators
    _entry(
        "pcg64",
        "numpy's default: a 128-bit LCG with a permuted output",
        "system.pcg64",
        also="numpy",
        sound=True,
    ),
    _entry("pcg64dxsm", "PCG64 with a stronger output function", "system.pcg64dxsm", sound=True),
    _entry("pcg32", "O'Neill's PCG with 64 bits of state (XSH RR)", "mixing.pcg32", "stream=54", sound=True),
    _entry(
        "philox", "the counter-based Philox 4x64, as in numpy", "system.philox", also="philox4x64", sound=True
    ),
    _entry("sfc64", "the 64-bit small fast chaotic generator, as in numpy", "system.sfc64", sound=True),
    _entry(
        "xoshiro256**",
        "Blackman and Vigna's all-purpose generator",
        "xorshift.xoshiro256",
        "scrambler=**",
        also="xoshiro256ss",
        sound=True,
    ),
    _entry(
        "xoshiro256++",
        "xoshiro256 with its other strong scrambler",
        "xorshift.xoshiro256",
        "scrambler=++",
        also="xoshiro256pp",
        sound=True,
    ),
    _entry(
        "splitmix64",
        "a hashed 64-bit counter: Java's SplittableRandom",
        "mixing.splitmix64",
        "increment=0x9E3779B97F4A7C15",
        also="splitmix",
        sound=True,
    ),
    _entry("chacha20", "the key stream of the ChaCha20 cipher", "chacha.chacha", "rounds=20", sound=True),
    _entry(
        "urandom",
        "the operating system's generator; takes no seed",
        "system.SystemStream",
        also="os.urandom",
        sound=True,
    ),
    # Congruential generators
    _entry("randu", "IBM's RANDU, whose triples lie on 15 planes", "congruential.lcg", "a=65539,m=2^31"),
    _entry(
        "minstd",
        "Park and Miller's minimal standard, a = 16807",
        "congruential.lehmer",
        "a=16807,m=2^31-1",
        also="minstd_rand0 park-miller",
    ),
    _entry(
        "minstd48271",
        "the revised minimal standard: C++'s minstd_rand",
        "congruential.lehmer",
        "a=48271,m=2^31-1",
        also="minstd_rand",
    ),
    _entry(
        "msvc",
        "rand() of Microsoft's C library, 15 bits",
        "congruential.c_rand",
        "a=214013,c=2531011,m=2^31,shift=16",
        also="msvc-rand",
    ),
    _entry(
        "ansi-c",
        "the C standard's example of rand(), 15 bits",
        "congruential.c_rand",
        "a=1103515245,c=12345,m=2^31,shift=16",
        also="ansi",
    ),
    _entry(
        "lcg69069",
        "Marsaglia's 69069, as on the VAX",
        "congruential.lcg",
        "a=69069,c=1,m=2^32",
        also="69069 vax",
    ),
    _entry(
        "ranqd1",
        "the quick generator of Numerical Recipes",
        "congruential.lcg",
        "a=1664525,c=1013904223,m=2^32",
    ),
    _entry(
        "drand48",
        "POSIX's 48-bit LCG, top 32 bits, as mrand48 gives",
        "congruential.rand48",
        "a=0x5DEECE66D,c=11,m=2^48,shift=16",
        also="mrand48 rand48",
    ),
    _entry(
        "lrand48",
        "POSIX's 48-bit LCG, top 31 bits",
        "congruential.rand48",
        "a=0x5DEECE66D,c=11,m=2^48,shift=17",
    ),
    _entry(
        "java",
        "java.util.Random's nextInt(), unsigned",
        "congruential.java",
        "a=0x5DEECE66D,c=11,m=2^48,shift=16",
        also="java.util.Random",
    ),
    _entry("lcg64", "a 64-bit LCG, top 32 bits", "congruential.lcg", "a=6906969069,c=1,m=2^64,shift=32"),
    _entry(
        "mmix",
        "Knuth's 64-bit LCG, top 32 bits",
        "congruential.lcg",
        "a=6364136223846793005,c=1442695040888963407,m=2^64,shift=32",
    ),
    _entry(
        "lcg64-prime",
        "a multiplicative LCG modulo 2^64 - 59",
        "congruential.lcg",
        "a=13891176665706064842,m=2^64-59",
    ),
    _entry(
        "lcg96",
        "a 96-bit LCG, top 32 bits",
        "congruential.lcg",
        "a=0xDC87976860B11728995DEB95,c=1,m=2^96,shift=64",
    ),
    _entry(
        "lcg128",
        "a 128-bit LCG, top 64 bits",
        "congruential.lcg",
        "a=18000690696906969069,c=1,m=2^128,shift=64",
    ),
    _entry(
        "lcg128-32",
        "a 128-bit LCG, top 32 bits",
        "congruential.lcg",
        "a=0xDB36357734E34ABB0050D0761FCDFC15,c=1,m=2^128,shift=96",
    ),
    _entry("mwc64", "multiply-with-carry on 32-bit words", "carry.mwc", "a=0xFF676488,bits=32"),
    _entry("mwc128", "multiply-with-carry on 64-bit words", "carry.mwc", "a=0xFFEBB71D94FCDAF9,bits=64"),
    _entry(
        "mwc1616",
        "Marsaglia's pair of 16-bit multiply-with-carry generators",
        "carry.mwc1616",
        "a=36969,b=18000,low=32",
    ),
    _entry(
        "mwc1616-v8", "MWC1616 as in V8's Math.random until 2015", "carry.mwc1616", "a=18030,b=30903,low=16"
    ),
    _entry(
        "wichmann-hill",
        "the sum of three small LCGs (AS 183), top 32 bits",
        "recursive.wichmann_hill",
        also="as183 wh",
    ),
    _entry(
        "ranecu", "L'Ecuyer's combination of two LCGs (1988)", "recursive.ranecu", also="ecuyer1988 lecuyer88"
    ),
    _entry("mrg32k3a", "L'Ecuyer's combined multiple recursive generator", "recursive.mrg32k3a"),
    # Lagged generators
    _entry(
        "glibc", "random() and rand() of the GNU C library", "lagged.glibc", also="glibc-random glibc-rand"
    ),
    _entry("dotnet", ".NET's seeded System.Random", "lagged.dotnet", also=".net csharp System.Random"),
    _entry(
        "lfib55",
        "additive lagged Fibonacci, lags 24 and 55, top 32 of 64 bits",
        "lagged.lfib",
        "lags=24/55,bits=64,shift=32",
    ),
    _entry("lfib607", "the same with lags 273 and 607", "lagged.lfib", "lags=273/607,bits=64,shift=32"),
    _entry(
        "lfib19937", "the same with lags 9842 and 19937", "lagged.lfib", "lags=9842/19937,bits=64,shift=32"
    ),
    _entry(
        "swb",
        "Marsaglia and Zaman's subtract-with-borrow",
        "carry.swb",
        "lags=22/43,m=2^32-5",
        also="subtract-with-borrow",
    ),
    _entry(
        "ranlux24-base",
        "the subtract-with-borrow under RANLUX, nothing discarded",
        "carry.ranlux24_base",
        also="rcarry",
    ),
    # Generators that are linear over GF(2)
    _entry(
        "mt19937", "the Mersenne Twister, seeded as in C++", "twister.mt19937", also="mt mersenne-twister"
    ),
    _entry("mt19937-64", "the 64-bit Mersenne Twister", "twister.mt19937_64", also="mt64"),
    _entry(
        "python-random", "the Mersenne Twister, seeded as by Python's random.seed", "twister.python_random"
    ),
    _entry(
        "r250",
        "Kirkpatrick and Stoll's shift register, lags 103 and 250",
        "lagged.lfib",
        "lags=103/250,op=xor",
    ),
    _entry(
        "ziff98",
        "Ziff's four-tap shift register",
        "lagged.lfib",
        "lags=471/1586/6988/9689,op=xor",
        also="gfsr4 ziff",
    ),
    _entry("xorshift32", "Marsaglia's 32-bit xorshift", "xorshift.xorshift", "a=13,b=17,c=5", also="shr3"),
    _entry("xorshift64", "Marsaglia's 64-bit xorshift", "xorshift.xorshift", "a=13,b=7,c=17,bits=64"),
    _entry(
        "xorshift128",
        "Marsaglia's xorshift on four 32-bit words",
        "xorshift.xorshift128",
        "a=11,b=8,c=19",
        also="xor128",
    ),
    _entry(
        "xorshift128+",
        "Vigna's xorshift with a sum as output",
        "xorshift.xorshift128_plus",
        "a=23,b=18,c=5",
        also="xorshift128p",
    ),
    _entry(
        "xorshift64*",
        "Vigna's xorshift with a product as output",
        "xorshift.xorshift",
        "a=12,b=25,c=27,bits=64,first=right,multiplier=2685821657736338717",
        also="xorshift64s",
    ),
    _entry(
        "xoroshiro128+",
        "Blackman and Vigna's small generator for floats",
        "xorshift.xoroshiro128_plus",
        "a=24,b=16,c=37",
        also="xoroshiro128p",
    ),
    _entry(
        "xoshiro256+",
        "Blackman and Vigna's generator for floats",
        "xorshift.xoshiro256",
        "scrambler=+",
        also="xoshiro256p",
    ),
    _entry("xorwow", "xorshift plus a counter: the recurrence of cuRAND's default", "xorshift.xorwow"),
    _entry("well1024a", "the WELL generator with 1,024 bits of state", "twister.well1024a", also="well1024"),
    _entry("tinymt32", "the Tiny Mersenne Twister of RFC 8682", "twister.tinymt32", also="tinymt"),
    # Generators with other flaws
    _entry("mulberry32", "a hashed 32-bit counter, common in JavaScript", "mixing.mulberry32"),
    _entry(
        "splitmix32",
        "a 32-bit counter through MurmurHash3's finaliser",
        "mixing.splitmix32",
        "increment=0x9E3779B9",
    ),
    _entry(
        "splitmix64-inc1",
        "SplitMix64 with an increment of 1",
        "mixing.splitmix64",
        "increment=1",
        also="splitmix-g1",
    ),
    _entry(
        "ranrot",
        "Fog's lagged Fibonacci with rotations, lags 3 and 7",
        "lagged.ranrot",
        "lags=3/7,bits=32,p=9,q=13",
        also="ranrot32",
    ),
    _entry("sfc8", "the small fast chaotic generator on bytes", "mixing.sfc", "bits=8"),
    _entry(
        "coveyou",
        "Coveyou's quadratic generator, top 32 of 64 bits",
        "congruential.coveyou",
        also="coveyou64",
    ),
    _entry("xsadd", "Saito and Matsumoto's xorshift with a sum as output", "twister.xsadd"),
    # Families
    _entry(
        "lcg", "any LCG: a, c, m up to 2^128, shift", "congruential.lcg", example="lcg:a=65539,c=0,m=2^31"
    ),
    _entry(
        "mrg",
        "any multiple recursive generator: a, m, shift",
        "recursive.mrg",
        example="mrg:a=107374182/0/0/0/104480,m=2^31-1",
    ),
    _entry("mwc", "any multiply-with-carry: a, bits, lag", "carry.mwc", example="mwc:a=4294957665,bits=32"),
    _entry(
        "lfib",
        "any lagged Fibonacci: lags, op, bits or m, shift",
        "lagged.lfib",
        also="lagged-fibonacci lfg",
        example="lfib:lags=37/100,op=sub,bits=30",
    ),
    _entry(
        "gfsr", "any shift register on words: lags, bits", "lagged.lfib", "op=xor", example="gfsr:lags=32/521"
    ),
    _entry(
        "xorshift",
        "any one-word xorshift: a, b, c, bits, first, multiplier",
        "xorshift.xorshift",
        example="xorshift:a=1,b=3,c=10",
    ),
    _entry("sfc", "the small fast chaotic generator: bits", "mixing.sfc", example="sfc:bits=8"),
    _entry(
        "chacha",
        "ChaCha with fewer or more rounds: rounds, nonce",
        "chacha.chacha",
        "rounds=20",
        example="chacha:rounds=2",
    ),
)


def _plain(name: str) -> str:
    """Case, hyphens and underscores do not count, and `*` and `+` may be spelt out."""
    return re.sub("[-_]", "", name.strip().lower()).replace("*", "star").replace("+", "plus")


_BY_NAME = {_plain(name): entry for entry in ENTRIES for name in (entry.name, *entry.aliases)}


def find_entry(name: str) -> Entry | None:
    return _BY_NAME.get(_plain(name))
