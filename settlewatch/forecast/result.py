"""A fitted forecast, and the questions that it answers."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from settlewatch.days import DAYS_PER_YEAR, Floats
from settlewatch.forecast.constants import GUARDED_RISK, MOST_PROOF_DAYS, NOISE_CORRELATION_DAYS
from settlewatch.forecast.ensemble import NOISE_DRAWS, SIZE, Ensemble
from settlewatch.forecast.grid import DECAY_PER_DAY, decay
from settlewatch.record import as_days

_TAIL = SIZE // 20
_AHEAD_DAYS = np.append(0, np.geomspace(2, 200 * DAYS_PER_YEAR, 55))


class Interval(NamedTuple):
    """A 90% interval and its median."""

    low: float
    mid: float
    high: float


def interval(values: Floats) -> Interval:
    """The 5th, 50th and 95th percentiles of a value for each curve of an ensemble."""
    return Interval(*np.sort(values)[[_TAIL - 1, SIZE // 2, -_TAIL]].tolist())


@dataclass(frozen=True, eq=False, kw_only=True)
class Forecast:
    """Equally likely curves through one plate's readings.

    Attributes:
        now_mm: The settlement at the last reading, without that reading's noise.
        noise_mm: The standard deviation of the survey's noise, as the fit estimates it.
        risk: The share of the curves that may be worse than a cautious figure.
    """

    final_mm: float
    final_low_mm: float
    final_high_mm: float
    now_mm: float
    r_squared: float
    start_day: float
    end_day: float
    parameters: dict[str, Any]
    full_load_day: float
    noise_mm: float
    risk: float
    ensemble: Ensemble = field(repr=False)
    _residuals_by_years: dict[float, Floats] = field(default_factory=dict, init=False, repr=False)

    def settlement_at(self, days: Any) -> Floats:
        """The median settlement in mm, on days or dates from full load on."""
        return np.asarray(np.sort(self._curves_mm(as_days(days)))[..., SIZE // 2])

    def band_at(self, days: Any) -> tuple[Floats, Floats]:
        """The 90% interval of what a survey would read, so with its noise and drift."""
        days = as_days(days)
        drift_days = np.clip(days - self.end_day, 0, 2 * (self.end_day - self.start_day))
        noise_mm = self.noise_mm * np.sqrt(1 + drift_days / NOISE_CORRELATION_DAYS)
        read_mm = np.sort(self._curves_mm(days) + noise_mm[..., None] * NOISE_DRAWS)
        return read_mm[..., _TAIL - 1], read_mm[..., -_TAIL]

    def consolidation_pct(self) -> Interval:
        """The degree of consolidation U at the last reading."""
        return interval(self._degrees_pct())

    def residual_mm(self, years: float | None) -> Interval:
        """Settlement to come after the last reading, within so many years or (None) in all."""
        return interval(self._residuals_mm(years))

    def cautious_consolidation_pct(self) -> float:
        """The U to decide on: only `risk` of the curves have a lower one."""
        return -self._cautious(-self._degrees_pct())

    def cautious_residual_mm(self, years: float | None) -> float:
        """The residual to decide on: at most `risk` of the curves have a larger one."""
        return self._cautious(self._residuals_mm(years), years)

    def day_met(
        self,
        *,
        consolidation_pct: float | None = None,
        residual_mm: float | None = None,
        residual_years: float | None = None,
        rate_mm_per_day: float | None = None,
    ) -> dict[str, Interval]:
        """The day on which each limit given is met: `end_day` if it is already, inf if never."""
        ensemble = self.ensemble
        modes_mm = ensemble.modes_mm() * ensemble.future_factor[:, None]
        ahead = decay(self.end_day - self.full_load_day + _AHEAD_DAYS)
        met = {}
        if consolidation_pct is not None:
            allowed_mm = (1 - consolidation_pct / 100) * (ensemble.now_mm + ensemble.remaining_mm)
            met["consolidation"] = self._with_proof(_wait_days(modes_mm @ ahead, allowed_mm))
        if residual_mm is not None:
            to_come_mm = modes_mm @ (ahead * _share_within(residual_years)[:, None])
            wait_days = _wait_days(to_come_mm, np.full(SIZE, residual_mm))
            met["residual"] = self._with_proof(wait_days, residual_years)
        if rate_mm_per_day is not None:
            rates = modes_mm @ (ahead * DECAY_PER_DAY[:, None])
            met["rate"] = interval(_wait_days(rates, np.full(SIZE, rate_mm_per_day)))
        return {key: Interval(*(self.end_day + d for d in wait)) for key, wait in met.items()}

    def _with_proof(self, wait_days: Floats, years: float | None = None) -> Interval:
        """The interval of each curve's wait, its middle put back for the readings to show it."""
        low, mid, high = interval(wait_days)
        mid = max(mid, min(self._cautious(wait_days, years) / 2, MOST_PROOF_DAYS))
        return Interval(low, mid, max(mid, high))

    def _cautious(self, values: Floats, years: float | None = None) -> float:
        risk = self.risk if years is None else min(self.risk, GUARDED_RISK)
        return float(np.sort(values)[-max(1, round(risk * SIZE))])

    def _degrees_pct(self) -> Floats:
        now_mm = np.maximum(self.ensemble.now_mm, 0)
        return 100 * now_mm / (now_mm + self.ensemble.remaining_mm + 1e-9)

    def _residuals_mm(self, years: float | None) -> Floats:
        if years is None:
            return self.ensemble.remaining_mm
        if years not in self._residuals_by_years:
            later_mm = self._curves_mm(np.asarray(self.end_day + years * DAYS_PER_YEAR))
            self._residuals_by_years[years] = later_mm - self.ensemble.now_mm
        return self._residuals_by_years[years]

    def _curves_mm(self, days: Floats) -> Floats:
        """Settlement by day and, on the last axis, by curve."""
        ensemble = self.ensemble
        remaining = decay(np.maximum(np.append(days, self.end_day) - self.full_load_day, 0))
        gain_mm = (remaining[:, -1:] - remaining[:, :-1]).T @ ensemble.modes_mm().T
        future_mm = np.minimum(
            np.maximum(gain_mm * ensemble.future_factor, 0), ensemble.remaining_mm
        )
        gain_mm = np.where(days.reshape(-1, 1) > self.end_day, future_mm, gain_mm)
        return (ensemble.now_mm + gain_mm).reshape(*days.shape, SIZE)


def _share_within(years: float | None) -> Floats:
    """For each rate of the grid, the share of what remains that comes within so many years."""
    life_days = math.inf if years is None else years * DAYS_PER_YEAR
    return np.asarray(-np.expm1(-DECAY_PER_DAY * life_days))


def _wait_days(falling: Floats, limit: Floats) -> Floats:
    """For each row, the days until its values at _AHEAD_DAYS come down to its limit."""
    met = falling <= limit[:, None]
    rows, after = np.arange(SIZE), met.argmax(axis=1)
    before = np.maximum(after - 1, 0)
    # Interpolated as an exponential.
    above, below, aim = np.log(
        np.maximum([falling[rows, before], falling[rows, after], limit], 1e-12)
    )
    share = (above - aim) / np.maximum(above - below, 1e-12)
    days = _AHEAD_DAYS[before] + share * (_AHEAD_DAYS[after] - _AHEAD_DAYS[before])
    return np.where(met[rows, after] & (limit > 0), days, math.inf)
