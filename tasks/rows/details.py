"""Rows for the tables that describe only the latest night."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from schemas.tables import TABLES
from settlewatch.curves import plate_curves
from settlewatch.days import Floats, to_date, to_day
from settlewatch.trials import horizon_rows, trial_rows
from settlewatch.verdict import Assessment
from settlewatch.verdict.extras import service_curves
from tasks.rows.piezometers import pore_pressure_series

Row = dict[str, Any]


def detail_tables(assessments: Sequence[Assessment]) -> dict[str, pa.Table]:
    """`plates` (without positions), `lifts`, `findings`, `loads` and the curves."""
    by_rows = {"plates": _plates, "lifts": _lifts, "findings": _findings}
    by_rows |= {"horizons": _horizons, "trials": _trials}
    by_series = {"loads": _loads, "curves": _curves, "service_curves": _service_curves}
    by_series |= {"pore_pressures": pore_pressure_series}
    tables = {}
    for name, source in (by_rows | by_series).items():
        items = [item | {"zone": a.zone.name} for a in assessments for item in source(a)]
        schema = TABLES[name].schema
        tables[name] = (
            pa.Table.from_pylist(items, schema) if name in by_rows else stacked(items, schema)
        )
    return tables


def stacked(series: Sequence[Row], schema: pa.Schema) -> pa.Table:
    """A table from series that have `days`, an array for each number, and labels."""
    if not series:
        return schema.empty_table()
    lengths = [len(item["days"]) for item in series]
    owner = np.repeat(np.arange(len(series)), lengths)

    def numbers(name: str) -> Floats:
        parts = zip(series, lengths, strict=True)
        return np.concatenate(
            [item[name] if name in item else np.full(n, np.nan) for item, n in parts]
        )

    def column(field: pa.Field) -> pa.Array:
        if field.name == "date":
            seconds = np.rint(numbers("days") * 86_400).astype("int64")
            return pa.array(seconds * 1_000_000, field.type)
        if field.type == pa.float64():
            return pa.array(numbers(field.name), from_pandas=True)
        return pa.array([item.get(field.name) for item in series], field.type).take(owner)

    return pa.table([column(field) for field in schema], schema=schema)


def _plates(assessment: Assessment) -> Iterator[Row]:
    for plate in assessment.analysis.cleaned.plates:
        start_day, end_day = plate.load.start_day, plate.load.end_day
        yield {
            "plate": plate.name,
            "retired": plate.retired,
            "noise_mm": plate.clean.noise_mm,
            "load_state": plate.load.state,
            "constant_load_start": None if start_day is None else to_date(start_day),
            "constant_load_end": None if end_day is None else to_date(end_day),
        }


def _lifts(assessment: Assessment) -> Iterator[Row]:
    for plate in assessment.analysis.cleaned.plates:
        for lift in plate.load.lifts:
            dates = {"start": to_date(lift.start_day), "end": to_date(lift.end_day)}
            yield {"plate": plate.name, "load_kpa": lift.load_kpa, **dates}


def _findings(assessment: Assessment) -> Iterator[Row]:
    for finding in assessment.analysis.cleaned.findings:
        yield vars(finding) | {"plate": finding.plate or None, "date": to_date(finding.day)}


def _horizons(assessment: Assessment) -> Iterator[Row]:
    for plate, fits in assessment.analysis.by_plate():
        for row in horizon_rows(fits, assessment.zone.criteria.horizons_days):
            yield row | {"plate": plate.name}


def _trials(assessment: Assessment) -> Iterator[Row]:
    for standing in assessment.standings:
        yield from (row | {"plate": standing.plate.name} for row in trial_rows(standing.plate))


def _loads(assessment: Assessment) -> Iterator[Row]:
    tomorrow = to_day(assessment.night) + 1
    yield vars(assessment.zone.load.before(tomorrow))
    for plate in assessment.zone.plates:
        known = plate.before(tomorrow)
        yield vars(known.load) | {"plate": known.raw.name}


def _curves(assessment: Assessment) -> Iterator[Row]:
    expected = assessment.verdict.expected_ready_date
    for plate, fits in assessment.analysis.by_plate():
        for curve in plate_curves(plate, fits, assessment.zone.design, expected):
            yield curve | {"plate": plate.name}


def _service_curves(assessment: Assessment) -> Iterator[Row]:
    yield from service_curves(assessment.standings)
