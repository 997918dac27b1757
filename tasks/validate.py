"""Validate: run the Great Expectations suites, and set the failing rows aside."""

import json
from dataclasses import dataclass
from datetime import date
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from config.patterns import matching_keys
from config.project import Project, ProjectSettings
from settlewatch.assemble import LOADS, is_reading, without_repeats
from settlewatch.days import to_day, to_days
from settlewatch.language import speaking
from tasks.expectations import REJECT_COLUMNS, failures, rejects_of, run_suite
from tasks.ingest import Ingested
from tasks.piezometers import CheckedPiezometers, check_piezometers
from tasks.plate_names import PlateNames, join_names
from tasks.step import log_counts, step


@dataclass(frozen=True)
class Validated:
    """The rows that passed, and everything that was rejected so far.

    Attributes:
        positions: `x_m` and `y_m`, with `key` and `date` (NaT from a plain list of positions).
        expectations: The validation result, as JSON.
    """

    ingested: Ingested
    names: PlateNames
    rows: pd.DataFrame
    positions: pd.DataFrame
    rejects: pd.DataFrame
    expectations: bytes
    piezometers: CheckedPiezometers

    def rejects_on(self, night: date, today: date) -> pd.DataFrame:
        """The rejects that a night knows of: not those of rows read after it."""
        days = self.rejects["date"].dt.normalize()
        later = days.between(pd.Timestamp(night), pd.Timestamp(today), inclusive="right")
        return pd.DataFrame(self.rejects[~later])


@step("validate", large=True)
def validate(ingested: Ingested, project: Project, today: date) -> Validated:
    """Check every row. Conflicting duplicates fail, but go on: cleaning chooses between them."""
    rows, names = join_names(ingested.rows, project.settings)
    rows = without_repeats(rows)
    placed = rows["x_m"].notna() & rows["y_m"].notna()
    positions = rows.loc[placed, ["key", "date", "x_m", "y_m"]]
    rows = _only(rows, (is_reading(rows) | rows[LOADS].notna().any(axis=1)).to_numpy())
    plates = [names.plates_of(zone) for zone in project.settings.zones]
    results = _run_suite(rows, plates, today)
    failed = np.zeros(len(rows), dtype=bool)
    rejects = [pd.DataFrame(ingested.rejects, columns=REJECT_COLUMNS)]
    with speaking(project.settings.language):
        for check, column, positions_failed in failures(results):
            fresh = positions_failed[~failed[positions_failed]]
            failed[fresh] = True
            rejects.append(rejects_of(rows.iloc[fresh], check, column))
        astray = ~failed & _astray_loads(rows, project.settings, plates)
        rejects.append(rejects_of(rows[astray], "unknown_gauge", "plate"))
        piezometers = check_piezometers(ingested.piezometers, project.settings, today)
    all_rejects = pd.concat([*rejects, *piezometers.rejects], ignore_index=True)
    all_rejects = all_rejects.astype({"date": "datetime64[us]"})
    all_rejects["of_piezometer"] = all_rejects["of_piezometer"].eq(True)
    log_counts(rows=len(rows), rejected=(failed | astray).sum())
    return Validated(
        ingested,
        names,
        _only(rows, ~(failed | astray)),
        positions,
        all_rejects.sort_values(["file", "row"], na_position="first", kind="stable"),
        json.dumps(results, indent=1, ensure_ascii=False).encode(),
        piezometers,
    )


def _only(rows: pd.DataFrame, wanted: np.ndarray) -> pd.DataFrame:
    """Without a copy where all are wanted, since a large site's rows take hundreds of MB."""
    return (rows if wanted.all() else rows[wanted]).reset_index(drop=True)


def _run_suite(rows: pd.DataFrame, plates: list[tuple[str, ...]], today: date) -> dict[str, Any]:
    from schemas.suites import AGE, RANGES, readings_suite  # late, as in `run_suite`

    frame = rows[["date", *RANGES]].assign(plate=rows["key"].astype("str").where(is_reading(rows)))
    frame[AGE] = to_day(today) - np.floor(to_days(frame["date"]))
    return run_suite(frame, readings_suite(_claimed(rows, plates), today))


def _claimed(rows: pd.DataFrame, groups: list[tuple[str, ...]]) -> set[str]:
    return set(chain(*matching_keys(rows["key"].cat.categories, groups))) - {""}


def _astray_loads(
    rows: pd.DataFrame, settings: ProjectSettings, plates: list[tuple[str, ...]]
) -> np.ndarray:
    """Load rows that no zone claims. A project's only zone claims them all."""
    if len(settings.zones) == 1:
        return np.zeros(len(rows), dtype=bool)
    claimed = _claimed(rows, [*plates, *((zone.name, *zone.gauges) for zone in settings.zones)])
    return (~is_reading(rows) & ~rows["key"].isin(claimed)).to_numpy()
