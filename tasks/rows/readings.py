"""The `readings` table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from schemas.tables import COUNT, NUMBER, TABLES, TEXT
from settlewatch.names import name_key
from settlewatch.verdict import Assessment

_CLEANED = {"row_id": COUNT, "settlement_mm": NUMBER, "offset_mm": NUMBER, "flag": TEXT}


def cleaned_table(assessments: Sequence[Assessment]) -> pa.Table:
    """A row for each plate, with lists of what cleaning made of its readings."""
    pairs = [(a.zone.name, p.clean) for a in assessments for p in a.analysis.cleaned.plates]
    ends = pa.array(np.cumsum([0, *(len(plate.days) for _, plate in pairs)]), pa.int32())
    columns = {
        "zone": pa.array([zone for zone, _ in pairs], TEXT),
        "plate": pa.array([plate.name for _, plate in pairs], TEXT),
    }
    for name, kind in _CLEANED.items():
        none = np.empty(0, kind.to_pandas_dtype())
        values = np.concatenate([none, *(getattr(plate, name) for _, plate in pairs)])
        # Adding zero turns -0.0 into 0.0.
        flat = pa.array(values, kind, mask=values == "") if kind == TEXT else pa.array(values + 0)
        columns[name] = pa.ListArray.from_arrays(ends, flat)
    return pa.table(columns)


def readings_table(cleaned: pa.Table, rows: pd.DataFrame) -> pa.Table:
    """Each reading once, beside the row that it came from."""
    schema = TABLES["readings"].schema
    if not len(cleaned):
        return schema.empty_table()
    firsts: dict[str, int] = {}
    for row, name in enumerate(cleaned["plate"].to_pylist()):
        firsts.setdefault(name_key(name), row)
    if len(firsts) < len(cleaned):
        cleaned = cleaned.take(list(firsts.values()))
    counts = pc.list_value_length(cleaned["flag"]).to_numpy()
    at = rows.index.get_indexer(pd.Index(pc.list_flatten(cleaned["row_id"]).to_numpy()))
    owner = np.repeat(np.arange(len(cleaned)), counts)

    def column(name: str) -> pa.ChunkedArray:
        if name in _CLEANED:
            return pc.list_flatten(cleaned[name])
        if name in cleaned.column_names:
            return cleaned[name].take(owner)
        return pa.array(rows[name]).take(at)

    return pa.table([column(field.name).cast(field.type) for field in schema], schema=schema)
