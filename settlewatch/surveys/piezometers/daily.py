"""From a table's cells to a row for each piezometer and day."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from settlewatch.days import Floats
from settlewatch.language import tr
from settlewatch.surveys.advice import Advice
from settlewatch.surveys.headings import read_heading
from settlewatch.surveys.piezometers.columns import Channel, PiezometerTable, is_piezometer
from settlewatch.surveys.source import NotPlateData, Source
from settlewatch.surveys.survey import PIEZOMETER_COLUMNS, PIEZOMETER_RANGES, Reject, Unread
from settlewatch.surveys.tables.blocks import Block
from settlewatch.surveys.tables.faults import faulty_rows
from settlewatch.surveys.tables.grid import Grid, Indices, Mask
from settlewatch.surveys.tables.implied import KILOPASCALS, METRES, stated_unit
from settlewatch.surveys.tables.keys import Times, cell_plates, cell_times
from settlewatch.surveys.tables.layout import Layout
from settlewatch.surveys.tables.quantities import Series
from settlewatch.surveys.tables.rejects import Rejects
from settlewatch.surveys.tables.values import read_values

_FIELDS = {
    "pore": "pore_pressure_kpa",
    "head": "pore_pressure_kpa",
    "water_level": "water_level_m",
    "excess": "excess_kpa",
}
_HEADS_KPA = {unit: metres * KILOPASCALS["mH2O"] for unit, metres in METRES.items()}


@dataclass
class PiezometerPart:
    """One table's daily values, in PIEZOMETER_COLUMNS.

    Attributes:
        rows: Of the table's rows, those that are piezometers' and so no plate's.
        names: Every piezometer that it names, with a reading or not.
    """

    sheet: str
    rows: Mask
    names: set[str] = field(default_factory=set)
    frames: list[pd.DataFrame] = field(default_factory=list)
    rejects: list[Reject] = field(default_factory=list)
    unread: list[Unread] = field(default_factory=list)


def read_piezometers(
    grid: Grid, block: Block, table: PiezometerTable, source: Source
) -> PiezometerPart:
    """Read the table's channels.

    Raises:
        SurveyError: Their unit, dates or decimal mark would have to be guessed.
    """
    rows, columns = block.rows, [channel.column for channel in table.channels]
    layout = Layout(table.keys, columns)
    # To the parts shared with plates, each channel is a plate's reading.
    series = [Series(c.plate, c.date, {"settlement": c}) for c in columns]
    times = cell_times(grid, block, layout, series, source, None)
    names, which = cell_plates(grid, block, layout, series, times, source)
    faults = faulty_rows(grid, block, rows, series, which[:, 0])
    faulty = np.isin(np.arange(len(rows)), list(faults))
    part = PiezometerPart(source.sheet, np.zeros(len(rows), bool))
    rejects = Rejects(grid, block, layout, source, names, which)
    read, unreadable = np.zeros((2, *times.shape), bool)
    undated, nameless = np.isnat(times), (np.array(names) == "")[which]
    read_as: dict[str, str] = {}
    for j, channel in enumerate(table.channels):
        # Each instrument is read in one quantity, though a standpipe's may differ from the rest's.
        is_open = [read_as.get(name, channel.quantity) == channel.quantity for name in names]
        own = np.array(is_open)[which[:, j]]
        if not own.any():
            reason = tr("Another column was read instead.")
            part.unread.append(Unread(part.sheet, channel.column.heading.text, reason))
            continue
        if channel.by_name:
            own &= np.array([is_piezometer(name, source) for name in names])[which[:, j]]
        values, bad, own = _measure(grid, block, table, channel, own, source)
        part.rows |= own & channel.by_name
        part.names |= {names[i] for i in pd.unique(which[own, j])}
        read[:, j], unreadable[:, j] = ~np.isnan(values), bad & ~undated[:, j] & ~faulty
        at = np.flatnonzero(read[:, j] & ~(faulty | undated[:, j] | nameless[:, j]))
        if len(at):
            daily = _daily(which[at, j], times[at, j], values[at], rows[at], channel.quantity)
            named = daily.assign(piezometer=np.array(names)[daily["piezometer"]], sheet=part.sheet)
            read_as |= dict.fromkeys(named["piezometer"].unique(), channel.quantity)
            part.frames.append(named.reindex(columns=list(PIEZOMETER_COLUMNS)))
    rejects.of_rows({i: reason for i, reason in faults.items() if read[i].any()})
    read &= ~faulty[:, None]
    rejects.of_keys(read & undated, read & nameless & ~undated)
    codes = grid.codes[rows[:, None], [column.index for column in columns]]
    rejects.of_cells(_first_of_each(unreadable, codes, which), codes)
    if not any(channel.by_name for channel in table.channels):
        rejects.of_errors(series, undated)
    part.rejects = [Reject(r.reason, r.row, r.sheet, r.plate, True) for r in rejects.in_order()]
    return part


def _measure(
    grid: Grid, block: Block, table: PiezometerTable, channel: Channel, own: Mask, source: Source
) -> tuple[Floats, Mask, Mask]:
    """The `own` rows' values in kPa or m, the unreadable cells, and the rows that are its own."""
    heading, is_level = channel.column.heading, channel.quantity == "water_level"
    scales = METRES if is_level else KILOPASCALS | ({} if channel.by_name else _HEADS_KPA)
    # A title's or a setting's unit of length is the plates', unless a head or a level is meant.
    suits = {"pore": KILOPASCALS, "excess": KILOPASCALS}.get(channel.quantity, ("m", "mH2O"))
    usual = [u for u in (stated_unit(block.title, source), source.options.unit) if u in suits]
    unit = heading.unit or next(iter(usual), None) or ""
    scale = np.full(len(own), scales.get("m" if is_level and unit == "mH2O" else unit, np.nan))
    if "unit" in table.keys and not heading.unit:
        texts, which = grid.distinct(grid.codes[block.rows, table.keys["unit"].index])
        units = [read_heading(f"({text})").unit for text in texts]
        by_row = np.array([scales.get(unit or "", np.nan) for unit in units])[which]
        scale = np.where(np.array([bool(text) for text in texts])[which], by_row, scale)
    if channel.by_name:
        own = own & ~np.isnan(scale)
    codes = np.where(own, grid.codes[block.rows, channel.column.index], 0)
    values = read_values(grid, codes, source)
    for typed, cells in values.units.items():
        scale[cells] = scales.get(typed, np.nan)
    unscaled = np.isnan(scale) & ~np.isnan(values.numbers)
    if unscaled.any() and np.isnan(scale).all():
        wanted = "kPa" if suits is KILOPASCALS else "m"
        cause = tr(
            'the column "{heading}" needs a unit such as {unit}.', heading=heading.text, unit=wanted
        )
        raise source.error(cause, None if heading.unit else Advice("unit", wanted), NotPlateData)
    return np.round(values.numbers * scale, 9), values.unreadable | unscaled, own


def _daily(
    names: Indices, times: Times, values: Floats, rows: Indices, quantity: str
) -> pd.DataFrame:
    """Each day's median, which a spike does not move and in which the tide nearly cancels.

    Implausible values, and a second value for one time, keep rows of their own, so that
    validation sees them.
    """
    name = _FIELDS[quantity]
    low, high = PIEZOMETER_RANGES[name]
    cells = pd.DataFrame({"piezometer": names, "date": times, name: values, "row": rows + 1})
    keys: list[Any] = [names, times.astype("datetime64[D]").view(np.int64)]
    keys.append((values < low) | (values > high))
    if not (times[1:] > times[:-1]).all():
        keys.append(cells.groupby(["piezometer", "date"], sort=False).cumcount())
    daily = cells.groupby(keys, sort=False).agg(
        piezometer=("piezometer", "first"),
        date=("date", "min"),
        value=(name, "median"),
        readings=(name, "size"),
        row=("row", "min"),
    )
    return daily.rename(columns={"value": name}).reset_index(drop=True)


def _first_of_each(cells: Mask, codes: Any, names: Indices) -> Mask:
    """A broken channel writes one word on every row, and one reject says that."""
    at = np.flatnonzero(cells)
    if not len(at):
        return cells
    pairs = pd.DataFrame({"name": names.ravel()[at], "word": codes.ravel()[at]})
    first = cells.copy()
    first.ravel()[at[pairs.duplicated().to_numpy()]] = False
    return first
