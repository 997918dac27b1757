"""Validate: run the Great Expectations suite, and set the failing rows aside."""

import json
import logging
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
from settlewatch.language import speaking, tr
from tasks.ingest import Ingested
from tasks.plate_names import PlateNames, join_names
from tasks.step import log_counts, step

_REJECT_COLUMNS = ["file", "sheet", "row", "plate", "check", "reason", "date"]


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
    rejects = [pd.DataFrame(ingested.rejects, columns=_REJECT_COLUMNS)]
    with speaking(project.settings.language):
        for check, column, positions_failed in _failures(results):
            fresh = positions_failed[~failed[positions_failed]]
            failed[fresh] = True
            rejects.append(_rejects(rows.iloc[fresh], check, column))
        astray = ~failed & _astray_loads(rows, project.settings, plates)
        rejects.append(_rejects(rows[astray], "unknown_gauge", "plate"))
    all_rejects = pd.concat(rejects, ignore_index=True).astype({"date": "datetime64[us]"})
    log_counts(rows=len(rows), rejected=(failed | astray).sum())
    return Validated(
        ingested,
        names,
        _only(rows, ~(failed | astray)),
        positions,
        all_rejects.sort_values(["file", "row"], na_position="first", kind="stable"),
        json.dumps(results, indent=1, ensure_ascii=False).encode(),
    )


def _only(rows: pd.DataFrame, wanted: np.ndarray) -> pd.DataFrame:
    """Without a copy where all are wanted, since a large site's rows take hundreds of MB."""
    return (rows if wanted.all() else rows[wanted]).reset_index(drop=True)


def _run_suite(rows: pd.DataFrame, plates: list[tuple[str, ...]], today: date) -> dict[str, Any]:
    # Great Expectations takes seconds to import, and worker processes never need it.
    import great_expectations as gx
    from great_expectations.data_context.types.base import ProgressBarsConfig

    from schemas.suites import AGE, RANGES, readings_suite

    known = _claimed(rows, plates)
    frame = rows[["date", *RANGES]].assign(plate=rows["key"].astype("str").where(is_reading(rows)))
    frame[AGE] = to_day(today) - np.floor(to_days(frame["date"]))
    # This logger sets itself to INFO, and would tell the engineer about a temporary folder.
    logging.getLogger(ProgressBarsConfig.__module__).setLevel(logging.WARNING)
    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    asset = context.data_sources.add_pandas("surveys").add_dataframe_asset("readings")
    batch = asset.add_batch_definition_whole_dataframe("all").get_batch({"dataframe": frame})
    result_format = {"result_format": "COMPLETE", "return_unexpected_index_query": False}
    result = batch.validate(readings_suite(known, today), result_format=result_format)
    # Great Expectations keeps its last context for good, and through this source every row.
    context.data_sources.delete("surveys")
    return dict(result.to_json_dict())


def _claimed(rows: pd.DataFrame, groups: list[tuple[str, ...]]) -> set[str]:
    return set(chain(*matching_keys(rows["key"].cat.categories, groups))) - {""}


def _failures(results: dict[str, Any]) -> list[tuple[str, str, np.ndarray]]:
    """(check, column, rows) for each failed rule. The long lists are taken out of `results`."""
    failures = []
    for entry in results["results"]:
        config, result = entry["expectation_config"], entry["result"]
        check, positions = config["meta"]["check"], result.pop("unexpected_index_list", None)
        result.pop("unexpected_list", None)
        if entry["success"] or check == "duplicate":
            continue
        if not positions:
            # The readers promise these columns and types, so no file can be at fault.
            raise RuntimeError(f"The {check} expectation failed as a whole: {entry}")
        column = "date" if check in ("future", "too_old") else config["kwargs"]["column"]
        failures.append((check, column, np.array(positions, dtype=int)))
    return sorted(failures, key=lambda failure: (failure[0] != "unknown_plate", failure[:2]))


def _astray_loads(
    rows: pd.DataFrame, settings: ProjectSettings, plates: list[tuple[str, ...]]
) -> np.ndarray:
    """Load rows that no zone claims. A project's only zone claims them all."""
    if len(settings.zones) == 1:
        return np.zeros(len(rows), dtype=bool)
    claimed = _claimed(rows, [*plates, *((zone.name, *zone.gauges) for zone in settings.zones)])
    return (~is_reading(rows) & ~rows["key"].isin(claimed)).to_numpy()


def _rejects(rows: pd.DataFrame, check: str, column: str) -> pd.DataFrame:
    reasons = [_reason(check, column, value) for value in rows[column]]
    return rows.assign(check=check, reason=reasons)[_REJECT_COLUMNS]


def _reason(check: str, column: str, value: Any) -> str:
    if check == "future":
        return tr(
            "The date {date} is in the future. Correct it, or set date_order.", date=value.date()
        )
    if check == "too_old":
        return tr("The date {date} is too long ago to be right. Correct it.", date=value.date())
    if check == "range":
        return tr(
            "{column} = {value:g} is outside the plausible range. Correct it, check the unit, or "
            "leave the cell blank if this is a code for no reading.",
            column=column,
            value=value,
        )
    if check == "unknown_plate":
        return tr(
            'Unknown plate "{plate}": it is in no zone. Correct the name, or add it to a '
            "zone's plates in project.toml.",
            plate=value,
        )
    if check == "unknown_gauge":
        return tr(
            'The load record "{name}" belongs to no zone. Add it to a zone\'s gauges, or set '
            "zone under [[sources]] in project.toml.",
            name=value,
        )
    return tr("The row has no date. Add one.")
