"""The spectral test, in exact arithmetic.

The t-tuples of an LCG lie on the parallel planes h . u = constant (mod 1) for every integer h with
h_0 + h_1 a + ... + h_(t-1) a^(t-1) = 0 (mod m). They are 1 / |h| apart, so the shortest h is the worst.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from flint import fmpz, fmpz_mat

from rngtest.theory.period import sequence

Vector = list[int]

# Hermite's constant to the power t: no lattice has nu^(2t) above this times m^2. Known up to t = 8.
_HERMITE = {2: 4 / 3, 3: 2, 4: 4, 5: 8, 6: 64 / 3, 7: 64, 8: 256}
DIMENSIONS = tuple(_HERMITE)
_MOST_FAMILIES = 4096


@dataclass(frozen=True)
class Spectrum:
    """The widest family of planes in one dimension."""

    dimension: int
    nu_squared: int
    normal: Vector
    #: The distance between neighbouring planes, 1 / nu.
    spacing: float
    #: How many of them cut the unit cube, and Marsaglia's (t! m)^(1/t), which some family never exceeds.
    planes: int
    marsaglia_bound: int
    #: nu over the most that any lattice of this density has: from 0 to 1.
    merit: float
    #: Knuth's figure, the volume of the ball of radius nu over m. He asks for 0.1, and admires 1.
    mu: float


def spectral_modulus(a: int, c: int, m: int) -> int:
    """m, or by convention m / 4 where a power of two and no increment leave only a quarter of the values."""
    return m // 4 if not c and m >= 8 and m.bit_count() == 1 and a % 8 in (3, 5) else m


def spectral_test(a: int, c: int, m: int, dimension: int, start: int) -> Spectrum:
    """`start` is a value on the cycle, which says where the planes lie."""
    modulus = spectral_modulus(a, c, m)
    basis = [[modulus] + [0] * (dimension - 1)]
    basis += [[-pow(a, k, modulus)] + [int(j == k) for j in range(1, dimension)] for k in range(1, dimension)]
    normal = shortest_vector(basis)
    nu_squared = _dot(normal, normal)
    log_ratio = dimension * math.log(nu_squared) / 2 - math.log(modulus)
    return Spectrum(
        dimension=dimension,
        nu_squared=nu_squared,
        normal=normal,
        spacing=math.exp(-math.log(nu_squared) / 2),
        planes=_planes(normal, a, c, m, start),
        marsaglia_bound=int(fmpz(math.factorial(dimension) * m).root(dimension)),
        merit=math.exp((log_ratio - math.log(_HERMITE[dimension]) / 2) / dimension),
        mu=math.exp(log_ratio) * math.pi ** (dimension / 2) / math.gamma(dimension / 2 + 1),
    )


def _planes(normal: Vector, a: int, c: int, m: int, start: int) -> int:
    """How many planes with this normal cut the unit cube, of those that the sequence can be on."""
    common = math.gcd(*normal)
    if common <= _MOST_FAMILIES:
        # Without its common factor, the normal has several families of planes, which the tuples visit in
        # turn: as many as that factor, and up to four times more under the convention of m / 4.
        normal, turns = [h // common for h in normal], 4 * common
    else:
        turns = 2
    values = sequence(a, c, m, start, turns + len(normal))
    offsets = {_dot(normal, values[k : k + len(normal)]) % m for k in range(turns)}
    return max(1, sum(sum(map(abs, normal)) - (not offset) for offset in offsets))


def reduced(basis: list[Vector]) -> list[Vector]:
    """An LLL-reduced basis of the same lattice."""
    return [[int(entry) for entry in row] for row in fmpz_mat(basis).lll().tolist()]


def shortest_vector(basis: list[Vector]) -> Vector:
    """A shortest nonzero vector: of several, the one with the fewest planes, its first entry positive.

    LLL alone can miss it, so every vector as short as the best of the reduced basis is then listed.

    >>> shortest_vector([[2**29, 0, 0], [-65539, 1, 0], [-(65539**2), 0, 1]])
    [9, -6, 1]
    """
    rows = reduced(basis)
    columns = list(zip(*rows, strict=True))
    vectors = ([_dot(weights, list(column)) for column in columns] for weights in _short_combinations(rows))
    # The lists come in pairs, v and -v, and the larger of the two has its first nonzero entry positive.
    return max((v for v in vectors if any(v)), key=lambda v: (-_dot(v, v), -sum(map(abs, v)), v))


def _short_combinations(rows: list[Vector]) -> Iterator[Vector]:
    """The weights of all vectors no longer than the shortest row, by Fincke and Pohst's enumeration."""
    mu, squares = _gram_schmidt(rows)

    def extend(later: Vector, room: Fraction) -> Iterator[Vector]:
        level = len(rows) - 1 - len(later)
        if level < 0:
            yield later
            return
        centre = -sum((weight * mu[j][level] for j, weight in enumerate(later, level + 1)), Fraction(0))
        reach = math.isqrt(math.floor(room / squares[level])) + 1
        for weight in range(math.floor(centre) - reach, math.ceil(centre) + reach + 1):
            left = room - (weight - centre) ** 2 * squares[level]
            if left >= 0:
                yield from extend([weight, *later], left)

    return extend([], Fraction(min(_dot(row, row) for row in rows)))


def _gram_schmidt(rows: list[Vector]) -> tuple[list[list[Fraction]], list[Fraction]]:
    """The coefficients, and the squared lengths of the orthogonal vectors."""
    mu: list[list[Fraction]] = []
    squares: list[Fraction] = []
    for i, row in enumerate(rows):
        mu.append([])
        for j in range(i + 1):
            product = Fraction(_dot(row, rows[j])) - sum(mu[i][k] * mu[j][k] * squares[k] for k in range(j))
            if j < i:
                mu[i].append(product / squares[j])
        squares.append(product)
    return mu, squares


def _dot(left: Vector, right: Vector) -> int:
    return sum(x * y for x, y in zip(left, right, strict=True))
