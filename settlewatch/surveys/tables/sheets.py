"""Read every table of a text file or a workbook."""

from dataclasses import dataclass, field, replace

import pandas as pd

from settlewatch.errors import SurveyError
from settlewatch.language import tr
from settlewatch.names import name_key
from settlewatch.surveys.advice import Advice
from settlewatch.surveys.ags import is_ags, read_ags
from settlewatch.surveys.headings import READINGS
from settlewatch.surveys.levels import is_field_book, read_field_book
from settlewatch.surveys.piezometers.daily import PiezometerPart
from settlewatch.surveys.piezometers.split import split_table
from settlewatch.surveys.source import Derived, NotPlateData, Source
from settlewatch.surveys.survey import (
    PIEZOMETER_COLUMNS,
    Listed,
    Reject,
    Survey,
    Unread,
    as_readings,
    never_read,
)
from settlewatch.surveys.tables.blocks import Block, find_blocks
from settlewatch.surveys.tables.combine import combine
from settlewatch.surveys.tables.day_headings import with_day_headings
from settlewatch.surveys.tables.delimited import text_grid
from settlewatch.surveys.tables.grid import Grid, Kind
from settlewatch.surveys.tables.headerless import ZBASE, likely_columns, named_block, zbase_block
from settlewatch.surveys.tables.layout import Layout, layouts
from settlewatch.surveys.tables.listing import (
    plates_of_refused_table,
    plates_on_blank_forms,
    plates_on_form,
    plates_on_refused_sheet,
)
from settlewatch.surveys.tables.melt import Export, Part, melt
from settlewatch.surveys.tables.sections import by_caption, by_label
from settlewatch.surveys.tables.title import sheet_plate
from settlewatch.surveys.tables.toa5 import toa5_block
from settlewatch.surveys.tables.workbook import is_workbook, workbook_grids
from settlewatch.surveys.tables.years import with_years

_FIELD_BOOK_ROWS = 30


class _NoTable(NotPlateData):
    """A cover or an empty sheet. Any other sheet's error tells the user more."""


class _Blank(_NoTable):
    """A form on which nothing has been entered yet."""


@dataclass
class _Found:
    parts: list[Part] = field(default_factory=list)
    surveys: list[Survey] = field(default_factory=list)  # of field books and AGS files
    errors: list[tuple[str, SurveyError]] = field(default_factory=list)
    listed: list[Listed] = field(default_factory=list)  # on blank forms and refused sheets
    unread: list[Unread] = field(default_factory=list)  # whole sheets, and beside piezometers
    piezometers: list[PiezometerPart] = field(default_factory=list)

    def add(self, other: "_Found") -> None:
        self.parts += other.parts
        self.surveys += other.surveys
        self.errors += other.errors
        self.listed += other.listed
        self.unread += other.unread
        self.piezometers += other.piezometers


def read_tables(data: bytes, source: Source) -> Survey:
    """One bad sheet is a reject and the others go on. A file with no good sheet is an error."""
    if not is_workbook(data):
        return _survey(_sheet(text_grid(data, source), source), source)
    shown, hidden = _Found(), _Found()
    for name, grid, is_hidden in workbook_grids(data, source):
        (hidden if is_hidden else shown).add(_sheet(grid, source.on_sheet(name, grid.from_1904)))
    # A hidden sheet is an old copy or a chart's data, unless there is nothing else.
    is_empty = not shown.parts and not shown.surveys
    if is_empty and all(isinstance(error, NotPlateData) for _, error in shown.errors):
        shown.add(replace(hidden, piezometers=[]) if shown.piezometers else hidden)
        sheets = [part.sheet for part in hidden.piezometers if part.sheet not in _sheets(shown)]
    else:
        sheets = [part.sheet for part in hidden.parts + hidden.piezometers]
        sheets += [sheet for sheet, error in hidden.errors if not isinstance(error, NotPlateData)]
    shown.unread += [Unread(sheet, "", tr("The sheet is hidden.")) for sheet in sheets]
    return _survey(shown, source)


def _sheets(found: _Found) -> set[str]:
    return {part.sheet for part in found.piezometers}


def _survey(found: _Found, source: Source) -> Survey:
    frames = [frame for part in found.piezometers for frame in part.frames]
    rejects = tuple(reject for part in found.piezometers for reject in part.rejects)
    if not frames and not rejects:
        return _plates(found, source)
    expects_plates = found.parts or found.surveys or found.listed
    if expects_plates or not all(isinstance(error, NotPlateData) for _, error in found.errors):
        survey = _plates(found, source)
    else:
        survey = Survey(as_readings([]), unread=tuple(dict.fromkeys(found.unread)))
    daily = pd.concat([survey.piezometers, *frames], ignore_index=True).astype(PIEZOMETER_COLUMNS)
    return replace(survey, rejects=survey.rejects + rejects, piezometers=daily)


def _plates(found: _Found, source: Source) -> Survey:
    frames = [one.readings for one in found.surveys]
    rejects = [reject for one in found.surveys for reject in one.rejects]
    errors = [(sheet, e) for sheet, e in found.errors if not isinstance(e, NotPlateData)]
    listed = found.listed + [one for each in found.parts + found.surveys for one in each.listed]
    if found.parts:
        readings, left_out, doubts = combine(found.parts, source)
        if len(readings) < sum(len(part.readings) for part in found.parts):
            listed += _first_dates(pd.concat([part.readings for part in found.parts]))
        frames, rejects, errors = [*frames, readings], rejects + left_out, errors + doubts
    if found.errors and any(map(len, frames)):
        errors += _missed_plates(found, pd.concat(frames), source)
    if not any(map(len, frames)) and (errors or not (rejects or found.surveys)):
        causes = [e for _, e in errors or found.errors if not isinstance(e, _Blank)]
        if causes:
            raise min(causes, key=lambda e: (isinstance(e, _NoTable), isinstance(e, Derived)))
        blank = source.error(tr("it has no readings yet."))
        if not listed:
            raise blank
        frames, errors = [as_readings([])], [("", blank)]
    rejects += [
        Reject(reason, sheet=sheet)
        for sheet, reason in dict.fromkeys((s, str(e)) for s, e in errors)
    ]
    readings = frames[0] if len(frames) == 1 else pd.concat(frames, ignore_index=True)
    return Survey(
        readings,
        tuple(rejects),
        tuple(line for one in found.surveys for line in one.misclosures),
        never_read(listed, readings),
        _unread(found, readings, {sheet for sheet, _ in errors}),
    )


def _unread(found: _Found, readings: pd.DataFrame, refused: set[str]) -> tuple[Unread, ...]:
    """The unused columns of the sheets that were read, and the sheets that no reject names."""
    unread = [one for survey in found.surveys for one in survey.unread]
    read = set(readings["sheet"].unique())
    for part in found.parts:
        if part.sheet in read:
            unread += part.unread
        elif part.sheet and len(part.readings):
            unread.append(Unread(part.sheet, "", tr("Another sheet gives the same plates.")))
    unread += found.unread
    return tuple(dict.fromkeys(u for u in unread if u.heading or u.sheet not in refused))


def _first_dates(rows: pd.DataFrame) -> list[Listed]:
    measured = rows[rows["settlement_mm"].notna() | rows["level_m"].notna()]
    firsts = measured.groupby("plate")["date"].min()
    return [Listed(str(plate), date.to_pydatetime()) for plate, date in firsts.items()]


def _missed_plates(
    found: _Found, readings: pd.DataFrame, source: Source
) -> list[tuple[str, SurveyError]]:
    """A sheet named after a plate is no helper: without it, the zone would lack that plate."""
    read = {name_key(name) for name in (*readings["plate"].unique(), *readings["sheet"].unique())}
    missed = []
    for sheet, error in found.errors:
        name = sheet_plate(sheet)
        is_plate = name and (source.is_plate is None or source.is_plate(name))
        if is_plate and read.isdisjoint({name_key(name), name_key(sheet)}):
            missed.append((sheet, error))
    return missed


def _sheet(grid: Grid, source: Source) -> _Found:
    found = _read_sheet(grid, source)
    if source.sheet and any(not isinstance(error, NotPlateData) for _, error in found.errors):
        found.listed += plates_on_refused_sheet(grid, source)
    elif found.piezometers or found.unread:
        return found
    elif not found.parts and any(not isinstance(e, Derived | _Blank) for _, e in found.errors):
        numbers = (grid.kinds[grid.codes] == Kind.NUMBER).sum(axis=0)
        if numbers.max() > 1:  # a cover may have a number too, but no column of them
            reason = tr("No table of settlement, levels or loads was found on the sheet.")
            found.unread.append(Unread(source.sheet, "", reason))
            if source.is_plate and isinstance(found.errors[0][1], _NoTable):
                found.listed += plates_on_refused_sheet(grid, source)
    return found


def _read_sheet(grid: Grid, source: Source) -> _Found:
    try:
        if is_ags(grid):
            return _Found(surveys=[read_ags(grid, source)])
        if logged := toa5_block(grid, source):
            if not len(logged.rows):
                return _Found(listed=plates_on_form(grid, logged, source))
            return _tables(grid, [logged], source, Export())
        height = len(grid.codes)
        if is_field_book([grid.row(i) for i in range(min(height, _FIELD_BOOK_ROWS))], source) and (
            book := read_field_book(
                [grid.row(i) for i in range(height)], source, grid.cut_short, grid.encoding_guessed
            )
        ):
            return _Found(surveys=[book])
        grid = with_day_headings(with_years(grid, source), source)
        if not source.options.columns and (export := zbase_block(grid)):
            return _tables(grid, [export], source, ZBASE)
        blocks = find_blocks(grid, source)
        found = _tables(grid, blocks, source, Export())
        found.listed += plates_on_blank_forms(grid, blocks, source)
        if not grid.codes.any():
            return found
        if source.options.columns and not _speaks_for_itself(found, blocks):
            stated = blocks[0].headings if blocks else []
            named = named_block(grid, source.options.columns, stated, source)
            return _tables(grid, [named], source, Export())
        if not blocks:
            found.errors.append((source.sheet, _no_header(grid, source, bool(found.listed))))
    except SurveyError as error:
        return _Found(errors=[(source.sheet, error)])
    return found


def _speaks_for_itself(found: _Found, blocks: list[Block]) -> bool:
    if found.piezometers and not found.parts:
        return True
    named = any(heading.role in READINGS for block in blocks for heading in block.headings)
    return named and bool(found.parts) and not any(part.doubt for part in found.parts)


def _tables(grid: Grid, blocks: list[Block], source: Source, export: Export) -> _Found:
    found = _Found()
    for whole in blocks:
        try:
            pieces = [
                piece
                for layout in layouts(grid, whole, source)
                for section in by_caption(grid, whole, layout)
                for piece in by_label(grid, section, layout, source)
            ]
        except SurveyError as error:
            found.errors.append((source.sheet, error))
            continue
        for block, layout in pieces:
            found.add(_table(grid, block, layout, source, export))
    return found


def _table(grid: Grid, block: Block, layout: Layout, source: Source, export: Export) -> _Found:
    split = split_table(grid, block, layout, source)
    found = _Found(unread=list(split.unread), piezometers=[split.part] if split.part else [])
    if split.rest is None:
        found.errors += [(source.sheet, split.error)] if split.error else []
        return found
    try:
        part = melt(grid, *split.rest, source, export)
    except SurveyError as error:
        found.errors.append((source.sheet, error))
        listed = plates_of_refused_table(grid, *split.rest, source)
        # With no plate read, any name may be a plate's.
        found.listed += split.plates_among(listed, {one.plate for one in listed}, source)
        return found
    if split.part:
        read = set(part.readings["plate"].unique())
        part = replace(part, listed=split.plates_among(part.listed, read, source))
    found.parts.append(part)
    return found


def _no_header(grid: Grid, source: Source, lists_plates: bool) -> SurveyError:
    if lists_plates or ((grid.kinds == Kind.KEY).any() and not (grid.kinds == Kind.NUMBER).any()):
        return source.error(tr("it has no readings yet."), kind=_Blank)
    return source.error(
        tr("no header such as plate, date, settlement_mm was found. Add one, or name the columns."),
        Advice("columns", *likely_columns(grid)),
        _NoTable,
    )
