"""The `readings` table."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import pyarrow as pa

from schemas.tables import TABLES
from settlewatch.assemble import Positions
from settlewatch.names import name_key
from settlewatch.zone import CleanedZone, Plate


def readings_table(
    zones: Mapping[str, CleanedZone], rows: pd.DataFrame, positions: Mapping[str, Positions]
) -> pa.Table:
    """Each reading once, beside the row that it came from."""
    schema = TABLES["readings"].schema
    plates: dict[str, tuple[str, Plate]] = {}
    for name, zone in zones.items():
        for plate in zone.plates:
            plates.setdefault(name_key(plate.name), (name, plate))
    if not plates:
        return schema.empty_table()
    cleaned = [plate.clean for _, plate in plates.values()]
    owner = np.repeat(np.arange(len(cleaned)), [len(plate.days) for plate in cleaned])
    at = np.concatenate([positions[k][: len(p.clean.days)] for k, (_, p) in plates.items()])
    flags = np.concatenate([plate.flag for plate in cleaned])
    columns = {
        "zone": pa.array([zone for zone, _ in plates.values()]).take(owner),
        "plate": pa.array([plate.name for plate in cleaned]).take(owner),
        "settlement_mm": np.concatenate([plate.settlement_mm for plate in cleaned]) + 0.0,
        "offset_mm": np.concatenate([plate.offset_mm for plate in cleaned]) + 0.0,
        "flag": pa.array(flags, pa.string(), mask=flags == ""),
    }
    for name in set(schema.names) - set(columns):
        columns[name] = pa.array(rows[name]).take(at)
    return pa.table(columns).select(schema.names).cast(schema)
