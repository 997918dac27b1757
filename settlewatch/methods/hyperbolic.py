"""The hyperbolic method: s = s0 + (t - t0) / (alpha + beta (t - t0))."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, get_args

import numpy as np
from pydantic import Field

from settlewatch.days import Floats
from settlewatch.errors import InputError, NoFit
from settlewatch.methods import curve
from settlewatch.record import Record, as_days
from settlewatch.settings import NotNegative

Form = Literal["standard", "reciprocal", "weighted"]
_LEAST_POINTS = 4
_EARLY_SHARE = 0.25
_MOST_STARTS = 40


@dataclass(frozen=True)
class HyperbolicFit:
    """A hyperbola from (start_day, s0_mm), fitted to the readings from `first_fitted_day` on."""

    start_day: float
    s0_mm: float
    alpha_days_per_mm: float
    beta_per_mm: float
    first_fitted_day: float
    end_day: float
    r_squared: float
    form: Form

    @property
    def final_mm(self) -> float:
        return self.s0_mm + 1 / self.beta_per_mm

    @property
    def parameters(self) -> dict[str, Any]:
        return {
            "form": self.form,
            "s0_mm": self.s0_mm,
            "alpha_days_per_mm": self.alpha_days_per_mm,
            "beta_per_mm": self.beta_per_mm,
            "skip_days": self.first_fitted_day - self.start_day,
        }

    def settlement_at(self, days: Any) -> Floats:
        elapsed = np.maximum(as_days(days) - self.start_day, 0)
        return self.s0_mm + elapsed / (self.alpha_days_per_mm + self.beta_per_mm * elapsed)


def fit_hyperbolic(
    readings: Any,
    settlement_mm: Any = None,
    *,
    form: Form = "standard",
    start: Any = None,
    skip_days: float | None = None,
    noise_mm: float = curve.DEFAULT_NOISE_MM,
) -> HyperbolicFit:
    """Fit a hyperbola to readings under constant load; the final settlement is s0 + 1/beta.

    The standard form fits (t - t0)/(s - s0) = alpha + beta (t - t0) (Zhang 2025). The reciprocal
    form fits 1/(s - s0) = beta + alpha/(t - t0) and, with no `start`, searches for t0. The weighted
    form fits the settlement itself, each residual multiplied by t - t0 (Sang Inn Woo's program).

    Args:
        readings: A Record, a pandas Series, or days or dates with `settlement_mm` beside them.
        start: t0 is the first reading from this day or date on.
        skip_days: Points this soon after t0 are dropped, since s - s0 is mostly noise there.
            The default is the first quarter of the period, or none in the weighted form.
        noise_mm: A final settlement three times this below the last reading is refused.

    Raises:
        NoFit: The record is too short, is not slowing down, or contradicts the fit.
    """
    if form not in get_args(Form):
        raise InputError(f'form is "standard", "reciprocal" or "weighted", not "{form}".')
    record = curve.window(readings, settlement_mm, start, _LEAST_POINTS + 1)
    if form == "reciprocal" and start is None:
        return _search_start(record, skip_days, noise_mm)
    return _fit(record, form, skip_days, noise_mm)


def _fit(record: Record, form: Form, skip_days: float | None, noise_mm: float) -> HyperbolicFit:
    t0, s0 = float(record.days[0]), float(record.settlement_mm[0])
    elapsed, gained_mm = record.days - t0, record.settlement_mm - s0
    if skip_days is None and form == "weighted":
        skip_days = 0.0
    elif skip_days is None:
        skip_days = min(_EARLY_SHARE * elapsed[-1], elapsed[-_LEAST_POINTS])
    elif skip_days > elapsed[-_LEAST_POINTS]:
        raise curve.too_short(record, skip_days + elapsed[-1] - elapsed[-_LEAST_POINTS])
    used = (elapsed >= skip_days) & ((elapsed if form == "weighted" else gained_mm) > 0)
    x, y = elapsed[used], gained_mm[used]
    if len(x) < _LEAST_POINTS:
        raise curve.not_settling()
    if form == "standard":
        alpha, beta, r_squared = curve.fit_line(x, x / y)
    elif form == "reciprocal":
        beta, alpha, r_squared = curve.fit_line(1 / x, 1 / y)
    else:
        gain_mm, half_days, r_squared = weighted_least_squares(x, y)
        if gain_mm <= 0:
            raise curve.not_settling()
        alpha, beta = half_days / gain_mm, 1 / gain_mm
    if beta <= 0:
        raise curve.not_slowing()
    curve.check_final(s0 + 1 / beta, record, noise_mm)
    if alpha <= 0:
        raise curve.not_settling()
    first_day, end_day = t0 + float(x[0]), float(record.days[-1])
    return HyperbolicFit(t0, s0, alpha, beta, first_day, end_day, r_squared, form)


def weighted_least_squares(elapsed: Floats, gained_mm: Floats) -> tuple[float, float, float]:
    """Fit gained = G t / (T + t) with each residual multiplied by t. Returns G, T and R².

    G = 1/beta is the whole gain in mm, and T = alpha/beta the days to half of it. G is linear, so
    only T is searched, within 10,000 times the period either way.
    """
    from scipy.optimize import minimize_scalar  # slow to import, and no other form needs it

    weights = elapsed**2

    def fitted(log_share: float) -> tuple[float, float]:
        shape = elapsed / (elapsed[-1] * np.exp(log_share) + elapsed)
        gain_mm = (weights * shape) @ gained_mm / ((weights * shape) @ shape)
        return float(gain_mm), float(weights @ (gained_mm - gain_mm * shape) ** 2)

    reach = np.log(10_000)
    best = minimize_scalar(lambda x: fitted(x)[1], bounds=(-reach, reach), method="bounded").x
    gain_mm, misfit = fitted(best)
    total = float(weights @ (gained_mm - np.average(gained_mm, weights=weights)) ** 2)
    return (
        gain_mm,
        float(elapsed[-1] * np.exp(best)),
        max(0.0, 1 - misfit / total) if total else 1.0,
    )


def _search_start(record: Record, skip_days: float | None, noise_mm: float) -> HyperbolicFit:
    """Of the starts with a sound result and nearly the best R², take the closest fit."""
    last_start = min(len(record) // 2, len(record) - _LEAST_POINTS - 1)
    fits, failures = [], []
    for i in range(0, last_start + 1, 1 + last_start // _MOST_STARTS):
        try:
            fits.append(_fit(record.between(record.days[i]), "reciprocal", skip_days, noise_mm))
        except NoFit as failure:
            failures.append(failure)
    if not fits:
        raise failures[0]
    # All starts are compared on the same readings, or the latest would always win.
    tail = record.between(record.days[last_start])
    best_r_squared = max(fit.r_squared for fit in fits)
    return min(
        (fit for fit in fits if fit.r_squared >= best_r_squared - 0.005),
        key=lambda fit: round(float(np.std(fit.settlement_at(tail.days) - tail.settlement_mm)), 2),
    )


class HyperbolicSettings(curve.WindowSettings):
    """`[methods.hyperbolic]`."""

    form: Form = "standard"
    skip_days: NotNegative | None = None
    trial_starts: Annotated[int, Field(ge=0, le=_MOST_STARTS, strict=True)] = 0

    def fit(self, record: Record, noise_mm: float) -> HyperbolicFit:
        return fit_hyperbolic(
            record,
            form=self.form,
            start=self.start_day,
            skip_days=self.skip_days,
            noise_mm=noise_mm,
        )
