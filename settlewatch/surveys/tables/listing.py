"""Plates that a table names and gives no reading for. A zone must not be judged without them."""

from contextlib import suppress
from datetime import datetime

import numpy as np

from settlewatch.errors import SurveyError
from settlewatch.names import tidy_name
from settlewatch.surveys.headings import READINGS, TIMES, Heading, looks_like_name, read_heading
from settlewatch.surveys.remarks import is_error
from settlewatch.surveys.seen_names import names_in_rows
from settlewatch.surveys.source import Source
from settlewatch.surveys.survey import Listed
from settlewatch.surveys.tables.blocks import Block
from settlewatch.surveys.tables.column import Column
from settlewatch.surveys.tables.grid import Grid, Indices, Kind, Mask, kind_of
from settlewatch.surveys.tables.header import header_rows, read_header
from settlewatch.surveys.tables.implied import METRES, implied_quantity
from settlewatch.surveys.tables.keys import Times
from settlewatch.surveys.tables.layout import Layout
from settlewatch.surveys.tables.quantities import Series
from settlewatch.surveys.tables.title import Title, claim_in, plate_of, sheet_plate

_MOST_FORMS = 2000  # on one sheet
_TITLE_ROWS = 12


def blank_plates(
    layout: Layout,
    series: list[Series],
    names: list[str],
    plates: Indices,
    times: Times,
    read: Mask,
    gauged: Mask,
    source: Source,
) -> list[Listed]:
    """The plates of one table that have no reading in it. Arrays are rows by series.

    Args:
        gauged: Where there is a vacuum, or a reading that is no length.
    """
    was_read = np.zeros(len(names), bool)
    was_read[plates[read]] = True
    blank = np.array([bool(one.reading) for one in series]) & ~was_read[plates]
    if not blank.any():
        return []
    first = np.full(len(names), np.datetime64("NaT", "us"))
    np.fmin.at(first, plates[blank], times[blank])
    # Where no plate has such a value beside its readings, a name that has one is a gauge's.
    gauges = set(plates[gauged].tolist() if read.any() and not gauged[read].any() else ())
    worded = not all(looks_like_name(names[i]) for i in np.flatnonzero(was_read)[:20])
    listed = []
    for i in np.unique(plates[blank]).tolist():
        name, date = names[i], first[i].item()
        if not name or (i in gauges and not (source.is_plate and source.is_plate(name))):
            continue
        # Under a column of names may stand notes and signatures, which have no date of their own.
        if "plate" not in layout.keys or (layout.timed and date) or _is_name(name, worded):
            listed.append(Listed(name, date))
    return listed


def plates_on_blank_forms(grid: Grid, blocks: list[Block], source: Source) -> list[Listed]:
    """The plates of an empty sheet, and of headers with no numbers under them."""
    if not grid.codes.any():
        name = sheet_plate(source.sheet)
        return [Listed(name)] if name else []
    kinds = grid.kinds[grid.codes]
    numbered = (kinds == Kind.NUMBER).any(axis=1)
    keyed = (kinds == Kind.KEY).any(axis=1) & ~numbered
    for block in blocks:
        keyed[block.header.start : block.header.stop] = False
    starts = [block.header.start for block in blocks]
    anchors = [a for a in np.flatnonzero(keyed)[:_MOST_FORMS].tolist() if _is_header(grid.row(a))]
    ends = np.sort([*anchors, *starts, len(kinds)])
    listed, done = list[Listed](), 0
    for anchor in anchors:
        end = int(ends[np.searchsorted(ends, anchor, "right")])
        if numbered[anchor:end].any():
            continue
        header = header_rows(grid, anchor, done, end)
        above = range(max(done, header.start - _TITLE_ROWS), header.start)
        outer = Title([]) if len(ends) > 2 else None  # one of several tables
        title = Title([grid.row(i) for i in above if not numbered[i]], outer)
        form = Block(title, header, read_header(grid, header, source), np.arange(header.stop, end))
        with suppress(SurveyError):
            listed += plates_on_form(grid, form, source)
        done = header.stop
    return listed


def plates_of_refused_table(
    grid: Grid, block: Block, layout: Layout, source: Source
) -> list[Listed]:
    """The plates of a table that was not read, unless it is another instrument's."""
    claims = [*block.title.claims, claim_in(source.sheet)]
    numbers = [c.heading for c in layout.values if c.holds == Kind.NUMBER]
    own = {h for h in numbers if h.unit in (None, "rate", *METRES) and "foreign" not in h.meanings}
    is_foreign = not own or any(claim and claim.role == "other" for claim in claims)
    if is_foreign and not any(heading.role in READINGS for heading in numbers):
        return []
    names = [column.plate for column in layout.values if column.heading in own]
    if key := layout.keys.get("plate"):
        names = grid.distinct(grid.codes[block.rows, key.index])[0]
    worded = not any(map(looks_like_name, names))
    return [Listed(name) for name in map(tidy_name, names) if _is_name(name, worded)]


def plates_on_refused_sheet(grid: Grid, source: Source) -> list[Listed]:
    """What look like plates' names, on a sheet that could not be read."""
    names = names_in_rows(map(grid.row, range(len(grid.codes))), source.options)
    claimed = source.is_plate or (lambda _: True)
    names = [sheet_plate(source.sheet), *names]
    return [Listed(name) for name in names if looks_like_name(name) and claimed(name)]


def _is_header(row: list[str]) -> bool:
    """Not a title's "Plate: SP-1" or "Date, 2024-03-01"."""
    cells = [cell for cell in row if cell]
    if len(cells) < 2 or any(":" in cell or "：" in cell for cell in cells):
        return False
    headings = [read_heading(cell) for cell in cells]
    dates = sum(kind_of(cell) == Kind.DATE for cell in cells)
    if any(heading.role in READINGS and not heading.rest for heading in headings):
        return True
    if headings[0].role in TIMES:
        return not dates
    return dates > 0 and not any(heading.role in TIMES and not heading.date for heading in headings)


def plates_on_form(grid: Grid, form: Block, source: Source) -> list[Listed]:
    """The plates of one table that has no numbers."""
    headings = form.headings
    dates = _row_dates(grid, form, source)
    first = min(filter(None, dates), default=None)
    plate = next((i for i, h in enumerate(headings) if h.role == "plate" and not h.rest), None)
    values = [h for i, h in enumerate(headings) if i != plate and _holds_readings(h, form, source)]
    if not values:
        return []
    if plate is not None:
        cells = map(tidy_name, grid.lookup(grid.codes[form.rows, plate]))
        rows = zip(cells, dates, strict=True)
        return [Listed(name, date or first) for name, date in rows if _is_name(name, False)]
    if named := [h.rest for h in values if looks_like_name(h.rest)]:
        return [Listed(name, first) for name in named]
    name = plate_of(form.title, source)
    is_plate = looks_like_name(name) or (source.is_plate and source.is_plate(name))
    return [Listed(name, first)] if is_plate else []


def _holds_readings(heading: Heading, form: Block, source: Source) -> bool:
    if heading.role or not (heading.date or looks_like_name(heading.rest)):
        return heading.role in READINGS
    try:
        return implied_quantity(Column(0, heading, Kind.BLANK, ()), form.title, source) in READINGS
    except SurveyError:
        return heading.unit == "m"


def _row_dates(grid: Grid, form: Block, source: Source) -> list[datetime | None]:
    """Each row's date: its own, or else the first heading's or the whole survey's."""
    with suppress(SurveyError):
        for i, heading in enumerate(form.headings):
            if heading.role in TIMES and not heading.date:
                return source.dates(grid.lookup(grid.codes[form.rows, i]), heading.date_order)
        across = source.dates([heading.date for heading in form.headings if heading.date])
        first = min(filter(None, across), default=None) or source.survey_date(form.title.dates)
        return [first] * len(form.rows)
    return [None] * len(form.rows)


def _is_name(text: str, worded: bool) -> bool:
    """`worded` if the table's other plates have names such as "North"."""
    if (
        kind_of(text) in (Kind.BLANK, Kind.DATE, Kind.DASH, Kind.KEY)
        or ":" in text
        or is_error(text)
    ):
        return False
    return looks_like_name(text) or (worded and len(text) <= 16 and text.count(" ") <= 1)
