"""Generators with no algebra to find, each a sound design made weaker. `WEAKENED[name](size)` gives words."""

import numba
import numpy as np

from rngtest.generators import open_generator

U = np.uint64
GOLDEN = U(0x9E3779B97F4A7C15)
LOW = U(2**32 - 1)


@numba.njit(inline="always")
def turn(x, k, bits):
    x &= ~U(0) >> U(64 - bits)
    return (x << U(k) | x >> U(bits - k)) & (~U(0) >> U(64 - bits))


def stepped(bits):
    """From a function of four state words that returns the output and the next four."""

    def decorate(step):
        step = numba.njit(step)

        @numba.njit
        def fill(out):
            a, b, c, d = U(0x243F6A8885A308D3), U(0x13198A2E03707345), U(0xA4093822299F31D1), U(1)
            for i in range(-32, len(out)):
                out[max(i, 0)], a, b, c, d = step(a, b, c, d)
            return out

        return lambda size: fill(np.empty(size * 8 // bits, f"u{bits // 8}"))

    return decorate


def built_in(spec):
    def make(size):
        stream = open_generator(spec, None)
        return stream.read(stream.scale.values_in(size))

    return make


@stepped(64)
def murmur_counter(a, b, c, d):
    z = (d ^ d >> U(33)) * U(0xFF51AFD7ED558CCD)
    z = (z ^ z >> U(33)) * U(0xC4CEB9FE1A85EC53)
    return z ^ z >> U(33), a, b, c, d + U(1)


@stepped(64)
def one_round_splitmix(a, b, c, d):
    z = (a ^ a >> U(30)) * U(0xBF58476D1CE4E5B9)
    return z ^ z >> U(31), a + GOLDEN, b, c, d


@stepped(32)
def one_round_splitmix_top(a, b, c, d):
    return (a ^ a >> U(32)) * U(0xBF58476D1CE4E5B9) >> U(32), a + GOLDEN, b, c, d


@stepped(64)
def splitmix_sparse_increment(a, b, c, d):
    z = (a ^ a >> U(30)) * U(0xBF58476D1CE4E5B9)
    z = (z ^ z >> U(27)) * U(0x94D049BB133111EB)
    return z ^ z >> U(31), a + U(0x0000010000000001), b, c, d


@stepped(32)
def folded_lcg(a, b, c, d):
    return a ^ a >> U(32), a * U(6364136223846793005) + U(1), b, c, d


@stepped(16)
def small_pcg(a, b, c, d):
    a &= LOW
    word = (a ^ a >> U(10)) >> U(12) & U(0xFFFF)
    return (word | word << U(16)) >> (a >> U(28)), a * U(747796405) + U(2891336453), b, c, d


@stepped(32)
def lcg_xor_xorshift(a, b, c, d):
    b = (b ^ b << U(13)) & LOW
    b ^= b >> U(17)
    b = (b ^ b << U(5)) & LOW
    return a ^ b, a * U(69069) + U(1), b, c, d


@stepped(32)
def rotated_lcg_plus_counter(a, b, c, d):
    return turn(a >> U(16), 7, 32) + b, a * U(0x5DEECE66D) + U(11), b + U(0x9E3779B9), c, d


@stepped(32)
def multiply_and_rotate(a, b, c, d):
    return a, turn(a * U(3611795771), 12, 32), b, c, d


@stepped(32)
def small_romu(a, b, c, d):
    return a, b * U(3323815723), turn(b - a, 13, 32), c, d


def chaotic(bits, p, q):
    @stepped(bits)
    def jsf(a, b, c, d):
        e = a - turn(b, p, bits)
        a = b ^ turn(c, q, bits)
        return e + a, a, c + d, d + e, e + a

    return jsf


@stepped(64)
def two_word_arx(a, b, c, d):
    a += b
    b = turn(b, 23, 64) ^ a
    return a, turn(a, 41, 64), b, c, d


@stepped(32)
def three_word_arx(a, b, c, d):
    return a + c, b ^ turn(c, 9, 32), c + d, turn(a, 19, 32) + b, d + U(1)


@stepped(32)
def rotated_xoroshiro_sum(a, b, c, d):
    b ^= a
    return turn(a + b, 3, 32) + a, turn(a, 26, 32) ^ b ^ b << U(9), turn(b, 13, 32), c, d


@stepped(32)
def middle_square_with_counter(a, b, c, d):
    a = turn(a * a + d, 16, 32)
    return a, a, b, c, d + U(0x9E3779B9)


def speck(rounds):
    @stepped(64)
    def cipher(a, b, c, d):
        x, y = d >> U(32), d & LOW
        for k in range(rounds):
            x = (turn(x, 24, 32) + y ^ GOLDEN * U(k + 1)) & LOW
            y = turn(y, 3, 32) ^ x
        return x << U(32) | y, a, b, c, d + U(1)

    return cipher


def philox(rounds):
    @stepped(64)
    def cipher(a, b, c, d):
        x, y = d & LOW, d >> U(32)
        for k in range(rounds):
            product = x * U(0xD256D193)
            x, y = (product >> U(32) ^ y ^ GOLDEN * U(k + 1)) & LOW, product & LOW
        return x << U(32) | y, a, b, c, d + U(1)

    return cipher


WEAKENED = {
    "counter through Murmur3's mixer": murmur_counter,
    "SplitMix64, one round": one_round_splitmix,
    "SplitMix64, one round, top half": one_round_splitmix_top,
    "SplitMix64, sparse increment": splitmix_sparse_increment,
    "64-bit LCG, halves xored": folded_lcg,
    "PCG with 32 bits of state": small_pcg,
    "LCG xor xorshift": lcg_xor_xorshift,
    "rotated LCG plus a counter": rotated_lcg_plus_counter,
    "multiply and rotate, 32 bits": multiply_and_rotate,
    "two-word Romu, 32 bits": small_romu,
    "JSF on bytes": chaotic(8, 1, 4),
    "JSF, rotations 1 and 2": chaotic(32, 1, 2),
    "JSF, rotations 16 and 16": chaotic(32, 16, 16),
    "add-rotate-xor, two words": two_word_arx,
    "add-rotate-xor, three words": three_word_arx,
    "xoroshiro64++, poor rotation": rotated_xoroshiro_sum,
    "middle square, 32 bits": middle_square_with_counter,
    **{f"Speck, {rounds} rounds": speck(rounds) for rounds in (6, 7, 8)},
    **{f"Philox 2x32, {rounds} rounds": philox(rounds) for rounds in (4, 5, 6)},
    **{f"ChaCha, {rounds} rounds": built_in(f"chacha:rounds={rounds}") for rounds in (2, 3)},
    "multiplicative lagged Fibonacci": built_in("lfib:lags=5/17,op=mul,bits=32,shift=16"),
    "RANROT, lags 9 and 17": built_in("ranrot:lags=9/17"),
    "RANROT, lags 24 and 55": built_in("ranrot:lags=24/55,p=11,q=21"),
}
