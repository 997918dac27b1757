"""Workbooks: xlsx, xlsm, xlsb, xls and ods."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from fnmatch import fnmatchcase

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from settlewatch.errors import SurveyError
from settlewatch.language import tr
from settlewatch.names import name_key
from settlewatch.surveys import limits
from settlewatch.surveys.source import Source
from settlewatch.surveys.tables.error_cells import expose_errors
from settlewatch.surveys.tables.extent import check_package
from settlewatch.surveys.tables.grid import Grid, Kind, classify, encode

Merged = list[tuple[tuple[int, int], tuple[int, int]]]


def is_workbook(head: bytes) -> bool:
    """By content: an .xls is often a text file, and a .csv sometimes a workbook."""
    return head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def workbook_grids(data: bytes, source: Source) -> Iterator[tuple[str, Grid, bool]]:
    """Each sheet: its name, its grid, and whether it is hidden."""
    with _damage_reported(source):
        if data.startswith(b"PK"):
            check_package(data, source.shown_as)
        exposed = expose_errors(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(exposed.data))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if (wanted := source.options.sheet) is not None:
        names, key = ", ".join(sheet.name for sheet in sheets), name_key(wanted)
        sheets = [
            s for s in sheets if name_key(s.name) == key or fnmatchcase(name_key(s.name), key)
        ]
        if not sheets:
            raise source.error(
                tr('it has no sheet "{sheet}", only: {names}.', sheet=wanted, names=names)
            )
    for about in sheets:
        with _damage_reported(source):
            sheet = book.get_sheet_by_name(about.name)
            height, width = (last + 1 for last in sheet.end or (0, 0))
            limits.check_shape(height, width, limits.MAX_SHEET_CELLS, source.shown_as)
            rows = sheet.to_python(skip_empty_area=False) or [[""]]
            merged = sheet.merged_cell_ranges
            texts = exposed.texts.get(book.sheet_names.index(about.name), {})
            for (row, column), text in texts.items():
                rows[row][column] = text
        cells = [cell for row in rows for cell in row]
        hidden = about.visible != SheetVisibleEnum.Visible and wanted is None
        grid = _grid(cells, len(rows), merged or [])
        yield about.name, replace(grid, from_1904=exposed.from_1904), hidden


@contextmanager
def _damage_reported(source: Source) -> Iterator[None]:
    try:
        yield
    except (SurveyError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise source.error(tr("it is locked with a password. Save a copy without one.")) from None
    except BaseException:  # a panic in calamine's Rust is not an Exception
        raise source.error(
            tr(
                "it is damaged, half copied or not a workbook. If Excel opens it, save it again "
                "as .xlsx; if not, ask for it again."
            )
        ) from None


def _grid(
    cells: list[int | float | str | date | time | timedelta], height: int, merged: Merged
) -> Grid:
    as_text = [cell if isinstance(cell, str) else _text(cell) for cell in cells]
    widths = np.full(height, len(cells) // height, np.intp)
    codes, texts = encode([pa.array(as_text, pa.string())], widths)
    kinds, plain = classify(texts)
    stored = np.zeros(len(texts), bool)
    stored[codes.ravel()[np.array([type(cell) in (float, int) for cell in cells])]] = True
    stored &= pc.match_substring(texts, ".").to_numpy(zero_copy_only=False)
    for (top, left), (bottom, right) in merged:
        # Names, dates and headings hold for all that they span. A reading is not repeated.
        inside = top < height and left < codes.shape[1]
        if inside and kinds[codes[top, left]] != Kind.NUMBER:
            codes[top : bottom + 1, left : right + 1] = codes[top, left]
    return Grid(codes, texts, kinds, plain, stored_numbers=stored & plain)


def _text(cell: object) -> str:
    if isinstance(cell, float):
        # Fifteen digits, as Excel shows them.
        return f"{cell:.15g}"
    if isinstance(cell, datetime):
        return (cell + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    return str(cell)
