"""What the fit sees of one plate: a few averaged points, and what the earlier lifts left over."""

from dataclasses import dataclass

import numpy as np

from settlewatch.days import Floats
from settlewatch.forecast.ladder import DECAY_PER_DAY, decay
from settlewatch.loading.history import Lift, LoadHistory
from settlewatch.methods.curve import too_short, window
from settlewatch.record import Record

LEAST_READINGS = 5
LEAST_SPAN_DAYS = 10
_MOST_POINTS = 18
_USUAL_RAMP_DAYS = 20.0


@dataclass(frozen=True)
class Window:
    """The readings under constant load. Ages are days since `origin_day`, the start of full load.

    Attributes:
        counts: The readings averaged into each point. The last point is the last reading alone.
        spread_days: The standard deviation of their ages.
        carried: For each rung of the ladder, the share of its settlement to come at full load.
    """

    start_day: float
    end_day: float
    origin_day: float
    age_days: Floats
    settlement_mm: Floats
    counts: Floats
    spread_days: Floats
    carried: Floats
    lifts_known: bool


def take_window(history: Record, load: LoadHistory) -> Window:
    """Average the readings into at most 18 points, closer together where the curve bends.

    Raises:
        NoFit: There are too few readings, or they span too few days.
    """
    record = window(history.between(load.start_day, load.end_day), None, None, LEAST_READINGS)
    start_day, end_day = float(record.days[0]), float(record.days[-1])
    if end_day - start_day < LEAST_SPAN_DAYS:
        raise too_short(record, LEAST_SPAN_DAYS)
    origin_day = start_day if load.start_day is None else load.start_day
    age_days = record.days - origin_day
    point = np.arange(len(record))
    if len(record) > _MOST_POINTS:
        through = (record.days - start_day) / (end_day - start_day)
        bins = (through**0.8 * (_MOST_POINTS - 1)).astype(np.intp)
        point[1:] = (bins[1:] > bins[:-1]).cumsum()
        if point[-1] < LEAST_READINGS:  # The readings come in a few tight bunches.
            point = np.arange(len(record)) * (_MOST_POINTS - 1) // (len(record) - 1)
    counts = np.bincount(point).astype(float)
    mean_days = np.bincount(point, age_days) / counts
    lifts = [lift for lift in load.lifts if lift.start_day <= origin_day]
    known = bool(lifts) and all(lift.load_kpa > 0 for lift in lifts)
    return Window(
        start_day,
        end_day,
        origin_day,
        mean_days,
        np.bincount(point, record.settlement_mm) / counts,
        counts,
        np.sqrt(np.bincount(point, (age_days - mean_days[point]) ** 2) / counts),
        _carried(lifts if known else [_assumed_ramp(history, origin_day)], origin_day),
        known,
    )


def _assumed_ramp(history: Record, origin_day: float) -> Lift:
    first_day = float(history.days[0])
    since_day = first_day if first_day < origin_day else origin_day - _USUAL_RAMP_DAYS
    return Lift(since_day, origin_day, 1.0)


def _carried(lifts: list[Lift], origin_day: float) -> Floats:
    """Each exponential summed over the lifts, with each lift placed at a steady pace."""
    rows = [(lift.start_day, min(lift.end_day, origin_day), lift.load_kpa) for lift in lifts]
    start_day, end_day, load_kpa = np.array(rows).T
    ramp = np.multiply.outer(DECAY_PER_DAY, np.maximum(end_day - start_day, 1e-6))
    left = decay(origin_day - end_day) * -np.expm1(-ramp) / ramp
    return np.asarray(left @ load_kpa / load_kpa.sum())
