"""When a zone can be expected to meet its criteria."""

import math
from collections.abc import Mapping

import numpy as np

from settlewatch.criteria import Criteria
from settlewatch.days import DAYS_PER_YEAR
from settlewatch.errors import NoFit
from settlewatch.forecast import Forecast, Interval
from settlewatch.methods import Curve
from settlewatch.prediction import Fit
from settlewatch.verdict import checks as criterion
from settlewatch.verdict.checks import Check, design_residual_mm
from settlewatch.verdict.estimate import Estimate
from settlewatch.zone import Plate, Zone

NEVER = Interval(math.inf, math.inf, math.inf)
_AHEAD_DAYS = np.concatenate([np.arange(400.0), np.geomspace(400, 100 * DAYS_PER_YEAR, 300)])
_FORECAST_KEYS = {
    "consolidation": criterion.CONSOLIDATION,
    "residual": criterion.RESIDUAL,
    "rate": criterion.RATE,
}


def days_met(
    plate: Plate, fits: Mapping[str, Fit], result: Estimate | NoFit, checks: list[Check], zone: Zone
) -> dict[str, Interval]:
    """Earliest, expected and latest day for each failed check that a curve can date."""
    failed = {check.criterion for check in checks if not check.passed}
    if not failed or isinstance(result, NoFit) or result.curve is None:
        return {}
    days = _days_met(result.curve, fits.get("forecast"), zone.criteria)
    if criterion.SERVICE_RESIDUAL in failed:
        days[criterion.SERVICE_RESIDUAL] = _service_day(plate, fits, result, zone)
    return {name: day for name, day in days.items() if name in failed}


def _days_met(curve: Curve, forecast: Fit | None, criteria: Criteria) -> dict[str, Interval]:
    if isinstance(curve, Forecast):
        return _by_forecast(curve, criteria)
    # A textbook curve has no interval of its own: the forecast's is stretched to reach its day.
    spread = _by_forecast(forecast, criteria) if isinstance(forecast, Forecast) else {}
    return {
        name: Interval(min(day, *spread.get(name, [day])), day, max(day, *spread.get(name, [day])))
        for name, day in _by_curve(curve, forecast, criteria).items()
    }


def _by_forecast(forecast: Forecast, criteria: Criteria) -> dict[str, Interval]:
    days = forecast.day_met(
        consolidation_pct=criteria.min_consolidation_pct,
        residual_mm=criteria.max_residual_mm,
        residual_years=criteria.residual_years,
        rate_mm_per_day=criteria.max_rate_mm_per_day,
    )
    return {_FORECAST_KEYS[key]: day for key, day in days.items()}


def _by_curve(curve: Curve, forecast: Fit | None, criteria: Criteria) -> dict[str, float]:
    days = curve.end_day + _AHEAD_DAYS
    settled_mm, met = curve.settlement_at(days), {}
    if limit := criteria.min_consolidation_pct:
        met[criterion.CONSOLIDATION] = settled_mm > limit / 100 * curve.final_mm
    if limit := criteria.max_rate_mm_per_day:
        window = criteria.rate_window_days
        met[criterion.RATE] = settled_mm - curve.settlement_at(days - window) <= limit * window
    if limit := criteria.max_residual_mm:
        years = criteria.residual_years
        end_mm = curve.settlement_at(days + years * DAYS_PER_YEAR) if years else curve.final_mm
        if isinstance(forecast, Forecast) and forecast.includes_creep:
            end_mm = end_mm + np.median(forecast.creeps_mm(_AHEAD_DAYS, years), axis=1)
        met[criterion.RESIDUAL] = end_mm - settled_mm <= limit
    return {name: float(days[ok.argmax()]) if ok.any() else math.inf for name, ok in met.items()}


def _service_day(plate: Plate, fits: Mapping[str, Fit], known: Estimate, zone: Zone) -> Interval:
    """The day from which the residual in service is within its limit, by design and with creep."""
    limit_mm = zone.criteria.max_service_residual_mm
    assert limit_mm is not None
    days = [known.service.day_met(limit_mm)] if known.service else []
    if design_residual_mm(plate, known, zone, known.consolidation_pct) > limit_mm:
        days.append(_design_day(plate, fits, known, zone, limit_mm))
    return Interval(*map(max, zip(*days, strict=True)))


def _design_day(
    plate: Plate, fits: Mapping[str, Fit], known: Estimate, zone: Zone, limit_mm: float
) -> Interval:
    """The day of the consolidation that brings the design's residual within the limit."""
    assert known.curve is not None
    low_pct, high_pct = known.consolidation_pct, 100.0
    if design_residual_mm(plate, known, zone, high_pct) > limit_mm:
        return NEVER
    while high_pct - low_pct > 0.05:
        middle_pct = (low_pct + high_pct) / 2
        if design_residual_mm(plate, known, zone, middle_pct) > limit_mm:
            low_pct = middle_pct
        else:
            high_pct = middle_pct
    needed = Criteria.model_construct(min_consolidation_pct=high_pct)
    return _days_met(known.curve, fits.get("forecast"), needed)[criterion.CONSOLIDATION]
