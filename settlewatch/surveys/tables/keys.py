"""Each row's plate and time."""

import re
from datetime import datetime, time
from functools import cache

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from settlewatch.language import tr
from settlewatch.names import tidy_name
from settlewatch.surveys.advice import ANY_DATE, Advice
from settlewatch.surveys.dates import time_of_day
from settlewatch.surveys.decoding import encoding_advice
from settlewatch.surveys.headings import LOADS, READINGS
from settlewatch.surveys.remarks import is_error
from settlewatch.surveys.source import Source
from settlewatch.surveys.tables.blocks import Block
from settlewatch.surveys.tables.column import Column
from settlewatch.surveys.tables.grid import TIME_STAMP, Codes, Grid, Indices, Kind
from settlewatch.surveys.tables.layout import Layout
from settlewatch.surveys.tables.quantities import Series
from settlewatch.surveys.tables.title import plate_of
from settlewatch.surveys.tables.values import read_values

Times = NDArray[np.datetime64]
_DAYS_PER_UNIT = {None: 1.0, "d": 1.0, "h": 1 / 24, "weeks": 7.0}
_MOST_DAYS = 40_000
_LEAST_LOGGED_ROWS = 1000
_DITTO = ('"', "〃", "同上", "ditto", "''")


def cell_times(
    grid: Grid,
    block: Block,
    layout: Layout,
    series: list[Series],
    source: Source,
    usual_order: str | None,
) -> Times:
    """Rows by series: from a column, from the headings, or from the title or the file's name."""
    if layout.timed:
        times = row_times(grid, block.rows, layout, source, usual_order)[:, None]
    elif layout.transposed:
        times = as_times(source.dates([one.date for one in series]))[None, :]
    elif all(one.columns.keys().isdisjoint((*READINGS, *LOADS)) for one in series):
        times = as_times([None])[None, :]  # a list of positions
    else:
        stated = next((title.dates for title in block.title.chain() if title.dates), [])
        times = as_times([source.survey_date(stated)])[None, :]
    return np.broadcast_to(times, (len(block.rows), len(series)))


def cell_plates(
    grid: Grid, block: Block, layout: Layout, series: list[Series], times: Times, source: Source
) -> tuple[list[str], Indices]:
    """The names, and rows by series, which of them each cell belongs to."""
    loads_only = not any(one.reading for one in series)
    role = "plate" if "plate" in layout.keys or not loads_only else "zone"
    if role in layout.keys:
        names, which = _names(grid, key_cells(grid, block.rows, layout, role))
        if role == "plate" and "zone" in layout.keys:
            names, which = _within_sections(grid, block.rows, layout, names, which, times[:, 0])
        plates = np.broadcast_to(which[:, None], times.shape)
        of_loads = [loads_only] * len(names)
    else:
        whole = cache(lambda load: plate_of(block.title, source, load))
        names = [one.plate or whole(loads_only) for one in series]
        firsts = {name: i for i, name in reversed(list(enumerate(names)))}
        plates = np.broadcast_to(np.array([firsts[name] for name in names]), times.shape)
        of_loads = [not one.reading for one in series]
    is_plate = source.is_plate or (lambda _: False)
    if zone := source.options.zone:
        names = [
            zone if load and not is_plate(n) else n for n, load in zip(names, of_loads, strict=True)
        ]
    if grid.encoding_guessed:
        require_certain_names(names, source)
    return names, plates


def require_certain_names(names: list[str], source: Source) -> None:
    """Refuse names that would rest on a guessed code page."""
    is_plate = source.is_plate or (lambda _: False)
    for name in names:
        if not name.isascii() and name not in source.stem and not is_plate(name):
            raise source.error(
                tr('its encoding is uncertain, so the name "{name}" may be misread.', name=name),
                encoding_advice(source),
            )


def _within_sections(
    grid: Grid, rows: Indices, layout: Layout, names: list[str], which: Indices, times: Times
) -> tuple[list[str], Indices]:
    """Where every section has its "left" and "right", the section is part of the name."""
    sections, section = _names(grid, key_cells(grid, rows, layout, "zone"))
    seen = pd.DataFrame({"plate": which, "time": times, "section": section})
    seen = seen[
        (np.array(names) != "")[which] & (np.array(sections) != "")[section]
    ].drop_duplicates()
    if seen.empty or seen.duplicated(["plate", "time"], keep=False).mean() < 0.5:
        return names, which
    which, pairs = pd.factorize(section * len(names) + which)
    parts = [(sections[pair // len(names)], names[pair % len(names)]) for pair in pairs.tolist()]
    return ["-".join(part) if all(part) else "" for part in parts], which


def key_cells(grid: Grid, rows: Indices, layout: Layout, role: str) -> Codes:
    """A key column's cells. A name or date written once for a group of rows holds for them all."""
    codes: Codes = grid.codes[rows, layout.keys[role].index]
    if role == "plate":
        grouped = layout.timed or "label" in layout.keys
    else:
        grouped = "plate" in layout.keys or "label" in layout.keys or "clock" in layout.keys
    if not grouped:
        return codes
    texts, which = grid.distinct(codes)
    ditto = np.isin(texts, _DITTO)[which]
    written = codes[(codes != 0) & ~ditto]
    # Where every row has its own, a blank is a slip, and the row may belong to another plate.
    once_a_group = (codes == 0).mean() >= 0.3 and not (written[1:] == written[:-1]).any()
    taken_over = ditto | ((codes == 0) & once_a_group)
    return codes[np.maximum.accumulate(np.where(taken_over, 0, np.arange(len(codes))))]


def _names(grid: Grid, codes: Codes) -> tuple[list[str], Indices]:
    """The distinct names in a column, and each row's. A dash or an error is no name."""
    which, distinct = pd.factorize(codes)
    dashes = (grid.kinds[distinct] == Kind.DASH).tolist()
    texts = zip(grid.lookup(distinct), dashes, strict=True)
    return [
        "" if (dash and not text.isalpha()) or is_error(text) else tidy_name(text.lstrip("'"))
        for text, dash in texts
    ], which


def row_times(
    grid: Grid, rows: Indices, layout: Layout, source: Source, usual_order: str | None
) -> Times:
    """When each row was surveyed. NaT where that cannot be read."""
    keys = layout.keys
    if "date" in keys and (stamps := _time_stamps(grid, rows, keys["date"])) is not None:
        times = stamps
    elif "date" in keys:
        texts, which = grid.distinct(key_cells(grid, rows, layout, "date"))
        dates = source.dates(texts, keys["date"].heading.date_order, usual_order)
        if not any(dates) and keys["date"].holds == Kind.NUMBER and source.options.start_date:
            return _elapsed(grid, key_cells(grid, rows, layout, "date"), keys["date"], source)
        times = as_times(dates)[which]
    elif "year" in keys:
        parts = [
            grid.lookup(grid.codes[rows, keys[role].index]) for role in ("year", "month", "days")
        ]
        texts = ["{}年{}月{}日".format(*cells) for cells in zip(*parts, strict=True)]
        times = as_times(source.dates(texts))
    else:
        return _elapsed(grid, key_cells(grid, rows, layout, "days"), keys["days"], source)
    if "clock" in keys:
        texts, which = grid.distinct(grid.codes[rows, keys["clock"].index])
        clocks = np.array([time_of_day(text) or 0 for text in texts], "timedelta64[us]")[which]
        times = np.where(times == times.astype("datetime64[D]"), times + clocks, times)
    return times


def _time_stamps(grid: Grid, rows: Indices, column: Column) -> Times | None:
    """A logger's times, all at once. None unless every row has one, as 2024-03-01 14:30:00."""
    if len(rows) < _LEAST_LOGGED_ROWS:
        return None
    texts = grid.texts.take(grid.codes[rows, column.index])
    if not pc.all(pc.match_substring_regex(texts, TIME_STAMP)).as_py():
        return None
    try:
        return np.asarray(texts.cast(pa.timestamp("us")))
    except pa.ArrowInvalid:
        return None


def as_times(dates: list[datetime | None]) -> Times:
    """Dates as an array, with NaT for None."""
    return pd.DatetimeIndex(dates).as_unit("us").to_numpy()


def _elapsed(grid: Grid, codes: Codes, column: Column, source: Source) -> Times:
    heading = column.heading
    if heading.unit not in _DAYS_PER_UNIT or re.search(r"month|year|sec|\(s\)", heading.text, re.I):
        raise source.error(
            tr(
                'the column "{heading}" must hold dates, days, hours or weeks.',
                heading=heading.text,
            )
        )
    if source.options.start_date is None:
        raise source.error(
            tr('the column "{heading}" counts days, and day 0 has no date.', heading=heading.text),
            Advice("start_date", ANY_DATE),
        )
    days = read_values(grid, codes, source).numbers * _DAYS_PER_UNIT[heading.unit]
    start = np.datetime64(datetime.combine(source.options.start_date, time()), "us")
    known = np.abs(days) < _MOST_DAYS
    seconds = np.round(np.where(known, days, 0) * 86400).astype("timedelta64[s]")
    return np.where(known, start + seconds, np.datetime64("NaT", "us"))
