"""What the textbook methods share: the shape of a result, and the checks on it."""

from typing import Any, Protocol

import numpy as np

from settlewatch.days import Floats, to_day
from settlewatch.errors import NoFit
from settlewatch.language import tr
from settlewatch.record import Record, as_days
from settlewatch.settings import Date, Settings

DEFAULT_NOISE_MM = 2.0
# A record that is nearly straight extrapolates to any figure at all.
_MOST_TIMES_MEASURED = 10


class Curve(Protocol):
    """A fitted curve, with the window and parameters needed to repeat it by hand."""

    @property
    def final_mm(self) -> float: ...
    @property
    def r_squared(self) -> float | None: ...
    @property
    def start_day(self) -> float: ...
    @property
    def end_day(self) -> float: ...
    @property
    def parameters(self) -> dict[str, Any]: ...
    def settlement_at(self, days: Any) -> Floats: ...


class WindowSettings(Settings):
    """`start` leaves out readings before a date. It cannot reach back before full load."""

    start: Date | None = None

    @property
    def start_day(self) -> float | None:
        return None if self.start is None else to_day(self.start)


def window(readings: Any, settlement_mm: Any, start: Any, least: int) -> Record:
    """The readings from `start` on, if there are at least `least` of them."""
    record = Record.of(readings, settlement_mm)
    if start is not None:
        record = record.between(float(as_days(start)))
    if len(record) < least:
        reason = tr(
            "{count} readings under constant load; the method needs {least}",
            count=len(record),
            least=least,
        )
        raise NoFit("too_few_readings", reason)
    return record


def too_short(record: Record, needed_days: float) -> NoFit:
    reason = tr(
        "the readings under constant load span {days:.0f} days; the method needs {needed:.0f}",
        days=record.days[-1] - record.days[0],
        needed=needed_days,
    )
    return NoFit("too_short", reason)


def not_slowing() -> NoFit:
    return NoFit("not_slowing", tr("settlement is not slowing down"))


def not_settling() -> NoFit:
    return NoFit("not_settling", tr("the plate shows no settlement over the readings used"))


def check_final(final_mm: float, record: Record, noise_mm: float) -> None:
    """Refuse a final settlement that the record itself contradicts or cannot support."""
    measured_mm = float(record.settlement_mm[-1])
    if final_mm < measured_mm - 3 * noise_mm:
        reason = tr(
            "the fit gives {final:.0f} mm, less than the {measured:.0f} mm already measured",
            final=final_mm,
            measured=measured_mm,
        )
        raise NoFit("below_measured", reason)
    if final_mm <= 0:
        raise not_settling()
    if not final_mm <= _MOST_TIMES_MEASURED * measured_mm:
        raise not_slowing()


def fit_line(x: Floats, y: Floats) -> tuple[float, float, float]:
    """Least squares for y = intercept + slope * x. Returns intercept, slope and R²."""
    x_mean, y_mean = x.sum() / len(x), y.sum() / len(y)
    dx, dy = x - x_mean, y - y_mean
    sxx, sxy, syy = float(dx @ dx), float(dx @ dy), float(dy @ dy)
    if sxx == 0:
        raise not_settling()
    slope = sxy / sxx
    return float(y_mean - slope * x_mean), slope, min(1.0, slope * sxy / syy) if syy else 1.0


def interpolate(record: Record, days: Floats, beta_per_day: float) -> Floats:
    """Settlement between readings, along an exponential of this rate (0: a straight line).

    Chords lie above a slowing curve, which biases a fit when surveys are far apart.
    """
    if beta_per_day <= 0:
        return np.asarray(np.interp(days, record.days, record.settlement_mm))
    i = np.minimum(record.days.searchsorted(days + 1e-9) - 1, len(record) - 2)
    before, s_before = record.days[i], record.settlement_mm[i]
    share = np.expm1(beta_per_day * (before - days))
    share /= np.expm1(beta_per_day * (before - record.days[i + 1]))
    return np.asarray(s_before + share * (record.settlement_mm[i + 1] - s_before))


def exponential(final_mm: float, left_mm: float, beta_per_day: float, days: Floats) -> Floats:
    """The curve that still has `left_mm` to go at day 0."""
    return final_mm - left_mm * np.exp(np.minimum(-beta_per_day * days, 50))
