"""From rows of readings to plates. Rows are in `surveys.survey.COLUMNS`, plus `file`."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from settlewatch.cleaning.plates import RawPlate
from settlewatch.days import to_days
from settlewatch.loading.history import NO_LOAD, LoadReadings
from settlewatch.names import name_key, natural_order
from settlewatch.surveys.survey import EVENTS
from settlewatch.zone import SurveyedPlate

LOADS = ["fill_m", "ground_m", "vacuum_kpa"]
Positions = NDArray[np.intp]


def is_reading(rows: pd.DataFrame) -> "pd.Series[bool]":
    """Whether each row holds a plate reading, and not only a load or a position."""
    return rows["settlement_mm"].notna() | rows["level_m"].notna()


def with_keys(rows: pd.DataFrame) -> pd.DataFrame:
    """Add `key`, a category that every spelling of a plate's name shares."""
    codes, names = pd.factorize(rows["plate"])
    keys = pd.Categorical([name_key(name) for name in names])
    return rows.assign(key=keys.take(codes))


def without_repeats(rows: pd.DataFrame) -> pd.DataFrame:
    """Count once a reading that stands in several files, keeping what each says of the load."""
    alike = rows.duplicated(["key", "date"], keep=False)
    if not alike.any():
        return rows
    suspects = rows[alike].assign(event=lambda r: r["event"].mask(r["event"] == ""))
    # To a micron, which a change of units does not disturb.
    values = [suspects["settlement_mm"].round(3), suspects["level_m"].round(6)]
    groups = suspects.groupby([suspects["key"], suspects["date"], *values], dropna=False)
    extras = groups[[*LOADS, "x_m", "y_m", "event"]].transform("first").fillna({"event": ""})
    # Two gauges may share a name, or have none, so load rows are left for the median.
    repeated = (groups.cumcount() > 0) & is_reading(suspects)
    rows = rows.copy()
    rows.loc[extras.index[is_reading(suspects)], extras.columns] = extras
    return rows.drop(suspects.index[repeated])


def surveyed_plates(rows: pd.DataFrame) -> dict[str, SurveyedPlate]:
    """Each plate by key. Its readings keep their labels in `rows`, as `row_id`."""
    days, reading = to_days(rows["date"]), is_reading(rows).to_numpy()
    settlement_mm, level_m = rows["settlement_mm"].to_numpy(), rows["level_m"].to_numpy()
    sign_known, source = rows["sign_known"].to_numpy(), pd.factorize(rows["file"], sort=True)[0]
    # Shared strings, so that four million events cost four million pointers.
    event = np.array([*EVENTS, ""], dtype=object)[
        pd.Index(EVENTS).get_indexer(pd.Index(rows["event"]))
    ]
    spelling, names = pd.factorize(rows["plate"])
    longest = int(rows["key"].value_counts().max()) if len(rows) else 0
    loads = [_picker(rows[name].to_numpy(), longest) for name in LOADS]
    columns = [
        _picker(c, longest)
        for c in (days, settlement_mm, level_m, sign_known, source, event, rows.index.to_numpy())
    ]
    has_load = rows[LOADS].notna().any(axis=1).to_numpy()
    plates = {}
    for key, positions in _by_key(rows, days):
        at, at_load = positions[reading[positions]], positions[has_load[positions]]
        if not len(at):
            continue
        spellings = _spellings(days[at], spelling[at], names)
        raw = RawPlate(spellings[-1][1], *(column(at) for column in columns))
        load = _load_readings(days[at_load], [column(at_load) for column in loads])
        plates[key] = SurveyedPlate(raw, load, spellings=spellings)
    return dict(sorted(plates.items(), key=lambda item: natural_order(item[0])))


def zone_load(rows: pd.DataFrame) -> LoadReadings:
    """A zone's load from its gauges: the median of each day, which one leaking gauge leaves."""
    if rows.empty:
        return NO_LOAD
    daily = rows.groupby(rows["date"].dt.normalize())[LOADS].median()
    return LoadReadings(to_days(daily.index), *(daily[name].to_numpy() for name in LOADS))


def _picker(column: NDArray[Any], longest: int) -> Callable[[Positions], NDArray[Any]]:
    """Most columns hold one value throughout, and then all plates share one short array."""
    head = column[:longest].copy()
    if not (np.isnan(column) if column.dtype == float else column == head[:1]).all():
        return column.take
    head.flags.writeable = False
    return lambda at: head[: len(at)]


def _by_key(rows: pd.DataFrame, days: NDArray[np.float64]) -> Iterator[tuple[str, Positions]]:
    codes, keys = rows["key"].cat.codes.to_numpy(), rows["key"].cat.categories
    order = np.lexsort((days, codes))
    for positions in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1):
        if len(positions):
            yield keys[codes[positions[0]]], positions


def _spellings(
    days: NDArray[np.float64], spelling: Positions, names: pd.Index
) -> tuple[tuple[float, str], ...]:
    """The first spelling stands until one in capitals comes."""
    chosen = [(float(days[0]), str(names[spelling[0]]))]
    for i in np.sort(np.unique(spelling, return_index=True)[1])[1:]:
        if (name := str(names[spelling[i]])).isupper():
            chosen.append((float(days[i]), name))
    return tuple(chosen)


def _load_readings(days: NDArray[np.float64], columns: list[NDArray[np.float64]]) -> LoadReadings:
    if not len(days):
        return NO_LOAD
    times, which = np.unique(days, return_inverse=True)
    if len(times) == len(days):
        return LoadReadings(days, *columns)
    merged = [np.full(len(times), np.nan) for _ in columns]
    for into, column in zip(merged, columns, strict=True):
        known = ~np.isnan(column)
        into[which[known]] = column[known]
    return LoadReadings(times, *merged)
