"""The faults of hardware sources, laid over sound 64-bit words. Each changes `words` in place."""

import numpy as np

_STEP = 1 << 20


def sound_words(count, seed=0):
    return np.random.PCG64(seed).random_raw(count)


def _with_chance_of_one(words, bit, chance, rng):
    """`chance` gives the chance of a one at each of the places that it is passed."""
    mask = words.dtype.type(1 << bit)
    for start in range(0, len(words), _STEP):
        part = words[start : start + _STEP]
        ones = rng.random(len(part)) < chance(np.arange(start, start + len(part)))
        part[:] = part & ~mask | ones * mask


def bias(words, rng, bit, amount=0.001):
    _with_chance_of_one(words, bit, lambda _: 0.5 + amount, rng)


def interference(words, rng, bit, period, swing=0.01):
    _with_chance_of_one(words, bit, lambda places: 0.5 + swing * np.cos(2 * np.pi * places / period), rng)


def step(words, rng, bit, start, amount=0.01):
    _with_chance_of_one(words, bit, lambda places: 0.5 + amount * (places >= start), rng)


def ramp(words, rng, bit, start, amount=0.02):
    rise = amount / (len(words) - start)
    _with_chance_of_one(words, bit, lambda places: 0.5 + rise * np.maximum(places - start, 0), rng)


def sticky_bit(words, rng, bit, rate=1 / 200):
    mask = words.dtype.type(1 << bit)
    places = 1 + np.sort(rng.choice(len(words) - 1, int(rate * len(words)), replace=False))
    # A place that follows another takes the value that this one has just been given.
    for _ in range(8):
        words[places] = words[places] & ~mask | words[places - 1] & mask


def crosstalk(words, rng, bit, source, back=0, rate=0.01):
    one = words.dtype.type(1)
    places = rng.choice(np.arange(back, len(words)), int(rate * len(words)), replace=False)
    words[places] = words[places] & ~(one << bit) | (words[places - back] >> source & one) << bit


def held(values, rng, rate):
    """Now and then the last value is read again."""
    places = np.arange(len(values)) * (rng.random(len(values)) >= rate)
    values[:] = values[np.maximum.accumulate(places)]


def failed_reads(words, rng, gives, rate=1e-6):
    places = rng.integers(1, len(words), round(rate * len(words)))
    top = np.iinfo(words.dtype).max
    words[places] = {"zero": 0, "all ones": top, "the same as the word before": words[places - 1]}[gives]


def replay(words, rng, length=512, every=1 << 20, back=1 << 18):
    for start in range(every - length - int(rng.integers(1000)), len(words) - length, every):
        words[start : start + length] = words[start - back : start - back + length]


def cycle(words, rng, period, lead_in=0):
    words[lead_in:] = np.resize(words[lead_in : lead_in + period], len(words) - lead_in)


def death(words, rng, start, value=0):
    words[start:] = value
