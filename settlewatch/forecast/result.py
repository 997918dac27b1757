"""A fitted forecast, and the questions that it answers."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from settlewatch.days import DAYS_PER_YEAR, Floats
from settlewatch.forecast import constants as c
from settlewatch.forecast.ensemble import NOISE_DRAWS, SIZE, Ensemble
from settlewatch.forecast.grid import DECAY_PER_DAY, decay
from settlewatch.record import as_days

_TAIL = SIZE // 20
# The waits from the last reading at which a limit is tested, to find its date.
# They are close for the first ten years, and reach 200.
WAIT_DAYS = np.append(10 * (1.3 ** np.arange(24.0) - 1), np.geomspace(20, 200, 4) * DAYS_PER_YEAR)
_WAIT_DECAY = decay(WAIT_DAYS).T.copy()
_CURVES = np.arange(SIZE)


class Interval(NamedTuple):
    """A 90% interval and its median."""

    low: float
    mid: float
    high: float


def interval(values: Floats) -> Interval:
    """The 5th, 50th and 95th percentiles of a value for each curve of an ensemble."""
    ordered = np.sort(values)
    return Interval(ordered.item(_TAIL - 1), ordered.item(SIZE // 2), ordered.item(-_TAIL))


def cautious(values: Floats, risk: float) -> float:
    """The value that this share of an ensemble's curves exceed; the largest for no risk."""
    return float(np.sort(values)[-max(1, round(risk * SIZE))])


@dataclass(frozen=True, eq=False, kw_only=True)
class Forecast:
    """Equally likely curves through one plate's readings.

    Attributes:
        now_mm: The settlement at the last reading, without that reading's noise.
        noise_mm: The standard deviation of the survey's noise, as the fit estimates it.
        risk: The share of the curves that may be worse than a cautious figure.
        includes_creep: The soil is said to creep. Residuals then hold all creep to come, and
            `final_mm` none. Otherwise both hold as much as the readings vouch for.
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
    includes_creep: bool
    ensemble: Ensemble = field(repr=False)
    _residuals_by_years: dict[float | None, Floats] = field(
        default_factory=dict, init=False, repr=False
    )

    def settlement_at(self, days: Any) -> Floats:
        """The median settlement in mm, on days or dates from full load on."""
        return np.asarray(np.sort(self._curves_mm(as_days(days)))[..., SIZE // 2])

    def band_at(self, days: Any) -> tuple[Floats, Floats]:
        """The 90% interval of what a survey would read, so with its noise and drift."""
        days = as_days(days)
        drift_days = np.clip(days - self.end_day, 0, 2 * (self.end_day - self.start_day))
        noise_mm = self.noise_mm * np.sqrt(1 + drift_days / c.NOISE_CORRELATION_DAYS)
        read_mm = np.sort(self._curves_mm(days) + noise_mm[..., None] * NOISE_DRAWS)
        return read_mm[..., _TAIL - 1], read_mm[..., -_TAIL]

    def consolidation_pct(self) -> Interval:
        """The degree of primary consolidation U at the last reading."""
        return interval(self._degrees_pct)

    def residual_mm(self, years: float | None) -> Interval:
        """Settlement to come after the last reading, within so many years or (None) in all."""
        return interval(self._residuals_mm(years))

    def creep_mm(self, years: float | None) -> Interval:
        """The part of that residual which is creep."""
        return interval(self.creeps_mm(0.0, years))

    def cautious_consolidation_pct(self) -> float:
        """The U to decide on: only `risk` of the curves have a lower one."""
        return -cautious(-self._degrees_pct, self.risk)

    def cautious_residual_mm(self, years: float | None) -> float:
        """The residual to decide on: at most `risk` of the curves have a larger one."""
        return cautious(self._residuals_mm(years), self.residual_risk(years))

    def residual_risk(self, years: float | None) -> float:
        """The risk for a residual. It is lower for a design life, since creep is less sure."""
        return self.risk if years is None and not self.includes_creep else min(self.risk, c.RISK)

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
        now, met = decay(np.array(ensemble.age_days)), {}

        def primary_mm(factor_by_rate: Floats | float) -> Floats:
            """By wait and curve, the sum of the modes that remain, each times its factor."""
            ahead = _WAIT_DECAY * (now * factor_by_rate)
            return np.asarray(ahead @ ensemble.modes_mm().T * ensemble.future_factor)

        if consolidation_pct is not None:
            final_mm = ensemble.primary_mm + ensemble.remaining_mm
            allowed_mm = (1 - consolidation_pct / 100) * final_mm
            met["consolidation"] = self._days(_wait_days(primary_mm(1.0), allowed_mm), self.risk)
        if residual_mm is not None:
            to_come_mm = primary_mm(_share_within(residual_years))
            to_come_mm += self.creeps_mm(WAIT_DAYS, residual_years)
            met["residual"] = self.residual_day(to_come_mm.T, residual_mm, residual_years)
        if rate_mm_per_day is not None:
            rates = primary_mm(DECAY_PER_DAY) + ensemble.creep_mm(WAIT_DAYS, 1.0)
            met["rate"] = interval(self.end_day + _wait_days(rates, rate_mm_per_day))
        return met

    def residual_day(self, residuals_mm: Floats, limit_mm: float, years: float | None) -> Interval:
        """The day on which a residual, given by curve at WAIT_DAYS, comes down to its limit."""
        wait_days = _wait_days(residuals_mm.T, limit_mm)
        low, mid, high = self._days(wait_days, self.residual_risk(years))
        # Further readings narrow creep so slowly that the verdict comes about the latest day.
        return Interval(low, high if self.includes_creep else mid, high)

    def _days(self, wait_days: Floats, risk: float) -> Interval:
        """The days on which the curves' waits end. The middle one is put back, since a verdict
        must also wait for the readings to show that the limit is met.
        """
        low, mid, high = interval(wait_days)
        mid = max(mid, min(cautious(wait_days, risk) / 2, c.MOST_PROOF_DAYS))
        return Interval(self.end_day + low, self.end_day + mid, self.end_day + max(mid, high))

    @cached_property
    def _degrees_pct(self) -> Floats:
        primary_mm = self.ensemble.primary_mm
        return 100 * primary_mm / (primary_mm + self.ensemble.remaining_mm + 1e-9)

    def _residuals_mm(self, years: float | None) -> Floats:
        if years not in self._residuals_by_years:
            primary_mm = self.ensemble.remaining_mm
            if years is not None:
                life_days = np.array([years * DAYS_PER_YEAR])
                primary_mm = primary_mm - self.ensemble.remaining_after_mm(life_days)[0]
            self._residuals_by_years[years] = primary_mm + self.creeps_mm(0.0, years)
        return self._residuals_by_years[years]

    def creeps_mm(self, wait_days: Floats | float, years: float | None) -> Floats:
        """Each curve's creep within so many years, counted from the end of a wait."""
        if years is None:
            years = c.DEFAULT_LIFE_YEARS if self.includes_creep else math.inf
        return self.ensemble.creep_mm(wait_days, years * DAYS_PER_YEAR)

    def _curves_mm(self, days: Floats) -> Floats:
        """Settlement by day and, on the last axis, by curve."""
        age_days = np.maximum(days.ravel() - self.full_load_day, 0)
        return self.ensemble.settlement_mm(age_days).reshape(*days.shape, SIZE)


def _share_within(years: float | None) -> Floats:
    """For each rate of the grid, the share of what remains that comes within so many years."""
    life_days = math.inf if years is None else years * DAYS_PER_YEAR
    return np.asarray(-np.expm1(-DECAY_PER_DAY * life_days))


def _wait_days(falling: Floats, limit: Floats | float) -> Floats:
    """For each column, the days until its values at WAIT_DAYS come down to its limit."""
    after = (falling <= limit).argmax(axis=0)
    before = np.maximum(after - 1, 0)
    above, below = falling[before, _CURVES], falling[after, _CURVES]
    met = (below <= limit) & (limit > 0)
    # Interpolated as an exponential.
    above, below, aim = (np.log(np.maximum(x, 1e-12)) for x in (above, below, limit))
    share = (above - aim) / np.maximum(above - below, 1e-12)
    days = WAIT_DAYS[before] + share * (WAIT_DAYS[after] - WAIT_DAYS[before])
    return np.where(met, days, math.inf)
