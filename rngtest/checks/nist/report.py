"""The tests' results in the form of the reference program's final analysis, and in words."""

import math
from typing import Any

import numpy as np

from rngtest import tails
from rngtest.checks.nist.summary import BINS, LEVEL, UNIFORMITY_LEVEL, Row
from rngtest.exhibits import Cell, Chart, Exhibit, Panel, Table, series
from rngtest.wording import counted, p_text

_TITLE = "NIST SP 800-22"
# The default tests give 188 rows, and on a sound source one of them is this far out once in 1,000 runs.
_BEYOND_CHANCE = math.log(1e-3 / 188)
_NOTES = (
    "NOTE says whether chance explains it, given that there are up to 188 rows. "
    "The verdict rests on VALID P alone, which is never too small and often larger than need be."
)


def row_name(title: str, column: dict[str, Any]) -> str:
    return " ".join([title, *map(str, column.values())])


def final_analysis(names: list[str], rows: list[Row], count: int, length: int, unused: int) -> Table:
    """One test's part of the table. No rows means that the test applied to no sequence."""
    caption = f"{counted(count, 'sequence')} of {length:,} bits"
    caption += f"; the last {counted(unused, 'bit')} did not fill another. " if unused else ". "
    if count == 1:
        columns, cells_of = ["P-VALUE"], _one_sequence
        caption += (
            f"P-VALUE is the reference program's, and * marks one under {LEVEL}, as 1 in 100 should be. "
        )
    else:
        columns, cells_of = [*(f"C{n}" for n in range(1, BINS + 1)), "P-VALUE", "PROPORTION"], _many_sequences
        caption += (
            "C1 to C10 count the reference program's p-values by tenths, P-VALUE is their uniformity, and "
            f"PROPORTION is how many reach {LEVEL}. * marks a miss by the standard's rules, which about every "
            "second run on a perfect source has. "
        )
    lines: list[list[Cell]] = []
    for name, row in zip(names, rows, strict=False):
        cells, note = cells_of(row)
        lines.append([*cells, name, p_text(row.log_p / tails.LOG_10), note])
    lines += [[*["-"] * len(columns), name, "-", "does not apply"] for name in names[len(rows) :]]
    return Table(
        _TITLE, caption + _NOTES, [*columns, "STATISTICAL TEST", "VALID P", "NOTE"], lines, terminal=True
    )


def _one_sequence(row: Row) -> tuple[list[Cell], str]:
    flagged = not row.passed
    return [_starred(f"{math.exp(row.reference_log_p):.6f}", flagged)], _note(
        row, flagged, row.reference_log_p
    )


def _many_sequences(row: Row) -> tuple[list[Cell], str]:
    uniformity = row.uniformity_log_p
    uneven = uniformity is not None and uniformity < math.log(UNIFORMITY_LEVEL)
    figures = [
        "-" if uniformity is None else _starred(f"{math.exp(uniformity):.6f}", uneven),
        _starred(f"{row.passed}/{row.tested}", row.proportion_is_flagged),
    ]
    misses = tails.binomial_two_sided(row.tested - row.passed, row.tested, LEVEL)
    note = _note(row, uneven or row.proportion_is_flagged, min(misses, uniformity or 0.0))
    return [*row.bins, *figures], note


def _starred(figure: str, flagged: bool) -> str:
    return f"* {figure}" if flagged else figure


def _note(row: Row, flagged: bool, reference_log_p: float) -> str:
    if row.log_p < _BEYOND_CHANCE:
        return "not chance"
    if not flagged:
        return ""
    return "chance" if reference_log_p > _BEYOND_CHANCE else "unconfirmed"


def evidence(name: str, row: Row, length: int) -> str:
    """A sentence on how a test came to fail."""
    if row.tested == 1:
        return f"NIST's {name} test shows it."
    passing = f"{row.passed:,} of {row.tested:,} pass NIST's {name} test."
    return {
        "one": f"It is clearest in sequence {row.worst_at:,}, from bit {(row.worst_at - 1) * length:,} on; ",
        "pooled": "It shows when the sequences' counts are added up; one by one, ",
        "often": "Too many sequences lean that way; ",
        "alike": "The sequences' p-values are too much alike; ",
    }[row.route] + passing


def histogram(name: str, row: Row) -> list[Exhibit]:
    if row.tested < BINS:
        return []
    marks = [
        series("bars", (np.arange(BINS) + 0.5) / BINS, row.bins, "sequences"),
        series("line", [0, 1], row.tested / BINS, "a sound source", "expected"),
    ]
    caption = "Each sequence gets a p-value. On a sound source they fill the ten bars about evenly."
    return [Chart(f"The p-values of {name}", caption, [Panel(marks, x_label="p-value", y_label="sequences")])]
