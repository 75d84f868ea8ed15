"""Short integer vectors whose product with each of some windows of values is small modulo 1."""

import numpy as np
from flint import fmpz_mat

from rngtest.jit import inline, kernel
from rngtest.stream import Array, Block

# FLINT needs no compiler, but is two or three times slower, and stops every other thread meanwhile.
_KERNEL_BYTES = 4 << 20
# A double holds these entries, and most multiples of them that the reduction takes, exactly.
_MOST_KERNEL_BITS = 48
_MOST_STEPS = 1 << 18
# A lenient pass first halves the time. After one more lenient still, the entries outgrow a double.
_LOVASZ = (0.75, 0.99)
# After taking away so large a multiple of another row, a row's coordinates are worked out anew.
_LARGE_MULTIPLE = 1 << 12


def pays_to_compile(block: Block) -> bool:
    """It depends on the data alone, since the two reductions may arrive at different vectors."""
    return block.scale.size_of(len(block)) >= _KERNEL_BYTES


def short_relations(windows: Array, bits: int, *, compiled: bool = False) -> list[list[int]]:
    """LLL on the rows [e_i | the leading bits of the i-th value of each window] and [0 | 2^bits e_k].

    `windows` has rows of fractions, in units of 2^-64. Each is taken less the one before, which removes
    any increment. Gives the start of each reduced row, the shorter rows first.
    """
    leading = (np.diff(windows, axis=0) + np.uint64(1 << 63 - bits)) >> np.uint64(64 - bits)
    count, dimension = leading.shape
    basis = np.diag([1] * dimension + [1 << bits] * count)
    basis[:dimension, dimension:] = leading.T
    rows = _in_doubles(basis, dimension, bits) if compiled and bits <= _MOST_KERNEL_BITS else None
    if rows is None:
        rows = fmpz_mat(basis.tolist()).lll(delta=_LOVASZ[-1]).tolist()
    return [h for row in rows if any(h := [int(entry) for entry in row[:dimension]])]


def _in_doubles(basis: Array, dimension: int, bits: int) -> list[list[int]] | None:
    """None if rounding has kept the reduction from ending, or has led it out of the lattice."""
    size = len(basis)
    # With the moduli first, every other row is made small as soon as it is met.
    padded = np.pad(np.roll(basis, -dimension, axis=0).astype(float), ((0, 0), (0, -size % 4)))
    if not (all(_reduce(padded, lovasz) for lovasz in _LOVASZ) and np.all(np.abs(padded) < 2.0**53)):
        return None
    rows = padded[:, :size].astype(np.int64)
    strays = (rows[:, :dimension] @ basis[:dimension, dimension:] - rows[:, dimension:]) % (1 << bits)
    return None if strays.any() else rows.tolist()


@kernel
def _reduce(basis: Array, lovasz: float) -> bool:
    """LLL in place, with Householder's orthogonalisation (Morel, Stehlé and Villard). False if it gave up."""
    coordinates, mirrors = np.zeros_like(basis), np.zeros_like(basis)
    k = 0
    for _ in range(_MOST_STEPS):
        if k == len(basis):
            return True
        own = coordinates[k]
        for i in range(len(own)):
            own[i] = basis[k, i]
        for j in range(k):
            _subtract(own, _dot(mirrors[j], own), mirrors[j])
        if _shorten(basis, coordinates, k) > _LARGE_MULTIPLE:
            continue
        height = 0.0
        for i in range(k, len(own)):
            height += own[i] * own[i]
        place = k
        while place and height + own[place - 1] ** 2 < lovasz * coordinates[place - 1, place - 1] ** 2:
            place -= 1
            height += own[place] ** 2
        if place < k:
            _move_up(basis, k, place)
            k = place
        else:
            _make_mirror(mirrors[k], own, k, height)
            k += 1
    return False


@inline
def _dot(left: Array, right: Array) -> float:
    """Four sums side by side, in an order that is the same on every processor."""
    a = b = c = d = 0.0
    for i in range(len(left) // 4):
        a += left[4 * i] * right[4 * i]
        b += left[4 * i + 1] * right[4 * i + 1]
        c += left[4 * i + 2] * right[4 * i + 2]
        d += left[4 * i + 3] * right[4 * i + 3]
    return (a + b) + (c + d)


@inline
def _subtract(row: Array, multiple: float, other: Array) -> None:
    for i in range(len(row)):
        row[i] -= multiple * other[i]


@inline
def _shorten(basis: Array, coordinates: Array, k: int) -> float:
    """Take the nearest multiple of each earlier row from row k. Gives the largest of them."""
    largest = 0.0
    for j in range(k - 1, -1, -1):
        if abs(coordinates[k, j]) > 0.51 * abs(coordinates[j, j]):
            multiple = np.rint(coordinates[k, j] / coordinates[j, j])
            _subtract(basis[k], multiple, basis[j])
            _subtract(coordinates[k], multiple, coordinates[j])
            largest = max(largest, abs(multiple))
    return largest


@inline
def _move_up(basis: Array, k: int, place: int) -> None:
    for j in range(k, place, -1):
        lower, upper = basis[j], basis[j - 1]
        for i in range(len(lower)):
            lower[i], upper[i] = upper[i], lower[i]


@inline
def _make_mirror(mirror: Array, own: Array, k: int, height: float) -> None:
    """The reflection that leaves `own` no coordinate after the k-th. `height` is their sum of squares."""
    length = -np.sqrt(height) if own[k] > 0 else np.sqrt(height)
    factor = 1 / np.sqrt(height - length * own[k])
    own[k] -= length
    for i in range(len(own)):
        mirror[i] = own[i] * factor if i >= k else 0.0
        own[i] = own[i] if i < k else 0.0
    own[k] = length
