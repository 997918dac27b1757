"""What each column of a table is for. Long, wide and transposed tables differ only in that."""

import re
from dataclasses import dataclass, replace

import numpy as np

from settlewatch.surveys.dates import date_options
from settlewatch.surveys.headings import LOADS, READINGS, TIMES, looks_like_name
from settlewatch.surveys.source import Source
from settlewatch.surveys.tables.blocks import Block
from settlewatch.surveys.tables.column import Column
from settlewatch.surveys.tables.grid import Grid, Kind
from settlewatch.surveys.tables.key_columns import holds_labels, plate_key, time_keys

_SAMPLE_ROWS = 400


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
        if heading.role in READINGS and grid.errors[cells].all():
            cells = cells[:0]  # so that levels beside uncalculated settlements are read instead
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
        heading = column.heading
        if (
            column.role in ("plate", *TIMES)
            and not heading.date
            and not (column.role == "plate" and column.holds == Kind.NUMBER and heading.rest)
        ):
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
    keys = {} if across else time_keys(others, source)
    free = [column for column in others if column not in keys.values()]
    if label := next((c for c in free if holds_labels(c, source)), None):
        keys["label"] = label
        free.remove(label)
    if plate := plate_key(free, keys.get("date") or keys.get("days"), bool(across), source):
        keys["plate"] = plate
        free.remove(plate)
    for role in ("zone", "unit"):
        if found := next((column for column in free if column.role == role), None):
            keys[role] = found
    values = [column for column in free if column not in keys.values()]
    if "plate" not in keys and not across:
        values = _with_worded_names(values)
    return _with_values(keys, [*values, *across.values()])


def _with_worded_names(columns: list[Column]) -> list[Column]:
    """Among "A" to "D", "E" is a plate and no easting. So are "North" and "Plate B"."""
    unknown = [c.heading.rest for c in columns if c.role is None and c.holds == Kind.NUMBER]
    letters = sum(bool(re.fullmatch("[A-Z]", name)) for name in unknown) > 2
    compass = any(re.match("south|west|cent|mid", name, re.I) for name in unknown)

    def named(column: Column) -> Column:
        heading = column.heading
        bare = re.sub(r"\s*[(\[].*", "", heading.text)
        if (
            (letters and re.fullmatch("[A-Z]", bare))
            or (compass and column.role in ("x", "y"))
            or (column.role == "plate" and looks_like_name(heading.rest))
        ):
            return replace(column, heading=replace(heading, meanings=frozenset(), rest=bare))
        return column

    return [named(column) if column.holds == Kind.NUMBER else column for column in columns]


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
