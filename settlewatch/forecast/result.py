"""A fitted forecast, and the questions that it answers."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from settlewatch.days import DAYS_PER_YEAR, Floats
from settlewatch.forecast import shapes
from settlewatch.record import as_days


class Interval(NamedTuple):
    """A 90% interval and its middle."""

    low: float
    mid: float
    high: float


def _interval(values: Floats) -> Interval:
    return Interval(*np.quantile(values, [0.05, 0.5, 0.95], method="nearest").tolist())


@dataclass(frozen=True, eq=False)
class Forecast:
    """Equally likely curves through one plate's readings."""

    final_mm: float
    final_low_mm: float
    final_high_mm: float
    now_mm: float
    r_squared: float
    start_day: float
    end_day: float
    parameters: dict[str, float]
    origin_day: float
    shape: shapes.Indices
    log_rate: Floats
    level_mm: Floats
    left_mm: Floats

    def _gain_mm(self, days: Any) -> Floats:
        age = np.maximum(as_days(days) - self.origin_day, 1e-9)[..., None]
        now = shapes.left(self.shape, self.log_rate + math.log(self.end_day - self.origin_day))
        return self.left_mm * (1 - shapes.left(self.shape, self.log_rate + np.log(age)) / now)

    def settlement_at(self, days: Any) -> Floats:
        return np.asarray(np.median(self.level_mm + self._gain_mm(days), axis=-1))

    def band_at(self, days: Any) -> tuple[Floats, Floats]:
        low, high = np.quantile(self.level_mm + self._gain_mm(days), [0.05, 0.95], axis=-1)
        return low, high

    def consolidation_pct(self) -> Interval:
        return _interval(100 * self.level_mm / (self.level_mm + self.left_mm))

    def residual_mm(self, years: float | None) -> Interval:
        if years is None:
            return _interval(self.left_mm)
        return _interval(self._gain_mm(self.end_day + years * DAYS_PER_YEAR))

    def cautious_consolidation_pct(self) -> float:
        return self.consolidation_pct().low

    def cautious_residual_mm(self, years: float | None) -> float:
        return self.residual_mm(years).high

    def day_met(
        self,
        *,
        consolidation_pct: float | None = None,
        residual_mm: float | None = None,
        residual_years: float | None = None,
        rate_mm_per_day: float | None = None,
    ) -> dict[str, Interval]:
        days = self.end_day + np.append(0, np.geomspace(1, 10_000, 60))
        gain_mm = self._gain_mm(days)
        met = {}
        if consolidation_pct is not None:
            final_mm = self.level_mm + self.left_mm
            met["consolidation"] = self.level_mm + gain_mm >= consolidation_pct / 100 * final_mm
        if residual_mm is not None:
            life_days = DAYS_PER_YEAR * (1e6 if residual_years is None else residual_years)
            met["residual"] = self._gain_mm(days + life_days) - gain_mm <= residual_mm
        if rate_mm_per_day is not None:
            met["rate"] = gain_mm - self._gain_mm(days - 1) <= rate_mm_per_day
        return {
            name: _interval(np.where(ok.any(axis=0), days[ok.argmax(axis=0)], math.inf))
            for name, ok in met.items()
        }
