"""How many draws a given precision takes."""

import math

from scipy import special

from rngtest.errors import UsageError
from rngtest.montecarlo.estimate import Estimate
from rngtest.montecarlo.supply import require_chance, require_positive


def sample_size(
    error: float,
    *,
    variance: float | None = None,
    pilot: Estimate | None = None,
    confidence: float | None = None,
) -> int:
    """The draws that bring the standard error down to `error`: variance / error^2.

    The `variance` of one draw is given, or taken from a `pilot` estimate, whose method the answer is then
    for. With neither, the quantity is a probability, whose variance is at most 1/4. With a `confidence`,
    `error` is half the length of the interval, and the answer is larger by the normal quantile squared.

    >>> sample_size(0.01, variance=1), sample_size(0.01, variance=1, confidence=0.95), sample_size(0.01)
    (10000, 38415, 2500)
    """
    require_positive("The error", error)
    if pilot is not None:
        if variance is not None:
            raise UsageError("The pilot run gives the variance. Give one or the other.")
        if not pilot.standard_error:
            raise UsageError("The pilot's draws were all alike, so it shows no variance. Run a longer one.")
        variance = pilot.standard_error**2 * pilot.n
    variance = 0.25 if variance is None else variance
    require_positive("The variance", variance)
    quantile = 1.0
    if confidence is not None:
        require_chance("The confidence", confidence, 0.95)
        quantile = float(special.ndtri((1 + confidence) / 2))
    draws = quantile**2 * variance / error / error
    if math.isinf(draws):
        raise UsageError(f"No number of draws reaches an error of {error}. Ask for a larger one.")
    # Rounding in 0.01 ** 2 must not add a draw.
    return max(math.ceil(draws * (1 - 1e-14)), 1)
