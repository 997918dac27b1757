"""The three-point method: s = s_final - A exp(-beta t) through three readings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from pydantic import field_validator

from settlewatch.days import Floats
from settlewatch.errors import InputError, NoFit
from settlewatch.language import tr
from settlewatch.methods import curve
from settlewatch.record import Record, as_days
from settlewatch.settings import Date, Positive

Form = Literal["unequal", "equal"]


@dataclass(frozen=True)
class ThreePointFit:
    """An exponential through three points. `r_squared` is over the readings between them."""

    days: tuple[float, ...]
    points_mm: tuple[float, ...]
    beta_per_day: float
    final_mm: float
    r_squared: float | None

    @property
    def start_day(self) -> float:
        return self.days[0]

    @property
    def end_day(self) -> float:
        return self.days[2]

    @property
    def parameters(self) -> dict[str, Any]:
        (t1, t2, t3), (s1, s2, s3) = self.days, self.points_mm
        points = {"s1_mm": s1, "s2_mm": s2, "s3_mm": s3, "dt1_days": t2 - t1, "dt2_days": t3 - t2}
        return points | {"beta_per_day": self.beta_per_day}

    def settlement_at(self, days: Any) -> Floats:
        left_mm, elapsed = self.final_mm - self.points_mm[2], as_days(days) - self.end_day
        return curve.exponential(self.final_mm, left_mm, self.beta_per_day, elapsed)


def fit_three_point(
    readings: Any,
    settlement_mm: Any = None,
    *,
    interval_days: float = 25.0,
    form: Form = "unequal",
    points: Sequence[Any] | None = None,
    start: Any = None,
    noise_mm: float = curve.DEFAULT_NOISE_MM,
) -> ThreePointFit:
    """Pass an exponential through the last reading and two earlier points, under constant load.

    With equal spacing, s_final = (s2² - s1 s3) / (2 s2 - s1 - s3). Otherwise beta is the root of
    (s2 - s1) exp(-beta (t3 - t2)) + (s3 - s2) exp(beta (t2 - t1)) = s3 - s1 (Liu 2012).

    Args:
        readings: A Record, a pandas Series, or days or dates with `settlement_mm` beside them.
            Exactly three readings are taken as the three points.
        interval_days: The spacing to aim for (25 days: Zhang 2025).
        form: "unequal" takes the nearest real readings; "equal" interpolates at the interval.
        points: Three days or dates to use instead.
        start: Readings before this day or date are left out.
        noise_mm: A final settlement three times this below the last reading is refused.

    Raises:
        NoFit: The record is too short, is not slowing down, or contradicts the fit.
    """
    if form not in ("unequal", "equal") or not interval_days > 0:
        raise InputError('form is "unequal" or "equal", and interval_days is above zero.')
    record = curve.window(readings, settlement_mm, start, 3)
    days = _choose_days(record, interval_days, form) if points is None else _given(record, points)
    # Points between readings are interpolated along the curve itself, which takes a few rounds.
    beta_per_day, on_readings = 0.0, (record.days[record.days.searchsorted(days)] == days).all()
    for _ in range(1 if on_readings else 20):
        s1, s2, s3 = curve.interpolate(record, days, beta_per_day).tolist()
        t1, t2, t3 = days.tolist()
        if s3 <= s2 and record.settlement_mm[-1] <= record.settlement_mm[0]:
            raise curve.not_settling()
        before, beta_per_day = beta_per_day, _solve_beta(t2 - t1, t3 - t2, s2 - s1, s3 - s2)
        if abs(beta_per_day - before) < 1e-7 * beta_per_day:
            break
    left_mm = (s3 - s2) / math.expm1(beta_per_day * (t3 - t2))
    curve.check_final(s3 + left_mm, record, noise_mm)
    span = record.between(t1, t3)
    r_squared = None
    if len(span) > 3:
        fitted_mm = curve.exponential(s3 + left_mm, left_mm, beta_per_day, span.days - t3)
        r_squared = _r_squared(span.settlement_mm, fitted_mm)
    return ThreePointFit((t1, t2, t3), (s1, s2, s3), beta_per_day, s3 + left_mm, r_squared)


def _r_squared(read_mm: Floats, fitted_mm: Floats) -> float | None:
    misfit_mm, spread_mm = read_mm - fitted_mm, read_mm - read_mm.sum() / len(read_mm)
    total_mm2 = float(spread_mm @ spread_mm)
    return 1 - float(misfit_mm @ misfit_mm) / total_mm2 if total_mm2 else None


def _choose_days(record: Record, interval_days: float, form: Form) -> Floats:
    last_day = record.days[-1]
    if len(record) == 3 and form == "unequal":
        return record.days
    if last_day - record.days[0] < 2 * interval_days:
        raise curve.too_short(record, 2 * interval_days)
    if form == "equal":
        return np.asarray(last_day - interval_days * np.array([2.0, 1.0, 0.0]))
    second = 1 + int(np.abs(record.days[1:-1] - (last_day - interval_days)).argmin())
    first = int(np.abs(record.days[:second] - (last_day - 2 * interval_days)).argmin())
    return record.days[[first, second, -1]]


def _given(record: Record, points: Sequence[Any]) -> Floats:
    days = as_days(points)
    if days.shape != (3,) or not days[0] < days[1] < days[2]:
        raise InputError("points takes three days or dates, earliest first.")
    if days[0] < record.days[0] or days[2] > record.days[-1]:
        reason = tr("the three dates are not all within the readings under constant load")
        raise NoFit("too_short", reason)
    return days


def _solve_beta(dt1_days: float, dt2_days: float, ds1_mm: float, ds2_mm: float) -> float:
    if ds2_mm <= 0:
        raise _flat_tail(dt2_days, ds2_mm)
    if ds1_mm <= 0:
        raise curve.not_slowing()
    slowing = math.log((ds1_mm / dt1_days) / (ds2_mm / dt2_days))
    if slowing < 1e-6:
        raise curve.not_slowing()
    # Newton's method on ln(ds1/ds2) = ln((e^(b dt1) - 1) / (1 - e^(-b dt2))), which has no root
    # at zero and is nearly straight. The first guess is exact for equal spacing.
    beta = 2 * slowing / (dt1_days + dt2_days)
    for _ in range(50):
        a, b = -math.expm1(-beta * dt1_days), -math.expm1(-beta * dt2_days)
        error = beta * dt1_days + math.log(a / b * ds2_mm / ds1_mm)
        step = error / (dt1_days / a - dt2_days * (1 - b) / b)
        beta = max(beta - step, beta / 2)
        if abs(step) < 1e-10 * beta:
            break
    if beta * dt2_days > 50:
        raise _flat_tail(dt2_days, ds2_mm)
    return beta


def _flat_tail(dt2_days: float, ds2_mm: float) -> NoFit:
    reason = tr(
        "the last interval is flat or rising ({change:+.1f} mm of settlement in {days:.0f} days), "
        "so no curve passes through the three points",
        change=ds2_mm,
        days=dt2_days,
    )
    return NoFit("not_settling", reason)


class ThreePointSettings(curve.WindowSettings):
    """`[methods.three_point]`."""

    interval_days: Positive = 25.0
    form: Form = "unequal"
    dates: tuple[Date, ...] | None = None
    trial_intervals_days: tuple[Positive, ...] = ()

    @field_validator("dates")
    @classmethod
    def _three_in_order(cls, dates: tuple[Date, ...] | None) -> tuple[Date, ...] | None:
        if dates is not None and not (len(dates) == 3 and dates[0] < dates[1] < dates[2]):
            raise ValueError(tr("give three dates, earliest first"))
        return dates

    def fit(self, record: Record, noise_mm: float) -> ThreePointFit:
        return fit_three_point(
            record,
            interval_days=self.interval_days,
            form=self.form,
            points=self.dates,
            start=self.start_day,
            noise_mm=noise_mm,
        )
