"""What earlier nights said. Only a sample is read in full, so that the years do not slow it."""

from dataclasses import dataclass, field
from datetime import date, timedelta

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tasks.report.grid import Row, rows_of
from tasks.report.results import Results

_ZONE_COLUMNS = [
    "as_of",
    "zone",
    "status",
    "consolidation_pct",
    "expected_ready_date",
    "earliest_ready_date",
    "latest_ready_date",
]
_PLATE_COLUMNS = ["as_of", "zone", "plate", "method", "final_mm", "final_low_mm", "final_high_mm"]
_LOOK_BACK = timedelta(days=730)
_ZONE_NIGHTS = 120
_PLATE_NIGHTS = (6, 24)
_PREDICTION_ROWS = 48_000


@dataclass(frozen=True)
class History:
    """`zones` and `predictions` on some nights up to tonight, and the night before in full."""

    zones: pa.Table
    predictions: pa.Table
    previous_night: date | None = None
    previous_zones: list[Row] = field(default_factory=list)
    previous_notices: list[Row] = field(default_factory=list)


def read_history(results: Results) -> History:
    zones = results.table("zones").select(_ZONE_COLUMNS)
    predictions = results.table("predictions").select(_PLATE_COLUMNS)
    if not (store := results.store):
        return History(zones, predictions)
    # Never a later night: the report of a past night says only what was known then.
    stored = store.read("zones", _ZONE_COLUMNS).filter(pc.field("as_of") < results.night)
    nights = sorted(pc.unique(stored["as_of"]).to_pylist())
    if not nights:
        return History(zones, predictions)
    recent = [night for night in nights if night >= results.night - _LOOK_BACK]
    shown = pa.array(_spread(recent, _ZONE_NIGHTS), pa.date32())
    count = int(np.clip(_PREDICTION_ROWS // max(len(predictions), 1), *_PLATE_NIGHTS))
    earlier = [store.read_night("predictions", n, _PLATE_COLUMNS) for n in _spread(recent, count)]
    return History(
        pa.concat_tables([stored.filter(pc.field("as_of").isin(shown)), zones]),
        pa.concat_tables([*earlier, predictions]),
        nights[-1],
        rows_of(store.read_night("zones", nights[-1])),
        rows_of(store.read_night("notices", nights[-1], ["zone", "key"])),
    )


def _spread(nights: list[date], count: int) -> list[date]:
    """At most `count` nights, closer together towards the newest."""
    if len(nights) <= count:
        return nights
    back = np.rint(np.linspace(0, 1, count) ** 1.5 * (len(nights) - 1)).astype(int)
    return sorted({nights[-1 - n] for n in back})
