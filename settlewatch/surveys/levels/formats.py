"""Recognise a digital level's file, and read it row by row."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

from settlewatch.language import tr
from settlewatch.surveys.decoding import to_utf8
from settlewatch.surveys.levels import gsi, m5, rec500
from settlewatch.surveys.levels.lines import Book, NotALevel, Unreadable
from settlewatch.surveys.levels.points import require_ascii_names
from settlewatch.surveys.levels.readings import to_survey
from settlewatch.surveys.limits import MAX_LEVEL_FILE_MB, check_size
from settlewatch.surveys.source import Source
from settlewatch.surveys.survey import Reject, Survey


class Parser(Protocol):
    """Builds a book from a file's rows."""

    book: Book

    def take(self, text: str, row: int) -> None:
        """Read one row, or raise Unreadable or NotALevel."""


# A format's name, a pattern that one of its first rows fits, and its parser.
FORMATS: list[tuple[str, str, Callable[[], Parser]]] = [
    ("Leica GSI", gsi.SIGNATURE, gsi.GsiParser),
    ("DiNi M5", m5.SIGNATURE, m5.M5Parser),
    ("DiNi REC 500", rec500.SIGNATURE, rec500.Rec500Parser),
]
MAX_ROWS = 1_000_000
MAX_UNREADABLE_ROWS = 100
_SNIFFED_BYTES = 8192
_LONGEST_ROW = 1000
_CONTAINERS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # a workbook may quote records in its cells
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a")) | {0xA0: " "}


def read_level_file(data: bytes, source: Source) -> Survey | None:
    """The plates' levels in a digital level's file, or None if the bytes are something else.

    Raises:
        SurveyError: It is a total station's file, too large, cut short or undated.
    """
    book = parse_level_file(data, source)
    if book is None:
        return None
    if not any(line.setups or line.fault for line in book.lines):
        raise source.error(
            tr(
                "it holds no levelling line. Measure in the instrument's line levelling program, "
                "and export the raw readings."
            )
        )
    date = source.survey_date()
    return to_survey(book, [date] * len(book.lines), source)


def parse_level_file(data: bytes, source: Source) -> Book | None:
    """The lines as the instrument booked them, or None if the bytes are something else."""
    found = _format_of(data)
    if found is None:
        return None
    check_size(len(data), MAX_LEVEL_FILE_MB, source.shown_as)
    name, parser = found
    encoded, guessed = to_utf8(data, source)
    text = encoded.decode("utf-8", "replace").translate(_INVISIBLE)
    rows = re.split(r"\r*\n|\r", text, maxsplit=MAX_ROWS)
    if len(rows) > MAX_ROWS:
        raise source.error(
            tr("it has more than {rows} rows. Split it into smaller files.", rows=f"{MAX_ROWS:,}")
        )
    _take_rows(parser, rows, name, source)
    if guessed:
        require_ascii_names(parser.book, source)
    return parser.book


def point_names(data: bytes, text: str) -> list[str]:
    """The points in whichever rows of a level's file are sound. `text` is `data`, decoded."""
    if (found := _format_of(data)) is None:
        return []
    parser = found[1]
    for row, line in enumerate(text.translate(_INVISIBLE).splitlines(), 1):
        with suppress(Unreadable, NotALevel):
            if line.strip() and len(line) <= _LONGEST_ROW:
                parser.take(line, row)
    sighted = [point for line in parser.book.lines for point in line.points()]
    # A total station's GSI has no sights, and names its points in word 11 all the same.
    in_word_11 = re.findall(r"^\*?11[\d.]{4}[+-]0*(\S+)", text, re.M)
    return [*sighted, *(sight.point for sight in parser.book.lone), *in_word_11]


def _format_of(data: bytes) -> tuple[str, Parser] | None:
    if data.startswith(_CONTAINERS):
        return None
    # Without its zero bytes and its mark, UTF-16 reads like any other encoding.
    head = data[:_SNIFFED_BYTES].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    rows = [row[:200].decode("latin-1") for row in head.splitlines()]
    for name, signature, parser in FORMATS:
        if any(map(re.compile(signature).match, rows)):
            return name, parser()
    return None


def _take_rows(parser: Parser, rows: list[str], name: str, source: Source) -> None:
    rejects, with_angles = parser.book.rejects, None
    for row, text in enumerate(rows, 1):
        try:
            if len(text) > _LONGEST_ROW or "\0" in text:
                raise Unreadable
            if text.strip():
                parser.take(text, row)
        except NotALevel:
            with_angles = with_angles or row
        except Unreadable:
            if row == len(rows) or len(rejects) >= MAX_UNREADABLE_ROWS:
                raise source.error(
                    tr(
                        "it is cut short or damaged at row {row}, which is not a whole {format} "
                        "record. Copy it from the instrument again.",
                        row=row if row == len(rows) else rejects[0].row,
                        format=name,
                    )
                ) from None
            # If the row held a backsight or a foresight, the line fails its own checks.
            reason = tr(
                "This is not a sound {format} record. Copy the file from the instrument again.",
                format=name,
            )
            rejects.append(Reject(reason, row))
    # A level's file may list its fixed points with their coordinates.
    if with_angles and not any(line.setups for line in parser.book.lines):
        raise source.error(
            tr(
                "this is a total station's file: it has angles or coordinates (row {row}) and no "
                "staff reading. Export the plates' levels as a table with the columns plate, "
                "date and level_m.",
                row=with_angles,
            )
        )
