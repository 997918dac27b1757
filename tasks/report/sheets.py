"""Write a grid as a formatted worksheet."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time
from typing import Any

import xlsxwriter

from settlewatch.text import printable
from tasks.report.grid import Column, Grid, Row

MOST_ROWS = 1_000_000
Sheet = Any
_INK, _MUTED, _RULE, _HEAD = "#1D2935", "#586675", "#DDE3E9", "#E9EEF3"
_GOOD = {"font_color": "#17693C", "bg_color": "#E7F4EC"}
_BAD = {"font_color": "#A8261C", "bg_color": "#FCECEA", "bold": True}
_PROSE_WIDTH, _LINE_POINTS, _SAMPLE_ROWS = 52, 15, 2000
_A4 = 9


class Book:
    """A workbook whose sheets share one look. Rows are written in order, so it can stream."""

    def __init__(self, workbook: xlsxwriter.Workbook, caption: str) -> None:
        self.workbook, self.caption = workbook, caption
        self._styles: dict[tuple[Any, ...], Any] = {}

    def style(self, **properties: Any) -> Any:
        key = tuple(properties.items())
        if key not in self._styles:
            self._styles[key] = self.workbook.add_format(properties)
        return self._styles[key]

    def sheet(self, title: str) -> Sheet:
        """A new sheet under its title and the book's caption, set up to print on A4."""
        name = re.sub(r"[\[\]:*?/\\']", " ", title)[:27].strip()
        taken = {sheet.name.casefold() for sheet in self.workbook.worksheets()}
        numbered = (name if n == 1 else f"{name} {n}" for n in range(1, len(taken) + 2))
        sheet = self.workbook.add_worksheet(next(n for n in numbered if n.casefold() not in taken))
        sheet.hide_gridlines(2)
        sheet.set_paper(_A4)
        sheet.set_landscape()
        sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer(f"&L{printable(self.caption)[-100:].replace('&', '&&').lstrip()}&R&P / &N")
        sheet.set_row(0, 24)
        write_text(sheet, 0, 0, title, self.style(bold=True, font_size=14, font_color=_INK))
        write_text(sheet, 1, 0, self.caption, self.style(font_color=_MUTED))
        return sheet

    def add(self, grid: Grid, lines: Sequence[str] = (), more: Iterable[Row] = ()) -> None:
        """A sheet for a grid, with `lines` in bold above it. `more` rows follow the grid's own."""
        sheet, columns = self.sheet(grid.title), grid.columns
        top = 2
        for line in filter(None, lines):
            write_text(sheet, top, 0, line, self.style(bold=True, font_color=_INK))
            top += 1
        if grid.note:
            write_text(sheet, top, 0, grid.note, self.style(font_color=_MUTED))
            top += 1
        widths = [_width(column, grid.rows[:_SAMPLE_ROWS]) for column in columns]
        for i, width in enumerate(widths):
            sheet.set_column(i, i, width)
        last = head = self._headings(sheet, grid, top + 1, widths)
        looks = [self._looks(column) for column in columns]
        for rows in (grid.rows, more):
            for row in rows:
                last += 1
                _write_row(sheet, last, row, columns, looks)
        sheet.freeze_panes(head + 1, sum(c.key in ("zone", "plate") for c in columns[:2]))
        sheet.autofilter(head, 0, last, len(columns) - 1)
        sheet.repeat_rows(top + 1, head)
        # Plates named 1, 2 and 3 are meant to be text.
        sheet.ignore_errors({"number_stored_as_text": "A1:Z1048576"})

    def _headings(self, sheet: Sheet, grid: Grid, at: int, widths: list[int]) -> int:
        base = {"bold": True, "bg_color": _HEAD, "font_color": _INK, "text_wrap": True}
        if groups := grid.groups():
            first = 0
            for name, span in groups:
                edges = (
                    {"bottom": 1, "left": 1, "right": 1, "border_color": "#B4BFCA"} if name else {}
                )
                style = self.style(**base, **edges, align="center")
                if span > 1:
                    sheet.merge_range(at, first, at, first + span - 1, "", style)
                write_text(sheet, at, first, name, style)
                first += span
            at += 1
        pairs = zip(grid.columns, widths, strict=True)
        lines = max(_lines(column.heading, width - 2) for column, width in pairs)
        # A spare line at the foot keeps the filter buttons off the words.
        sheet.set_row(at, _LINE_POINTS * (lines + 1))
        for i, column in enumerate(grid.columns):
            style = self.style(**base, **_alignment(column), valign="top", bottom=1)
            write_text(sheet, at, i, column.heading, style)
        return at

    def _looks(self, column: Column) -> dict[tuple[bool | None, str], Any]:
        """A column's styles, by whether the cell is marked as met and by what it holds."""
        base = {"valign": "top", "bottom": 1, "bottom_color": _RULE, "text_wrap": column.prose}
        marks: dict[bool | None, dict[str, Any]] = {None: {}, True: _GOOD, False: _BAD}
        kinds: dict[str, dict[str, Any]] = {
            "text": {"quote_prefix": True},  # still text after the user edits the cell
            "number": {"num_format": f"{0:.{column.digits or 0}f}"},
            "date": {"num_format": "yyyy-mm-dd"},
            "time": {"num_format": "yyyy-mm-dd hh:mm"},
        }
        return {
            (met, kind): self.style(**base, **_alignment(column), **mark, **shown)
            for met, mark in marks.items()
            for kind, shown in kinds.items()
        }


def write_text(sheet: Sheet, row: int, column: int, text: str, style: Any = None) -> None:
    """Text that stays text: never a formula, a link, or XlsxWriter's raw `<r>` markup."""
    sheet.write_string(row, column, text + " " if text.endswith("</r>") else text, style)


def _write_row(
    sheet: Sheet, at: int, row: Row, columns: Sequence[Column], looks: Sequence[dict[Any, Any]]
) -> None:
    lines = 1
    for i, column in enumerate(columns):
        value, met = column.value(row), row.get(column.verdict)
        if value is None or value == "":
            sheet.write_blank(at, i, None, looks[i][met, "number"])
        elif isinstance(value, str):
            write_text(sheet, at, i, printable(value), looks[i][met, "text"])
            lines = max(lines, _lines(value, _PROSE_WIDTH - 4)) if column.prose else lines
        elif isinstance(value, date):
            timed = isinstance(value, datetime) and value.time() != time()
            sheet.write_datetime(at, i, value, looks[i][met, "time" if timed else "date"])
        else:
            sheet.write_number(at, i, value, looks[i][met, "number"])
    if lines > 1:  # not every viewer fits a row to its wrapped text
        sheet.set_row(at, min(409, _LINE_POINTS * lines + 3))


def _alignment(column: Column) -> dict[str, Any]:
    return {"align": "right"} if column.numeric else {"align": "left", "indent": 1}


def _length(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


def _lines(text: str, width: int) -> int:
    return sum(max(1, math.ceil(_length(line) / width)) for line in text.split("\n"))


def _width(column: Column, rows: Sequence[Row]) -> int:
    longest = max(map(_length, {column.text(row) for row in rows}), default=0)
    if column.prose:
        return (
            _PROSE_WIDTH if len(rows) == _SAMPLE_ROWS else min(max(longest + 6, 20), _PROSE_WIDTH)
        )
    return min(max(longest + 3, min(_length(column.heading) + 3, 13), 8), 50)
