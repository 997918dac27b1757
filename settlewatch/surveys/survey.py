"""What a reader returns, whatever the file looked like."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from typing import Any

import pandas as pd

from settlewatch.names import name_key

# A row holds a plate reading (settlement_mm or level_m, never both), a load, or both.
COLUMNS = {
    "plate": "str",  # for a row with only a load: the gauge or the zone, or "" if unnamed
    "date": "datetime64[us]",  # the site's clock
    "settlement_mm": "float64",  # cumulative, in the file's own sign unless sign_known
    "level_m": "float64",
    "sign_known": "bool",  # settlement_mm is known to be positive downward
    "fill_m": "float64",
    "ground_m": "float64",
    "vacuum_kpa": "float64",  # suction is positive
    "x_m": "float64",
    "y_m": "float64",
    "event": "str",  # what the surveyor logged: "" or one of EVENTS
    "value_read": "str",  # the cell as it stood
    "sheet": "str",
    "row": "int64",  # counted from 1, as Excel and text editors show it
}
EVENTS = ("rod_changed", "disturbed", "replaced", "deselected")
# A row holds one piezometer's median for one day, in one of the three quantities.
PIEZOMETER_COLUMNS = {
    "piezometer": "str",
    "date": "datetime64[us]",  # of the day's first reading
    "pore_pressure_kpa": "float64",  # above the atmosphere's; a pressure head is converted
    "water_level_m": "float64",  # on the site's datum
    "excess_kpa": "float64",  # where the file gives only the rise above the baseline
    "readings": "int64",  # how many the median is of
    "sheet": "str",
    "row": "int64",  # of the first
}
# Wide on purpose, to catch a wrong unit or a code for no reading. Water boils at -100 kPa.
PIEZOMETER_RANGES = {
    "pore_pressure_kpa": (-110, 3_000),
    "water_level_m": (-500, 9_000),
    "excess_kpa": (-300, 3_000),
}


@cache
def no_piezometers() -> pd.DataFrame:
    """An empty table in PIEZOMETER_COLUMNS. It is shared, since most files have none."""
    return pd.DataFrame(columns=list(PIEZOMETER_COLUMNS)).astype(PIEZOMETER_COLUMNS)


@dataclass(frozen=True)
class Reject:
    """A row, sheet or levelling line that was not taken."""

    reason: str
    row: int | None = None
    sheet: str = ""
    plate: str = ""
    of_piezometer: bool = False  # `plate` is then the piezometer's name


@dataclass(frozen=True)
class Misclosure:
    """How well one levelling line closed. None where it has nothing to close on."""

    line: str
    row: int
    setups: int
    length_m: float | None
    misclosure_mm: float | None
    limit_mm: float | None
    passed: bool | None


@dataclass(frozen=True)
class Listed:
    """A plate that a file names and gives no reading for, and the first date on which it does."""

    plate: str
    date: datetime | None = None


@dataclass(frozen=True)
class Unread:
    """A column of numbers that was not used; with no `heading`, a whole sheet. It is no fault."""

    sheet: str
    heading: str
    reason: str


@dataclass(frozen=True)
class Survey:
    """One file's readings, in COLUMNS, its `piezometers`' daily values, and what was left out."""

    readings: pd.DataFrame
    rejects: tuple[Reject, ...] = ()
    misclosures: tuple[Misclosure, ...] = ()
    listed: tuple[Listed, ...] = ()
    unread: tuple[Unread, ...] = ()
    piezometers: pd.DataFrame = field(default_factory=no_piezometers)


def as_readings(rows: list[dict[str, Any]], sheet: str = "") -> pd.DataFrame:
    """A table in COLUMNS, in the file's order, from rows that each give some of them."""
    rows = sorted(rows, key=lambda row: row["row"])
    common = {"sign_known": False, "sheet": sheet}
    return pd.DataFrame(
        {
            name: pd.Series([row.get(name, common.get(name)) for row in rows], dtype=dtype)
            for name, dtype in COLUMNS.items()
        }
    )


def never_read(listed: Iterable[Listed], readings: pd.DataFrame) -> tuple[Listed, ...]:
    """Those of the plates that have no settlement or level, each once, with its first date."""
    first: dict[str, Listed] = {}
    for one in sorted(listed, key=lambda one: one.date or datetime.max):
        first.setdefault(name_key(one.plate), one)
    if not first:
        return ()
    measured = readings["settlement_mm"].notna() | readings["level_m"].notna()
    read = {name_key(name) for name in readings["plate"][measured].unique()}
    return tuple(one for key, one in first.items() if key not in read)
