"""Asaoka's method: s[j] = b0 + b1 * s[j-1] on equal steps of time."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from settlewatch.days import Floats
from settlewatch.errors import InputError, NoFit
from settlewatch.methods import curve
from settlewatch.record import Record, as_days
from settlewatch.settings import Positive

_USUAL_STEPS_DAYS = (5.0, 10.0)
_LEAST_STEPS = 3
_MOST_STEPS = 100_000


@dataclass(frozen=True)
class AsaokaFit:
    """The line through (s[j-1], s[j]), on steps counted back from the last reading."""

    beta0_mm: float
    beta1: float
    step_days: float
    start_day: float
    end_day: float
    last_mm: float
    r_squared: float

    @property
    def final_mm(self) -> float:
        return self.beta0_mm / (1 - self.beta1)

    @property
    def beta_per_day(self) -> float:
        """The rate of the exponential that the line stands for."""
        return -math.log(self.beta1) / self.step_days

    @property
    def parameters(self) -> dict[str, Any]:
        return {"step_days": self.step_days, "beta0_mm": self.beta0_mm, "beta1": self.beta1}

    def settlement_at(self, days: Any) -> Floats:
        left_mm, elapsed = self.final_mm - self.last_mm, as_days(days) - self.end_day
        return curve.exponential(self.final_mm, left_mm, self.beta_per_day, elapsed)

    def steps_mm(self, record: Record) -> Floats:
        """The settlements s[j] that were fitted, for the Asaoka plot."""
        days = np.arange(self.start_day, self.end_day + self.step_days / 2, self.step_days)
        return curve.interpolate(record, days, self.beta_per_day)


def fit_asaoka(
    readings: Any,
    settlement_mm: Any = None,
    *,
    step_days: float | None = None,
    start: Any = None,
    noise_mm: float = curve.DEFAULT_NOISE_MM,
) -> AsaokaFit:
    """Fit s[j] = b0 + b1 * s[j-1] under constant load; the final settlement is b0 / (1 - b1).

    Survey noise pulls b1 down and so overstates consolidation, the more so at short steps.

    Args:
        readings: A Record, a pandas Series, or days or dates with `settlement_mm` beside them.
        step_days: By default 5 and 10 are tried, and the higher R² is kept (Zhang 2025).
        start: Readings before this day or date are left out.
        noise_mm: A final settlement three times this below the last reading is refused.

    Raises:
        NoFit: The record is too short, is not slowing down (b1 outside 0 to 1), or contradicts
            the fit.
    """
    if step_days is not None and not step_days > 0:
        raise InputError("step_days must be above zero.")
    record = curve.window(readings, settlement_mm, start, _LEAST_STEPS + 1)
    fits, failures = [], []
    for step in _USUAL_STEPS_DAYS if step_days is None else (step_days,):
        try:
            fits.append(_fit(record, step, noise_mm))
        except NoFit as failure:
            failures.append(failure)
    if not fits:
        raise failures[0]
    return max(fits, key=lambda fit: round(fit.r_squared, 9))


def _fit(record: Record, step_days: float, noise_mm: float) -> AsaokaFit:
    end_day = float(record.days[-1])
    steps = min(int((end_day - record.days[0]) / step_days + 1e-12), _MOST_STEPS)
    if steps < _LEAST_STEPS:
        raise curve.too_short(record, _LEAST_STEPS * step_days)
    days = end_day - step_days * np.arange(steps, -1, -1.0)
    beta_per_day, final_mm = 0.0, math.inf
    for _ in range(10):
        s = curve.interpolate(record, days, beta_per_day)
        beta0_mm, beta1, r_squared = curve.fit_line(s[:-1], s[1:])
        if beta1 >= 1 - 1e-9:
            raise curve.not_slowing()
        if beta1 <= 0:
            raise curve.not_settling()
        beta_per_day = -math.log(beta1) / step_days
        before_mm, final_mm = final_mm, beta0_mm / (1 - beta1)
        if abs(final_mm - before_mm) < 0.2:
            break
    curve.check_final(final_mm, record, noise_mm)
    if final_mm <= s[0]:
        raise curve.not_settling()
    return AsaokaFit(beta0_mm, beta1, step_days, float(days[0]), end_day, float(s[-1]), r_squared)


class AsaokaSettings(curve.WindowSettings):
    """`[methods.asaoka]`."""

    step_days: Positive | None = None
    trial_steps_days: tuple[Positive, ...] = ()

    def fit(self, record: Record, noise_mm: float) -> AsaokaFit:
        return fit_asaoka(record, step_days=self.step_days, start=self.start_day, noise_mm=noise_mm)
