"""Run a Great Expectations suite on a table, and say which rows failed."""

import logging
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from settlewatch.language import tr

if TYPE_CHECKING:
    from great_expectations import ExpectationSuite

REJECT_COLUMNS = ["file", "sheet", "row", "plate", "check", "reason", "date", "of_piezometer"]


def run_suite(frame: pd.DataFrame, suite: "ExpectationSuite") -> dict[str, Any]:
    """The validation result, with every failing row."""
    # Great Expectations takes seconds to import, and worker processes never need it.
    import great_expectations as gx
    from great_expectations.data_context.types.base import ProgressBarsConfig

    # This logger sets itself to INFO, and would tell the engineer about a temporary folder.
    logging.getLogger(ProgressBarsConfig.__module__).setLevel(logging.WARNING)
    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    asset = context.data_sources.add_pandas("surveys").add_dataframe_asset(suite.name)
    batch = asset.add_batch_definition_whole_dataframe("all").get_batch({"dataframe": frame})
    result_format = {"result_format": "COMPLETE", "return_unexpected_index_query": False}
    result = batch.validate(suite, result_format=result_format)
    # Great Expectations keeps its last context for good, and through this source every row.
    context.data_sources.delete("surveys")
    return dict(result.to_json_dict())


def failures(results: dict[str, Any]) -> list[tuple[str, str, np.ndarray]]:
    """(check, column, rows) for each failed rule. The long lists are taken out of `results`."""
    found = []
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
        found.append((check, column, np.array(positions, dtype=int)))
    return sorted(found, key=lambda failure: (not failure[0].startswith("unknown"), failure[:2]))


def rejects_of(rows: pd.DataFrame, check: str, column: str) -> pd.DataFrame:
    """These rows as rejects, for the value in their `column`."""
    reasons = [_reason(check, column, value) for value in rows[column]]
    return rows.assign(check=check, reason=reasons, of_piezometer="piezometer" in rows)[
        REJECT_COLUMNS
    ]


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
    if check == "unknown_piezometer":
        return tr(
            'Unknown piezometer "{name}": it is in no zone, and none of its readings is used. '
            "Correct the name, or add it to a zone's piezometers in project.toml.",
            name=value,
        )
    if check == "conflict":
        return tr(
            "This piezometer has readings for one time that differ by {gap:.0f} kPa. Remove the "
            "wrong one, or give each tip a name of its own.",
            gap=value,
        )
    if check == "quantity":
        return tr(
            "This piezometer's first reading is of another quantity. Give its pressure, its water "
            "level or its excess pressure throughout."
        )
    return tr("The row has no date. Add one.")
