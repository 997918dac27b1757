"""A field book's rows as entries: a point and its sights. Totals and notes are left behind."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from settlewatch.language import tr
from settlewatch.names import tidy_name
from settlewatch.surveys.advice import Advice
from settlewatch.surveys.dates import date_options, find_dates
from settlewatch.surveys.headings import looks_like_name, read_heading
from settlewatch.surveys.levels.book_header import SIGHTS, Header, Rows, repeats_header
from settlewatch.surveys.remarks import event_in, is_no_reading
from settlewatch.surveys.source import Source
from settlewatch.surveys.tables.numbers import spelled_number

_TOTALS = re.compile(
    r"[Σσ∑]|^(?:sums?|(?:sub)?totals?|checks?|arithmetic|misclosure|closure|closing error|"
    r"diff(?:erence)?|allowable|som|totaal|suma|soma)\b(?![-_ ]?\d)|"
    r"合计|合計|总和|总计|小计|求和|[检校]核|闭合差|限差|辅助计算|합계|^[计計계]$",
    re.I,
)
_SIGNED_OFF = re.compile(r"check|approv|review|calibrat|[复审校]核|检查|检定|校准", re.I)


@dataclass(frozen=True)
class Entry:
    """One row with sights, as text."""

    row: int
    point: str
    behind: str | None  # the backsight's point, in a book with a row per set-up
    back: str
    side: str
    fore: str
    level: str
    distance: str
    back_distance: str
    fore_distance: str
    event: str
    date: str
    dates_above: tuple[str, ...]  # written in the rows since the last entry


def entries_of(rows: Rows, header: Header, source: Source) -> list[Entry]:
    """The rows that hold sights."""
    if not any(cell.strip() for row in rows[header.body :] for cell in row):
        return []
    name = _name_column(rows, header, source)
    behind = header.column("plate", "backsight")
    sights = [header.column(role) for role in SIGHTS]
    back, fore = header.column("distance", "backsight"), header.column("distance", "foresight")
    others = [header.column("level"), _distance_column(header), back, fore]
    remarks, date = header.columns("remark"), date_column(rows, header)
    entries, after_totals = [], False
    dates = [cell for row in rows[: header.top] for cell in _dates_in(row, in_title=True)]
    for number, row in enumerate(rows[header.body :], header.body + 1):
        point = "" if is_no_reading(cell := _cell(row, name)) and cell.upper() != "X" else cell
        cells = ["" if is_no_reading(c := _cell(row, i)) else c for i in sights]
        has_number = any(map(spelled_number, cells))
        # A plate that could not be read may have a date in its remark.
        is_title = not has_number and (not looks_like_name(point) or bool(find_dates(point)))
        if _is_totals(point, row[: min(i for i in sights if i is not None)]):
            after_totals = True
        elif is_title and (found := _dates_in(row)):
            dates += found
        elif _holds_sights(point, cells, has_number, after_totals) and not repeats_header(row):
            after_totals = False
            level, distance, back_distance, fore_distance = (_cell(row, i) for i in others)
            notes = [_cell(row, i) for i in remarks] + [
                c for c in cells if not re.fullmatch(r"[\d.,-]*", c)
            ]
            entries.append(
                Entry(
                    row=number,
                    point=point,
                    behind=None if behind is None else _cell(row, behind),
                    back=cells[0],
                    side=cells[1],
                    fore=cells[2],
                    level=level,
                    distance=distance,
                    back_distance=back_distance,
                    fore_distance=fore_distance,
                    event=event_in("; ".join(notes)),
                    date=_cell(row, date),
                    dates_above=tuple(dates),
                )
            )
            dates = []
    return entries


def unsighted_points(rows: Rows, header: Header, source: Source) -> list[str]:
    """The points that the book names on a row with no sights."""
    name, sights = _name_column(rows, header, source), [header.column(role) for role in SIGHTS]
    blank = (r for r in rows[header.body :] if all(is_no_reading(_cell(r, i)) for i in sights))
    points = filter(looks_like_name, (_cell(row, name) for row in blank))
    return [p for p in points if not (find_dates(p) or _TOTALS.search(p) or ":" in p)]


def date_column(rows: Rows, header: Header) -> int | None:
    """The column of dates, which may be headed "time" or with a word that we do not know."""
    first_rows = rows[header.body : header.body + 3]
    unsure = (i for i, heading in enumerate(header.headings) if heading.role in (None, "time"))
    dated = [i for i in unsure if any(find_dates(_cell(row, i)) for row in first_rows)]
    return next(iter(header.columns("date") + dated), None)


def _distance_column(header: Header) -> int | None:
    """The column of distances that are not said to be back or fore."""
    plain = (i for i in header.columns("distance") if not header.headings[i].meanings & set(SIGHTS))
    return next(plain, None)


def _cell(row: Sequence[str], column: int | None) -> str:
    return tidy_name(row[column][:200]) if column is not None and column < len(row) else ""


def _is_totals(point: str, leading: Sequence[str]) -> bool:
    labels = [point] if point else leading
    return any(_TOTALS.search(cell.strip()) for cell in labels)


def _holds_sights(point: str, cells: list[str], has_number: bool, after_totals: bool) -> bool:
    if after_totals:
        # The arithmetic under the totals has numbers too, but no point's name.
        named = looks_like_name(point) or re.fullmatch(r"[A-Z][A-Z_-]{1,7}|\w{1,3}点\w?", point)
        return has_number and bool(named)
    return has_number or (any(cells) and looks_like_name(point))


def _dates_in(row: Sequence[str], in_title: bool = False) -> list[str]:
    """The survey dates in a row that has no sights."""
    return list(_survey_dates([tidy_name(cell[:200]) for cell in row if cell.strip()], in_title))


def _survey_dates(cells: list[str], in_title: bool) -> Iterator[str]:
    for before, cell in pairwise(["", *cells]):
        found = find_dates(cell)
        label = (cell.partition(found[0])[0].strip() if found else "") or before
        role = read_heading(re.split(r"[:;,]", label.rstrip(": "))[-1]).role
        if _SIGNED_OFF.search(label) or role == "other":
            continue
        if found and (in_title or role in ("date", "time") or not label or len(cells) == 1):
            yield from found
        elif role == "date" and date_options(cell):
            yield cell


def _name_column(rows: Rows, header: Header, source: Source) -> int:
    def texts(column: int) -> list[str]:
        return [text for row in rows[header.body :][:200] if (text := _cell(row, column))]

    def only_counts(column: int) -> bool:
        cells = texts(column)
        numbers = [int(text) for text in cells if re.fullmatch(r"[0-9]{1,6}", text)]
        steps = {later - earlier for earlier, later in pairwise(numbers)}
        return cells[0].isdigit() and len(numbers) > len(cells) / 2 and steps <= {0, 1}

    behind = header.columns("plate", "backsight")
    plates = [i for i in header.columns("plate") if i not in behind and texts(i)]
    # British books name the point under Remarks.
    others = [i for role in ("number", "zone", "remark") for i in header.columns(role)]
    found = plates or [i for i in others if texts(i) and not only_counts(i)]
    if not found:
        unknown = [h.text for i, h in enumerate(header.headings) if not h.role and texts(i)]
        raise source.error(
            tr('the field book has no column of point names. Head one "Point".'),
            Advice("headers", *({text: "plate"} for text in unknown[:3] if text)),
        )
    return next((i for i in found if header.headings[i].chosen), found[0])
