"""Two short rules that are hard to beat on real records. The backtest scores them as yardsticks.

Each takes the readings under constant load and predicts the settlement on one later day. Neither
refuses a record for not slowing, since neither is asked for a final settlement.
"""

import numpy as np

from settlewatch.methods import curve
from settlewatch.methods.hyperbolic import weighted_least_squares
from settlewatch.record import Record

_LEAST_READINGS = 5
_LOG_TIME_OFFSET_DAYS = 10


def weighted_hyperbola_mm(record: Record, day: float) -> float:
    """s0 + t / (alpha + beta t), each residual multiplied by its t (Sang Inn Woo's program)."""
    record = curve.window(record, None, None, _LEAST_READINGS)
    t0, s0 = record.days[0], record.settlement_mm[0]
    gain_mm, half_days, _ = weighted_least_squares(record.days - t0, record.settlement_mm - s0)
    return float(s0 + gain_mm * (day - t0) / (half_days + day - t0))


def log_time_mm(record: Record, day: float) -> float:
    """A straight line of s against ln(t + 10 days), through the later half of the period."""
    record = curve.window(record, None, None, _LEAST_READINGS)
    later = record.between(min((record.days[0] + record.days[-1]) / 2, record.days[-2]))
    origin_day = record.days[0] - _LOG_TIME_OFFSET_DAYS
    intercept_mm, slope_mm, _ = curve.fit_line(np.log(later.days - origin_day), later.settlement_mm)
    return float(intercept_mm + slope_mm * np.log(day - origin_day))


RIVALS = {"weighted_hyperbola": weighted_hyperbola_mm, "log_time": log_time_mm}
