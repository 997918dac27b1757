"""Name the columns of numbers that a table holds and that were not used."""

import numpy as np

from settlewatch.language import tr
from settlewatch.surveys.advice import Advice
from settlewatch.surveys.headings import LOADS, READINGS, TIMES
from settlewatch.surveys.source import Source
from settlewatch.surveys.survey import Unread
from settlewatch.surveys.tables.column import Column
from settlewatch.surveys.tables.grid import Grid, Indices, Kind, column_letters
from settlewatch.surveys.tables.heights import is_bare_height
from settlewatch.surveys.tables.implied import METRES
from settlewatch.surveys.tables.layout import Layout
from settlewatch.surveys.tables.quantities import Series, is_unread_load

# Counters, positions, and what follows from the readings themselves.
_UNDERSTOOD = {"serial", "number", "plate", "zone", "x", "y", "rate", "increment", "remark", "unit"}
_UNDERSTOOD |= {*TIMES, "year", "month"}


def unread_columns(
    grid: Grid,
    rows: Indices,
    layout: Layout,
    series: list[Series],
    rejected: list[Column],
    source: Source,
) -> list[Unread]:
    """Each such column, but for those that a reject names or a setting skips."""
    used = {column.index for column in rejected}
    for one in series:
        outranked = {*READINGS, *(() if one.reading == "rod_top" else ("rod_length",))}
        used |= {c.index for r, c in one.columns.items() if r == one.reading or r not in outranked}
    found: dict[object, Unread] = {}
    for column in layout.values:
        heading = column.heading
        if column.index in used or column.holds != Kind.NUMBER or is_unread_load(column):
            continue
        skipped = heading.chosen and column.role == "other"
        if skipped or column.role in _UNDERSTOOD or "previous" in heading.meanings:
            continue
        if not (column.role and heading.text) and _counts_rows(
            grid.lookup(grid.codes[rows[:50], column.index])
        ):
            continue
        text = heading.text or tr("Column {letter}", letter=column_letters(column.index))
        # A transposed table has the same columns under every date.
        key = (heading.meanings, heading.rest) if column.date else text
        found.setdefault(key, Unread(source.sheet, text, _reason(column, source)))
    return list(found.values())


def _counts_rows(cells: list[str]) -> bool:
    counts = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 10]
    return len(counts) > max(len(cells) / 2, 1) and bool((np.diff(counts) == 1).mean() > 0.8)


def _reason(column: Column, source: Source) -> str:
    heading = column.heading
    if heading.unit not in (None, *METRES):
        return tr("Its unit is not a length, and it is no vacuum gauge.")
    if is_bare_height(column) or heading.meanings == {"height", "other"}:
        advice = Advice("headers", {heading.text: "fill" if heading.unit else "fill_m"})
        return source.advised(tr("It may be the height of the fill, or a level."), advice)
    if column.role in (*READINGS, *LOADS, "rod_length"):
        return tr("Another column was read instead.")
    if column.role and heading.text:
        return tr("It is not a plate's reading or a load.")
    return tr("Nothing says what it holds.")
