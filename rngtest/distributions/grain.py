"""How finely continuous values were kept: as float32, to some decimal places, on a binary grid."""

import math
from dataclasses import dataclass, replace

import numpy as np

from rngtest.stream import Array

#: Rounding is allowed for where it leaves this many steps across the target.
FEWEST_STEPS = 8

_MOST_DIGITS = 13
_FINEST_GRID = 2.0**-40
_FEWEST_VALUES = 8
_SINGLE_BITS = 24
_MOST_STEPS = 1 << 22


@dataclass(frozen=True)
class Grain:
    """Values lie `step` apart from `origin`, or have `digits` significant digits, whichever is coarser."""

    step: float = 0.0
    origin: float = 0.0
    digits: int = 0
    base: int = 10
    #: The significant bits of the type in which the values were computed.
    precision: int = 53

    @property
    def is_rounded(self) -> bool:
        return bool(self.step or self.digits)

    @property
    def is_decimal(self) -> bool:
        return self.is_rounded and self.base == 10

    @property
    def smallest(self) -> float:
        """Nearer to zero than this, or beyond its inverse, steps of a sampler underflow or overflow."""
        return {53: 1e-150, 24: 1e-18, 11: 1e-4}[self.precision]

    @property
    def end_margin(self) -> float:
        """Nearer than this share of itself to an end of the support, a value is mostly rounding error."""
        return {53: 2.0**-36, 24: 2.0**-14, 11: 2.0**-7}[self.precision]

    def unit(self, x: Array) -> Array:
        """The distance between neighbouring values near x."""
        if not self.digits:
            return np.full(np.shape(x), self.step) if self.step else np.spacing(np.abs(x))
        if self.base == 2:
            return np.maximum(self.step, np.where(x == 0, 0, np.ldexp(1.0, np.frexp(x)[1] - self.digits)))
        return np.maximum(self.step, 10.0 ** (_decade(x) - self.digits + 1))

    def cell(self, x: Array) -> tuple[Array, Array]:
        """The ends of the stretch of reals that round to the same value as x."""
        unit = np.maximum(self.unit(x), 1e-300)
        centre = self.origin + np.rint((x - self.origin) / unit) * unit
        if not self.digits:
            return centre - unit / 2, centre + unit / 2
        # At a power of the base, the neighbours on the two sides are not equally far.
        return centre - self.unit(centre - unit / 32) / 2, centre + self.unit(centre + unit / 32) / 2

    def describe(self) -> str:
        kind = {24: "float32 values", 11: "float16 values"}.get(self.precision, "values")
        if self.step and self.base == 2:
            return f"{kind} in steps of 2^{math.log2(self.step):.0f}"
        if self.step:
            places = round(-math.log10(self.step))
            if not math.isclose(self.step, 10.0**-places):
                return f"{kind} in steps of {self.step:.6g}"
            return f"{kind} rounded to {f'{places} decimal places' if places > 1 else f'{self.step:g}'}"
        return f"{kind} rounded to {self.digits} significant digits" if self.is_decimal else kind


def find_grain(sample: Array, spread: float) -> Grain:
    """The coarsest grain that all of the sample has. A step that is not small beside the target's
    `spread` is no excuse: such values are judged as they stand."""
    precision = int(np.finfo(sample.dtype).nmant) + 1 if sample.dtype in (np.float16, np.float32) else 53
    with np.errstate(all="ignore"):
        x = sample.astype(np.float64)
        x = x[(np.abs(x) > 1e-30) & (np.abs(x) < 1e30)]
        # A double hardly ever falls on a grid by chance, and a skewed sample may round mostly to zero.
        if len(x) < (2 if precision == 53 else _FEWEST_VALUES):
            return Grain() if precision == 53 else Grain(digits=precision, base=2, precision=precision)
        decimal, binary = _decimal(x, precision, spread), _binary(x, spread)
        step = common_step(x, precision)
        if step > spread / FEWEST_STEPS or not np.ptp(x):
            decimal = binary = Grain()
            if precision == 53:
                return binary
        elif step > 1.5 * max(binary.step, np.median(decimal.unit(x))) and (step := _as_chosen(step)):
            return Grain(step, precision=precision)
        if not (decimal.is_rounded or binary.is_rounded) and (x.astype(np.float16) == x).all():
            precision = 11
        if precision == 53 and _was_single(x, decimal, binary):
            precision = _SINGLE_BITS
            # Decimal places that tell all of the float32 values apart have taken nothing away.
            if decimal.step > np.spacing(np.float32(np.abs(x).min())) and not decimal.digits:
                return replace(decimal, precision=precision)
            decimal, binary = Grain(), _binary(x.astype(np.float32).astype(np.float64), spread)
        if decimal.is_rounded and np.median(decimal.unit(x)) >= binary.step:
            return replace(decimal, precision=precision)
    if precision < 53:
        return replace(binary, digits=precision, base=2, precision=precision)
    return binary


def common_step(x: Array, precision: int = 53) -> float:
    """A step such as 0.05 or 1/60 that all of the values are multiples of, or else 0."""
    sizes = np.unique(np.abs(x))
    gaps = np.diff(sizes, prepend=0)
    gaps = gaps[gaps > sizes * 2.0 ** (6 - precision)]
    # Far out in a heavy tail, any value would seem to fit.
    reach = float(gaps.min(initial=np.inf)) * min(_MOST_STEPS, 2 ** (precision - 8))
    sizes = sizes[sizes <= reach]
    if len(gaps) < 2 or len(sizes) < max(len(gaps) / 4, 2):
        return 0.0
    # The least gap is a difference of rounded values. The largest value gives it to full precision.
    step = float(sizes[-1] / np.rint(sizes[-1] / np.median(gaps[gaps < 1.5 * gaps.min()])))
    on_grid = np.abs(sizes - np.rint(sizes / step) * step) <= sizes * 2.0 ** (3 - precision)
    return step if on_grid.all() else 0.0


def _as_chosen(step: float) -> float:
    """The step if someone may have rounded to it, and else 0: one of 1/32767 comes from too few bits."""
    chosen = [float(f"{step:.2g}"), 1 / min(max(round(1 / step), 1), 100)]
    return next((exact for exact in chosen if math.isclose(step, exact, rel_tol=1e-6)), 0.0)


def _decade(x: Array) -> Array:
    return np.floor(np.log10(np.maximum(np.abs(x), 1e-290)))


def _decimal(x: Array, precision: int, spread: float) -> Grain:
    slack = np.abs(x) * 2.0 ** (2 - precision if precision == 53 else -precision)

    def fits(unit: Array | float) -> bool:
        # Where the type's own rounding is as coarse as the unit, any value would seem to fit.
        on_grid = np.abs(x - np.rint(x / unit) * unit) <= slack
        telling = np.count_nonzero(unit > 8 * slack)
        return bool(on_grid.all() and telling >= max(len(x) // 4, min(len(x), _FEWEST_VALUES)))

    coarsest = math.floor(math.log10(spread / FEWEST_STEPS)) if spread > 0 else -400
    powers = range(min(coarsest, 30), max(min(coarsest, 30) - 40, -40), -1)
    step = next((10.0**power for power in powers if fits(10.0**power)), 0.0)
    decades = 10.0 ** _decade(x * (1 + 2.0 ** (2 - precision)))
    digits = next((d for d in range(2, _MOST_DIGITS + 1) if fits(decades * 10.0 ** (1 - d))), 0)
    if digits and not 1.5 * step < decades.max() * 10.0 ** (1 - digits):
        digits = 0
    if digits and np.median(decades) * 10.0 ** (1 - digits) > spread / FEWEST_STEPS:
        digits = 0
    if digits and step <= 1.5 * decades.min() * 10.0 ** (1 - digits):
        step = 0.0  # It is only that of the smallest value that happened to come.
    return Grain(step, digits=digits)


def _binary(x: Array, spread: float) -> Grain:
    fractions, exponents = np.frexp(x)
    whole = np.abs(fractions * 2.0**53).astype(np.int64)
    lowest_bits = np.ldexp((whole & -whole).astype(np.float64), exponents - 53)
    step = float(lowest_bits.min())
    share = np.mean(lowest_bits == step)
    if share < 0.15 or not _FINEST_GRID * min(spread, 1e12) <= step <= spread / FEWEST_STEPS:
        return Grain()
    # All odd: these are the middles of cells twice as wide.
    return Grain(2 * step, step, base=2) if share == 1 and len(x) >= 64 else Grain(step, base=2)


def _was_single(x: Array, decimal: Grain, binary: Grain) -> bool:
    """Whether these doubles are float32 values that were widened, or printed and read back."""
    x = x[:2048]
    single = x.astype(np.float32)
    # Printing to more digits than `_decimal` looks for, as R and Excel do, moves a value by less than this.
    slack = 10.0**-_MOST_DIGITS
    if np.allclose(single, x, rtol=slack, atol=slack * np.median(np.abs(x))):
        # A coarse grid fits into a float32 without having been one.
        full = (single.view(np.uint32) & 3).any()
        return bool(full and binary.step < 2.0**-22 * 2.0 ** np.ceil(np.log2(np.abs(x).max())))
    if not decimal.is_rounded:
        return False
    unit = decimal.unit(x)
    telling = np.count_nonzero(unit < 0.9 * np.spacing(np.abs(single)))
    printed = np.abs(single - x) <= unit * 0.5001 + np.spacing(np.abs(x))
    return bool(telling >= 200 and (printed.all() or (single.astype(str).astype(np.float64) == x).all()))
