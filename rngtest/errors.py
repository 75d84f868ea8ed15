"""The errors that bad input raises. Each message gives the cause, then the remedy."""

import difflib
from collections.abc import Iterable


class RngtestError(Exception):
    """Something that the caller can put right. Any other exception is a bug in rngtest."""


class UsageError(RngtestError, ValueError):
    """An option, spec, parameter or battery is wrong."""


class InputError(RngtestError, ValueError):
    """The source cannot be read, or does not hold what it was said to hold."""


class SourceExhaustedError(InputError):
    """A finite source ended before it gave the values that were asked of it."""


class OutputError(RngtestError):
    """A result cannot be written."""


def unknown_name(what: str, name: str, known: Iterable[str], remedy: str = "") -> UsageError:
    """The error for a misspelt name. Without a `remedy` it lists the known names."""
    names = sorted(known)
    close = difflib.get_close_matches(name, names, n=1)
    guess = f" Did you mean {close[0]!r}?" if close else ""
    remedy = remedy or (f"Choose from: {', '.join(names)}." if names else "There are none to choose from.")
    return UsageError(f"Unknown {what} {name[:80]!r}.{guess} {remedy}")
