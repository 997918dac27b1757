"""A header of one row or several, as one heading for each column."""

import re
from dataclasses import replace
from datetime import timedelta

from settlewatch.names import name_key
from settlewatch.surveys.dates import date_options
from settlewatch.surveys.headings import (
    READINGS,
    TIMES,
    Heading,
    column_word,
    looks_like_name,
    read_heading,
)
from settlewatch.surveys.options import SourceOptions
from settlewatch.surveys.remarks import is_error
from settlewatch.surveys.source import Source
from settlewatch.surveys.tables.grid import Grid, Kind, kind_of
from settlewatch.surveys.tables.implied import METRES

_MOST_ROWS_EACH_WAY = 3
_KEYS = ("plate", "number", "serial", "zone", *TIMES)


def heading_of(cell: str, source: Source) -> Heading:
    """What one cell of a header means, by the `headers` setting or else by the vocabulary."""
    heading = read_heading(cell)
    if chosen := _chosen(heading, source.options):
        return chosen
    if is_error(cell):
        return Heading(cell, rest="?")
    if re.fullmatch(r"Unnamed: \d+", cell) or kind_of(cell) == Kind.DASH:
        return Heading()
    if kind_of(cell) == Kind.DATE:
        return Heading(heading.text, date=cell)
    day = re.fullmatch(r"[Dd]ay ?(\d{1,4})|第?(\d{1,4}) ?(?:d|days|天)", heading.text)
    if day and (start := source.options.start_date) and start.year < 2200:
        return Heading(heading.text, date=str(start + timedelta(int(day[1] or day[2]))))
    return heading


def heading_by(cell: str, options: SourceOptions) -> Heading:
    """What a cell would mean as a heading, taking no account of dates."""
    heading = read_heading(cell)
    return _chosen(heading, options) or heading


def header_rows(grid: Grid, anchor: int, first: int, end: int) -> range:
    """The rows round `anchor`, from `first` and before `end`, that make up one header."""
    cells = grid.row(anchor)
    filled = [i for i, cell in enumerate(cells) if cell]
    headings = {i: read_heading(cells[i]) for i in filled}
    keys = [i for i, h in headings.items() if h.role in _KEYS and not h.rest and not h.date]
    top, bottom = anchor, anchor + 1
    while bottom < min(end, anchor + 1 + _MOST_ROWS_EACH_WAY):
        if not _continues(grid.row(bottom), cells, keys):
            break
        bottom += 1
    while top > max(first, anchor - _MOST_ROWS_EACH_WAY):
        if not _spans(grid.row(top - 1), grid.row(top), keys, filled[0]):
            break
        top -= 1
    return range(top, bottom)


def read_header(grid: Grid, rows: range, source: Source) -> list[Heading]:
    """Each column's heading, from the cells above it."""
    lines = [grid.row(row) for row in rows]
    for depth in reversed(range(len(lines) - 1)):
        _spread(lines[depth], lines[depth + 1 :])
    units = {cell: unit for line in lines[1:] for cell, unit in _units_in(line).items()}
    return [
        joined([units.get(c) or heading_of(c, source) for c in dict.fromkeys(cells) if c], source)
        for cells in zip(*lines, strict=True)
    ]


def _units_in(line: list[str]) -> dict[str, Heading]:
    """In a row of units, those that anywhere else could be names: "V", "Pa", "in"."""
    cells = [cell for cell in line if kind_of(cell) == Kind.TEXT and re.search(r"[\w°%]", cell)]
    labelled = any(read_heading(cell).meanings == {"unit"} for cell in cells[:2])
    # M3 is a plate, and V beside H is the vertical.
    names = {cell for cell in cells if looks_like_name(cell) and (cell != "V" or "H" in cells)}
    units = {cell: None if cell in names else read_heading(f"({cell})").unit for cell in cells}
    if not labelled and 2 * sum(bool(units[cell]) for cell in cells) <= len(cells):
        return {}
    found = {}
    for cell, unit in units.items():
        own = read_heading(cell)
        if not (own.unit or own.meanings) and (unit or (labelled and cell not in names)):
            meanings = frozenset({"other"} if unit in (None, "other") else ())
            found[cell] = Heading(own.text, meanings, unit or "other")
    return found


def joined(parts: list[Heading], source: Source) -> Heading:
    """One heading from those stacked above a column. The lowest is the most exact."""
    if len(parts) > 1 and parts[-1].role == "unit" and not parts[-1].unit:
        parts = parts[:-1]  # the label of a row of units
    if len(parts) <= 1:
        return parts[0] if parts else Heading()
    if parts[-1].unit in METRES:
        # Above "mm", the V of "P1 (V)" is no unit.
        parts = [
            Heading(p.text, rest=p.text) if p.unit == "other" and looks_like_name(p.text) else p
            for p in parts
        ]
    upward = parts[::-1]
    names = [part.rest for part in parts if part.rest]
    # "K0+100" over "left" is one name; "Zone A" over "SP-1" is not.
    whole = len(names) > 1 and looks_like_name(names[0]) and not re.search(r"\d", names[-1])
    exact = next((part for part in upward if part.role and not part.only_qualifies), None)
    meanings = frozenset[str]().union(*(part.meanings for part in parts))
    if exact and exact.role not in _KEYS and exact is upward[0]:
        # "Settlement" may span "Level" too, and only its qualifiers then carry down.
        above = (part.meanings for part in parts if part.only_qualifies or part.role == "other")
        kept = exact.meanings.union(*above)
        meanings = meanings if exact.role in ("settlement", "increment") else kept
    if not upward[0].meanings and looks_like_name(upward[0].rest):
        meanings -= {"zone", "plate", "number", "x", "y"}  # "North zone" over its plates
    rest = next((name for name in reversed(names) if looks_like_name(name)), " ".join(names))
    heading = Heading(
        " ".join(part.text for part in parts),
        meanings,
        next((part.unit for part in upward if part.unit), None),
        "-".join(names) if whole and not upward[0].meanings else rest,
        next((part.date for part in upward if part.date), ""),
        next((part.date_order for part in upward if part.date_order), None),
    )
    if chosen := next((part for part in upward if part.chosen), None):
        other = next((part for part in upward if part.unit not in (None, *METRES)), None)
        unit = other.unit if other and chosen.role in READINGS else heading.unit
        return replace(heading, meanings=chosen.meanings, unit=unit, chosen=True)
    return _chosen(heading, source.options) or heading


def chosen_unit(meant: Heading, stated: Heading) -> str | None:
    """A setting may correct the unit that the file states, but makes no length of a pressure."""
    is_kept = meant.role in READINGS and stated.unit not in (None, *METRES)
    return stated.unit if is_kept else meant.unit or stated.unit


def _chosen(heading: Heading, options: SourceOptions) -> Heading | None:
    for text, word in (options.headers or {}).items():
        if name_key(text) == name_key(heading.text) and (meant := column_word(word)):
            name = heading.rest if heading.role and looks_like_name(heading.rest) else ""
            unit = chosen_unit(meant, heading)
            return replace(heading, meanings=meant.meanings, unit=unit, rest=name, chosen=True)
    return None


def _continues(row: list[str], anchor: list[str], keys: list[int]) -> bool:
    """Whether a row under the header holds its units or its second level."""
    if not any(row) or any(kind_of(cell) == Kind.NUMBER for cell in row):
        return False
    if not keys:
        keys = [0] if not anchor[0] else []
    under_keys = [read_heading(row[i]) for i in keys if row[i] not in ("", anchor[i])]
    if any(
        kind_of(part.text) not in (Kind.DASH, Kind.KEY)
        and (part.rest or part.date or part.role not in (None, "unit", "number", *TIMES))
        for part in under_keys
    ):
        return False
    if any(kind_of(row[i]) == Kind.DATE for i in keys):
        return False
    others = [read_heading(cell) for cell in row if kind_of(cell) not in (Kind.BLANK, Kind.DASH)]
    if len({cell for cell in row if cell}) == 1 and row[0]:
        return False
    return any(part.unit or part.meanings or part.date or part.rest for part in others)


def _spans(row: list[str], below: list[str], keys: list[int], first_filled: int) -> bool:
    """Whether a row above the header is its upper level, and no line of the title."""
    cells = [cell for cell in dict.fromkeys(row) if cell]
    labelled = [c for c in cells if re.search("[:：]", c) and kind_of(c) != Kind.DATE]
    # "Date: ..." over each survey's columns repeats its label, and a title block does not.
    labels = {re.split("[:：]", cell)[0] for cell in labelled}
    if not cells or (labelled and not len(labels) == 1 < len(labelled)):
        return False
    named = [cell for cell in below if cell]
    if len(set(named)) < len(named) and len(cells) > 1:
        return True
    if len(cells) == 1 and (row[0] or (row[first_filled] and keys)):
        return False
    if len(cells) == 1 and (rest := read_heading(cells[0]).rest) and not looks_like_name(rest):
        return False
    if any(date_options(cell) for cell in cells) and any(map(_is_date_label, below)):
        return False
    return all(row[i] in ("", below[i]) for i in keys) and bool(keys or not below[0] or not row[0])


def _is_date_label(cell: str) -> bool:
    return read_heading(cell).role == "date"


def _spread(upper: list[str], lower: list[list[str]]) -> None:
    """Saved as text, a merged cell keeps its words in its first column only."""
    spanning = ""
    for i, cell in enumerate(upper):
        has_lower = any(line[i] and line[i] != cell for line in lower)
        if cell:
            spanning = (
                cell if has_lower and read_heading(cell).role not in ("serial", "days") else ""
            )
        elif has_lower:
            upper[i] = spanning
        else:
            spanning = ""
