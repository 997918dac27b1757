"""Which columns to read, and which belong together."""

import re
from dataclasses import dataclass, replace

from settlewatch.language import tr
from settlewatch.names import name_key
from settlewatch.surveys.advice import Advice
from settlewatch.surveys.headings import LOADS, READINGS, Heading, looks_like_piezometer
from settlewatch.surveys.remarks import is_error
from settlewatch.surveys.source import NotPlateData, Source
from settlewatch.surveys.tables.column import Column, two_columns
from settlewatch.surveys.tables.grid import Kind
from settlewatch.surveys.tables.implied import (
    KILOPASCALS,
    METRES,
    implied_quantity,
    not_a_length,
    not_cumulative,
    stated_unit,
)
from settlewatch.surveys.tables.layout import Layout
from settlewatch.surveys.tables.title import Title

_LOAD = r"(surcharge |applied |total |堆载|累计)?(load|荷载|荷載|荷重|하중|belasting|carga)"
_READ = (*READINGS, *LOADS, "rod_length", "x", "y", "remark")


@dataclass(frozen=True)
class Series:
    """The columns, by role, that share a plate and a date. Either is "" if the rows give it."""

    plate: str
    date: str
    columns: dict[str, Column]
    assumed: bool = False  # only the title or the unit says what the cells hold

    @property
    def reading(self) -> str | None:
        """The best that it has: settlement, then the plate's level, then the rod's."""
        return next((role for role in READINGS if role in self.columns), None)


def find_series(layout: Layout, title: Title, source: Source) -> tuple[list[Series], list[Column]]:
    """What to read, and the columns of numbers that could be plates but were not taken."""
    values, passed_over = _explained(layout, title, source)
    values = _with_running_totals(_under_one_name(values))
    groups: dict[tuple[str, str], list[Column]] = {}
    assumed, no_lengths = set(), []
    for column in values:
        key = name_key(column.plate), column.date
        if _is_bare_pressure(column, title, source):
            no_lengths.append(column)
            continue
        if column.role is None:
            role = implied_quantity(column, title, source)
            meanings = frozenset({"top" if role == "rod_top" else role})
            column = replace(column, heading=replace(column.heading, meanings=meanings))
            assumed.add(key)
        if column.role in READINGS and column.heading.unit not in (None, *METRES):
            no_lengths.append(column)
        elif _is_usable(column):
            groups.setdefault(key, []).append(column)
    series = [
        Series(columns[0].plate, key[1], _by_role(columns, source), key in assumed)
        for key, columns in groups.items()
    ]
    series = _sharing_loads(series)
    if not any(one.reading for one in series):
        if no_lengths:
            raise not_a_length(no_lengths[0].heading.text, source)
        _refuse_without_readings(layout, series, source)
    return series, passed_over


def _explained(layout: Layout, title: Title, source: Source) -> tuple[list[Column], list[Column]]:
    """The columns with a known role, and those that hold the table's own quantity."""
    known = [c for c in layout.values if c.role]
    unknown = [c for c in layout.values if not c.role and c.heading.text and c.holds != Kind.DATE]
    numbers = [c for c in unknown if c.holds == Kind.NUMBER]
    if layout.transposed:
        dated = [c for c in layout.values if c.date]
        if len({c.date for c in dated}) == 1:
            # One survey, whose date stands over only some of its columns.
            dated = [replace(c, date=dated[0].date) for c in known if not c.date] + dated
            return [c for c in dated if c.role or not any(k.role in READINGS for k in known)], []
        undated = [(c, c.heading.text) for c in numbers if not c.date]
        return dated, [c for c, text in undated if re.search(r"\d", text) or is_error(text)]
    if any(c.role in READINGS and not c.plate for c in known):
        return _beside_one_reading(known, numbers, source)
    bare = [c for c in numbers if not c.heading.rest]  # "Value", "Reading (mm)"
    if "plate" in layout.keys:
        return known + ([] if any(c.role in ("increment", "rate") for c in known) else bare), []
    named = [c for c in unknown if c.plate and not _is_piezometer(c)]
    worded = [c for c in numbers if not c.plate and c.heading.rest]
    is_plate = source.is_plate or (lambda _: False)
    stated = source.options.quantity or any(t.claims for t in title.chain())
    plates = [c for c in worded if is_plate(c.heading.rest) and len(worded + named) > 1]
    if not named and len(worded) > 1 and stated:
        plates = worded
    empty = [c for c in unknown if not c.plate and c.heading.rest and c.holds != Kind.NUMBER]
    if plates:
        # Among "North" and "South", a blank "Centre" is a plate as well.
        claimed = source.is_plate or (lambda name: " " not in name)
        plates += [c for c in empty if c.holds == Kind.BLANK and claimed(c.heading.rest)]
    named += [replace(c, plate=c.heading.rest) for c in plates]
    unnamed = [c for c in layout.values if not c.heading.text and c.holds == Kind.NUMBER]
    strays = [c for c in worded if c not in plates]
    strays += [c for c in unnamed if named and c.index > named[0].index]
    strays = [c for c in strays if c.heading.unit in (None, *METRES)]
    return known + (named or bare), strays if named else []


def _beside_one_reading(
    known: list[Column], numbers: list[Column], source: Source
) -> tuple[list[Column], list[Column]]:
    """Named columns beside a plain "Settlement" are gauges, or plates of which it is the total."""
    named = [c for c in numbers if c.plate and not _is_piezometer(c)]
    gauges = [c for c in named if c.heading.unit in KILOPASCALS]
    others = [c for c in named if c not in gauges and re.match(r"[A-Z].*\d", c.plate)]
    if (
        len(others) > 1
        and source.is_plate
        and all(source.is_plate(c.plate) for c in others)
        and not source.is_plate(source.stem)
    ):
        return [c for c in known if c.plate or c.role not in READINGS] + gauges + others, []
    others = [c for c in others if c.heading.unit in (None, *METRES)]
    return known + gauges, others if len(others) > 1 else []


def _is_bare_pressure(column: Column, title: Title, source: Source) -> bool:
    """Whether it is headed "Pressure", and nothing says that it is a vacuum in kPa."""
    if column.role or "pressure" not in column.heading.meanings:
        return False
    unit = column.heading.unit or stated_unit(title, source) or source.options.unit
    return unit in METRES and source.options.quantity != "vacuum"


def _is_piezometer(column: Column) -> bool:
    """It too reads in kPa, and would pass for a vacuum gauge."""
    return column.heading.unit in KILOPASCALS and looks_like_piezometer(column.plate)


def _under_one_name(values: list[Column]) -> list[Column]:
    """A plate's name, centred above its columns, may miss the column of readings."""
    named = [column for column in values if column.plate]
    names = {column.plate for column in named}
    if len(names) != 1 or any(column.role not in ("plate", "fill", "ground") for column in named):
        return values
    name = names.pop()
    return [replace(c, plate=name) for c in values] if name[0].isalpha() else values


def _with_running_totals(values: list[Column]) -> list[Column]:
    """Alone, 本周累计 may be the week's sum. Beside 上周累计 it is the total so far."""
    if not any({"previous", "cumulative"} <= column.heading.meanings for column in values):
        return values
    return [
        replace(c, heading=replace(c.heading, meanings=c.heading.meanings - {"period"}))
        if "cumulative" in c.heading.meanings
        else c
        for c in values
    ]


def is_unread_load(column: Column) -> bool:
    """Whether it is a surcharge given as a pressure or a volume, which says no height."""
    heading = column.heading
    if column.role in ("fill", "ground"):
        return heading.unit not in (None, *METRES)
    is_load = column.role != "vacuum" and re.match(_LOAD, heading.text, re.I)
    return bool(is_load) and heading.unit in KILOPASCALS and not heading.chosen


def _is_usable(column: Column) -> bool:
    if is_unread_load(column):
        return False
    if column.role in ("x", "y", *LOADS) and column.holds not in (Kind.NUMBER, Kind.BLANK):
        return False
    return column.role in _READ


def _by_role(columns: list[Column], source: Source) -> dict[str, Column]:
    chosen: dict[str, Column] = {}
    ordered = sorted(columns, key=_doubt)
    for column in ordered:
        role = column.role or ""
        if role == "remark":
            role = f"remark {column.index}"
        chosen.setdefault(role, column)
    reading = next((role for role in READINGS if role in chosen), "")
    for column in ordered:
        best = chosen.get(reading)
        if (
            best
            and column is not best
            and column.role == reading
            and _doubt(column) == _doubt(best)
        ):
            same_but_unit = column.heading.unit != best.heading.unit and None not in (
                column.heading.unit,
                best.heading.unit,
            )
            if not (same_but_unit and "cumulative" in best.heading.meanings):
                raise two_columns(best, column, reading, source)
    # A setting, or a column with something in it, outranks a better kind of reading.
    readings = [role for role in READINGS if role in chosen]
    best_kind = min(readings, key=lambda role: _doubt(chosen[role])[:2], default="")
    better = readings[: readings.index(best_kind)] if readings else []
    return {role: column for role, column in chosen.items() if role not in better}


def _doubt(column: Column) -> tuple[bool, ...]:
    heading = column.heading
    return (
        not heading.chosen,
        column.holds == Kind.BLANK,
        "cumulative" not in heading.meanings,
        bool(heading.rest) and not column.plate,
        "current" not in heading.meanings,
        "plate" not in heading.meanings,
        "height" in heading.meanings and column.role == "level",
    )


def _sharing_loads(series: list[Series]) -> list[Series]:
    """In a wide table, a load or a remark with no plate of its own goes with every plate."""
    common = next((s for s in series if not s.plate and not s.date and not s.reading), None)
    plates = [s for s in series if s.plate and s.reading]
    if common and plates:
        shared = {role: c for role, c in common.columns.items() if role not in ("x", "y")}
        series = [
            replace(s, columns=shared | s.columns) if s.reading else s
            for s in series
            if s is not common
        ]
    return [
        s
        for s in series
        if s.columns.keys() & {*READINGS, *LOADS} or {"x", "y"} <= s.columns.keys()
    ]


def _refuse_without_readings(layout: Layout, series: list[Series], source: Source) -> None:
    """A table of loads or positions is welcome, unless it seems to hold readings as well."""
    if changes := [c.heading for c in layout.values if c.role in ("increment", "rate")]:
        change = min(changes, key=lambda h: (h.unit == "rate", "cumulative" not in h.meanings))
        raise not_cumulative(change.text, _as_reading(change), source)
    unknown = [
        c
        for c in layout.values
        if not c.role and c.holds == Kind.NUMBER and c.heading.rest and not c.plate
    ]
    unknown = [c for c in unknown if not c.date]
    if series and (
        not unknown
        or not ("plate" in layout.keys or any(c.heading.unit in METRES for c in unknown))
    ):
        return
    headings = [c.heading.text for c in [*layout.keys.values(), *layout.values] if c.heading.text]
    numbers = [c for c in layout.values if c.holds == Kind.NUMBER and c.heading.text]
    numbers = [c for c in numbers if c.role in (None, "other") and not c.heading.chosen]
    lengths = [c for c in unknown + numbers if c.heading.unit in (None, *METRES)]
    if numbers and not lengths:
        raise not_a_length(numbers[0].heading.text, source)
    raise source.error(
        tr(
            "no column of settlement or level was found among: {headings}.",
            headings=", ".join(headings[:12]),
        ),
        _as_reading(lengths[0].heading) if lengths else None,
        NotPlateData,
    )


def _as_reading(heading: Heading) -> Advice | None:
    """The setting that would make a reading of this column, in its own unit if it has one."""
    if heading.unit not in (None, *METRES):
        return None
    words = ("settlement", "level") if heading.unit else ("settlement_mm", "level_m")
    return Advice("headers", *({heading.text: word} for word in words))
