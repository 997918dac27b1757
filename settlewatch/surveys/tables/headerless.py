"""Tables with no header: the ZBase export, and any whose columns the settings name."""

import re
from dataclasses import replace

import numpy as np

from settlewatch.language import tr
from settlewatch.surveys.headings import READINGS, Heading, column_word, read_heading
from settlewatch.surveys.source import NotPlateData, Source
from settlewatch.surveys.tables.blocks import Block
from settlewatch.surveys.tables.grid import Grid, Kind, kind_of
from settlewatch.surveys.tables.header import chosen_unit
from settlewatch.surveys.tables.implied import METRES
from settlewatch.surveys.tables.melt import Export
from settlewatch.surveys.tables.title import Title

# After the status: rod top, rod bottom and ground level.
_ZBASE_COLUMNS = ("plate", "date", "status", "-", "-", "-", "settlement_m", "fill_m", "-", "x", "y")
ZBASE = Export(
    date_order="MDY",
    down_positive=True,
    status_events={"2": "disturbed", "4": "replaced", "5": "rod_changed", "6": "disturbed"}
    | dict.fromkeys("3789", "deselected"),
)
_SAMPLE_ROWS = 30
_MOST_NAMED_COLUMNS = 20


def zbase_block(grid: Grid) -> Block | None:
    """The table, if the sheet is a ZBase export."""
    if grid.codes.shape[1] < len(_ZBASE_COLUMNS):
        return None
    rows = [grid.row(i) for i in np.flatnonzero(grid.codes.any(axis=1))[:_SAMPLE_ROWS]]
    matches = sum(map(_is_zbase, rows))
    headers = [row for row in rows if Kind.KEY in map(kind_of, row[:2])]
    is_export = 2 * matches > len(rows) - len(headers) and all(map(_is_zbase_header, headers))
    return _block(grid, _ZBASE_COLUMNS) if is_export else None


def _is_zbase_header(row: list[str]) -> bool:
    """A header that someone added, and that says nothing against the export's own columns."""
    headings = [read_heading(cell) for cell in row]
    status, settlement, fill, x, y = (headings[i].role for i in (2, 6, 7, 9, 10))
    return (
        (status, fill, x, y) == ("remark", "fill", "x", "y")
        and (settlement == "settlement" or "displacement" in row[6].lower())
        and all(heading.unit in (None, "m") for heading in headings)
    )


def _is_zbase(row: list[str]) -> bool:
    width = len(_ZBASE_COLUMNS)
    return (
        bool(row[0] and re.fullmatch(r"\d([.,]0*)?", row[2]))
        and (kind_of(row[1]) == Kind.DATE or bool(re.fullmatch(r"\d{5}|\d{8}", row[1])))
        and sum(kind_of(cell) == Kind.NUMBER for cell in row[3:width]) >= width - 5
        and not any(row[width:])
    )


def named_block(grid: Grid, words: tuple[str, ...], stated: list[Heading], source: Source) -> Block:
    """The table whose columns the `columns` setting names. `stated` is its own header, if any."""
    needed = max(i for i, word in enumerate(words) if i == 0 or word.strip("-_ ")) + 1
    if grid.codes.shape[1] < needed:
        raise source.error(
            tr(
                "the setting columns names {named} columns, and the file has {found}.",
                named=len(words),
                found=grid.codes.shape[1],
            ),
            kind=NotPlateData,
        )
    block = _block(grid, words)
    for i, (meant, own) in enumerate(zip(block.headings, stated, strict=False)):
        if (unit := chosen_unit(meant, own)) not in (
            meant.unit,
            *METRES,
        ) and meant.role in READINGS:
            block.headings[i] = replace(meant, text=own.text, unit=unit)
    unnamed = [Heading(meanings=frozenset({"other"}))] * (grid.codes.shape[1] - len(words))
    return replace(block, headings=block.headings + unnamed)


def likely_columns(grid: Grid) -> list[list[str]]:
    """Values for the `columns` setting that fit what a file with no header holds."""
    kinds = grid.kinds[grid.codes]
    rows = np.flatnonzero((kinds == Kind.NUMBER).any(axis=1) & ((kinds != 0).sum(axis=1) > 1))
    if not len(rows):
        return []
    row = kinds[rows[len(rows) // 2]].tolist()
    last = max(i for i, kind in enumerate(row) if kind == Kind.NUMBER)
    roles = {Kind.TEXT: "plate", Kind.DATE: "date"}
    words = {row.index(kind): word for kind, word in roles.items() if kind in row} or {0: "plate"}
    places = range(max(last, *words) + 1)
    if len(places) > _MOST_NAMED_COLUMNS or last in words:
        return []
    return [
        [reading if i == last else words.get(i, "-") for i in places]
        for reading in ("settlement_mm", "level_m")
    ]


def _block(grid: Grid, words: tuple[str, ...]) -> Block:
    headings = [column_word(word) or Heading() for word in words]
    kinds = grid.kinds[grid.codes]
    filled = (kinds != Kind.BLANK).sum(axis=1)
    first = int(((kinds == Kind.NUMBER).any(axis=1) & (filled > 1)).argmax())
    title = Title([grid.row(i) for i in range(max(first - _SAMPLE_ROWS, 0), first)])
    return Block(title, range(0), headings, first + np.flatnonzero(filled[first:]))
