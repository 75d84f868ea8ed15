"""The true resolution of floats in [0, 1], from the values alone, so that every form gives the same.

Floats are integers over some denominator, and are often rounded afterwards. Tests that assumed more
resolution than is left would fail every sound source.
"""

import math
from collections.abc import Callable, Iterator
from itertools import product

import numpy as np

from rngtest.sources.float_scales import HALF_UP, CellScale, RoundedScale, in_unit_interval
from rngtest.stream import Array, GridScale, Scale

_EXAMINED = 1 << 14
_MOST_PLACES = 15
# With more places than this, a double's own steps make the last digits uneven.
_MOST_EVEN_PLACES = 12
_DOUBLE_ERROR = 2.0**-52
_SINGLE_ERROR = 2.0**-24
# Values fit a wrong grid with at most this log probability.
_LOG_CHANCE = -25.0
# 2^k, and 2^k - 1 as in rand() / RAND_MAX.
_USUAL = [2**bits - less for bits in (8, 10, 12, 15, 16, 23, 24, 30, 31, 32, 48) for less in (0, 1)]


def float_scale(sample: Array, note: Callable[[str], None]) -> Scale:
    """The finest scale on which a sound source that was written like `sample` is uniform."""
    values = in_unit_interval(sample)
    # Spread over the sample, in case that is sorted.
    distinct = np.unique(values[:: -(-len(values) // _EXAMINED) | 1])
    if len(distinct) == 1:
        return GridScale(2**32, 2**32)
    bits = _binary_places(distinct)
    if bits is not None and bits < 53:
        return _on_grid(distinct, 2**bits)

    single = bool((distinct.astype(np.float32) == distinct).all())
    places = _decimal_places(distinct, single)
    unit = 0.0 if places is None else 10.0**-places
    denominator = _hidden_denominator(distinct, unit, single)
    if denominator is not None:
        scale = _on_grid(distinct, denominator)
        if scale.resolution < 2**20:
            note(f"The floats have only {scale.resolution:,} levels, fewer than their digits suggest.")
        return scale
    if (single and places is None) or _printed_from_single(distinct, places):
        rounded = distinct.astype(np.float32).astype(np.float64)
        bits = _binary_places(rounded)
        if bits is not None:
            return _on_grid(rounded, 2**bits)
        # The last bit of a float32 leans to even, from the rounding that made it.
        return CellScale(2**23, "of single precision, tested to 23 bits", single=True)
    if places is not None and places <= _MOST_EVEN_PLACES:
        return _decimal_scale(values, distinct, places, single)
    if bits == 53 and places is None:
        return GridScale(2**53, 2**53)
    return CellScale(2**32, "tested to their leading 32 bits")


def _upper(distinct: Array) -> Array:
    """The larger values. Small ones have more places, in binary and in formats such as %g."""
    return distinct[distinct >= distinct[-1] / 2]


def _binary_places(distinct: Array) -> int | None:
    """The k of a grid of 2^-k on which all values lie, and which the large ones need too."""
    scaled = distinct * 2.0**53
    if (scaled != np.floor(scaled)).any():
        return None
    used, used_above = (int(np.bitwise_or.reduce(part.astype(np.int64))) for part in (scaled, _upper(scaled)))
    if used & -used != used_above & -used_above and len(_upper(scaled)) > 24:
        return None
    return max(1, 54 - (used & -used).bit_length())


def _has_places(values: Array, places: int, single: bool) -> Array:
    nearest = np.rint(values * 10.0**places) / 10.0**places
    if single:
        return nearest.astype(np.float32) == values
    # k * 0.001 can be one step away from k / 1000.
    return np.abs(nearest - values) <= (_DOUBLE_ERROR * values if places <= _MOST_EVEN_PLACES else 0)


def _decimal_places(distinct: Array, single: bool) -> int | None:
    """The places of the large values. In a mixture, the fewest that far more than a tenth of them have."""
    large = distinct[distinct >= distinct[-1] / 8]
    for places in range(1, 7 if single else _MOST_PLACES + 1):
        share = _has_places(large, places, single).mean()
        if share == 1 or share > 0.25 + 2 / math.sqrt(len(large)):
            return places
    return None


def _printed_from_single(distinct: Array, places: int | None) -> bool:
    some = distinct[:: len(distinct) // 256 + 1]
    upper = distinct[distinct >= 0.5]
    # Any number with seven places is the shortest form of some float32.
    if places is None or len(some) < 32 or _has_places(upper, 7, False).all():
        return False
    if all(float(str(np.float32(value))) == value for value in some.tolist()):
        return True
    return _fits(upper, 2**24, 10.0**-places / 2 + _DOUBLE_ERROR)


def _fits(values: Array, denominator: int, error: float) -> bool:
    """Whether all values are within `error` of the grid, and chance cannot explain that."""
    reach = error * denominator
    if not 0 < reach < 0.45 or len(values) * math.log(2 * reach) > _LOG_CHANCE:
        return False
    scaled = values * denominator
    return bool(np.abs(scaled - np.rint(scaled)).max() <= reach)


def _hidden_denominator(distinct: Array, unit: float, single: bool) -> int | None:
    """A grid that is coarser than the digits, such as the 15 bits of `rand()` under six decimal places."""
    error = unit / 2 + (_SINGLE_ERROR if single else _DOUBLE_ERROR)
    # Digits may have been cut off and not rounded, or the division done in float32.
    errors = (error, 2 * error + (_SINGLE_ERROR if unit > 1e-10 else 0), error + _SINGLE_ERROR)
    for allowed in errors:
        for denominator in sorted({*_USUAL, *_common_step(distinct, allowed)}):
            # These may be the very steps of a float32 or of the last digit.
            too_fine = allowed > error and allowed * denominator > 0.2
            if not too_fine and _fits(distinct, denominator, allowed):
                return denominator
    return None


def _common_step(distinct: Array, error: float) -> Iterator[int]:
    """Guesses at any denominator, by Euclid's algorithm on all values at once.

    Gaps between multiples of a step are smaller multiples of it, and so are the gaps between those. The
    least is taken for the step, which ever larger multiples then make precise.
    """
    multiples = gaps = distinct
    for _ in range(4):
        error *= 2
        gaps = np.diff(np.sort(gaps))
        gaps = gaps[gaps > error]
        if not len(gaps):
            return
        multiples = np.sort(np.concatenate([multiples, gaps]))
        step = known = float(gaps.min())
        while step > 8 * error:
            reach = min(known * step / (4 * error), 1.0)
            larger = float(multiples[np.searchsorted(multiples, reach, "right") - 1])
            if larger <= known:
                yield max(2, round(1 / step))
                break
            step, known = larger / round(larger / step), larger


def _on_grid(distinct: Array, denominator: int) -> Scale:
    steps = np.rint(distinct * denominator).astype(np.int64)
    if denominator % 2 == 0 and denominator >= 16 and set(np.unique(steps % 8).tolist()) == {1, 3, 5, 7}:
        return CellScale(denominator // 2, f"at the middles of {denominator // 2:,} equal cells")
    is_rand_max = (denominator + 1).bit_count() == 1
    reaches_one = distinct[-1] == 1 and denominator.bit_count() > 1
    return GridScale(denominator + bool(is_rand_max or reaches_one), denominator)


def _decimal_scale(values: Array, distinct: Array, places: int, single: bool) -> Scale:
    """Equal decimal cells, unless a grid only a little finer makes some of them likelier than others."""
    upper = values[(values >= 0.5) & (values < 1)]
    best: Scale | None = None
    best_evidence = 8.0
    for denominator, ties_to_even in product(_USUAL, (True, False)):
        ratio = denominator / 10**places
        if 1 < ratio < 100:
            scale = RoundedScale(places, denominator, denominator + denominator % 2, ties_to_even)
            evidence = float(np.log(np.maximum(scale.share(upper)[1], 1e-300) / ratio).sum())
            if evidence > best_evidence:
                best, best_evidence = scale, evidence
    if best is not None:
        return best
    if _has_places(distinct, places, single).all():
        # Rounding gives 0 and 1 half a cell each; randint(0, 100) / 100 gives each a whole one.
        each, ends = len(values) / 10**places, (np.count_nonzero(values == end) for end in (0, 1))
        has_whole_ends = bool(each >= 10 and min(ends) > 0.72 * each)
        return GridScale(10**places + has_whole_ends, 10**places)
    return CellScale(10**places, f"tested to {places} decimal places", HALF_UP)
