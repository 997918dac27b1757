"""Rows for the tables `piezometers` and `pore_pressures`."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
import pyarrow as pa

from settlewatch.days import to_date
from settlewatch.names import name_key
from settlewatch.verdict import Assessment

Row = dict[str, Any]


def piezometer_rows(assessment: Assessment) -> list[Row]:
    """Each piezometer on the night."""
    return [
        {
            "piezometer": tip.name,
            "excess_kpa": tip.excess_kpa,
            "consolidation_pct": tip.consolidation_pct,
            "load_kpa": tip.load_kpa,
            "depth_m": tip.depth_m,
            "plate": tip.piezometer.settings.plate,
            "data_date": to_date(tip.piezometer.days[-1]) if len(tip.piezometer.days) else None,
            "status": tip.fault.kind if tip.fault else "ok",
            "reason": tip.fault.cause if tip.fault else None,
        }
        for tip in assessment.pore_pressures.tips
    ]


def pore_pressure_series(assessment: Assessment) -> Iterator[Row]:
    """Each piezometer's daily values up to the night."""
    for tip in assessment.pore_pressures.tips:
        days = tip.piezometer.days
        series = {"piezometer": tip.name, "days": days, "load_kpa": tip.loading.total_kpa(days)}
        series["read_kpa"] = tip.piezometer.kpa
        yield series if tip.excess is None else series | {"excess_kpa": tip.excess}


def with_sources(table: pa.Table, rows: pd.DataFrame) -> pa.Table:
    """Fill in the file and row of each daily value, from the validated rows."""
    if not len(table):
        return table
    daily = rows.assign(date=rows["date"].dt.normalize())
    fullest = daily.sort_values("readings", ascending=False, kind="stable")
    sources = fullest.drop_duplicates(["key", "date"])[["key", "date", "file", "sheet", "row"]]
    own = table.drop_columns(["file", "sheet", "row"]).to_pandas()
    joined = own.assign(key=own["piezometer"].map(name_key)).merge(sources, on=["key", "date"])
    filled = pa.Table.from_pandas(joined.replace({"sheet": {"": None}}), preserve_index=False)
    return filled.select(table.column_names).cast(table.schema)
