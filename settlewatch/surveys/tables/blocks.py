"""Find the tables on a sheet: for each, its title, its header and its rows."""

from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from settlewatch.surveys.dates import date_options
from settlewatch.surveys.headings import TIMES, Heading, looks_like_name
from settlewatch.surveys.remarks import event_in
from settlewatch.surveys.source import Source
from settlewatch.surveys.tables.grid import Grid, Indices, Kind, Mask
from settlewatch.surveys.tables.header import header_rows, heading_of, read_header
from settlewatch.surveys.tables.title import Title

_MOST_TITLE_ROWS = 40
_SAMPLE_ROWS = 30


@dataclass(frozen=True)
class Block:
    """One table. `header` is empty where settings or a known export name the columns."""

    title: Title
    header: range
    headings: list[Heading]
    rows: Indices


@dataclass(frozen=True)
class _Below:
    """Which columns hold what, in the first rows under a header."""

    dates: Mask
    numbers: Mask
    filled: Mask
    last: bool  # no other table follows


def find_blocks(grid: Grid, source: Source) -> list[Block]:
    """Every table, top to bottom. A repeated header starts a new one."""
    kinds = grid.kinds[grid.codes]
    count = {kind: (kinds == kind).sum(axis=1) for kind in Kind}
    filled = kinds.shape[1] - count[Kind.BLANK]
    labels = pc.match_substring_regex(grid.texts, "[:：]$").to_numpy(zero_copy_only=False)
    keyed, numbered = count[Kind.KEY] > 0, count[Kind.NUMBER] > 0
    dated = count[Kind.DATE] > 0
    if grid.errors.any():
        # An error stands for a number in a table, but a title block may have one anywhere.
        in_table = ~keyed & (dated | (np.cumsum(keyed) == keyed.sum()))
        numbered &= in_table | (count[Kind.NUMBER] > grid.errors[grid.codes].sum(axis=1))
    labelled = labels[grid.codes].any(axis=1)
    # A date and a number make no header, though a remark beside them may read "benchmark".
    record = numbered & (count[Kind.DATE] == 1)
    is_data = numbered & (filled > 1) & ~keyed & (dated | ~labelled)
    is_data |= record & ~labelled & (kinds[:, 0] != Kind.KEY)
    keyed &= ~record
    worded = (count[Kind.TEXT] > 0) & ~numbered & ~dated
    # "Date: 2024-03-01" on a line of its own is a title, even above headings that we do not know.
    has_colon = pc.match_substring_regex(grid.texts, "[:：].").to_numpy(zero_copy_only=False)
    keyed &= ~((filled == 1) & has_colon[grid.codes.max(axis=1)])
    # The likelier a row is to be a header, the higher.
    promise = np.select([keyed, ~numbered & (count[Kind.DATE] > 1), worded], [3, 2, 1], 0)
    found = _headers(grid, np.flatnonzero(is_data), promise, source)
    found = found or _numbered_header(grid, np.flatnonzero(is_data & dated), source)
    blocks: list[Block] = []
    title_from = 0
    for i, (header, headings) in enumerate(found):
        end = found[i + 1][0].start if i + 1 < len(found) else len(kinds)
        rows = np.arange(header.stop, end)
        if i + 1 < len(found):
            rows = _without_next_title(rows, is_data, kinds)
        lines = range(max(title_from, header.start - _MOST_TITLE_ROWS), header.start)
        outer = blocks[-1].title if blocks else Title([]) if len(found) > 1 else None
        if blocks and blocks[-1].headings != headings:
            outer = blocks[0].title
        title = Title([grid.row(line) for line in lines if filled[line]], outer)
        blocks.append(Block(title, header, headings, rows[filled[rows] > 0]))
        title_from = int(rows[-1]) + 1 if len(rows) else header.stop
    return blocks


def _headers(
    grid: Grid, data: Indices, promise: NDArray[np.int_], source: Source
) -> list[tuple[range, list[Heading]]]:
    """The best header in each gap between rows of data, if the gap has one."""
    candidates = np.flatnonzero(promise)
    gaps, starts = np.unique(np.searchsorted(data, candidates), return_index=True)
    found: list[tuple[range, list[Heading]]] = []
    refused: set[bytes] = set()
    for n, (gap, rows) in enumerate(zip(gaps, np.split(candidates, starts[1:]), strict=False)):
        if gap == len(data):
            break
        first = int(data[gap - 1]) + 1 if gap else 0
        next_gap = gaps[n + 1] if n + 1 < len(gaps) else len(data)
        for anchor in sorted(rows[-_MOST_TITLE_ROWS:].tolist(), key=lambda r: (-promise[r], -r)):
            if found and grid.codes[anchor].tobytes() in refused:
                continue
            below = _below(
                grid, data[gap : min(gap + _SAMPLE_ROWS, next_gap)], next_gap == len(data)
            )
            header = header_rows(grid, anchor, first, int(data[gap]))
            headings = read_header(grid, header, source)
            if _fits(headings, below, found[-1][1] if found else None):
                found.append((header, headings))
                break
            if found:
                refused.add(grid.codes[anchor].tobytes())
    return found


def _below(grid: Grid, rows: Indices, last: bool = True) -> _Below:
    kinds = grid.kinds[grid.codes[rows]]
    dates, filled = (kinds == Kind.DATE).any(axis=0), (kinds != Kind.BLANK).any(axis=0)
    first = int(filled.argmax())
    if not dates.any() and all(map(date_options, grid.lookup(grid.codes[rows, first]))):
        dates[first] = True  # serials, or dates such as 20240301
    return _Below(dates, (kinds == Kind.NUMBER).any(axis=0) & ~dates, filled, last)


def _fits(headings: list[Heading], below: _Below, earlier: list[Heading] | None) -> bool:
    """Whether these are the headings of the rows below, and no title, note or remark."""
    roles = [None if heading.rest else heading.role for heading in headings]
    timed = [i for i, role in enumerate(roles) if role in TIMES and not headings[i].date]
    timed = [i for i in timed if below.dates[i] or below.numbers[i]]
    over_numbers = [h for i, h in enumerate(headings) if below.numbers[i] and i not in timed]
    named = [heading for heading in over_numbers if heading.text]
    dates = [heading for heading in headings if heading.date]
    if len(dates) == 1 and "date" in roles and not timed:
        return False  # "Date", then the survey's date
    if timed:
        return bool(named) or any(h.text for i, h in enumerate(headings) if i not in timed)
    if not named or any(event_in(heading.text) and not heading.chosen for heading in named):
        return False
    serials = sum(bool(date_options(heading.text)) for heading in named)
    if len(dates) > 1 or serials > 1:
        return serials > 1 or any(heading.date for heading in named)
    plates = [i for i, role in enumerate(roles) if role == "plate" and below.filled[i]]
    if plates and not below.dates[plates[0]]:
        again = earlier is not None and earlier[plates[0]].role == "plate"
        return again or any(h.role not in (None, "plate") or h.date or not h.rest for h in named)
    return _fits_without_keys(named, len(over_numbers), below, earlier is None)


def _fits_without_keys(named: list[Heading], columns: int, below: _Below, first: bool) -> bool:
    if 2 * len(named) < columns or (columns > 1 and len({h.text for h in named}) == 1):
        return False
    if below.dates.any():
        return first or all(h.role or looks_like_name(h.rest) for h in named)
    one_survey = (
        first and below.last and columns > 1 and all(looks_like_name(h.rest) for h in named)
    )
    return (one_survey and not (below.filled & ~below.numbers).any()) or any(
        h.role and not h.rest for h in named
    )


def _numbered_header(
    grid: Grid, dated: Indices, source: Source
) -> list[tuple[range, list[Heading]]]:
    """Plates named 1, 2, 3 beside a blank corner look like a row of data with no date."""
    if not len(dated) or not dated[0]:
        return []
    header, below = range(dated[0] - 1, dated[0]), _below(grid, dated[:_SAMPLE_ROWS])
    cells = np.array(grid.row(header.start))
    if (cells[below.dates] != "").any() or (cells[below.numbers] == "").any():
        return []
    return [(header, [heading_of(str(cell), source) for cell in cells])]


def _without_next_title(rows: Indices, is_data: Mask, kinds: NDArray[np.uint8]) -> Indices:
    """A table ends at its last row that is shaped like its first."""
    data = rows[is_data[rows]]
    if not len(data):
        return rows
    dates = np.flatnonzero(kinds[data[0]] == Kind.DATE)
    alike = rows[kinds[rows, dates[0]] == Kind.DATE] if len(dates) else data
    return rows[: np.searchsorted(rows, alike[-1]) + 1]
