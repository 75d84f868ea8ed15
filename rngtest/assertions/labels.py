"""The audit of a weighted choice among things that are not numbers."""

import numbers
import os
from collections.abc import Iterable, Sized
from itertools import islice
from typing import Any

import numpy as np

from rngtest.api import Result
from rngtest.assertions.values import FROM_AN_ENDLESS_SOURCE, INDEPENDENCE, audit_values
from rngtest.distributions.adapters import as_target, is_table
from rngtest.errors import InputError


def has_labels(dist: Any) -> bool:
    return is_table(dist) and not all(isinstance(value, numbers.Real) for value in dist)


def audit_labels(draws: Any, table: Any, *, count: int | None, alpha: float) -> Result:
    """Number the table's values, and after them any others that come, and audit those numbers."""
    if isinstance(draws, str | os.PathLike) or not isinstance(draws, Iterable):
        raise InputError("The table's values are not numbers, so give the draws as a list or a function.")
    draws = draws.ravel().tolist() if isinstance(draws, np.ndarray) else draws
    codes = {label: code for code, label in enumerate(table)}
    wanted = islice(draws, count or (None if isinstance(draws, Sized) else FROM_AN_ENDLESS_SOURCE))
    try:
        values = np.array([codes.setdefault(label, len(codes)) for label in wanted], dtype=np.int64)
    except TypeError as error:
        raise InputError(
            f"A draw cannot be looked up in the table ({error}). Give hashable values."
        ) from None
    target = as_target(dict(enumerate(table.values())))
    target.family, target.labels = "", [f"{label!r:.40}" for label in codes]
    return audit_values(values, target, alpha=alpha, tests=("support", "fit", *INDEPENDENCE))
