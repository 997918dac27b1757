"""Texts that could be names, in rows that could not be read as a table."""

import re
from collections.abc import Iterable, Iterator
from itertools import filterfalse

from settlewatch.names import tidy_name
from settlewatch.surveys.dates import date_options, find_dates, is_clock
from settlewatch.surveys.headings import TIMES, column_word, looks_like_name, read_heading
from settlewatch.surveys.options import SourceOptions
from settlewatch.surveys.remarks import is_error
from settlewatch.surveys.tables.grid import Kind, kind_of
from settlewatch.surveys.tables.header import heading_by

# Each bounds the work to a few seconds, and is several times what a site of 2,000 plates needs.
_MOST_CELLS = 1_000_000
_MOST_TEXTS = 20_000
_LONGEST_NAME = 40
_LONGEST_TEXT = 200
_NAMING = ("plate", "number", "zone")


def names_in_rows(rows: Iterable[list[str]], options: SourceOptions) -> list[str]:
    """Short texts, the names inside headings and titles, and numbers that stand where names do."""
    words = [column_word(word) for word in options.columns or ()]
    naming = {i for i, word in enumerate(words) if word and word.role in _NAMING}
    texts, numbers = dict[str, None](), dict[str, None]()
    cells, headed, above = 0, bool(words), list[str]()
    for row in rows:
        cells += len(row) + 1
        if cells > _MOST_CELLS or len(texts) + len(numbers) > _MOST_TEXTS:
            break
        row = [cell[:_LONGEST_TEXT] for cell in row[:_MOST_TEXTS]]
        kinds = [kind_of(cell) for cell in row]
        worded = [i for i, kind in enumerate(kinds) if kind in (Kind.TEXT, Kind.KEY)]
        texts |= dict.fromkeys(row[i] for i in worded)
        at = [i for i, kind in enumerate(kinds) if kind == Kind.NUMBER]
        dated = kinds.index(Kind.DATE) if Kind.DATE in kinds else None
        if Kind.KEY in kinds or not at:
            headings = {i: heading_by(row[i], options) for i in worded}
            roles = {i: h.role for i, h in headings.items() if not looks_like_name(h.rest)}
            found = {i for i, role in roles.items() if role in _NAMING}
            if "plate" in roles.values():  # then "No." only counts the rows
                found = {i for i in found if roles[i] != "number"}
            headed |= Kind.KEY in kinds
            naming = found or naming
            if dated is None and (found or not set(TIMES).isdisjoint(roles.values())):
                naming = naming if words else found
                # A wide table's header, unless these are a transposed one's serial dates.
                numbers |= dict.fromkeys(row[i] for i in at if not (found and date_options(row[i])))
        elif not headed:
            # With no header, names stand before the date, or above it beside a blank corner.
            numbers |= dict.fromkeys(row[i] for i in at if i < (dated or 0))
            if dated == 0 and above and not above[0]:
                numbers |= dict.fromkeys(cell for cell in above if kind_of(cell) == Kind.NUMBER)
                headed = True
        numbers |= dict.fromkeys(row[i] for i in at if i in naming)
        above = row
    names = [
        *(name for text in texts for name in names_in_text(text)),
        *map(tidy_name, filterfalse(is_error, numbers)),
    ]
    return list(dict.fromkeys(names))


def names_in_text(text: str) -> Iterator[str]:
    """The text itself if it is short, and the SP-1 in "SP-1 (mm)" or in "Plate: SP-1"."""
    text = tidy_name(text).lstrip("'")
    if is_clock(text) or kind_of(text) in (Kind.BLANK, Kind.DATE, Kind.DASH):
        return
    heading = read_heading(text)
    # "North" and "S" are headings, and also names.
    is_heading = not heading.rest and len(text) > 1 and not heading.meanings & {"x", "y", "zone"}
    if len(text) <= _LONGEST_NAME and not is_heading:
        yield text
    for date in find_dates(text):
        text = text.replace(date, " ")
    label, _, value = text.partition(":")
    if 0 < len(value.strip()) <= _LONGEST_NAME and read_heading(label).role in _NAMING:
        yield value.strip()
    for part in (heading.rest, *re.split(r"[\s:;,|()\[\]\"]+", text)):
        if looks_like_name(part) and kind_of(part) == Kind.TEXT and not is_clock(part):
            yield part
    if heading.rest and (heading.unit or heading.meanings) and " " not in heading.rest:
        yield heading.rest[:_LONGEST_NAME]
