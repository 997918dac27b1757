"""The names that can be seen in a refused file. They say which zones it may concern."""

import html
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from settlewatch.surveys import limits
from settlewatch.surveys.decoding import likely_texts
from settlewatch.surveys.levels.formats import point_names
from settlewatch.surveys.options import Levelling, SourceOptions
from settlewatch.surveys.seen_names import names_in_rows, names_in_text
from settlewatch.surveys.source import Source
from settlewatch.surveys.tables.delimited import is_binary, is_markup, text_rows
from settlewatch.surveys.tables.workbook import is_workbook, workbook_grids

_MOST_NAMES = 50_000
_MOST_BYTES = 32_000_000  # of a text file
_MOST_LINES = 40_000
_MOST_CHARACTERS = 4_000_000
_LONGEST_LINE = 100_000


def visible_names(path: str | Path, options: SourceOptions | None = None) -> tuple[str, ...]:
    """The distinct short texts in a file that could name a plate, a gauge or a zone.

    It never raises: an empty, damaged or unreadable file has none. A long file is sampled.
    """
    source = Source(Path(path), str(path), options or SourceOptions(), Levelling())
    names: dict[str, None] = {}
    with suppress(Exception):  # whatever stopped the reader may stop this too; keep what was seen
        for name in _names(source):
            names[name] = None
            if len(names) >= _MOST_NAMES:
                break
    return tuple(filter(None, names))


def _names(source: Source) -> Iterator[str]:
    if not source.path.is_file():
        return
    with source.path.open("rb") as file:
        data = file.read(_MOST_BYTES)
        if is_workbook(data):
            limits.check_size(source.path.stat().st_size, limits.MAX_FILE_MB, source.shown_as)
            yield from _in_workbook(data + file.read(), source)
            return
    for text in likely_texts(data, source):
        if is_binary(text[: 1 << 16]):
            return
        text = _sample(_without_tags(text) if is_markup(text[:1000]) else text)
        yield from point_names(data, text) or names_in_rows(text_rows(text), source.options)


def _in_workbook(data: bytes, source: Source) -> Iterator[str]:
    every_sheet = replace(source, options=source.options.model_copy(update={"sheet": None}))
    for name, grid, _ in workbook_grids(data, every_sheet):
        yield from names_in_text(name)
        yield from names_in_rows(map(grid.row, range(len(grid.codes))), source.options)


def _sample(text: str) -> str:
    """The first lines, which name every plate of a file in order of date, and some of the rest."""
    lines, half = text.replace("\0", "").splitlines(), _MOST_LINES // 2
    lines = lines[:half] + lines[half :: len(lines) // half or 1]
    return "\n".join(line[:_LONGEST_LINE] for line in lines)[:_MOST_CHARACTERS]


def _without_tags(markup: str) -> str:
    """A web page or Excel's XML, as lines of tab-separated cells."""
    text = " ".join(markup.split())
    text = re.sub(r"</(?:tr|row|p|div|h\d|title|style)>", "\n", text, flags=re.I)
    text = re.sub(r"</(?:td|th|cell)>", "\t", text, flags=re.I)
    return html.unescape(re.sub(r"<[^<>]*>", "", text))
