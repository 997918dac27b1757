"""What the fit sees of one plate: a few averaged points, and what the earlier lifts left over."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from settlewatch.days import Floats
from settlewatch.forecast.constants import LEAST_READINGS, LEAST_SPAN_DAYS, USUAL_RAMP_DAYS
from settlewatch.forecast.grid import DECAY_PER_DAY, Indices, decay
from settlewatch.loading.history import Lift, LoadHistory
from settlewatch.methods.curve import too_short, window
from settlewatch.record import Record
from settlewatch.same_days import KEPT, once_for_same_days

_MOST_POINTS = 18
# For noise with a correlation of 0.5 from one survey to the next.
_SD_PER_MEDIAN_OFFSET = 1.8


@dataclass(frozen=True, eq=False)
class Points:
    """How a plate's readings are averaged. Plates that were read on the same days share this.

    Attributes:
        of_reading: The point that each reading goes into. The last reading is a point alone.
        counts: The readings in each point.
        age_days, age_sd_days: The mean and the standard deviation of their ages.
    """

    of_reading: Indices
    counts: Floats
    age_days: Floats
    age_sd_days: Floats


@dataclass(frozen=True)
class Window:
    """The readings under constant load, as points. An age is the days since `full_load_day`.

    Attributes:
        remaining_at_full_load: For each rate of the grid, the share of that mode's settlement
            that the lifts had left to come at full load.
        scatter_mm: The readings' noise, as it can be told before any curve is fitted.
    """

    start_day: float
    end_day: float
    full_load_day: float
    points: Points
    settlement_mm: Floats
    remaining_at_full_load: Floats
    lifts_known: bool
    scatter_mm: float

    @property
    def age_days(self) -> Floats:
        return self.points.age_days


def take_window(history: Record, load: LoadHistory) -> Window:
    """Average a plate's readings under constant load into at most 18 points.

    Raises:
        NoFit: There are too few readings, or they span too few days.
    """
    record = window(history.between(load.start_day, load.end_day), None, None, LEAST_READINGS)
    start_day, end_day = float(record.days[0]), float(record.days[-1])
    if end_day - start_day < LEAST_SPAN_DAYS:
        raise too_short(record, LEAST_SPAN_DAYS)
    full_load_day = start_day if load.start_day is None else load.start_day
    points = _points(record.days - full_load_day)
    lifts = tuple(lift for lift in load.lifts if lift.start_day <= full_load_day)
    known = bool(lifts) and all(lift.load_kpa > 0 for lift in lifts)
    if not known:
        lifts = (_assumed_ramp(history, full_load_day),)
    return Window(
        start_day=start_day,
        end_day=end_day,
        full_load_day=full_load_day,
        points=points,
        settlement_mm=np.bincount(points.of_reading, record.settlement_mm) / points.counts,
        remaining_at_full_load=_remaining_at_full_load(lifts, full_load_day),
        lifts_known=known,
        scatter_mm=_scatter_mm(record),
    )


@once_for_same_days
def _points(age_days: Floats) -> Points:
    point = _point_of_each_reading(age_days)
    counts = np.bincount(point).astype(float)
    mean_days = np.bincount(point, age_days) / counts
    sd_days = np.sqrt(np.bincount(point, (age_days - mean_days[point]) ** 2) / counts)
    return Points(point, counts, mean_days, sd_days)


def _scatter_mm(record: Record) -> float:
    """A rough noise, from how far readings lie off the line between their two neighbours."""
    days, mm = record.days, record.settlement_mm
    through = (days[1:-1] - days[:-2]) / (days[2:] - days[:-2])
    off_mm = np.sort(abs(mm[1:-1] - mm[:-2] - through * (mm[2:] - mm[:-2])))
    return float(_SD_PER_MEDIAN_OFFSET * off_mm[len(off_mm) // 2])


def _point_of_each_reading(days: Floats) -> Indices:
    """Group readings into points, closer together at the start, where a curve bends most."""
    point = np.arange(len(days))
    if len(days) > _MOST_POINTS:
        through = (days - days[0]) / (days[-1] - days[0])
        bins = (through**0.8 * (_MOST_POINTS - 1)).astype(np.intp)
        point[1:] = (bins[1:] > bins[:-1]).cumsum()
        if point[-1] < LEAST_READINGS:  # The readings come in a few tight bunches.
            point = np.arange(len(days)) * (_MOST_POINTS - 1) // (len(days) - 1)
    return point


def _assumed_ramp(history: Record, full_load_day: float) -> Lift:
    """One steady ramp from the first reading, for a plate whose lifts are not known."""
    first_day = float(history.days[0])
    since_day = first_day if first_day < full_load_day else full_load_day - USUAL_RAMP_DAYS
    return Lift(since_day, full_load_day, 1.0)


@lru_cache(KEPT)
def _remaining_at_full_load(lifts: tuple[Lift, ...], full_load_day: float) -> Floats:
    """Σ (P_i / P) exp(-r (t0 - end_i)) (1 - exp(-r T_i)) / (r T_i) for each rate r.

    Lift i adds P_i at a steady pace over T_i days, and t0 is full load (as in Liu 2012).
    """
    rows = [(lift.start_day, min(lift.end_day, full_load_day), lift.load_kpa) for lift in lifts]
    start_day, end_day, load_kpa = np.array(rows).T
    ramp = np.multiply.outer(DECAY_PER_DAY, np.maximum(end_day - start_day, 1e-6))
    remaining = decay(full_load_day - end_day) * -np.expm1(-ramp) / ramp
    return np.asarray(remaining @ load_kpa / load_kpa.sum())
