"""Distributions of vectors, as the distribution of each coordinate given those before it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from rngtest.distributions.specs import parse_distribution
from rngtest.errors import UsageError
from rngtest.stream import Array

Conditionals = Sequence[Any]


def conditional_law(conditional: Any, earlier: Array) -> Any:
    """One entry of a list of conditionals, as a scipy distribution for each row of earlier coordinates."""
    law = parse_distribution(conditional) if isinstance(conditional, str) else conditional
    if not hasattr(law, "cdf") and callable(law):
        law = law(*earlier.T)
    if not (hasattr(law, "cdf") and hasattr(law, "ppf")):
        raise UsageError(
            f"Coordinate {earlier.shape[1] + 1} has no distribution. Give a scipy distribution, "
            "or a function of the earlier coordinates that returns one."
        )
    return law


class JointTable:
    """The distribution of the indices into an array of probabilities."""

    def __init__(self, probabilities: Array) -> None:
        if not probabilities.ndim or (probabilities < 0).any() or not probabilities.any():
            raise UsageError("probabilities must be an array, none negative and not all 0. Change them.")
        self.dimension = probabilities.ndim
        self._cumulative = []
        for axis in range(self.dimension):
            sums = probabilities.sum(axis=tuple(range(axis + 1, self.dimension))).cumsum(axis=-1)
            self._cumulative.append(np.divide(sums, sums[..., -1:], out=sums * 0, where=sums[..., -1:] > 0))

    def invert(self, earlier: Array, u: Array) -> Array:
        """For each row of earlier indices, the first next index whose conditional CDF reaches u."""
        table = self._cumulative[earlier.shape[1]]
        below, above = np.zeros(len(u), np.int64), np.full(len(u), table.shape[-1] - 1)
        for _ in range(table.shape[-1].bit_length()):
            middle = (below + above) // 2
            reached = table[*earlier.T, middle] >= u
            below, above = np.where(reached, below, middle + 1), np.where(reached, middle, above)
        return above

    def cells(self, x: Array) -> list[tuple[Array, Array]]:
        shape = np.array(self._cumulative[-1].shape)
        possible = ((x >= 0) & (x < shape) & (x == np.floor(x))).all(axis=1)
        indices = np.where(possible[:, None], x, 0).astype(np.int64).T
        cells = []
        for axis, table in enumerate(self._cumulative):
            upper = table[*indices[: axis + 1]]
            lower = np.where(indices[axis] > 0, table[*indices[:axis], indices[axis] - 1], 0)
            cells.append((lower, np.where(possible & (upper > lower), upper, np.nan)))
        return cells


def to_uniforms(x: Array, joint: Any) -> Array:
    """Rosenblatt's transform: columns that are independent and uniform if the rows follow `joint`.

    An impossible value becomes NaN.
    """
    kind = type(joint).__name__
    if kind == "multivariate_normal_frozen":
        _require_dimension(x, joint.dim)
        return _whitened(x - joint.mean, joint.cov)
    if isinstance(joint, JointTable):
        _require_dimension(x, joint.dimension)
        cells = joint.cells(x)
    else:
        conditionals, x = _as_conditionals(joint, x)
        cells = [
            _cell(conditional_law(law, x[:, :axis]), x[:, axis]) for axis, law in enumerate(conditionals)
        ]
    rng = np.random.default_rng([0x5EED, *np.nan_to_num(x[:256]).astype(np.float32).view(np.uint32).ravel()])
    return np.column_stack([lower + rng.random(len(x)) * (upper - lower) for lower, upper in cells])


def _require_dimension(x: Array, dimension: int) -> None:
    if x.shape[1] != dimension:
        raise UsageError(f"The vectors have {x.shape[1]} coordinates and the target {dimension}. Change one.")


def _whitened(centred: Array, covariance: Array) -> Array:
    variances, axes = np.linalg.eigh(covariance)
    free = variances > 1e-10 * variances[-1]
    if free.all():
        z = np.linalg.solve(np.linalg.cholesky(covariance), centred.T).T
    else:
        z = centred @ axes[:, free] / np.sqrt(variances[free])
        z[np.abs(centred @ axes[:, ~free]).max(axis=1) > 1e-4 * np.sqrt(variances[-1])] = np.nan
    return np.where(np.isfinite(z), special.ndtr(z), np.nan)


def _as_conditionals(joint: Any, x: Array) -> tuple[Conditionals, Array]:
    """The conditionals of a target, and the vectors with any that break its constraint made NaN."""
    from scipy import stats

    kind = type(joint).__name__
    if kind == "dirichlet_frozen":
        weights, total = joint.alpha, 1.0

        def given(axis: int, used: Array) -> Any:
            return stats.beta(weights[axis], weights[axis + 1 :].sum(), scale=1 - used)

    elif kind == "multinomial_frozen":
        weights, total = joint.p, float(joint.n)

        def given(axis: int, used: Array) -> Any:
            return stats.binom(total - used, min(weights[axis] / weights[axis:].sum(), 1))

    elif isinstance(joint, list | tuple):
        _require_dimension(x, len(joint))
        return joint, x
    else:
        raise UsageError(
            "Give a list of conditional distributions, projections, "
            "or scipy's multivariate_normal, dirichlet or multinomial."
        )
    _require_dimension(x, len(weights))
    x = np.where(np.abs(x.sum(axis=1, keepdims=True) - total) < 1e-5, x, np.nan)
    # The last coordinate is what the others leave.
    return [given(axis, x[:, :axis].sum(axis=1)) for axis in range(len(weights) - 1)], x


def _cell(law: Any, x: Array) -> tuple[Array, Array]:
    with np.errstate(all="ignore"):
        upper = law.cdf(x)
        if hasattr(law, "pmf"):
            mass = law.pmf(x)
            return np.maximum(upper - mass, 0), np.where(mass > 0, upper, np.nan)
        low, high = law.support()
        margin = 1e-6 * np.abs(x)
        upper = np.where(np.isfinite(x) & (x + margin >= low) & (x - margin <= high), upper, np.nan)
    return upper, upper
