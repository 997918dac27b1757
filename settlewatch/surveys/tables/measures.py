"""A table's numbers in our units."""

from dataclasses import dataclass, field

import numpy as np

from settlewatch.days import Floats
from settlewatch.errors import SurveyError
from settlewatch.language import tr
from settlewatch.surveys.advice import Advice
from settlewatch.surveys.headings import READINGS, read_heading
from settlewatch.surveys.source import Source
from settlewatch.surveys.tables.column import Column
from settlewatch.surveys.tables.grid import Grid, Indices, Mask
from settlewatch.surveys.tables.implied import (
    KILOPASCALS,
    METRES,
    not_a_length,
    other_unit_in,
    stated_unit,
)
from settlewatch.surveys.tables.layout import Layout
from settlewatch.surveys.tables.title import Title
from settlewatch.surveys.tables.values import read_values

_MILLIMETRES = {unit: metres * 1000 for unit, metres in METRES.items()}


@dataclass
class Measurer:
    """Reads one table's columns.

    Attributes:
        doubt: Why the numbers cannot be trusted. It is raised later, unless the table turns out
            to be a helper whose plates another table gives.
        other_units: Each unit in a column of units that does not suit the readings, and its rows.
    """

    grid: Grid
    rows: Indices
    layout: Layout
    title: Title
    source: Source
    doubt: SurveyError | None = field(default=None, init=False)
    other_units: dict[str, Mask] = field(default_factory=dict, init=False)

    def read(self, role: str, columns: list[Column]) -> tuple[Floats, Mask]:
        """Rows by columns, in mm for settlement and else in m or kPa; and the unreadable cells."""
        codes = self.grid.codes[self.rows[:, None], [column.index for column in columns]]
        values = read_values(self.grid, codes, self.source)
        table = {"settlement": _MILLIMETRES, "vacuum": KILOPASCALS}.get(role, METRES)
        units = [column.heading.unit or self.usual_unit(role) for column in columns]
        scales = np.tile([table.get(unit or "", np.nan) for unit in units], (len(codes), 1))
        if "unit" in self.layout.keys and role in (*READINGS, "vacuum"):
            texts, which = self.grid.distinct(
                self.grid.codes[self.rows, self.layout.keys["unit"].index]
            )
            stated = [read_heading(f"({text})").unit for text in texts]
            by_row = np.array([table.get(unit or "", np.nan) for unit in stated])
            open_ = np.array([column.heading.unit is None for column in columns])
            scales = np.where(open_ & ~np.isnan(by_row[which, None]), by_row[which, None], scales)
            others = [i for i, unit in enumerate(stated) if unit and unit not in table]
            values.numbers[open_ & np.isin(which, others)[:, None]] = np.nan
            self.other_units |= {texts[i]: which == i for i in others if open_.any()}
        unreadable = values.unreadable
        for unit, cells in values.units.items():
            scales[cells] = table.get(unit, np.nan)
            unreadable = unreadable | (cells & (unit not in table))
        numbers = np.where(unreadable, np.nan, values.numbers)
        unscaled = (np.isnan(scales) & ~np.isnan(numbers)).any(axis=0)
        if unscaled.any() and role in READINGS:
            self._doubt_unit(columns[int(unscaled.argmax())])
            scales = np.nan_to_num(scales, nan=1)
        if role in READINGS and not any(column.heading.unit for column in columns):
            self._check_not_metres(
                role, np.where(scales < table["m"] / 10, numbers, np.nan), columns[0]
            )
        # Rounded, so that 175.2 cm is 1752 mm exactly.
        return np.round(numbers * scales, 9), unreadable

    def metres(self, column: Column) -> Floats:
        """A column of levels that is only compared with, and so raises no doubt."""
        codes = self.grid.codes[self.rows, column.index]
        return read_values(self.grid, codes, self.source).numbers * METRES.get(
            column.heading.unit or "m", 1
        )

    def distrust(self, cause: str, advice: Advice | None) -> None:
        """Keep the first doubt."""
        self.doubt = self.doubt or self.source.error(cause, advice)

    def usual_unit(self, role: str) -> str | None:
        """The unit of a column whose heading has none."""
        if role in READINGS:
            if other_unit_in(self.title, self.source):
                return "other"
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
        if stated_unit(self.title, self.source) or other_unit_in(self.title, self.source):
            self.doubt = self.doubt or not_a_length(text, self.source)
        else:
            cause = tr('the column "{heading}" has no unit.', heading=text)
            self.distrust(cause, Advice("unit", "mm", "cm", "m"))

    def _check_not_metres(self, role: str, numbers: Floats, column: Column) -> None:
        """Metres read as millimetres would look like a plate that has stopped."""
        given = numbers[~np.isnan(numbers)]
        if not len(given):
            return
        suspect = ~_has_decimals(given, 2)
        if role == "settlement":
            # Formulas give any number of decimals, and a staff gives three or four.
            spread = np.fmax.reduce(numbers) - np.fmin.reduce(numbers)
            still = np.abs(given).max() < 10 or (len(numbers) > 1 and np.nanmax(spread) < 2)
            said = self.source.options.quantity or stated_unit(self.title, self.source)
            suspect &= _has_decimals(given, 4) & (still and not said and len(given) > 3)
        if suspect.mean() > 0.5:
            text = column.heading.text
            cause = tr(
                'the numbers under "{heading}" look like metres, but the unit is not m. Put the '
                "right unit in the heading.",
                heading=text,
            )
            in_file = stated_unit(self.title, self.source) or "unit" in self.layout.keys
            self.distrust(cause, None if in_file else Advice("unit", "m"))


def _has_decimals(numbers: Floats, at_most: int) -> Mask:
    return np.asarray(np.abs(numbers - np.round(numbers, at_most)) < 1e-7)
