"""The reference of tests, made from their docstrings: `python -m rngtest.checks.reference` prints it."""

import dataclasses
import itertools
import json

from rngtest.checks.base import Check
from rngtest.checks.registry import all_checks, group_of


def reference_entry(check: type[Check]) -> str:
    """One test's description and parameters, as Markdown."""
    lines = [f"### {check.name}", "", check.description(), ""]
    defaults = check().params()
    for field in dataclasses.fields(check):
        limits = f" (from {field.metadata['low']} to {field.metadata['high']})" if field.metadata else ""
        lines.append(f"- `{field.name} = {json.dumps(defaults[field.name])}`{limits}")
    return "\n".join(lines).rstrip() + "\n"


def reference() -> str:
    """The whole page."""
    parts = [
        "# The tests\n",
        "Each entry gives what the test measures, its law on a sound source, what it catches, and the\n"
        "parameters that a [battery](batteries.md) can set.\n"
        "`make docs` writes this page from the docstrings.\n",
    ]
    for group, checks in itertools.groupby(all_checks().values(), group_of):
        parts += [f"## {group}\n", *map(reference_entry, checks)]
    return "\n".join(parts)


if __name__ == "__main__":
    print(reference(), end="")
