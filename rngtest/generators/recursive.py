"""Multiple recursive and combined generators: congruential ones of a higher order, or several at once."""

from rngtest.generators.base import KernelStream, ring, shifted_scale, words
from rngtest.generators.settings import Settings
from rngtest.jit import kernel, multiply_high, u64
from rngtest.stream import Array, IntegerScale, Stream

_MRG_1, _MRG_2 = 2**32 - 209, 2**32 - 22853
_RANECU_1, _RANECU_2 = 2147483563, 2147483399
_WICHMANN_HILL = (30269, 30307, 30323)


def mrg(settings: Settings) -> Stream:
    """x_n = (a_1 x_(n-1) + ... + a_k x_(n-k)) mod m. A state is given oldest first."""
    m = settings.integer("m", 2, 2**63 - 1)
    multipliers = [a % m for a in settings.integers("a", -(2**63), 2**63)]
    if not multipliers[-1]:
        raise settings.error("the last multiplier is 0 modulo m. Leave it out")
    shift = settings.integer("shift", 0, (m - 1).bit_length() - 1, default=0)
    history = settings.state(len(multipliers), m)
    history[0] += not any(history)
    terms = [n for lag, a in enumerate(multipliers, 1) if a for n in (lag, a, (a << 64) // m)]
    return KernelStream(settings, shifted_scale(settings, m, shift), _mrg, ring(history), [m, shift, *terms])


def mrg32k3a(settings: Settings) -> Stream:
    """The seed is all six words of the state, so 12345 gives the stream that its author's code starts on."""
    state = settings.given_state(6, _MRG_1) or [settings.seed_modulo(_MRG_2)] * 6
    if not (any(state[:3]) and any(state[3:])):
        raise settings.error("zeros would stick the generator. Give another seed")
    if max(state[3:]) >= _MRG_2:
        raise settings.error(f"the last three words of the state must be below {_MRG_2}")
    return KernelStream(settings, IntegerScale(_MRG_1, low=1), _mrg32k3a, state)


def ranecu(settings: Settings) -> Stream:
    """The seed starts both parts, as in Boost's `ecuyer1988`."""
    state = _state_of_parts(settings, (_RANECU_1, _RANECU_2))
    if state is None:
        state = [settings.nonzero_seed_modulo(_RANECU_1), settings.seed % _RANECU_2 or 1]
    return KernelStream(settings, IntegerScale(_RANECU_1 - 1, low=1), _ranecu, state)


def wichmann_hill(settings: Settings) -> Stream:
    """The leading 32 bits of each fraction, seeded as Python 2's `WichmannHill` was."""
    state = _state_of_parts(settings, _WICHMANN_HILL)
    if state is None:
        state, rest = [], settings.seed_modulo(30268 * 30306 * 30322)
        for m in _WICHMANN_HILL:
            rest, digit = divmod(rest, m - 1)
            state.append(digit + 1)
    return KernelStream(settings, words(32), _wichmann_hill, state)


def _state_of_parts(settings: Settings, moduli: tuple[int, ...]) -> list[int] | None:
    state = settings.given_state(len(moduli), max(moduli))
    if state and not all(0 < x < m for x, m in zip(state, moduli, strict=True)):
        raise settings.error(f"each word of the state must be above 0 and below its modulus, {moduli}")
    return state


@kernel
def _mrg(constants: Array, state: Array, out: Array) -> None:
    m, shift = constants[0], constants[1]
    n, past = state[0], state[1:]
    wrap = u64(len(past) - 1)
    for i in range(len(out)):
        total = u64(0)
        for term in range(2, len(constants), 3):
            x = past[(n - constants[term]) & wrap]
            # Shoup's product, as in `congruential`.
            x = constants[term + 1] * x - multiply_high(constants[term + 2], x) * m
            total += min(x, x - m)
            total = min(total, total - m)
        past[n & wrap] = total
        out[i] = total >> shift
        n += u64(1)
    state[0] = n


@kernel
def _mrg32k3a(_constants: Array, state: Array, out: Array) -> None:
    m1, m2 = u64(_MRG_1), u64(_MRG_2)
    x3, x2, x1, y3, y2, y1 = state[0], state[1], state[2], state[3], state[4], state[5]
    for i in range(len(out)):
        x3, x2, x1 = x2, x1, (u64(1403580) * x2 + u64(810728) * (m1 - x3)) % m1
        y3, y2, y1 = y2, y1, (u64(527612) * y1 + u64(1370589) * (m2 - y3)) % m2
        out[i] = x1 - y1 + m1 * u64(x1 <= y1)
    state[0], state[1], state[2], state[3], state[4], state[5] = x3, x2, x1, y3, y2, y1


@kernel
def _ranecu(_constants: Array, state: Array, out: Array) -> None:
    x, y = state[0], state[1]
    for i in range(len(out)):
        x = u64(40014) * x % u64(_RANECU_1)
        y = u64(40692) * y % u64(_RANECU_2)
        out[i] = x - y + u64(_RANECU_1 - 1) * u64(x <= y)
    state[0], state[1] = x, y


@kernel
def _wichmann_hill(_constants: Array, state: Array, out: Array) -> None:
    m1, m2, m3 = _WICHMANN_HILL
    x, y, z = state[0], state[1], state[2]
    for i in range(len(out)):
        x, y, z = u64(171) * x % u64(m1), u64(172) * y % u64(m2), u64(170) * z % u64(m3)
        # Storing in 32 bits drops the whole part.
        out[i] = int((x / m1 + y / m2 + z / m3) * 2.0**32)
    state[0], state[1], state[2] = x, y, z
