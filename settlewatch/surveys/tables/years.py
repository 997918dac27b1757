"""Dates such as 3月1日, which is how Chinese Excel saves them as text."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from settlewatch.language import tr
from settlewatch.surveys.source import Source
from settlewatch.surveys.tables.grid import Grid, Kind

_NO_YEAR = r"^([0-9]{1,2}) ?[月월] ?[0-9]{1,2} ?[日일]$"
_YEAR = r"(?<![\d.])(20\d\d)(?: ?[年년]|[-/.]\d\d?[-/.]\d)"
_TITLE_ROWS = 12


def with_years(grid: Grid, source: Source) -> Grid:
    """Give such dates the one year that the title or the file's name states.

    Raises:
        SurveyError: No year is stated, or several, or the dates may pass a New Year.
    """
    found = pc.match_substring_regex(grid.texts, _NO_YEAR)
    at = np.flatnonzero(found.to_numpy(zero_copy_only=False))
    # One among full dates is a slip, and only its row is lost.
    if len(at) < 2 or len(at) < (grid.kinds == Kind.DATE).sum():
        return grid
    cells = grid.lookup(at)
    title = [cell for i in range(min(len(grid.codes), _TITLE_ROWS)) for cell in grid.row(i)]
    years = set(re.findall(_YEAR, " ".join([*title, source.sheet, source.stem])))
    # Texts are in the order in which they first appear.
    months = np.array([int(re.split(r"\D", cell)[0]) for cell in cells])
    if len(years) != 1 or np.abs(np.diff(months)).max() > 5:
        cause = tr('dates such as "{date}" have no year. Write them as 2024-03-01.', date=cells[0])
        raise source.error(cause)
    year, kinds = years.pop(), grid.kinds.copy()
    kinds[at] = Kind.DATE
    dated = pa.array([f"{year}年{cell}" for cell in cells])
    return replace(grid, texts=pc.replace_with_mask(grid.texts, found, dated), kinds=kinds)
