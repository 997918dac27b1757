"""One entry point for every kind of survey file."""

from collections.abc import Callable
from pathlib import Path

from settlewatch.surveys import limits
from settlewatch.surveys.files import cannot_open
from settlewatch.surveys.levels import read_level_file
from settlewatch.surveys.options import Levelling, SourceOptions
from settlewatch.surveys.source import Source
from settlewatch.surveys.survey import Survey
from settlewatch.surveys.tables.sheets import read_tables

__all__ = ["Survey", "read_survey"]


def read_survey(
    path: str | Path,
    options: SourceOptions | None = None,
    levelling: Levelling | None = None,
    *,
    shown_as: str | None = None,
    own_datum: bool = True,
    is_plate: Callable[[str], bool] | None = None,
    is_piezometer: Callable[[str], bool] | None = None,
) -> Survey:
    """Read a table, a workbook or a digital level's file. Its content decides which it is.

    Args:
        options: What the file cannot say for itself.
        levelling: Benchmarks and limits, for raw staff readings.
        shown_as: The file's name in messages.
        own_datum: Whether a levelling line with no benchmark may keep the file's own datum.
        is_plate: Whether a name is one of the project's plates.
        is_piezometer: Whether a name that reads in kPa is a piezometer's, and no vacuum gauge's.

    Raises:
        SurveyError: The file cannot be read without guessing.
    """
    source = Source(
        Path(path),
        shown_as or str(path),
        options or SourceOptions(),
        levelling or Levelling(),
        own_datum,
        is_plate,
        is_piezometer=is_piezometer,
    )
    data = _content(source)
    return read_level_file(data, source) or read_tables(data, source)


def _content(source: Source) -> bytes:
    try:
        limits.check_size(source.path.stat().st_size, limits.MAX_FILE_MB, source.shown_as)
        return source.path.read_bytes()
    except OSError as error:
        raise cannot_open(source.shown_as, error) from None
