"""Say why a row, a cell or a column of a table was not taken."""

from dataclasses import dataclass, field

import numpy as np

from settlewatch.language import tr
from settlewatch.surveys.advice import Advice, on_command_line
from settlewatch.surveys.headings import LOADS, read_heading
from settlewatch.surveys.remarks import UNCALCULATED, is_error
from settlewatch.surveys.source import Source
from settlewatch.surveys.survey import Reject
from settlewatch.surveys.tables.blocks import Block
from settlewatch.surveys.tables.column import Column
from settlewatch.surveys.tables.grid import Codes, Grid, Indices, Kind, Mask, column_letters
from settlewatch.surveys.tables.layout import Layout
from settlewatch.surveys.tables.quantities import Series, is_unread_load

_LONGEST_QUOTE = 80


@dataclass
class Rejects:
    """One table's rejects. Masks, like `plates`, are rows by series."""

    grid: Grid
    block: Block
    layout: Layout
    source: Source
    names: list[str]
    plates: Indices
    found: list[Reject] = field(default_factory=list)

    def of_rows(self, reasons: dict[int, str]) -> None:
        """Reject whole rows."""
        for i, reason in reasons.items():
            self._add(
                reason, i, 0 if "plate" in self.layout.keys or self.plates.shape[1] == 1 else None
            )

    def of_unsurveyed(self, cells: Mask) -> None:
        """Reject what a formula shows where no level was entered."""
        reason = tr(
            "There is no level, and the settlement is only what a formula makes of the blank. "
            "Enter the level, or clear the settlement."
        )
        for i, j in np.argwhere(cells).tolist():
            self._add(reason, i, j)

    def of_keys(self, undated: Mask, nameless: Mask) -> None:
        """Reject readings with no date or no plate. Totals and other footers are no readings."""
        if self.layout.transposed:
            for j in np.flatnonzero(undated.any(axis=0)).tolist():
                self._add(
                    tr("The column has no date that can be read. Correct its heading."),
                    int(undated[:, j].argmax()),
                    j,
                )
        elif key := self.layout.keys.get("date") or self.layout.keys.get("days"):
            for i in np.flatnonzero(undated.any(axis=1)).tolist():
                cell = self.grid.row(self.block.rows[i])[key.index][:_LONGEST_QUOTE]
                if is_error(cell):
                    self.of_rows({i: self._error_in(i, key)})
                elif not self._is_footer(i):
                    reason = tr('"{cell}" is not a date. Write it as 2024-03-01.', cell=cell)
                    self.of_rows({i: reason if cell else tr("The row has no date. Add one.")})
        for i in np.flatnonzero(nameless.any(axis=1)).tolist():
            if not self._is_footer(i):
                self._add(tr("The row names no plate. Add its name."), i, None)

    def of_cells(self, unreadable: Mask, codes: Codes) -> None:
        """Reject words that stand in place of a reading."""
        for i, j in np.argwhere(unreadable & ~self.grid.errors[codes]).tolist():
            row = self.grid.codes[self.block.rows[i]]
            # With no date to tell by, a row of words alone is a note under the table.
            is_note = not self.layout.timed and not (self.grid.kinds[row] == Kind.NUMBER).any()
            if not is_note or any(map(str.isdigit, self.names[self.plates[i, j]][-2:])):
                cell = self.grid.lookup(codes[i, j : j + 1])[0][:_LONGEST_QUOTE]
                self._add(tr('"{cell}" is not a number, so there is no reading.', cell=cell), i, j)

    def of_errors(self, series: list[Series], undated: Mask) -> None:
        """Reject a spreadsheet's errors in place of a reading or a load, each cell once."""
        if not self.grid.errors.any():
            return
        owners = {
            column.index: (j, column)
            for j, one in enumerate(series)
            for role, column in one.columns.items()
            if role == one.reading or role in LOADS
        }
        key = self.layout.keys.get("date") or self.layout.keys.get("days")
        # Formulas are often copied down past the last survey, to rows with no date yet.
        unused = self.grid.codes[self.block.rows, key.index] == 0 if key else False
        for index, (j, column) in owners.items():
            found = self.grid.errors[self.grid.codes[self.block.rows, index]]
            for i in np.flatnonzero(found & ~(undated[:, j] & unused)).tolist():
                if not (undated[i, j] and self._is_footer(i)):
                    self._add(self._error_in(i, column), i, j)

    def of_mistyped_loads(self, series: list[Series], taken: Mask) -> None:
        """Reject a load such as "c. 2.5" beside a reading. Words with no figure are remarks."""
        loads = {
            column.index: j
            for j, one in enumerate(series)
            for role, column in one.columns.items()
            if role in LOADS and one.reading
        }
        for index, j in loads.items():
            codes = self.grid.codes[self.block.rows, index]
            at = np.flatnonzero((self.grid.kinds[codes] == Kind.TEXT) & taken.any(axis=1))
            for i, cell in zip(at.tolist(), self.grid.lookup(codes[at]), strict=True):
                if any(map(str.isdigit, cell)):
                    reason = tr(
                        '"{cell}" is not a number, so there is no load on this row.',
                        cell=cell[:_LONGEST_QUOTE],
                    )
                    self._add(reason, i, j)

    def of_columns(self, columns: list[Column]) -> None:
        """Reject columns of numbers whose headings explain nothing."""
        for column in columns:
            reason = tr(
                'Column {number}, "{heading}", was not read: its heading is not a plate, a date '
                "or a known word. Correct it, or skip the column.",
                number=column.index + 1,
                heading=column.heading.text,
            )
            if column.heading.text:
                reason = self.source.advised(reason, Advice("headers", {column.heading.text: "-"}))
            self.found.append(Reject(reason, self.block.header.stop or None, self.source.sheet))

    def of_unread_loads(self) -> None:
        """Say so where a load is there and is not used."""
        for column in filter(is_unread_load, self.layout.values):
            reason = tr(
                '"{heading}" was not read: a surcharge is read as a height in m.',
                heading=column.heading.text,
            )
            if not on_command_line():
                reason += " " + tr("Give a load in kPa under [[zones.stages]] in project.toml.")
            if column.holds == Kind.NUMBER:
                self.found.append(Reject(reason, self.block.header.stop or None, self.source.sheet))

    def in_order(self) -> list[Reject]:
        """Top to bottom."""
        return sorted(self.found, key=lambda reject: reject.row or 0)

    def _error_in(self, i: int, column: Column) -> str:
        row = int(self.block.rows[i])
        cell = f"{column_letters(column.index)}{row + 1}"
        (error,) = self.grid.lookup(self.grid.codes[row, [column.index]])
        if error == UNCALCULATED:
            return tr(
                "Cell {cell} is a formula with no stored value. Open the workbook in Excel and "
                "save it.",
                cell=cell,
            )
        return tr(
            'Cell {cell} holds the error "{error}", not a value. Correct its formula, or clear it.',
            cell=cell,
            error=error,
        )

    def _add(self, reason: str, i: int, j: int | None) -> None:
        plate = "" if j is None else self.names[self.plates[i, j]]
        self.found.append(Reject(reason, int(self.block.rows[i]) + 1, self.source.sheet, plate))

    def _is_footer(self, i: int) -> bool:
        first = next(cell for cell in self.grid.row(self.block.rows[i]) if cell)
        heading = read_heading(first)
        worded = heading.meanings and not is_error(first)
        return bool(worded) and not any(map(str.isdigit, heading.rest))
