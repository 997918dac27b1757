"""How far a plate has come, by the method that the project judges by."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from settlewatch.creep.service import Service
from settlewatch.criteria import Criteria
from settlewatch.errors import NoFit
from settlewatch.forecast import Forecast
from settlewatch.methods import TEXTBOOK, Curve
from settlewatch.prediction import Fit, consolidation_pct, creep_mm, residual_mm
from settlewatch.zone import Plate

_REST_DAYS = 45
_REST_READINGS = 6


@dataclass(frozen=True)
class Estimate:
    """The figures that are held against the limits.

    Attributes:
        curve: None for a plate at rest.
        spare_pct, spare_mm: By how much the forecast's central figures are better.
        service: The plate's life after unloading, where its zone gives `creep`.
    """

    method: str
    consolidation_pct: float
    residual_mm: float
    final_mm: float
    curve: Curve | None
    spare_pct: float = 0.0
    spare_mm: float = 0.0
    service: Service | None = None

    @property
    def central_final_mm(self) -> float:
        """The forecast's `final_mm` here is its upper bound; this is its middle."""
        return self.curve.final_mm if self.curve else self.final_mm


def estimate(
    plate: Plate,
    fits: Mapping[str, Fit],
    criteria: Criteria,
    service: Service | NoFit | None = None,
) -> Estimate | NoFit:
    """The plate's estimate, or why there is none. With `creep`, pass the plate's `service`."""
    result = _judged(plate, fits, criteria)
    if service is None or isinstance(result, NoFit):
        return result
    if not isinstance(service, NoFit):
        return replace(result, service=service)
    # A residual that should include creep cannot pass without it.
    lacks_creep = criteria.max_residual_mm and isinstance(fits["forecast"], NoFit)
    return service if lacks_creep or criteria.max_service_residual_mm else result


def _judged(plate: Plate, fits: Mapping[str, Fit], criteria: Criteria) -> Estimate | NoFit:
    """The estimate by `judge_by`. Every method but the forecast takes its creep from that."""

    def with_creep(own: Estimate) -> Estimate:
        added_mm = None if own.method == "forecast" else creep_mm(fits, criteria.residual_years)
        return replace(own, residual_mm=own.residual_mm + added_mm) if added_mm else own

    if criteria.judge_by == "most_conservative":
        # The method that failed might have been the worst, so the forecast stands in for it.
        methods = [("forecast" if isinstance(fits[m], NoFit) else m) for m in TEXTBOOK]
    else:
        methods = [criteria.judge_by]
    estimates = []
    for method in methods:
        fit = fits[method]
        if isinstance(fit, NoFit):
            return with_creep(at_rest) if (at_rest := _at_rest(plate)) else fit
        estimates.append(with_creep(estimate_by(method, fit, plate, criteria.residual_years)))
    if len(estimates) == 1:
        return estimates[0]
    worst = min(estimates, key=lambda e: e.consolidation_pct)
    most = max(estimates, key=lambda e: e.residual_mm)
    return replace(worst, residual_mm=most.residual_mm, spare_mm=most.spare_mm)


def estimate_by(method: str, fit: Curve, plate: Plate, years: float | None) -> Estimate:
    """The figures that one fit gives: for the forecast, its cautious ones."""
    if isinstance(fit, Forecast):
        degree_pct, left_mm = fit.cautious_consolidation_pct(), fit.cautious_residual_mm(years)
        spare = fit.consolidation_pct().mid - degree_pct, left_mm - fit.residual_mm(years).mid
        return Estimate(method, degree_pct, left_mm, fit.final_high_mm, fit, *spare)
    measured_mm = float(plate.window.settlement_mm[-1])
    degree_pct = consolidation_pct(measured_mm, fit.final_mm)
    return Estimate(method, degree_pct, residual_mm(fit, measured_mm, years), fit.final_mm, fit)


def _at_rest(plate: Plate) -> Estimate | None:
    """A bound for a plate that has stopped, which no curve fits.

    It has stopped if the later half of the period, and at least 45 days, shows no trend beyond
    noise. What may remain is the fastest trend that noise could hide, kept up for twice the
    period: a hyperbola that is past halfway has less than that to come.
    """
    window = plate.window
    if plate.retired or len(window) < _REST_READINGS:
        return None
    span_days = window.days[-1] - window.days[0]
    tail = window.between(window.days[-1] - max(_REST_DAYS, span_days / 2))
    if span_days < _REST_DAYS or len(tail) < _REST_READINGS:
        return None
    days = tail.days - tail.days.mean()
    trend_mm_per_day = float(days @ tail.settlement_mm / (days @ days))
    doubt_mm_per_day = 2 * plate.clean.noise_mm / math.sqrt(days @ days)
    if abs(trend_mm_per_day) > doubt_mm_per_day:
        return None
    left_mm = float((max(trend_mm_per_day, 0) + doubt_mm_per_day) * 2 * span_days)
    now_mm = float(np.median(tail.settlement_mm))
    degree_pct = consolidation_pct(now_mm, now_mm + left_mm)
    return Estimate("at_rest", degree_pct, left_mm, now_mm + left_mm, None)
