"""Measure a zipped workbook before it is opened.

calamine makes room for the whole rectangle round a sheet's cells, so one stray cell in the far
corner of a small file would take all the memory and end the process.
"""

import io
import re
import zipfile
from collections.abc import Iterator

from settlewatch.surveys import limits

_FAR_CELL = re.compile(rb""" r=["'](?:[A-Z]{3}|[A-Z]{2}\d{5}|[A-Z]\d{7})""")
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\b[^>]*? r=["']([A-Z]+)(\d+)["'][^>]*(?<!/)>""")
_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[\s/>])([^>]*)>")
_ODS_REPEAT = re.compile(rb"""number-(?:rows|columns)-repeated=["'](\d+)""")


def check_package(data: bytes, file: str) -> None:
    """Refuse a workbook that unpacks, or whose cells spread, past the limits."""
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        parts = [part for part in package.infolist() if "media/" not in part.filename]
        limits.check_size(sum(part.file_size for part in parts), limits.MAX_FILE_MB, file)
        for part in parts:
            # Reading each part also proves its stated size and its checksum.
            content = package.read(part)
            extents = _ods(content) if part.filename == "content.xml" else _xlsx(content)
            for rows, columns in extents:
                limits.check_shape(rows, columns, limits.MAX_SHEET_CELLS, file)


def _xlsx(content: bytes) -> Iterator[tuple[int, int]]:
    if not _FAR_CELL.search(content):
        return
    rows, last = 0, b""
    for cell in _FILLED_CELL.finditer(content):
        rows = max(rows, int(cell[2]))
        if (len(cell[1]), cell[1]) > (len(last), last):
            last = cell[1]
    yield rows, sum((letter - 64) * 26**i for i, letter in enumerate(reversed(last)))


def _ods(content: bytes) -> Iterator[tuple[int, int]]:
    row = column = columns = 0
    for part in _ODS_PART.finditer(content):
        repeat = int(found[1]) if (found := _ODS_REPEAT.search(part[2])) else 1
        if part[1] == b"table":
            row = columns = 0
        elif part[1] == b"table-row":
            row, column = row + repeat, 0
        else:
            column += repeat
            if b"value-type" in part[2] or b"table:formula" in part[2]:
                columns = max(columns, column)
                yield row, columns
