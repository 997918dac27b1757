"""A fitted forecast, and the questions that it answers."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from settlewatch.days import DAYS_PER_YEAR, Floats
from settlewatch.forecast.ladder import DECAY_PER_DAY, decay
from settlewatch.forecast.members import COUNT, NOISE_DRAWS, Members
from settlewatch.forecast.scatter import NOISE_MEMORY_DAYS
from settlewatch.record import as_days

_TAIL = COUNT // 20
_AHEAD_DAYS = np.append(0, np.geomspace(2, 200 * DAYS_PER_YEAR, 55))
_MOST_PROOF_DAYS = 30
# A design life also holds creep, which the readings may not show yet.
_MOST_LIFE_RISK = 0.075


class Interval(NamedTuple):
    """A 90% interval and its middle."""

    low: float
    mid: float
    high: float


def interval(values: Floats) -> Interval:
    """From a value for each curve."""
    return Interval(*np.sort(values)[[_TAIL - 1, COUNT // 2, -_TAIL]].tolist())


@dataclass(frozen=True, eq=False)
class Forecast:
    """Equally likely curves through one plate's readings.

    Attributes:
        now_mm: The settlement at the last reading, without that reading's noise.
        origin_day: The start of full load.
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
    origin_day: float
    noise_mm: float
    risk: float
    members: Members = field(repr=False)
    _residuals_by_years: dict[float, Floats] = field(default_factory=dict, init=False, repr=False)

    def settlement_at(self, days: Any) -> Floats:
        """The middle settlement in mm, on days or dates from full load on."""
        return np.asarray(np.sort(self._curves_mm(as_days(days)))[..., COUNT // 2])

    def band_at(self, days: Any) -> tuple[Floats, Floats]:
        """The 90% interval of what a survey would read, so with its noise and drift."""
        days = as_days(days)
        drift_days = np.clip(days - self.end_day, 0, 2 * (self.end_day - self.start_day))
        noise_mm = self.noise_mm * np.sqrt(1 + drift_days / NOISE_MEMORY_DAYS)
        read_mm = np.sort(self._curves_mm(days) + noise_mm[..., None] * NOISE_DRAWS)
        return read_mm[..., _TAIL - 1], read_mm[..., -_TAIL]

    def consolidation_pct(self) -> Interval:
        """U at the last reading."""
        return interval(self._degrees_pct())

    def residual_mm(self, years: float | None) -> Interval:
        """Settlement to come after the last reading, within so many years or (None) in all."""
        return interval(self._residuals_mm(years))

    def cautious_consolidation_pct(self) -> float:
        """The U to decide on."""
        return -self._cautious(-self._degrees_pct())

    def cautious_residual_mm(self, years: float | None) -> float:
        """The residual to decide on."""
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
        members = self.members
        modes_mm = members.modes_mm() * members.stretch[:, None]
        ahead = decay(self.end_day - self.origin_day + _AHEAD_DAYS)
        met = {}
        if consolidation_pct is not None:
            allowed_mm = (1 - consolidation_pct / 100) * (members.level_mm + members.left_mm)
            met["consolidation"] = self._proven(_wait_days(modes_mm @ ahead, allowed_mm))
        if residual_mm is not None:
            to_come_mm = modes_mm @ (ahead * _share_within(residual_years)[:, None])
            wait_days = _wait_days(to_come_mm, np.full(COUNT, residual_mm))
            met["residual"] = self._proven(wait_days, residual_years)
        if rate_mm_per_day is not None:
            rates = modes_mm @ (ahead * DECAY_PER_DAY[:, None])
            met["rate"] = interval(_wait_days(rates, np.full(COUNT, rate_mm_per_day)))
        return {key: Interval(*(self.end_day + d for d in wait)) for key, wait in met.items()}

    def _proven(self, wait_days: Floats, years: float | None = None) -> Interval:
        """A limit that the ground has probably met still waits for the readings that show it."""
        low, mid, high = interval(wait_days)
        mid = max(mid, min(self._cautious(wait_days, years) / 2, _MOST_PROOF_DAYS))
        return Interval(low, mid, max(mid, high))

    def _cautious(self, values: Floats, years: float | None = None) -> float:
        risk = self.risk if years is None else min(self.risk, _MOST_LIFE_RISK)
        return float(np.sort(values)[-max(1, round(risk * COUNT))])

    def _degrees_pct(self) -> Floats:
        level_mm = np.maximum(self.members.level_mm, 0)
        return 100 * level_mm / (level_mm + self.members.left_mm + 1e-9)

    def _residuals_mm(self, years: float | None) -> Floats:
        if years is None:
            return self.members.left_mm
        if years not in self._residuals_by_years:
            later_mm = self._curves_mm(np.asarray(self.end_day + years * DAYS_PER_YEAR))
            self._residuals_by_years[years] = later_mm - self.members.level_mm
        return self._residuals_by_years[years]

    def _curves_mm(self, days: Floats) -> Floats:
        """Settlement by day and, on the last axis, by curve."""
        members = self.members
        left = decay(np.maximum(np.append(days, self.end_day) - self.origin_day, 0))
        gain_mm = (left[:, -1:] - left[:, :-1]).T @ members.modes_mm().T
        future_mm = np.minimum(np.maximum(gain_mm * members.stretch, 0), members.left_mm)
        gain_mm = np.where(days.reshape(-1, 1) > self.end_day, future_mm, gain_mm)
        return (members.level_mm + gain_mm).reshape(*days.shape, COUNT)


def _share_within(years: float | None) -> Floats:
    life_days = math.inf if years is None else years * DAYS_PER_YEAR
    return np.asarray(-np.expm1(-DECAY_PER_DAY * life_days))


def _wait_days(falling: Floats, limit: Floats) -> Floats:
    """For each row, the days until its values at _AHEAD_DAYS come down to its limit."""
    met = falling <= limit[:, None]
    rows, after = np.arange(COUNT), met.argmax(axis=1)
    before = np.maximum(after - 1, 0)
    # Interpolated as an exponential.
    above, below, aim = np.log(
        np.maximum([falling[rows, before], falling[rows, after], limit], 1e-12)
    )
    share = (above - aim) / np.maximum(above - below, 1e-12)
    days = _AHEAD_DAYS[before] + share * (_AHEAD_DAYS[after] - _AHEAD_DAYS[before])
    return np.where(met[rows, after] & (limit > 0), days, math.inf)
