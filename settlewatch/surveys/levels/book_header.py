"""Find a field book's headings, and what each column holds."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from settlewatch.language import tr
from settlewatch.names import name_key, tidy_name
from settlewatch.surveys.advice import Advice
from settlewatch.surveys.headings import Heading, column_word, read_heading
from settlewatch.surveys.source import Source
from settlewatch.surveys.tables.numbers import spelled_number

Rows = Sequence[Sequence[str]]
SIGHTS = ("backsight", "intermediate", "foresight")
_ROWS_SEARCHED = 40
_COLUMNS_SEARCHED = 60
# Words that mean a sight only in a field book, and so are not in the tables' vocabulary.
_BOOK_WORDS = {
    r"b[./ ]{0,2}s\.?|back(?:[-_ ]?(?:sights?|reading|staff))|后尺|後尺|v\.? ?atras": "backsight",
    r"f[./ ]{0,2}s\.?|fore(?:[-_ ]?(?:sights?|reading|staff))|前尺|v\.? ?adelante": "foresight",
    r"i[./ ]{0,2}[sp]\.?|ifs|ss|int(?:er|erm)?\.?(?:[-_ ]?sights?)?|插前视|中间点|间视点|tussen": (
        "intermediate"
    ),
    r"(?:后视|後視|후시)[点點점]号?|from(?: point)?|起点": "backsight point",
    r"(?:前视|前視|전시)[点點점]号?|to(?: point)?|终点": "foresight point",
    r"[后後]距": "backsight distance",
    r"前距": "foresight distance",
    r"测站|測站|sta\.?|est\.?": "station",
    r"r\.l\.?": "level",
}


@dataclass(frozen=True)
class Header:
    """A field book's headings. Its readings start at `rows[body]`."""

    top: int
    body: int
    headings: tuple[Heading, ...]

    def columns(self, role: str, meaning: str = "") -> list[int]:
        """The columns with a role, and perhaps also a meaning such as "backsight"."""
        return [
            i
            for i, heading in enumerate(self.headings)
            if heading.role == role and (not meaning or meaning in heading.meanings)
        ]

    def column(self, role: str, meaning: str = "") -> int | None:
        """The first of `columns`."""
        return next(iter(self.columns(role, meaning)), None)


def is_field_book(first_rows: Rows, source: Source | None = None) -> bool:
    """Whether a sheet's first rows, or its settings, name backsights and foresights."""
    return (header_of(first_rows, source) if source else find_header(first_rows, {})) is not None


def header_of(rows: Rows, source: Source) -> Header | None:
    """The headings, from the sheet and from the `headers` and `columns` settings."""
    words = {name_key(text): word for text, word in (source.options.headers or {}).items()}
    header = find_header(rows, words)
    if header is None and source.options.columns:
        headings = tuple(column_word(word) or Heading() for word in source.options.columns)
        header = Header(0, 0, headings) if _has_sights(headings) else None
    for role in SIGHTS:
        if header and len(columns := header.columns(role)) > 1:
            first, second = (header.headings[i].text for i in columns[:2])
            raise source.error(
                tr(
                    'the columns "{first}" and "{second}" hold the same kind of sight.',
                    first=first,
                    second=second,
                ),
                Advice("headers", {second: "-"}, {first: "-"}) if first != second else None,
            )
    return header


def find_header(rows: Rows, words: Mapping[str, str]) -> Header | None:
    """The first row that names the sights, with what the rows above and below add to it."""
    head = [list(row[:_COLUMNS_SEARCHED]) for row in rows[: _ROWS_SEARCHED + 1]]
    for i, row in enumerate(head[:_ROWS_SEARCHED]):
        if not _is_words(row) or not _has_sights([_heading(cell, words) for cell in row]):
            continue
        above = head[i - 1] if i and _is_words(head[i - 1]) else []
        below = head[i + 1] if i + 1 < len(head) and _adds_to_headings(head[i + 1]) else []
        width = max(len(above), len(row), len(below))
        above, row, lower = (cells + [""] * (width - len(cells)) for cells in (above, row, below))
        headings, spanning, over = [], "", ""
        for upper, cell, under in zip(above, row, lower, strict=True):
            # A merged cell's text stands in its first column only.
            spanning, over = cell or (spanning if under else ""), upper or over
            heading = (
                _two_row_heading(spanning, under, words)
                if spanning or under
                else _heading(upper, words)
            )
            if heading.role in SIGHTS and not heading.unit:
                heading = replace(heading, unit=_unit_over_sights(over))
            headings.append(heading)
        if _has_sights(headings):
            return Header(i, i + 1 + bool(below), tuple(headings))
    return None


def repeats_header(row: Sequence[str]) -> bool:
    """Whether a row is the headings again, as at the top of each page."""
    return _has_sights([_heading(cell, {}) for cell in row[:_COLUMNS_SEARCHED]])


def _has_sights(headings: Sequence[Heading]) -> bool:
    roles = {heading.role for heading in headings}
    return "backsight" in roles and "foresight" in roles


def _is_words(row: Sequence[str]) -> bool:
    return not any(spelled_number(cell.strip()) for cell in row)


def _adds_to_headings(row: Sequence[str]) -> bool:
    cells = [cell for cell in row if cell.strip()]
    return bool(cells) and not any(re.search(r"\d", c) and not read_heading(c).unit for c in cells)


def _two_row_heading(upper: str, lower: str, words: Mapping[str, str]) -> Heading:
    heading = _heading(f"{upper} {lower}".strip(), words)
    # Printed forms part the foresights into turning points and intermediate ones.
    if heading.role == "foresight" and _heading(lower, words).role == "intermediate":
        return replace(heading, meanings=frozenset({"intermediate"}))
    return heading if heading.role else _heading(upper, words)


def _unit_over_sights(cell: str) -> str | None:
    heading = read_heading(cell)
    return heading.unit if heading.role in (None, "unit") else None


def _heading(cell: str, words: Mapping[str, str]) -> Heading:
    heading = read_heading(cell)
    if (word := words.get(name_key(cell))) and (chosen := column_word(word)):
        return replace(chosen, text=heading.text, unit=chosen.unit or heading.unit)
    bare = re.sub(r"[(\[].*|[_ ](?:mm|cm|m|ft)$", "", tidy_name(cell[:60]).lower()).strip()
    bare = re.sub(
        r"(?<=[^\x00-\x7f]) (?=[^\x00-\x7f])", "", bare
    )  # "后 视" is spaced to fill its cell
    for pattern, meaning in _BOOK_WORDS.items():
        if re.fullmatch(pattern, bare):
            return replace(read_heading(meaning), text=heading.text, unit=heading.unit)
    if not heading.role and bare and read_heading(bare).role:
        return replace(read_heading(bare), text=heading.text, unit=heading.unit)
    return heading
