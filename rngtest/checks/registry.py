"""Finds the checks by name. There is no list to keep: a new file under `checks/` is enough."""

import importlib
import inspect
import pkgutil
from functools import cache

import rngtest.checks
from rngtest.checks.base import Check


@cache
def all_checks() -> dict[str, type[Check]]:
    """Every check that has a name."""
    checks: dict[str, type[Check]] = {}
    for entry in pkgutil.walk_packages(rngtest.checks.__path__, "rngtest.checks."):
        for _, member in inspect.getmembers(importlib.import_module(entry.name), inspect.isclass):
            if issubclass(member, Check) and "name" in vars(member) and member.__module__ == entry.name:
                checks[member.name] = member
    return checks


def group_of(check: type[Check]) -> str:
    """The folder that a check lives in: classic, structure, streaming, ..."""
    return check.__module__.split(".")[2]
