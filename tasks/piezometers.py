"""Validate the piezometers' daily values, and sort them into zones."""

import json
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import pandas as pd

from config.patterns import is_pattern, matching_keys, plate_matches
from config.project import ProjectSettings
from settlewatch.days import to_day, to_days
from settlewatch.names import name_key, natural_order
from settlewatch.piezometers.pressure import WATER_KN_M3
from settlewatch.piezometers.settings import Piezometer
from settlewatch.surveys.survey import PIEZOMETER_RANGES
from tasks.expectations import failures, rejects_of, run_suite
from tasks.piezometer_names import claimed_patterns, uses_piezometers
from tasks.plate_names import PlateNames


@dataclass(frozen=True)
class CheckedPiezometers:
    """The daily values that passed, in time order, with their `key`, `quantity` and `kpa`.

    Attributes:
        expectations: The validation result, as JSON. Empty for a project with no piezometers.
    """

    rows: pd.DataFrame
    rejects: list[pd.DataFrame] = field(default_factory=list)
    expectations: bytes = b""


def check_piezometers(
    read: pd.DataFrame, settings: ProjectSettings, today: date
) -> CheckedPiezometers:
    """Run the piezometers' own suite, and set the failing rows aside."""
    if not uses_piezometers(settings):
        return CheckedPiezometers(read)
    from schemas.suites import AGE, piezometers_suite  # late, as in `run_suite`

    rows = _with_comparisons(read)
    frame = rows[["date", *PIEZOMETER_RANGES, "spread_kpa", "first_quantity"]].assign(
        piezometer=rows["key"], **{AGE: to_day(today) - np.floor(to_days(rows["date"]))}
    )
    (known,) = matching_keys(rows["key"].unique(), [claimed_patterns(settings)])
    results = run_suite(frame, piezometers_suite(known, today))
    failed, rejects = np.zeros(len(rows), dtype=bool), []
    for check, column, positions in failures(results):
        fresh = rows.iloc[positions[~failed[positions]]]
        failed[positions] = True
        if check == "unknown_piezometer":  # or a logger would raise a new alert every day
            fresh = fresh.drop_duplicates(["file", "key"])
        rejects.append(rejects_of(fresh.assign(plate=fresh["piezometer"]), check, column))
    report = json.dumps(results, indent=1, ensure_ascii=False).encode()
    return CheckedPiezometers(rows[~failed], rejects, report)


def _with_comparisons(read: pd.DataFrame) -> pd.DataFrame:
    """Add what the suite needs to know of each row's fellows, none of which is dated after it."""
    rows = read.sort_values("date", kind="stable", ignore_index=True)
    values = rows[list(PIEZOMETER_RANGES)]
    low, high = np.array(list(PIEZOMETER_RANGES.values())).T
    plausible = ((values >= low) & (values <= high)).any(axis=1)
    rows["key"] = rows["piezometer"].map(name_key).astype("str")
    rows["quantity"] = values.columns[values.notna().to_numpy().argmax(axis=1)]
    rows["kpa"] = values.sum(axis=1) * np.where(rows["water_level_m"].notna(), WATER_KN_M3, 1)
    sound = rows[plausible]
    # A day that one file holds in part and another in full is no conflict.
    alike = sound.groupby(["key", "quantity", "date", "readings"])["kpa"]
    rows["spread_kpa"] = alike.transform("max") - alike.transform("min")
    same = sound["quantity"] == sound.groupby("key")["quantity"].transform("first")
    rows["first_quantity"] = same.reindex(rows.index, fill_value=True)
    return rows


def zone_piezometers(
    settings: ProjectSettings, rows: pd.DataFrame, plates: PlateNames
) -> list[tuple[Piezometer, ...]]:
    """Each zone's piezometers, by name. A standpipe only corrects the others."""
    if not uses_piezometers(settings):
        return [()] * len(settings.zones)
    given = [name for zone in settings.zones for name in zone.piezometers]
    given += [entry.name for entry in settings.piezometers]
    standpipes = [entry.standpipe for entry in settings.piezometers if entry.standpipe]
    named = {name_key(name): name for name in (*given, *standpipes) if not is_pattern(name)}
    found = {
        key: Piezometer(settings.piezometer_settings(name), np.empty(0), np.empty(0), expected=True)
        for key, name in named.items()
    }
    for key, own in rows.groupby("key"):
        name = named.get(str(key), own["piezometer"].iloc[0])
        daily = _daily_kpa(own)
        found[str(key)] = Piezometer(
            settings.piezometer_settings(name),
            to_days(daily.index),
            np.asarray(daily, dtype=np.float64),
            own["quantity"].iloc[0],
            expected=key in named,
        )

    def linked(piezometer: Piezometer) -> Piezometer:
        own = piezometer.settings
        own = own.model_copy(update={"plate": own.plate and plates.name_of(own.plate)})
        return replace(piezometer, settings=own, standpipe=found.get(name_key(own.standpipe or "")))

    tips = sorted((k for k in found if not plate_matches(k, tuple(standpipes))), key=natural_order)
    keys = matching_keys(tips, [zone.piezometers for zone in settings.zones])
    return [tuple(linked(found[key]) for key in own) for own in keys]


def _daily_kpa(rows: pd.DataFrame) -> "pd.Series[float]":
    """Where files overlap, the one with the most readings on a day gives its value."""
    days = rows["date"].dt.normalize()
    fullest = rows["readings"] == rows.groupby(days)["readings"].transform("max")
    return rows.loc[fullest, "kpa"].groupby(days).median()
