"""What each column of a table is for. Long, wide and transposed tables differ only in that."""

import re
from dataclasses import dataclass, replace

import numpy as np

from settlewatch.language import tr
from settlewatch.surveys.dates import date_options, is_clock
from settlewatch.surveys.headings import LOADS, READINGS, TIMES, Heading, looks_like_name
from settlewatch.surveys.source import Source
from settlewatch.surveys.tables.blocks import Block
from settlewatch.surveys.tables.grid import Grid, Kind, kind_of
from settlewatch.surveys.tables.header import heading_of

QUANTITIES = (*READINGS, *LOADS, "increment", "rate")
_SAMPLE_ROWS = 400


@dataclass(frozen=True)
class Column:
    """A column, with the plate or the date that its heading gives to all its cells."""

    index: int
    heading: Heading
    holds: Kind
    sample: tuple[str, ...]
    plate: str = ""
    date: str = ""

    @property
    def role(self) -> str | None:
        """What the heading says that the column holds."""
        return self.heading.role


@dataclass(frozen=True)
class Layout:
    """The columns that name and date the rows, and the others.

    Attributes:
        keys: By role: plate, zone, date, clock, days, year, month, label, unit.
        values: Readings, loads, positions and remarks, and numbers that no heading explains.
    """

    keys: dict[str, Column]
    values: list[Column]

    @property
    def timed(self) -> bool:
        """Whether each row has its own date."""
        return "date" in self.keys or "days" in self.keys

    @property
    def transposed(self) -> bool:
        """Whether each survey has its own column."""
        return any(column.date for column in self.values)


def layouts(grid: Grid, block: Block, source: Source) -> list[Layout]:
    """The table's layout; several where tables stand side by side."""
    step = max(len(block.rows) // _SAMPLE_ROWS, 1)
    # The first rows as they come, since repeats among them show which column names the plates.
    rows = np.union1d(block.rows[:_SAMPLE_ROWS], block.rows[::step])
    codes = grid.codes[rows]
    columns = []
    for i, heading in enumerate(block.headings[: codes.shape[1]]):
        cells = codes[codes[:, i] != 0, i]
        counts = np.bincount(grid.kinds[cells], minlength=len(Kind))
        counts[Kind.TEXT] += counts[Kind.KEY]
        counts[[Kind.DASH, Kind.KEY]] = 0
        sample = tuple(grid.lookup(cells)) if heading.role not in (*READINGS, *LOADS) else ()
        columns.append(Column(i, heading, Kind(int(counts.argmax())), sample))
    panels = [_layout(panel, source) for panel in _panels(columns)]
    for i in range(1, len(panels)):
        # "Date, Plate, Level, Plate, Level": the date serves both halves.
        if not panels[i].transposed:
            shared = ("date", "clock", "days") if not panels[i].timed else ("plate",)
            kept = {role: key for role, key in panels[0].keys.items() if role in shared}
            panels[i] = _with_values(kept | panels[i].keys, panels[i].values)
    return panels


def _panels(columns: list[Column]) -> list[list[Column]]:
    panels: list[list[Column]] = [[]]
    seen: set[frozenset[str]] = set()
    has_values = False
    for column in columns:
        if column.role in ("plate", *TIMES) and not column.heading.date:
            if has_values and column.heading.meanings in seen:
                panels.append([])
                seen, has_values = set(), False
            seen.add(column.heading.meanings)
        elif column.holds == Kind.NUMBER and column.role not in ("serial", "number"):
            has_values = True
        panels[-1].append(column)
    return panels


def _layout(columns: list[Column], source: Source) -> Layout:
    across = _dated_columns(columns)
    others = [column for column in columns if column.index not in across]
    keys = {} if across else _time_keys(others, source)
    free = [column for column in others if column not in keys.values()]
    if label := next((c for c in free if _holds_labels(c, source)), None):
        keys["label"] = label
        free.remove(label)
    if plate := _plate_key(free, keys.get("date") or keys.get("days"), bool(across), source):
        keys["plate"] = plate
        free.remove(plate)
    for role in ("zone", "unit"):
        if found := next((column for column in free if column.role == role), None):
            keys[role] = found
    values = [column for column in free if column not in keys.values()]
    return _with_values(keys, [*values, *across.values()])


def _with_values(keys: dict[str, Column], values: list[Column]) -> Layout:
    """Where no column names the plates, headings may."""

    def name(column: Column) -> str:
        rest = column.heading.rest
        is_name = looks_like_name(rest) and not re.fullmatch(r"\d+ ?(d|h|天|days?)", rest)
        return rest if is_name and "plate" not in keys else ""

    return Layout(keys, [replace(column, plate=name(column)) for column in values])


def _dated_columns(columns: list[Column]) -> dict[int, Column]:
    if any(column.holds == Kind.DATE and column.role in (None, *TIMES) for column in columns):
        return {}
    dated = {}
    timed = any(c.role in TIMES and c.holds == Kind.NUMBER and not c.heading.date for c in columns)
    for column in [] if timed else columns:
        heading = column.heading
        date = heading.date or (heading.rest if date_options(heading.rest) else "")
        if date and "other" not in heading.meanings:
            # "Date" above the dates says nothing of the cells.
            meanings = heading.meanings - {"date", "time", "plate", "days"}
            rest = "" if heading.rest == date else heading.rest
            heading = replace(heading, meanings=meanings, rest=rest)
            dated[column.index] = replace(column, heading=heading, date=date)
    return dated


def _time_keys(columns: list[Column], source: Source) -> dict[str, Column]:
    by_role: dict[str, list[Column]] = {}
    for column in columns:
        if role := _time_role(column):
            by_role.setdefault(role, []).append(column)
    keys = {}
    for role, found in by_role.items():
        best, *rivals = sorted(found, key=_doubt)
        if role == "date" or "date" not in by_role:
            _refuse_rivals(best, rivals, "date", source)
        keys[role] = best
    if "date" in keys or not {"year", "month", "days"} <= keys.keys():
        unused = ("year", "month", *(("days",) if "date" in keys else ()))
        keys = {role: column for role, column in keys.items() if role not in unused}
    return keys


def _time_role(column: Column) -> str | None:
    role, cells = column.role, column.sample[:40]
    if not cells or role not in (None, "year", "month", *TIMES):
        return None
    if role in ("year", "month"):
        return role
    if column.holds == Kind.DATE:
        return "date"
    if 2 * sum(map(is_clock, cells)) > len(cells):
        return "clock"
    counts = column.heading.unit in ("d", "h", "weeks")
    serials = 2 * sum(bool(date_options(cell)) for cell in cells) > len(cells) and not counts
    if role is None:
        first = column.index == 0 and not looks_like_name(column.heading.rest)
        return "date" if serials and first else None
    if serials or (role == "date" and not counts):
        return "date"
    return "days" if column.holds == Kind.NUMBER else None if role == "days" else "date"


def _doubt(column: Column) -> tuple[bool, ...]:
    """Sorts first the column whose heading is plainest."""
    heading = column.heading
    unsure = (
        bool(heading.rest),
        "current" not in heading.meanings,
        "cumulative" not in heading.meanings,
    )
    return (
        not heading.chosen,
        heading.role is None,
        column.holds == Kind.TEXT and heading.role in TIMES,
        *unsure,
    )


def _refuse_rivals(best: Column, rivals: list[Column], word: str, source: Source) -> None:
    for rival in rivals:
        if _doubt(rival) == _doubt(best) and rival.sample != best.sample and best.role:
            raise two_columns(best, rival, word, source)


def two_columns(first: Column, second: Column, word: str, source: Source) -> Exception:
    """The error for two columns that claim to hold the same thing."""
    if first.heading.text == second.heading.text:
        return source.error(
            tr(
                'two columns are headed "{heading}". Give each its own heading, and type names '
                "such as 5.10 as text.",
                heading=first.heading.text,
            )
        )
    return source.error(
        tr(
            'either "{first}" or "{second}" could be the column to read.',
            first=first.heading.text,
            second=second.heading.text,
        ),
        f'headers = {{ "{first.heading.text}" = "{word}", "{second.heading.text}" = "-" }}',
    )


def _holds_labels(column: Column, source: Source) -> bool:
    """Whether a column says what each row holds: "level", "this survey", "cumulative"."""
    if column.holds != Kind.TEXT or column.role == "remark" or column.heading.chosen:
        return False
    labels = [heading_of(cell, source) for cell in list(dict.fromkeys(column.sample))[:40]]
    plain = [h for h in labels if h.role in QUANTITIES and not looks_like_name(h.rest)]
    return 2 * len(plain) >= len(labels) and not any(looks_like_name(h.rest) for h in labels)


def _plate_key(
    columns: list[Column], when: Column | None, across: bool, source: Source
) -> Column | None:
    named = [c for c in columns if c.role == "plate" and c.sample]
    # "Plate level" has another role, but "Plate 3" and "Plate type" only mention a plate.
    named = [
        c
        for c in named
        if not c.heading.rest or (c.holds == Kind.TEXT and not looks_like_name(c.heading.rest))
    ]
    if sure := sorted(
        (c for c in named if not c.heading.rest),
        key=lambda c: (*_doubt(c), c.holds != Kind.TEXT, -len(set(c.sample))),
    ):
        return sure[0]
    repeats = when is None or len(set(when.sample)) < 0.75 * len(when.sample)
    rest = [
        c for c in columns if c.sample and c.role in (None, "number", "zone", "plate", "serial")
    ]
    texts = [c for c in rest if c.holds == Kind.TEXT and _holds_names(c, when, repeats)]
    if texts:
        return min(texts, key=lambda c: (c.role == "zone", c.role != "number", -len(set(c.sample))))
    numbers = [c for c in rest if c.role == "number" and c.holds == Kind.NUMBER]
    if across:
        numbers = numbers or [c for c in rest[:1] if c.role is None and not c.heading.text]
    if when is not None:
        numbers = [c for c in numbers if repeats and len(set(c.sample)) < len(c.sample)] or [
            c for c in numbers if len(set(when.sample)) == 1
        ]
    return numbers[0] if numbers else None


def _holds_names(column: Column, when: Column | None, repeats: bool) -> bool:
    if when is not None and column.role is None and looks_like_name(column.heading.rest):
        return False  # a plate's column, full of remarks
    names = set(column.sample)
    numbered = 2 * sum(map(looks_like_name, names)) > len(names)
    if column.role == "number":
        return repeats or (numbered and len(names) < max(len(column.sample), 2))
    if column.role == "zone" and when is not None and len(names) == 1:
        return False
    return repeats and (
        numbered or (when is None and kind_of(column.sample[0]) == Kind.TEXT and column.index == 0)
    )
