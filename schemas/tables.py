"""The result tables. Columns may be added in a later release, but never changed or removed."""

from dataclasses import dataclass
from datetime import date
from typing import get_args, get_type_hints

import pyarrow as pa

from settlewatch.design.rows import DesignRow, RiprapRow, ServiceRow, StagedRow

FORMAT = 1
FORMAT_KEY = b"settlewatch.format"
EXPECTATIONS = "expectations/readings.json"

TEXT, NUMBER, COUNT, YES_NO = pa.string(), pa.float64(), pa.int64(), pa.bool_()
DATE, TIME = pa.date32(), pa.timestamp("us")

Tables = dict[str, pa.Table]


@dataclass(frozen=True)
class Table:
    """A table that keeps every night, in a file per month, or else is one file."""

    schema: pa.Schema
    nightly: bool


def _whole(**columns: pa.DataType) -> Table:
    return Table(pa.schema(columns, metadata={FORMAT_KEY: str(FORMAT)}), nightly=False)


def _nightly(**columns: pa.DataType) -> Table:
    return Table(_whole(as_of=DATE, zone=TEXT, **columns).schema, nightly=True)


def _columns_of(row: type) -> dict[str, pa.DataType]:
    """The columns of a row that the library declares as a dataclass."""
    types = {str: TEXT, float: NUMBER, date: DATE}
    return {name: types[(*get_args(hint), hint)[0]] for name, hint in get_type_hints(row).items()}


TABLES = {
    "zones": _nightly(
        status=TEXT,
        reason=TEXT,
        governing_plate=TEXT,
        governing_criterion=TEXT,
        expected_ready_date=DATE,
        earliest_ready_date=DATE,
        latest_ready_date=DATE,
        data_date=DATE,
        judge_by=TEXT,
        held=YES_NO,
        plates=COUNT,
        consolidation_pct=NUMBER,
    ),
    "checks": _nightly(
        plate=TEXT,
        criterion=TEXT,
        value=NUMBER,
        limit=NUMBER,
        passed=YES_NO,
        method=TEXT,
        includes_creep=YES_NO,
    ),
    "gates": _nightly(gate=TEXT, passed=YES_NO, plate=TEXT, reason=TEXT),
    "predictions": _nightly(
        plate=TEXT,
        method=TEXT,
        status=TEXT,
        measured_mm=NUMBER,
        final_mm=NUMBER,
        final_low_mm=NUMBER,
        final_high_mm=NUMBER,
        consolidation_pct=NUMBER,
        consolidation_low_pct=NUMBER,
        consolidation_high_pct=NUMBER,
        consolidation_cautious_pct=NUMBER,
        residual_mm=NUMBER,
        life_residual_mm=NUMBER,
        life_residual_low_mm=NUMBER,
        life_residual_high_mm=NUMBER,
        r_squared=NUMBER,
        window_start=DATE,
        window_end=DATE,
        parameters=TEXT,
        reason=TEXT,
        creep_mm=NUMBER,
    ),
    "staged": _nightly(plate=TEXT, **_columns_of(StagedRow)),
    "design": _nightly(plate=TEXT, **_columns_of(DesignRow)),
    "service": _nightly(plate=TEXT, **_columns_of(ServiceRow)),
    "riprap": _nightly(**_columns_of(RiprapRow)),
    "notices": _nightly(key=TEXT, kind=TEXT, message=TEXT, once=YES_NO),
    "readings": _whole(
        zone=TEXT,
        plate=TEXT,
        date=TIME,
        settlement_mm=NUMBER,
        flag=TEXT,
        value_read=TEXT,
        level_m=NUMBER,
        offset_mm=NUMBER,
        file=TEXT,
        sheet=TEXT,
        row=COUNT,
    ),
    "plates": _whole(
        zone=TEXT,
        plate=TEXT,
        x_m=NUMBER,
        y_m=NUMBER,
        retired=YES_NO,
        noise_mm=NUMBER,
        load_state=TEXT,
        constant_load_start=DATE,
        constant_load_end=DATE,
    ),
    "loads": _whole(
        zone=TEXT, plate=TEXT, date=TIME, fill_m=NUMBER, ground_m=NUMBER, vacuum_kpa=NUMBER
    ),
    "lifts": _whole(zone=TEXT, plate=TEXT, start=DATE, end=DATE, load_kpa=NUMBER),
    "curves": _whole(
        zone=TEXT,
        plate=TEXT,
        method=TEXT,
        date=TIME,
        settlement_mm=NUMBER,
        low_mm=NUMBER,
        high_mm=NUMBER,
    ),
    "service_curves": _whole(
        zone=TEXT,
        plate=TEXT,
        curve=TEXT,
        date=TIME,
        settlement_mm=NUMBER,
        low_mm=NUMBER,
        high_mm=NUMBER,
    ),
    "findings": _whole(
        zone=TEXT, plate=TEXT, date=DATE, kind=TEXT, size_mm=NUMBER, blocks=YES_NO, message=TEXT
    ),
    "rejects": _whole(file=TEXT, sheet=TEXT, row=COUNT, plate=TEXT, check=TEXT, reason=TEXT),
    "unread": _whole(file=TEXT, sheet=TEXT, heading=TEXT, reason=TEXT),
    "misclosures": _whole(
        file=TEXT,
        line=TEXT,
        row=COUNT,
        setups=COUNT,
        length_m=NUMBER,
        misclosure_mm=NUMBER,
        limit_mm=NUMBER,
        passed=YES_NO,
    ),
    "alerts": _whole(
        id=TEXT,
        as_of=DATE,
        zone=TEXT,
        kind=TEXT,
        message=TEXT,
        key=TEXT,
        live=YES_NO,
        channels=TEXT,
    ),
    "runs": _whole(
        as_of=DATE,
        command=TEXT,
        started=pa.timestamp("us", "UTC"),
        duration_seconds=NUMBER,
        version=TEXT,
        settings_hash=TEXT,
        input_hashes=TEXT,
        nights=COUNT,
        files=COUNT,
        readings=COUNT,
        rejects=COUNT,
    ),
}
