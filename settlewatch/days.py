"""Time inside the library: days since 1970-01-01, as floats, on the site's own clock."""

import math
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
DAYS_PER_YEAR = 365.25
_EPOCH = datetime(1970, 1, 1)


def to_day(when: date) -> float:
    """The day number of a date, or of a date and time."""
    if isinstance(when, datetime):
        return (when.replace(tzinfo=None) - _EPOCH) / timedelta(days=1)
    return float(when.toordinal() - _EPOCH.toordinal())


def to_date(day: float) -> date:
    """The date on which a day number falls."""
    return date.fromordinal(_EPOCH.toordinal() + math.floor(day + 1e-9))


def to_days(dates: Any) -> Floats:
    """The day numbers of a column of dates."""
    microseconds = np.asarray(dates, dtype="datetime64[us]") - np.datetime64(_EPOCH, "us")
    return np.asarray(microseconds / np.timedelta64(1, "D"), dtype=float)
