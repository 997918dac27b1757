"""From one table's cells to a row for each plate and time."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from settlewatch.days import Floats
from settlewatch.errors import SurveyError
from settlewatch.language import tr
from settlewatch.surveys.advice import Advice
from settlewatch.surveys.headings import LOADS, READINGS
from settlewatch.surveys.source import NotPlateData, Source
from settlewatch.surveys.survey import COLUMNS, Listed, Reject, Unread
from settlewatch.surveys.tables import events as logs
from settlewatch.surveys.tables.blocks import Block
from settlewatch.surveys.tables.cross_checks import checked
from settlewatch.surveys.tables.faults import faulty_rows
from settlewatch.surveys.tables.grid import Codes, Grid, Indices, Kind, Mask
from settlewatch.surveys.tables.heights import with_fill_height
from settlewatch.surveys.tables.histories import doubt_changes, unsurveyed
from settlewatch.surveys.tables.implied import not_a_length
from settlewatch.surveys.tables.keys import cell_plates, cell_times
from settlewatch.surveys.tables.layout import Layout
from settlewatch.surveys.tables.listing import blank_plates
from settlewatch.surveys.tables.measures import Measurer
from settlewatch.surveys.tables.quantities import Series, find_series
from settlewatch.surveys.tables.rejects import Rejects
from settlewatch.surveys.tables.title import claim_in
from settlewatch.surveys.tables.unread import unread_columns

_FIELDS = {
    "settlement": "settlement_mm",
    "level": "level_m",
    "fill": "fill_m",
    "ground": "ground_m",
    "vacuum": "vacuum_kpa",
    "x": "x_m",
    "y": "y_m",
}


@dataclass(frozen=True)
class Export:
    """What a known program's files always are."""

    date_order: str | None = None
    down_positive: bool = False
    status_events: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Part:
    """One table's readings, in COLUMNS."""

    readings: pd.DataFrame
    ranks: Indices  # of each reading: the lower, the more direct a record of settlement
    rejects: list[Reject]
    sheet: str
    doubt: SurveyError | None
    listed: list[Listed]  # the plates that it gives no reading for
    unread: list[Unread]


@dataclass(frozen=True)
class _Cells:
    """Rows by series."""

    numbers: dict[str, Floats]
    codes: Codes  # of the reading, or else of the load
    unreadable: Mask

    def any_of(self, *roles: str) -> Mask:
        return np.asarray(np.any([~np.isnan(self.numbers[role]) for role in roles], axis=0))


def melt(grid: Grid, block: Block, layout: Layout, source: Source, export: Export) -> Part:
    """Read the block's rows in this layout."""
    rows, layout = block.rows, with_fill_height(grid, block, layout, source)
    series, passed_over = find_series(layout, block.title, source)
    times = cell_times(grid, block, layout, series, source, export.date_order)
    names, plates = cell_plates(grid, block, layout, series, times, source)
    measurer = Measurer(grid, rows, layout, block.title, source)
    series = checked(measurer, series, plates[:, 0])
    cells = _cells(measurer, series)
    read, loaded = cells.any_of("settlement", "level"), cells.any_of(*LOADS)
    positions = not any(one.columns.keys() & {*READINGS, *LOADS} for one in series)
    taken = cells.any_of("x") & cells.any_of("y") if positions else read | loaded
    nameless = (np.array(names) == "")[plates] & (read | positions)
    undated = np.isnat(times) & (not positions)
    if not layout.timed and "plate" not in layout.keys and read.sum(axis=0).max() > 1:
        raise _no_keys(layout, source)
    if measurer.other_units and not taken.any():
        raise not_a_length(next(iter(measurer.other_units)), source)
    faults = faulty_rows(grid, block, rows, series, plates[:, 0])
    faulty = np.isin(np.arange(len(rows)), list(faults))[:, None]
    rejects = Rejects(grid, block, layout, source, names, plates)
    rejects.of_rows({i: reason for i, reason in faults.items() if taken[i].any()})
    rejects.of_keys(taken & ~faulty & undated, taken & ~faulty & nameless & ~undated)
    rejects.of_cells(cells.unreadable & ~faulty & ~undated, cells.codes)
    rejects.of_errors(series, undated)
    rejects.of_mistyped_loads(series, taken & ~faulty)
    rejects.of_columns(passed_over)
    rejects.of_unread_loads()
    taken &= ~(faulty | undated | nameless)
    settled_mm = np.where(taken, cells.numbers["settlement"], np.nan)
    by_formula = unsurveyed(measurer, series, settled_mm, plates, times)
    rejects.of_unsurveyed(by_formula)
    taken &= ~by_formula
    doubt_changes(measurer, series, np.where(taken, settled_mm, np.nan), plates, times)
    events = logs.logged_events(grid, rows, series, export.status_events).ravel()
    events = logs.carried_forward(events, (read & taken).ravel(), plates.ravel(), times.ravel())
    at = np.flatnonzero(taken)
    columns: dict[str, Any] = {
        name: cells.numbers[role].ravel()[at] for role, name in _FIELDS.items()
    }
    sign = source.options.sign
    if sign == "down_negative" and not export.down_positive:
        columns["settlement_mm"] = 0.0 - columns["settlement_mm"]
    ranks = np.array([_rank(one, block, source) for one in series], np.intp)
    columns |= {
        "plate": _strings(names, plates.ravel()[at]),
        "date": times.ravel()[at],
        "sign_known": np.full(len(at), bool(sign or export.down_positive)),
        "event": _strings(list(logs.NAMES), events[at]),
        "value_read": pd.array(grid.texts.take(cells.codes.ravel()[at]), dtype="str"),
        "sheet": _strings([source.sheet], np.zeros(len(at), np.intp)),
        "row": rows[at // len(series)].astype(np.int64) + 1,
    }
    frame = pd.DataFrame({name: columns[name] for name in COLUMNS}, copy=False)
    gauged = cells.any_of("vacuum")
    unread = unread_columns(grid, rows, layout, series, passed_over, source)
    for unit, its_rows in measurer.other_units.items():
        gauged[its_rows] = True
        reason = tr("Rows in this unit are not lengths, and so are not settlement.")
        unread.append(Unread(source.sheet, f"{layout.keys['unit'].heading.text}: {unit}", reason))
    listed = blank_plates(layout, series, names, plates, times, read & taken, gauged, source)
    ranks = ranks[at % len(series)]
    return Part(frame, ranks, rejects.in_order(), source.sheet, measurer.doubt, listed, unread)


def _no_keys(layout: Layout, source: Source) -> SurveyError:
    unknown = [c for c in layout.values if c.role in (None, "other", "number", "serial", "remark")]
    meant = [
        {c.heading.text: "date" if c.holds == Kind.DATE else "plate"}
        for c in unknown
        if c.heading.text and c.holds != Kind.BLANK and not c.date
    ]
    cause = tr("no column names the rows' plates or gives their dates. Add one.")
    return source.error(cause, Advice("headers", *meant[:3]), NotPlateData)


def _strings(texts: list[str], which: Any) -> Any:
    return pd.array(pa.array(texts, pa.large_string()).take(which), dtype="str")


def _rank(series: Series, block: Block, source: Source) -> int:
    """By the kind of reading, then by how plainly the table says that it is cumulative."""
    reading = series.reading or "settlement"
    if series.assumed:
        claims = [*block.title.claims, claim_in(source.sheet)]
        stated = any(claim and claim.firm for claim in claims)
        plainness = 0 if stated else 1 if any(claims) else 2
    else:
        total = (
            reading in series.columns and "cumulative" in series.columns[reading].heading.meanings
        )
        plainness = 0 if total else 1
    return 3 * READINGS.index(reading) + plainness


def _cells(measurer: Measurer, series: list[Series]) -> _Cells:
    grid, rows = measurer.grid, measurer.rows
    shape = len(rows), len(series)
    numbers = {role: np.full(shape, np.nan) for role in (*_FIELDS, "rod_top", "rod_length")}
    codes, unreadable = np.zeros(shape, np.int32), np.zeros(shape, bool)
    main = [one.reading or next((r for r in LOADS if r in one.columns), "") for one in series]
    for role, into in numbers.items():
        at = [i for i, one in enumerate(series) if role in one.columns]
        at = [i for i in at if role not in READINGS or role == main[i]]
        if not at:
            continue
        into[:, at], bad = measurer.read(role, [series[i].columns[role] for i in at])
        for k, i in enumerate(at):
            if role == main[i]:
                codes[:, i] = grid.codes[rows, series[i].columns[role].index]
                unreadable[:, i] = bad[:, k]
    for i, one in enumerate(series):
        if one.reading == "rod_top":
            # A length is often written only when it changes; then the steps are cleaning's.
            top_m, length_m = numbers["rod_top"][:, i], numbers["rod_length"][:, i]
            whole = not (np.isnan(length_m) & ~np.isnan(top_m)).any()
            numbers["level"][:, i] = np.round(top_m - length_m, 9) if whole else top_m
    # Gauges show suction with either sign.
    vacuum_kpa = numbers["vacuum"]
    vacuum_kpa[:, np.nansum(vacuum_kpa, axis=0) < 0] *= -1
    vacuum_kpa += 0.0
    return _Cells(numbers, codes, unreadable)
