"""A transposed table whose columns are headed 0, 7, 14: days since the start."""

import re
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pyarrow as pa

from settlewatch.language import tr
from settlewatch.surveys.advice import ANY_DATE, Advice
from settlewatch.surveys.headings import read_heading
from settlewatch.surveys.source import NotPlateData, Source
from settlewatch.surveys.tables.grid import Grid, Kind

_TITLE_ROWS = 12


def with_day_headings(grid: Grid, source: Source) -> Grid:
    """Turn such headings into dates.

    Raises:
        SurveyError: Day 0 has no date, or the numbers may only count the surveys.
    """
    kinds = grid.kinds[grid.codes[: _TITLE_ROWS + 1]]
    for row, column in np.argwhere((kinds[:-1] == Kind.KEY) & (kinds[1:] == Kind.TEXT)).tolist():
        corner = read_heading(grid.row(row)[column])
        at = np.flatnonzero(kinds[row] == Kind.NUMBER)
        cells = grid.lookup(grid.codes[row, at])
        days = [int(cell) for cell in cells if re.fullmatch(r"[0-9]{1,4}", cell)]
        is_run = len(days) == len(cells) > 2 and np.ptp(at) < len(at) and min(np.diff(days)) > 0
        if "plate" not in corner.meanings or not is_run:
            continue
        start = source.options.start_date
        may_be_counts = days[-1] - days[0] < len(days) and "days" not in corner.meanings
        if may_be_counts or start is None or start.year >= 2200:
            cause = tr(
                "its columns are headed {numbers}. Head them with dates. If these are days, head "
                'the first column "Plate / Day" and give the date of day 0.',
                numbers=", ".join(cells[:3]),
            )
            advice = None if may_be_counts else Advice("start_date", ANY_DATE)
            raise source.error(cause, advice, NotPlateData)
        return _with_dates(grid, row, at.tolist(), [str(start + timedelta(day)) for day in days])
    return grid


def _with_dates(grid: Grid, row: int, columns: list[int], dates: list[str]) -> Grid:
    """As new texts, since a reading may share its text with a heading."""
    codes, added = grid.codes.copy(), (0, len(dates))
    codes[row, columns] = len(grid.texts) + np.arange(len(dates))
    return replace(
        grid,
        codes=codes,
        texts=pa.concat_arrays([grid.texts, pa.array(dates, grid.texts.type)]),
        kinds=np.pad(grid.kinds, added, constant_values=Kind.DATE),
        plain=np.pad(grid.plain, added),
        stored_numbers=None if grid.stored_numbers is None else np.pad(grid.stored_numbers, added),
    )
