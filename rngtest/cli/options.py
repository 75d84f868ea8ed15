"""Options that several commands share."""

import functools
from collections.abc import Callable
from typing import Any

import click

from rngtest import specs
from rngtest.cli.output import output_path
from rngtest.errors import UsageError

Command = Callable[..., Any]

FORMATS = "auto bytes u8 u16 u32 u64 f32 f64 npy bits decimal hex float base64 dieharder".split()  # noqa: SIM905


class Parsed(click.ParamType):
    """A value that one of the parsers in `specs` reads."""

    def __init__(self, name: str, parse: Callable[[str], Any]) -> None:
        self.name = name
        self._parse = parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._parse(value) if isinstance(value, str) else value
        except UsageError as error:
            raise UsageError(f"{param.opts[-1]}: {error}" if param else str(error)) from None


def _parse_count(text: str) -> int:
    count = specs.parse_integer(text, "a count")
    if not 1 <= count < 2**63:
        raise UsageError(f"A count must be from 1 to 2^63 - 1, not {text}.")
    return count


INTEGER = Parsed("N", specs.parse_integer)
COUNT = Parsed("COUNT", _parse_count)
SIZE = Parsed("SIZE", specs.parse_size)
DURATION = Parsed("TIME", specs.parse_duration)
RANGE = Parsed("LO:HI", specs.parse_range)

html_option = click.option("--html", metavar="FILE", callback=output_path, help="Write the HTML report.")
json_option = click.option(
    "--json", metavar="FILE|-", callback=output_path, help="Write JSON; with - it is all that is printed."
)

_SOURCE_OPTIONS = {
    "seed": click.option("--seed", type=INTEGER, help="Seed of a built-in generator. Fixed by default."),
    "format": click.option(
        "--format",
        type=click.Choice(FORMATS),
        default="auto",
        metavar="FORMAT",
        help=", ".join(FORMATS) + ".",
    ),
    "big_endian": click.option("--big-endian", is_flag=True, help="Binary words are big-endian."),
    "width": click.option("--width", type=click.IntRange(1, 64), metavar="BITS", help="Bits in each value."),
    "value_range": click.option(
        "--range", "value_range", type=RANGE, help="The integers that can occur, both ends included."
    ),
    "column": click.option("--column", metavar="NAME|N", help="The column of a table, by name or from 1."),
}


def source_options(command: Command) -> Command:
    """Add the options that describe a source. The command gets them as one `options: SourceOptions`."""

    @functools.wraps(command)
    def gathered(**arguments: Any) -> Any:
        from rngtest.sources import SourceOptions

        options = SourceOptions(**{name: arguments.pop(name) for name in _SOURCE_OPTIONS})
        return command(options=options, **arguments)

    decorated: Command = gathered
    for option in reversed(_SOURCE_OPTIONS.values()):
        decorated = option(decorated)
    return decorated
