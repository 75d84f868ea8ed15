"""`rngtest list`."""

from typing import TYPE_CHECKING

import click

from rngtest.cli import output
from rngtest.errors import UsageError, unknown_name

if TYPE_CHECKING:
    from rngtest.results.exhibits import Cell, Table


def _table(title: str, caption: str, columns: list[str], rows: "list[list[Cell]]") -> "Table":
    from rngtest.results.exhibits import Table

    return Table(title, caption, columns, rows, terminal=True)


def _generators() -> "Table":
    from rngtest.generators import catalogue

    rows: list[list[Cell]] = [[entry.example or entry.name, entry.description] for entry in catalogue()]
    return _table("Generators", "Give one as SOURCE.", ["source", "what it is"], rows)


def _samplers() -> "Table":
    from rngtest.samplers.specs import catalogue

    rows: list[list[Cell]] = [[entry.example or entry.name, entry.description] for entry in catalogue()]
    return _table("Samplers", "Give one to --sampler.", ["example", "what it is"], rows)


def _tests() -> "Table":
    from rngtest.checks.registry import all_checks, audit_checks, group_of

    rows: list[list[Cell]] = [
        [check.name, group_of(check), " ".join(check.description().split("\n\n")[0].split())]
        for check in (*all_checks().values(), *audit_checks())
    ]
    caption = "Pick a test of a stream with -t NAME. `rngtest list tests NAME` tells more."
    return _table("Tests", caption, ["name", "group", "what it measures"], rows)


def _batteries() -> "Table":
    from rngtest.engine.battery import built_in_names, load_battery

    rows: list[list[Cell]] = [
        [battery.name, len(battery.checks), battery.description]
        for battery in map(load_battery, built_in_names())
    ]
    caption = "Pick one with -b NAME. `rngtest list batteries NAME > mine.toml` starts one of your own."
    return _table("Batteries", caption, ["name", "tests", "what it is for"], rows)


_TABLES = {"generators": _generators, "samplers": _samplers, "tests": _tests, "batteries": _batteries}


@click.command("list")
@click.argument("what", type=click.Choice(list(_TABLES)))
@click.argument("name", required=False)
def command(what: str, name: str | None) -> None:
    """List the generators, samplers, tests or batteries.

    With a NAME, print that test's description and parameters, or that battery's TOML.
    """
    if name is not None:
        output.emit("-", _one(what, name))
        return
    from rngtest.render.terminal import print_document
    from rngtest.results.exhibits import Document

    with output.printing():
        print_document(Document("", [], [_TABLES[what]()]))


def _one(what: str, name: str) -> str:
    from rngtest.checks.reference import reference_entry
    from rngtest.checks.registry import all_checks, audit_checks, group_of
    from rngtest.engine.battery import built_in_path

    if what == "batteries":
        return built_in_path(name).read_text("utf-8")
    if what != "tests":
        raise UsageError(f"Only tests and batteries are shown by name. Use `rngtest list {what}`.")
    # A test of streams may share its name with one of records, seeds or samples.
    entries = [reference_entry(all_checks()[name])] if name in all_checks() else []
    entries += [
        f"### {name} ({group_of(check)})\n\n{check.description()}\n"
        for check in audit_checks()
        if check.name == name
    ]
    if not entries:
        raise unknown_name("test", name, all_checks(), "`rngtest list tests` shows them all.")
    return "\n".join(entries)
