"""`study detection`: the size and power of rngtest's own tests, against a flaw of growing size."""

import math
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

import click

from rngtest.cli.output import Exit, announce_compilation
from rngtest.cli.simulating import REAL, Supply
from rngtest.cli.study.common import (
    BAND_CAPTION,
    ERROR_CAPTION,
    GRID,
    Study,
    curve,
    parse_grid,
    run_grid,
    study_options,
)
from rngtest.errors import UsageError

if TYPE_CHECKING:
    from rngtest.checks.base import Check
    from rngtest.inference import Figure
    from rngtest.results.exhibits import Exhibit
    from rngtest.stream import Array

_USUAL_TESTS = ("equidistribution", "kolmogorov-smirnov", "serial", "spearman", "mann-whitney")
_USUAL_COUNT = 20_000
_WORDS = 2**32
_MOST_CURVES = 6


@click.command()
@click.argument("flaw", type=click.Choice(["bias", "correlation", "repeats", "planes", "drift"]))
@click.option("-t", "--test", "tests", multiple=True, metavar="TEST", help="A test by name. Repeatable.")
@click.option("-b", "--battery", metavar="NAME|FILE", help="Every test of this battery.")
@click.option("--sizes", type=GRID, help="Sizes of the flaw from 0 to 1, as 0.01,0.1 or 0:0.1:6.")
@click.option("--alpha", type=REAL, default=0.01, help="The level of each test. [0.01]")
@study_options(n=_USUAL_COUNT, repeats=100)
def detection(
    flaw: str,
    tests: tuple[str, ...],
    battery: str | None,
    sizes: list[float] | None,
    alpha: float,
    n: int,
    repeats: int,
    supply: Supply,
    html: str | None,
    json: str | None,
) -> Exit:
    """The size and power of rngtest's own tests, against a flaw of growing size.

    The flaw is laid over the source's numbers, which the tests then see as 32-bit words. At size 0 there
    is no flaw, so a test should reject no more often than --alpha.

    \b
    flaw         its size is the
    bias         share of values forced into the upper half
    correlation  correlation of each value's normal score with the last
    repeats      share of values that repeat the last
    planes       share of triples moved onto a few parallel planes
    drift        share forced low at the start, and high at the end
    """
    from rngtest.inference import flawed, power
    from rngtest.inference.flaws import FLAWS

    largest = min(float(f"{1.5 * FLAWS[flaw].visible * math.sqrt(_USUAL_COUNT / n):.1g}"), 1)
    populations = {
        size: flawed(flaw, size) for size in sorted({0.0, *(sizes or parse_grid(f"0:{largest}:6"))})
    }
    checks, skipped = _runnable(battery, tests, n)
    announce_compilation()

    def study(point: tuple[str, float]) -> "Figure":
        test = partial(_p_value, checks[point[0]])
        return power(test, populations[point[1]], n=n, alpha=alpha, repeats=repeats, source=stream)

    points = [(name, size) for name in checks for size in populations]
    with supply.open() as stream:
        results = run_grid(flaw, points, study)
    curves: dict[str, dict[float, Figure]] = {}
    for (name, size), figure in results.items():
        curves.setdefault(name, {})[size] = figure
    lead = [
        f"The size of the flaw is the {FLAWS[flaw].meaning}.",
        f"Each test saw {repeats:,} samples of {n:,} values at each size, and rejected at p <= {alpha:g}.",
        *(f"Skipped {name}: {reason}" for name, reason in skipped.items()),
    ]
    data = {
        "flaw": flaw,
        "n": n,
        "alpha": alpha,
        "repeats": repeats,
        "results": [
            {"test": name, "size": size, "power": figure} for (name, size), figure in results.items()
        ],
        "skipped": skipped,
    }
    exhibits = _exhibits(curves, list(populations), alpha)
    title = f"How often rngtest's tests detect {flaw}"
    return Study(title, lead, exhibits, data, len(results) < len(points)).deliver(stream, html, json)


def _runnable(
    battery: str | None, tests: tuple[str, ...], n: int
) -> tuple[dict[str, list["Check"]], dict[str, str]]:
    """The checks by name, and the reason for each that cannot judge `n` words."""
    from rngtest.checks.base import NotApplicable
    from rngtest.engine.battery import load_battery
    from rngtest.stream import IntegerScale

    chosen, scale = load_battery(battery or "classic"), IntegerScale(_WORDS)
    if tests or not battery:
        chosen = chosen.only(tests or _USUAL_TESTS)
    checks: dict[str, list[Check]] = {}
    skipped = {}
    for check in (check for check in chosen.checks if check.concerns(scale)):
        try:
            if (least := check.least(scale)) > n:
                raise NotApplicable(f"it needs -n {least} or more.")
            checks.setdefault(check.name, []).append(check)
        except NotApplicable as reason:
            skipped[check.name] = str(reason)
    if not checks:
        reasons = [f"{name}: {reason}" for name, reason in skipped.items()][:3] or ["Choose others."]
        raise UsageError(f"None of these tests can judge {n:,} uniform values. {' '.join(reasons)}")
    return checks, {name: reason for name, reason in skipped.items() if name not in checks}


def _p_value(checks: list["Check"], uniform: "Array") -> float:
    """One test's smallest p-value, corrected for its number of statistics as in a run."""
    import numpy as np

    from rngtest import tails
    from rngtest.checks.base import NotApplicable, SampleCheck
    from rngtest.stream import Block, IntegerScale

    block = Block((uniform * _WORDS).astype(np.uint32), IntegerScale(_WORDS))
    log_ps: list[float] = []
    for check in checks:
        with suppress(NotApplicable):
            seen = block.head(check.most(block.scale)) if isinstance(check, SampleCheck) else block
            log_ps += [outcome.log_p for outcome in check.assess(seen) if not outcome.skipped]
    return math.exp(tails.corrected(min(log_ps, default=0), len(log_ps)))


def _per_cent(figure: "Figure") -> str:
    return f"{100 * figure.value:.1f} +/- {100 * figure.error:.1f}"


def _exhibits(curves: dict[str, dict[float, "Figure"]], sizes: list[float], alpha: float) -> list["Exhibit"]:
    from rngtest.results.exhibits import Cell, Chart, Panel, Table, series

    rows: list[list[Cell]] = [
        [name, *(_per_cent(found[size]) if size in found else None for size in sizes)]
        for name, found in curves.items()
    ]
    columns = ["test", *(f"size {size:g}" if size else "no flaw" for size in sizes)]
    strongest = sorted(curves, key=lambda name: -sum(figure.value for figure in curves[name].values()))
    marks = [
        mark
        for name in strongest[:_MOST_CURVES]
        for mark in curve(list(curves[name]), list(curves[name].values()), name, chance=True)
    ]
    marks.append(series("line", [0, sizes[-1]], alpha, f"level {alpha:g}", "expected"))
    shown = f" These are the {_MOST_CURVES} strongest tests." if len(curves) > _MOST_CURVES else ""
    caption = f"The sooner a curve rises, the smaller the flaw that its test can see.{shown} {BAND_CAPTION}"
    panel = Panel(marks, x_label="size of the flaw", y_label="share detected", y_range=(0, 1.02))
    return [
        Table("Per cent detected", ERROR_CAPTION, columns, rows, terminal=True),
        Chart("Power curves", caption, [panel]),
    ]
