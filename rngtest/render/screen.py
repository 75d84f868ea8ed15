"""Lays out sentences and tables for standard output, be it a terminal or a pipe."""

import sys
from itertools import zip_longest

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from rngtest.exhibits import Table
from rngtest.render.text import encodable, table_text

_COLOURS = {"fail": "red", "wrong": "red", "suspect": "yellow", "inconclusive": "yellow", "pass": "green"}
_LONGEST_PROSE = 100
_NARROWEST_TEXT = 12
_GUTTER = 2


class Screen:
    """Collects lines until `show`. Text is never read as markup, and in a pipe it is never wrapped."""

    def __init__(self) -> None:
        self._console = Console(file=sys.stdout, markup=False, emoji=False, highlight=False)
        self._wraps = sys.stdout.isatty()
        self._lines: list[Text] = []

    def show(self) -> None:
        with self._console.capture() as capture:
            self._console.print(Text("\n").join(self._lines), soft_wrap=True)
        # Written here because rich answers a closed pipe with exit status 1, which means FAIL.
        sys.stdout.write(capture.get().rstrip("\n") + "\n")

    def gap(self) -> None:
        if self._lines and self._lines[-1]:
            self._lines.append(Text())

    def headline(self, verdict: str | None, title: str, *, style: str = "bold") -> None:
        badge = self._text(verdict.upper(), f"bold {_COLOURS.get(verdict, '')}") + "  " if verdict else Text()
        self._hang(badge, self._text(title, style))

    def say(self, sentence: str, *, label: str = "", style: str = "", label_style: str = "bold") -> None:
        """A paragraph that hangs from its label. An empty one is left out."""
        if sentence:
            self._hang(self._text(label, label_style), self._text(sentence, style))

    def table(self, table: Table, *, clip_last: bool = False) -> None:
        """A table whose numbers are never cut. `clip_last` lets the last column give way to the others."""
        count = len(table.columns)
        header = [self._text(name, "dim") for name in table.columns]
        texts, numeric = table_text(table)
        rows = [[self._cell(text) for text in row] for row in texts]
        widths = [max(cell.cell_len for cell in column) for column in zip(header, *rows, strict=True)]
        if clip_last:
            numeric[-1] = False
            room = self._console.width - sum(widths[:-1]) - _GUTTER * (count - 1)
            if not any(row[-1] for row in rows) or (self._wraps and room < min(widths[-1], _NARROWEST_TEXT)):
                self.table(Table("", "", table.columns[:-1], [row[:-1] for row in table.rows]))
                return
            if self._wraps:
                widths[-1] = min(widths[-1], room)
                for row in rows:
                    row[-1] = _clipped(row[-1], room)
        gutter = _GUTTER
        if self._wraps:
            widths, gutter = _fitted(widths, _least_widths(header, rows, numeric), self._console.width)
        stroke = "\N{BOX DRAWINGS LIGHT HORIZONTAL}" if self._console.encoding.startswith("utf") else "-"
        self._row(header, widths, numeric, gutter)
        self._add(Text(stroke * (sum(widths) + gutter * (count - 1)), "dim"))
        for row in rows:
            self._row(row, widths, numeric, gutter)

    def _row(self, cells: list[Text], widths: list[int], numeric: list[bool], gutter: int) -> None:
        wrapped = (self._wrapped(cell, width) for cell, width in zip(cells, widths, strict=True))
        for pieces in zip_longest(*wrapped, fillvalue=Text()):
            padded = [
                Text.assemble(space, piece) if right else Text.assemble(piece, space)
                for piece, width, right in zip(pieces, widths, numeric, strict=True)
                for space in [" " * (width - piece.cell_len)]
            ]
            self._add(Text(" " * gutter).join(padded))

    def _text(self, text: str, style: str = "") -> Text:
        return Text.assemble((encodable(text, self._console.encoding), style))

    def _cell(self, text: str) -> Text:
        colour = _COLOURS.get(text.lower(), "")
        return self._text(text, f"bold {colour}" if colour and text.isupper() else colour)

    def _hang(self, label: Text, body: Text) -> None:
        room = max(min(self._console.width, _LONGEST_PROSE) - label.cell_len, 2 * _NARROWEST_TEXT)
        for index, line in enumerate(self._wrapped(body, room)):
            self._add(Text.assemble(" " * label.cell_len if index else label, line))

    def _wrapped(self, text: Text, width: int) -> list[Text]:
        lines = list(text.wrap(self._console, width)) if self._wraps and text.cell_len > width else [text]
        for line in lines:
            line.rstrip()
        return lines

    def _add(self, line: Text) -> None:
        line.rstrip()
        self._lines.append(line)


def _clipped(text: Text, width: int) -> Text:
    if text.cell_len <= width:
        return text
    text.truncate(width - 3, overflow="crop")
    return text + "..."


def _least_widths(header: list[Text], rows: list[list[Text]], numeric: list[bool]) -> list[int]:
    """How narrow each column can be without breaking a word or a number."""

    def longest_word(text: Text) -> int:
        return max(map(cell_len, text.plain.split()), default=0)

    return [
        max([longest_word(name), *(cell.cell_len if whole else longest_word(cell) for cell in cells)])
        for whole, name, *cells in zip(numeric, header, *rows, strict=True)
    ]


def _fitted(widths: list[int], least: list[int], room: int) -> tuple[list[int], int]:
    """Column widths and a gutter that fit the room if any do, taking from the slackest column first."""
    widths = list(widths)
    gaps = len(widths) - 1
    gutter = _GUTTER if sum(least) + _GUTTER * gaps <= room else 1
    for _ in range(min(sum(widths) + gutter * gaps - room, sum(widths) - sum(least))):
        widths[max(range(len(widths)), key=lambda i: widths[i] - least[i])] -= 1
    return widths, gutter
