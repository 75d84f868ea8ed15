"""The reference of tests, made from their docstrings: `python -m rngtest.checks.reference` prints it."""

import dataclasses
import itertools
import json
import re

from rngtest.checks.base import Check
from rngtest.checks.registry import all_checks, group_of

_INTRODUCTION = """\
# The tests

Each entry says what a test measures and what it catches, with the defaults of the parameters that a
[battery](batteries.md) can set. `rngtest list tests NAME` adds its method, its distribution on a sound
source and the limits of its parameters. `rngtest list tests` also has the tests of records, seeds and two
samples. `make docs` writes this page from the docstrings.
"""
_CATCHES = re.compile(r"(?:Catches|It catches) (.*?\.)(?= [A-Z`]|$)")


def reference_entry(check: type[Check]) -> str:
    """One test's whole description and its parameters, as Markdown."""
    lines = [f"### {check.name}", "", check.description(), ""]
    defaults = check().params()
    for field in dataclasses.fields(check):
        limits = f" (from {field.metadata['low']} to {field.metadata['high']})" if field.metadata else ""
        lines.append(f"- `{field.name} = {json.dumps(defaults[field.name])}`{limits}")
    return "\n".join(lines).rstrip() + "\n"


def _short_entry(check: type[Check]) -> str:
    """The docstring's first paragraph, its sentence on what the test catches, and the defaults."""
    measures, _, details = check.description().partition("\n\n")
    parts = [f"**`{check.name}`**:", *measures.split()]
    if catches := _CATCHES.search(" ".join(details.split())):
        parts.append(f"It catches {catches[1]}")
    if defaults := check().params():
        settings = (
            f"`{name}={json.dumps(value, separators=(',', ':'))}`" for name, value in defaults.items()
        )
        parts.append(f"({', '.join(settings)})")
    return " ".join(parts) + "\n"


def reference() -> str:
    """The whole page."""
    parts = [_INTRODUCTION]
    for group, checks in itertools.groupby(all_checks().values(), group_of):
        parts += [f"## {group}\n", *map(_short_entry, checks)]
    return "\n".join(parts)


if __name__ == "__main__":
    print(reference(), end="")
