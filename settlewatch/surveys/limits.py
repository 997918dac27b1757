"""How large a survey file may be: far above real use, and within an office computer's memory."""

from settlewatch.errors import SurveyError
from settlewatch.language import tr

MAX_FILE_MB = 500  # also for a workbook once unpacked
MAX_LEVEL_FILE_MB = 50
MAX_ROWS = 10_000_000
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


def check_shape(rows: int, columns: int, limit_cells: int, file: str) -> None:
    """Refuse a table that is too large, before making room for it."""
    if rows > MAX_ROWS or rows * columns > limit_cells:
        raise SurveyError(
            tr(
                "{file} is past the limit of {rows} rows or {cells} cells. Delete any stray "
                "cells far outside the table, or split it into smaller files.",
                file=file,
                rows=f"{MAX_ROWS:,}",
                cells=f"{limit_cells:,}",
            )
        )
