"""How large a survey file may be: far above real use, and within an office computer's memory."""

from settlewatch.errors import SurveyError
from settlewatch.language import tr

MAX_FILE_MB = 500  # also for a workbook once unpacked
MAX_LEVEL_FILE_MB = 50
MAX_ROWS = 10_000_000
MAX_COLUMNS = 16_384  # as in Excel
MAX_LINE_BYTES = 1_000_000  # 60 bytes for each of those columns
MAX_TEXT_CELLS = 100_000_000
MAX_SHEET_CELLS = 20_000_000


def check_size(size_bytes: int, limit_mb: int, file: str) -> None:
    """Refuse a file that is too large, before reading it."""
    if size_bytes > limit_mb * 1e6:
        raise SurveyError(
            tr(
                "{file} holds {size} MB of data, and the limit is {limit} MB. "
                "Split it into smaller files.",
                file=file,
                size=f"{size_bytes / 1e6:,.0f}",
                limit=limit_mb,
            )
        )


def check_lines(text: bytes, file: str) -> None:
    """Refuse a text with an overlong line, without splitting it into lines."""
    start = 0
    while len(text) - start > MAX_LINE_BYTES:
        stop = start + MAX_LINE_BYTES + 1
        line_end = max(text.rfind(b"\n", start, stop), text.rfind(b"\r", start, stop))
        if line_end < 0:
            raise SurveyError(
                tr(
                    "{file}: line {line} is longer than the limit of {limit} bytes. Save the "
                    "survey with a line for each row.",
                    file=file,
                    line=max(text.count(b"\n", 0, start), text.count(b"\r", 0, start)) + 1,
                    limit=f"{MAX_LINE_BYTES:,}",
                )
            )
        start = line_end + 1


def check_shape(rows: int, columns: int, limit_cells: int, file: str) -> None:
    """Refuse a table that is too large, before making room for it."""
    if columns > MAX_COLUMNS:
        raise SurveyError(
            tr(
                "{file} has {columns} columns, and the limit is {limit}. Split it into smaller "
                "files, or give each reading a row of its own.",
                file=file,
                columns=f"{columns:,}",
                limit=f"{MAX_COLUMNS:,}",
            )
        )
    check_cells(rows, rows * columns, limit_cells, file)


def check_cells(rows: int, cells: int, limit_cells: int, file: str) -> None:
    """Refuse a table with too many rows or cells."""
    if rows > MAX_ROWS or cells > limit_cells:
        raise SurveyError(
            tr(
                "{file} is past the limit of {rows} rows or {cells} cells. Delete any stray "
                "cells far outside the table, or split it into smaller files.",
                file=file,
                rows=f"{MAX_ROWS:,}",
                cells=f"{limit_cells:,}",
            )
        )
