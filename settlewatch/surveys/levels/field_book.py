"""A typed field book: backsights, intermediate sights and foresights."""

import re
from dataclasses import replace
from datetime import datetime
from itertools import pairwise

from settlewatch.language import tr
from settlewatch.surveys.levels.book_header import SIGHTS, Header, Rows, header_of
from settlewatch.surveys.levels.book_lines import LineBuilder, Sights
from settlewatch.surveys.levels.book_numbers import UNITS_M, Notation, notation_of
from settlewatch.surveys.levels.book_rows import Entry, date_column, entries_of, unsighted_points
from settlewatch.surveys.levels.lines import Sight
from settlewatch.surveys.levels.points import PointNames, require_ascii_names
from settlewatch.surveys.levels.readings import to_survey
from settlewatch.surveys.source import Source
from settlewatch.surveys.survey import Survey

MAX_ROWS = 200_000


def read_field_book(
    rows: Rows, source: Source, cut_short: bool = False, encoding_guessed: bool = False
) -> Survey | None:
    """The plates' levels in a sheet, or None if it is no field book.

    Args:
        rows: The sheet's cells as text, row 1 first.
        cut_short: The last row of a text file has no line end.
        encoding_guessed: A text file's code page is not certain.

    Raises:
        SurveyError: Its columns, unit or date are in doubt, or it is too large.
    """
    header = header_of(rows, source)
    if header is None:
        return None
    if len(rows) > MAX_ROWS:
        raise source.error(
            tr("it has more than {rows} rows. Split it into smaller files.", rows=f"{MAX_ROWS:,}")
        )
    entries = entries_of(rows, header, source)
    if not entries or _is_table_of_results(entries, header):
        return None
    cells = [cell for entry in entries for cell in (entry.back, entry.side, entry.fore) if cell]
    if cut_short and entries[-1].row == len(rows):
        _check_last_reading(cells, rows[-1][-1].strip(), source)
    units = {h.unit for h in header.headings if h.role in SIGHTS and h.unit}
    notation = notation_of(cells, units, source)
    builder = LineBuilder(PointNames(source), any(entry.side for entry in entries))
    distances = _distances_m(entries, header, notation)
    dated = date_column(rows, header)
    dates = _dates(entries, None if dated is None else header.headings[dated].date_order, source)
    level = header.column("level")
    heights = replace(notation, unit=(level is not None and header.headings[level].unit) or "m")
    for entry, date, (back_m, fore_m) in zip(entries, dates, distances, strict=True):
        back_point = entry.point if entry.behind is None else entry.behind
        sights = Sights(
            _sight(entry, back_point, entry.back, back_m, notation),
            _sight(entry, entry.point, entry.side, None, notation),
            _sight(entry, entry.point, entry.fore, fore_m, notation),
        )
        if entry.behind is None:
            builder.add_point(sights, date, heights.metres(entry.level))
        else:
            builder.add_setup(sights, date)
    builder.finish()
    builder.book.unsighted = unsighted_points(rows, header, source)
    if encoding_guessed:
        require_ascii_names(builder.book, source)
    return to_survey(builder.book, builder.dates, source)


def _is_table_of_results(entries: list[Entry], header: Header) -> bool:
    """Some tables of settlements also show the two sights that each row came from."""
    paired = all(entry.behind is None and entry.back and entry.fore for entry in entries[:3])
    return paired and bool(header.columns("settlement") or header.columns("level"))


def _check_last_reading(cells: list[str], last: str, source: Source) -> None:
    digits = [len(re.split("[.,]", cell)[-1]) for cell in cells]
    if len(cells) > 1 and last == cells[-1] and digits[-1] < min(digits[:-1]):
        raise source.error(
            tr(
                'it ends inside the reading "{cell}". Copy it again, or end its last row with a '
                "line break.",
                cell=last,
            )
        )


def _sight(
    entry: Entry, point: str, cell: str, distance_m: float | None, notation: Notation
) -> Sight | None:
    """A cell that is no staff reading gives NaN, for the builder to refuse."""
    if not cell:
        return None
    reading_m = notation.reading_m(cell)
    value_m = float("nan") if reading_m is None else reading_m
    return Sight(point, value_m, entry.row, cell, distance_m, event=entry.event)


def _distances_m(
    entries: list[Entry], header: Header, notation: Notation
) -> list[tuple[float | None, float | None]]:
    """Each entry's back and fore distance. Where in doubt the shorter, which tightens the limit."""
    heading = next((header.headings[i] for i in header.columns("distance")), None)
    if heading is None:
        return [(None, None)] * len(entries)
    lengths = replace(notation, unit=heading.unit if heading.unit in UNITS_M else "m")
    scale = 1000 if re.search("km|公里|千米", heading.text, re.I) else 1

    def metres(cell: str) -> float | None:
        value = lengths.metres(cell)
        return None if value is None else value * scale

    if header.columns("distance", "backsight") and header.columns("distance", "foresight"):
        return [(metres(entry.back_distance), metres(entry.fore_distance)) for entry in entries]
    values = [metres(entry.distance) if entry.back or entry.fore else None for entry in entries]
    given = [value for value in values if value is not None]
    rising = sum(later > earlier for earlier, later in pairwise(given))
    falling = sum(later < earlier for earlier, later in pairwise(given))
    if rising >= 2 and falling <= given[1:].count(0):
        # A running total, which may start again from 0 on each line.
        steps = iter(max(later - earlier, 0) for earlier, later in pairwise([given[0], *given]))
        values = [None if value is None else next(steps) for value in values]
    return [
        (0.0, value) if entry.fore else (value or 0.0, None)
        for entry, value in zip(entries, values, strict=True)
    ]


def _dates(entries: list[Entry], order: str | None, source: Source) -> list[datetime]:
    """Each entry's day: from a date column, a title above its block, or the sheet as a whole."""
    if any(entry.date for entry in entries):
        cells = [entry.date for entry in entries]
        dated = source.dates(cells, order)
        for entry, date in zip(entries, dated, strict=True):
            if date is None and entry.date.strip('"〃″'):
                raise source.error(
                    tr(
                        '"{cell}" in row {row} is not a date. Correct it.',
                        cell=entry.date,
                        row=entry.row,
                    )
                )
    else:
        dated = _block_dates(entries, source)
    dates = [dated[0] or source.survey_date(entries[0].dates_above)]
    for date in dated[1:]:
        dates.append(date if date and date.date() != dates[-1].date() else dates[-1])
    return dates


def _block_dates(entries: list[Entry], source: Source) -> list[datetime | None]:
    # Only a row that can start a line can start a survey.
    titles = [e.dates_above if e.back and (e.behind or not e.fore) else () for e in entries]
    if not any(titles[1:]):
        return [None] * len(entries)
    cells = [cell for title in titles for cell in title]
    by_cell = dict(zip(cells, source.dates(cells), strict=True))
    found = [{by_cell[cell] for cell in title} for title in titles]
    # With none above the first survey, each date may as well belong to the rows above it.
    if not found[0] or any(len(dates) > 1 or None in dates for dates in found):
        raise source.error(
            tr("it is not clear which date each survey has. Add a date column to the field book.")
        )
    return [next(iter(dates), None) for dates in found]
