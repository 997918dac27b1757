"""A plate's settlement against time, as every method takes it."""

from dataclasses import dataclass
from datetime import date
from typing import Any, Self

import numpy as np

from settlewatch.days import Floats, to_day, to_days
from settlewatch.errors import InputError


@dataclass(frozen=True)
class Record:
    """Usable readings of one plate: days strictly increasing, mm positive downward."""

    days: Floats
    settlement_mm: Floats

    @classmethod
    def of(cls, readings: Any, settlement_mm: Any = None) -> Self:
        """Take a Record, a pandas Series indexed by time, or two arrays (time, settlement).

        Time is in days or dates. Blanks are dropped and readings at one time are averaged.
        """
        if isinstance(readings, cls):
            return readings
        if settlement_mm is None:
            if not hasattr(readings, "to_numpy"):
                raise InputError("Give two arrays, days and settlement_mm, or a pandas Series.")
            readings, settlement_mm = readings.index, readings.to_numpy(float, na_value=np.nan)
        days, values_mm = as_days(readings), np.asarray(settlement_mm, dtype=float)
        if days.ndim != 1 or days.shape != values_mm.shape:
            raise InputError(f"There are {days.size} times but {values_mm.size} settlements.")
        known = np.isfinite(days) & np.isfinite(values_mm)
        times, which = np.unique(days[known], return_inverse=True)
        return cls(times, np.bincount(which, values_mm[known]) / np.bincount(which))

    def __len__(self) -> int:
        return len(self.days)

    def between(self, start_day: float | None, end_day: float | None = None) -> Self:
        """The readings from `start_day` to `end_day`, both included; None leaves that end open."""
        first = 0 if start_day is None else self.days.searchsorted(start_day)
        last = len(self) if end_day is None else self.days.searchsorted(end_day, "right")
        return type(self)(self.days[first:last], self.settlement_mm[first:last])

    def at(self, day: float) -> float:
        """Settlement in mm on a day within the record, interpolated."""
        return float(np.interp(day, self.days, self.settlement_mm))


def as_days(times: Any) -> Floats:
    """Day numbers from numbers, dates or durations, one or many."""
    if isinstance(times, date):
        return np.asarray(to_day(times))
    array = np.asarray(times)
    if array.dtype.kind in "fiu":
        return array.astype(float)
    if array.dtype.kind == "m":
        return np.asarray(array / np.timedelta64(1, "D"), dtype=float)
    if array.dtype.kind == "O":
        days = [to_day(time) if isinstance(time, date) else time for time in array.ravel()]
        if not any(isinstance(day, str) for day in days):
            return np.array(days, dtype=float).reshape(array.shape)
    return to_days(array)
