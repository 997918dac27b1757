"""A table's numbers in our units, with a check that they are what their headings say."""

from dataclasses import dataclass, field, replace

import numpy as np

from settlewatch.days import Floats
from settlewatch.errors import SurveyError
from settlewatch.language import tr
from settlewatch.surveys.headings import READINGS, read_heading
from settlewatch.surveys.source import Source
from settlewatch.surveys.tables.column import Column
from settlewatch.surveys.tables.grid import Grid, Indices, Mask
from settlewatch.surveys.tables.implied import KILOPASCALS, METRES, stated_unit
from settlewatch.surveys.tables.layout import Layout
from settlewatch.surveys.tables.quantities import Series
from settlewatch.surveys.tables.title import Title
from settlewatch.surveys.tables.values import read_values

_MILLIMETRES = {unit: metres * 1000 for unit, metres in METRES.items()}
_ROUNDING_MM = 1.1


@dataclass
class Measurer:
    """Reads one table's columns.

    Attributes:
        doubt: Why the numbers cannot be trusted. It is raised later, unless the table turns out
            to be a helper whose plates another table gives.
    """

    grid: Grid
    rows: Indices
    layout: Layout
    title: Title
    source: Source
    doubt: SurveyError | None = field(default=None, init=False)

    def read(self, role: str, columns: list[Column]) -> tuple[Floats, Mask]:
        """Rows by columns, in mm for settlement and else in m or kPa; and the unreadable cells."""
        codes = self.grid.codes[np.ix_(self.rows, [column.index for column in columns])]
        values = read_values(self.grid, codes, self.source)
        table = {"settlement": _MILLIMETRES, "vacuum": KILOPASCALS}.get(role, METRES)
        units = [column.heading.unit or self._usual_unit(role) for column in columns]
        scales = np.tile([table.get(unit or "", np.nan) for unit in units], (len(codes), 1))
        if "unit" in self.layout.keys and role in (*READINGS, "vacuum"):
            texts, which = self.grid.distinct(
                self.grid.codes[self.rows, self.layout.keys["unit"].index]
            )
            by_row = np.array([table.get(read_heading(f"({t})").unit or "", np.nan) for t in texts])
            open_ = np.array([column.heading.unit is None for column in columns])
            scales = np.where(open_ & ~np.isnan(by_row[which, None]), by_row[which, None], scales)
        unreadable = values.unreadable
        for unit, cells in values.units.items():
            scales[cells] = table.get(unit, np.nan)
            unreadable = unreadable | (cells & (unit not in table))
        numbers = np.where(unreadable, np.nan, values.numbers)
        unscaled = (np.isnan(scales) & ~np.isnan(numbers)).any(axis=0)
        if unscaled.any() and role in READINGS:
            self._doubt_unit(columns[int(unscaled.argmax())])
            scales = np.nan_to_num(scales, nan=1)
        if role in ("level", "rod_top") and not any(column.heading.unit for column in columns):
            self._check_level_unit(numbers[scales < 0.1], columns[0])
        # Rounded, so that 175.2 cm is 1752 mm exactly.
        return np.round(numbers * scales, 9), unreadable

    def checked(self, series: list[Series], plates: Indices) -> list[Series]:
        """The same series, less any "settlement" that the table shows to be something else."""
        if all(one.assumed and one.reading == "settlement" for one in series):
            self._check_assumed(series)
        return [self._without_increments(one, plates) for one in series]

    def _usual_unit(self, role: str) -> str | None:
        if role in READINGS:
            return stated_unit(self.title, self.source) or self.source.options.unit
        if role == "vacuum":
            unit = stated_unit(self.title, self.source)
            return unit if unit in KILOPASCALS else "kPa"
        # A table's unit is that of its readings. Only a table of loads gives them its own.
        loads_only = not any(
            column.role in READINGS or column.role is None for column in self.layout.values
        )
        by_title = all(column.role != role for column in self.layout.values)
        unit = stated_unit(self.title, self.source) if loads_only or by_title else None
        return unit if unit in METRES and role in ("fill", "ground") else "m"

    def _doubt_unit(self, column: Column) -> None:
        text = column.heading.text
        if column.heading.unit:
            cause = tr('the unit of the column "{heading}" is not mm, cm or m.', heading=text)
            setting = f'headers = {{ "{text}" = "settlement_mm" }}'
        else:
            cause = tr('the column "{heading}" has no unit.', heading=text)
            setting = 'unit = "mm" / "cm" / "m"'
        self.doubt = self.doubt or self.source.error(cause, setting)

    def _check_level_unit(self, small_units: Floats, column: Column) -> None:
        """Metres read as millimetres would look like a plate that has stopped."""
        numbers = small_units[~np.isnan(small_units)]
        if len(numbers) and (np.abs(numbers * 100 - np.round(numbers * 100)) > 1e-3).mean() > 0.5:
            text = column.heading.text
            self.doubt = self.doubt or self.source.error(
                tr(
                    'the levels under "{heading}" look like metres, but the unit is not m.',
                    heading=text,
                ),
                'unit = "m"',
            )

    def _check_assumed(self, series: list[Series]) -> None:
        firm = any(claim.firm for title in self.title.chain() for claim in title.claims)
        if self.source.options.quantity:
            return
        columns = [one.columns["settlement"] for one in series]
        totals = [
            c
            for c in self.layout.values
            if not c.date and c.role == "settlement" and "cumulative" in c.heading.meanings
        ]
        in_metres = (columns[0].heading.unit or self._usual_unit("settlement")) == "m"
        if not ((totals and self.layout.transposed) or (in_metres and not firm)):
            return
        settled_mm = np.abs(self.read("settlement", columns)[0])
        if totals and self.layout.transposed:
            # Columns of daily changes, and then the total.
            total_mm = np.abs(self.read("settlement", totals[:1])[0])
            known = ~np.isnan(total_mm[:, 0]) & ~np.isnan(settled_mm).all(axis=1)
            agrees = (np.abs(settled_mm - total_mm) < _ROUNDING_MM).any(axis=1)[known]
            wrong = 2 * agrees.sum() < len(agrees)
        else:
            wrong = not (settled_mm < 50).any()  # levels never start from nought
        if wrong:
            self.doubt = self.doubt or self.source.error(
                tr(
                    'the numbers under "{heading}" may not be cumulative settlement.',
                    heading=columns[0].heading.text,
                ),
                'quantity = "settlement" / "level"',
            )

    def _without_increments(self, series: Series, plates: Indices) -> Series:
        """A plain "Settlement" beside the levels is at times the change since the last survey."""
        column = series.columns.get("settlement")
        role = next((role for role in ("level", "rod_top") if role in series.columns), None)
        if (
            not column
            or not role
            or column.heading.chosen
            or "cumulative" in column.heading.meanings
        ):
            return series
        doubt = self.doubt
        settled_mm = np.abs(self.read("settlement", [column])[0][:, 0])
        level_m = self._metres(series.columns[role])
        order = np.argsort(plates, kind="stable")
        before_m = np.full(len(plates), np.nan)
        same = plates[order][1:] == plates[order][:-1]
        before_m[order[1:][same]] = level_m[order[:-1][same]]
        for other in self.layout.values:
            if "previous" in other.heading.meanings and other.heading.meanings & {"level", "top"}:
                before_m = self._metres(other)
        self.doubt = doubt
        change_mm = np.abs(level_m - before_m) * 1000
        telling = (change_mm > 0) & ~np.isnan(settled_mm)
        matches = np.abs(change_mm - settled_mm)[telling] < _ROUNDING_MM
        if len(matches) < 2 or matches.mean() <= 0.6:
            return series
        return replace(
            series, columns={r: c for r, c in series.columns.items() if r != "settlement"}
        )

    def _metres(self, column: Column) -> Floats:
        numbers = read_values(
            self.grid, self.grid.codes[self.rows, column.index], self.source
        ).numbers
        return numbers * METRES.get(column.heading.unit or "m", 1)
