"""The readings under constant load, checked and averaged into a few points."""

from dataclasses import dataclass

import numpy as np

from settlewatch.days import Floats
from settlewatch.errors import NoFit
from settlewatch.language import tr
from settlewatch.record import Record

LEAST_READINGS = 5
LEAST_SPAN_DAYS = 10
_MOST_POINTS = 18


@dataclass(frozen=True)
class Window:
    """What the fit sees of one plate. Ages are days since `origin_day`, the start of full load."""

    record: Record
    origin_day: float
    age_days: Floats
    settlement_mm: Floats
    counts: Floats
    widths_days: Floats
    rounding_mm: float

    @property
    def last_age_days(self) -> float:
        return float(self.record.days[-1] - self.origin_day)


def take_window(history: Record, start_day: float | None, end_day: float | None) -> Window:
    """Average the readings into at most 18 points, closer together where the curve bends.

    Raises:
        NoFit: There are too few readings, or they span too few days.
    """
    record = history.between(start_day, end_day)
    _check_length(record)
    origin_day = float(record.days[0]) if start_day is None else start_day
    age_days, settlement_mm = record.days - origin_day, record.settlement_mm
    if len(record) <= _MOST_POINTS:
        first = np.arange(len(record))
    else:
        through = (age_days - age_days[0]) / (age_days[-1] - age_days[0])
        bins = (through**0.7 * (_MOST_POINTS - 1e-9)).astype(int)
        first = np.flatnonzero(np.diff(bins, prepend=-1))
    after = np.append(first[1:], len(record))
    counts = (after - first).astype(float)
    return Window(
        record,
        origin_day,
        np.add.reduceat(age_days, first) / counts,
        np.add.reduceat(settlement_mm, first) / counts,
        counts,
        age_days[after - 1] - age_days[first],
        0.0,
    )


def _check_length(record: Record) -> None:
    if len(record) < LEAST_READINGS:
        reason = tr(
            "{count} readings under constant load; the method needs {least}",
            count=len(record),
            least=LEAST_READINGS,
        )
        raise NoFit("too_few_readings", reason)
    if record.days[-1] - record.days[0] < LEAST_SPAN_DAYS:
        reason = tr(
            "the readings under constant load span {days:.0f} days; the method needs {needed:.0f}",
            days=record.days[-1] - record.days[0],
            needed=LEAST_SPAN_DAYS,
        )
        raise NoFit("too_short", reason)
