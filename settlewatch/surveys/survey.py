"""What a reader returns, whatever the file looked like."""

from dataclasses import dataclass

import pandas as pd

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


@dataclass(frozen=True)
class Reject:
    """A row, sheet or levelling line that was not taken."""

    reason: str
    row: int | None = None
    sheet: str = ""
    plate: str = ""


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
class Survey:
    """One file's readings, in COLUMNS, and what was left out of them."""

    readings: pd.DataFrame
    rejects: tuple[Reject, ...] = ()
    misclosures: tuple[Misclosure, ...] = ()
