"""`study bootstrap` and `study jackknife`, on the user's data."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from rngtest.cli.options import COUNT, FORMATS, INTEGER, Command, html_option, json_option
from rngtest.cli.output import Exit, warn
from rngtest.cli.simulating import Supply, confidence_option, source_option
from rngtest.cli.study.common import Study
from rngtest.errors import InputError, UsageError, unknown_name
from rngtest.notation.wording import counted

if TYPE_CHECKING:
    from rngtest.results.exhibits import Chart
    from rngtest.stream import Array

MAX_ROWS = 10**6

_HISTOGRAM_BINS = 40


def _data_options(command: Command) -> Command:
    options = [
        click.argument("file"),
        click.option(
            "--statistic",
            default="mean",
            metavar="NAME",
            help=(
                "mean, median, variance, variance-mle, sd, skewness, min or max; "
                "or of two columns, correlation or ratio (of their means). [mean]"
            ),
        ),
        click.option(
            "--column", "columns", multiple=True, metavar="NAME|N", help="By name or from 1; twice for pairs."
        ),
        click.option(
            "--format", type=click.Choice(FORMATS), default="auto", metavar="FORMAT", help="Of FILE."
        ),
        html_option,
        json_option,
    ]
    for option in reversed(options):
        command = option(command)
    return command


@click.command()
@_data_options
@click.option("--resamples", type=COUNT, default=10_000, help="How many to draw. [10000]")
@click.option("--exact", is_flag=True, help="Go through all n^n resamples, for up to 7 values.")
@confidence_option
@source_option
@click.option("--seed", type=INTEGER, help="Seed of the source. Fixed by default.")
def bootstrap(
    file: str,
    statistic: str,
    columns: tuple[str, ...],
    format: str,
    resamples: int,
    exact: bool,
    confidence: float,
    source: str,
    seed: int | None,
    html: str | None,
    json: str | None,
) -> Exit:
    """The bias, MSE and confidence intervals of a statistic of the data in FILE."""
    from rngtest import inference
    from rngtest.results.exhibits import Cell, Exhibit, Table
    from rngtest.sources import SourceOptions

    function, data, reading = _load(file, statistic, columns, format)
    supply = Supply(source, SourceOptions(seed=seed))
    with supply.open() as stream, _with_progress(function, statistic) as function:
        result = inference.bootstrap(
            function, *data, resamples=resamples, exact=exact, confidence=confidence, source=stream
        )
    bias = inference.Figure(
        _unless_rounding(result.bias.value, result.standard_error.value), result.bias.error
    )
    figures = {"bias": bias, "variance": result.variance, "standard error": result.standard_error}
    rows: list[list[Cell]] = [[name, str(figure)] for name, figure in {**figures, "MSE": result.mse}.items()]
    ends: list[list[Cell]] = [[name, str(low), str(high)] for name, (low, high) in result.intervals.items()]
    count, level = len(result.replicates), f"{100 * confidence:g}%"
    errors = "After each +/- stands the Monte Carlo standard error, which more resamples would shrink."
    low, high = (end.value for end in result.intervals["bca"])
    caption = "Each resample is a sample that might have been. The outer lines are the BCa interval."
    exhibits: list[Exhibit] = [
        Table(
            "Bootstrap figures",
            f"From all {count:,} resamples." if exact else errors,
            ["", "value"],
            rows,
            True,
        ),
        Table(
            f"{level} intervals", "BCa allows for bias and skew; prefer it.", ["", "from", "to"], ends, True
        ),
        _histogram(f"The {statistic} of {count:,} resamples", caption, result, statistic, (low, high)),
    ]
    lead = [
        (
            f"The {statistic} is {result.estimate:.6g}, with a standard error of "
            f"{result.standard_error.value:.3g}. "
            f"With {level} confidence the true one lies between {low:.6g} and {high:.6g}."
        ),
        *(
            ["Caution: the bootstrap is unreliable for an extreme value."]
            if statistic in ("min", "max")
            else []
        ),
        *reading,
    ]
    facts = {**_facts(file, statistic, data, result), "resamples": count, "exact": exact}
    return Study(f"Bootstrap of the {statistic} of {file}", lead, exhibits, facts).deliver(
        None if exact else stream, html, json
    )


@click.command()
@_data_options
def jackknife(
    file: str, statistic: str, columns: tuple[str, ...], format: str, html: str | None, json: str | None
) -> Exit:
    """The bias and variance of a statistic of the data in FILE, by leaving out each row in turn."""
    from rngtest import inference
    from rngtest.results.exhibits import Cell, Exhibit, Table

    function, data, reading = _load(file, statistic, columns, format)
    with _with_progress(function, statistic) as function:
        result = inference.jackknife(function, *data)
    rows: list[list[Cell]] = [
        ["bias", _unless_rounding(result.bias, result.standard_error)],
        ["estimate less its bias", result.corrected],
        ["variance", result.variance],
        ["standard error", result.standard_error],
    ]
    part = (
        "row" if len(result.replicates) == len(data[0]) else f"of {len(result.replicates):,} groups of rows"
    )
    caption = "A bar far from the rest is a row that sways the result."
    exhibits: list[Exhibit] = [
        Table("Jackknife figures", "No random numbers are used.", ["", "value"], rows, terminal=True),
        _histogram(f"The {statistic} without each {part}", caption, result, statistic, ()),
    ]
    lead = [
        f"The {statistic} is {result.estimate:.6g}, with a standard error of {result.standard_error:.3g}."
    ]
    if statistic in ("median", "min", "max"):
        lead.append(f"Caution: the jackknife is unreliable for the {statistic}, which moves in jumps.")
    facts = _facts(file, statistic, data, result)
    return Study(f"Jackknife of the {statistic} of {file}", lead + reading, exhibits, facts).deliver(
        None, html, json
    )


def _load(
    file: str, statistic: str, columns: tuple[str, ...], format: str
) -> tuple[Command, list["Array"], list[str]]:
    """The statistic's function, its columns of data, and a sentence on how each was read."""
    from rngtest.inference.catalogue import STATISTICS
    from rngtest.sources import SourceOptions, open_source

    if statistic not in STATISTICS:
        raise unknown_name("statistic", statistic, STATISTICS)
    wanted = STATISTICS[statistic].columns
    if max(len(columns), 1) != wanted:
        times = "twice" if wanted == 2 else "at most once"
        raise UsageError(
            f"The {statistic} is a statistic of {counted(wanted, 'column')}. Give --column {times}."
        )
    if file == "-" and wanted > 1:
        raise UsageError("Two columns cannot be read from standard input. Save the data to a file.")
    data, reading = [], []
    for column in columns or (None,):
        with open_source(file, SourceOptions(format=format, column=column)) as stream:
            data.append(stream.read(MAX_ROWS + 1))
        if len(data[-1]) > MAX_ROWS:
            raise InputError(
                f"{file!r} has over {MAX_ROWS:,} values, too many to resample. Give a part of them."
            )
        if wanted > 1 and any("empty cell" in note for note in stream.notes):
            # The reader skips them, which would shift one column against the other.
            raise InputError(
                f"Column {column!r} has empty cells, so its rows cannot be paired. Fill or remove them."
            )
        for note in stream.notes:
            warn(f"Note: {note}")
        reading.append(f"Data: {stream.describe()}.")
    return STATISTICS[statistic].function, data, reading


@contextmanager
def _with_progress(function: Command, label: str) -> Iterator[Command]:
    """The statistic, made to move a progress bar as it goes through the resamples."""
    from rngtest.render.progress import progress_bar

    done = 0

    def counting(*columns: "Array", axis: int) -> Any:
        nonlocal done
        done += len(columns[0])
        advance_to(done)
        return function(*columns, axis=axis)

    with progress_bar(label, None, unit="runs") as advance_to:
        yield counting


def _facts(file: str, statistic: str, data: list["Array"], result: Any) -> dict[str, Any]:
    figures = {name: value for name, value in vars(result).items() if name != "replicates"}
    return {"file": file, "statistic": statistic, "n": len(data[0]), **figures}


def _histogram(title: str, caption: str, result: Any, statistic: str, ends: tuple[float, ...]) -> "Chart":
    import numpy as np

    from rngtest.results.exhibits import Chart, Panel, series

    low, high = result.replicates.min(), result.replicates.max()
    margin = max(1e-9 * abs(low), 1e-9 * abs(high)) or 0.5
    counts, edges = np.histogram(result.replicates, _HISTOGRAM_BINS, (low - margin, high + margin))
    height = [0, counts.max()]
    marks = [
        series("bars", (edges[:-1] + edges[1:]) / 2, counts, digits=12),
        series("line", result.estimate, height, "of the data", "expected", digits=12),
        *(
            series("line", end, height, "" if i else "interval", "reference", digits=12)
            for i, end in enumerate(ends)
        ),
    ]
    return Chart(title, caption, [Panel(marks, x_label=statistic, y_label="count")])


def _unless_rounding(bias: float, standard_error: float) -> float:
    """The mean's bias is zero but for rounding."""
    return bias if abs(bias) > 1e-7 * standard_error else 0
