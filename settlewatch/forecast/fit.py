"""Forecasts for one plate, or for the plates of a zone."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from settlewatch.days import Floats
from settlewatch.errors import NoFit
from settlewatch.forecast.constants import RISK, ZONE_PLATES, ZONE_RISK
from settlewatch.forecast.creep import ANY_SOIL, CreepPrior
from settlewatch.forecast.ensemble import draw_ensemble
from settlewatch.forecast.pooling import shape_probabilities
from settlewatch.forecast.posterior import Posterior, posterior_of
from settlewatch.forecast.result import Forecast, interval
from settlewatch.forecast.shapes import shapes
from settlewatch.forecast.trend import check_slowing
from settlewatch.forecast.window import take_window
from settlewatch.loading.history import LoadHistory
from settlewatch.record import Record, as_days


def fit_forecast(readings: Any, settlement_mm: Any = None, *, start: Any = None) -> Forecast:
    """Forecast one plate's settlement under constant load, with 90% intervals.

    At an age t since full load, each candidate curve is

        s(t) = s_0 + A F(t / tau),    F(x) = sum of w_k (1 - exp(-r_k x)),

    where F is a shape from consolidation theory. Half of the shapes have isotache creep. A comes
    from generalised least squares on the n increments d between readings, whose covariance V holds
    survey noise, the seasons and a relative error in the ground's rate. With chi² the misfit,

        p(F, tau | readings) ∝ p(F) p(tau) p(A) sd(A) (6 + chi²)^(-(n + 5) / 2).

    The settlement to come is then averaged with an empirical rule, s = a + b t^(1/3).
    Every figure is a percentile of 160 curves drawn from that posterior, without random numbers.
    They hold while the load stays as it is. U is of primary consolidation; the final settlement
    and the residual leave out creep not yet seen in the readings. docs/theory.md gives each term.

    Args:
        readings: A Record, a pandas Series, or days or dates with `settlement_mm` beside them.
        start: The day or date of full load. The default is the first reading.

    Raises:
        NoFit: There are under 5 readings or 10 days, or the plate is rising or is not slowing.
    """
    load = LoadHistory(start_day=None if start is None else float(as_days(start)))
    (result,) = forecast_zone([Record.of(readings, settlement_mm)], [load])
    if isinstance(result, NoFit):
        raise result
    return result


def forecast_zone(
    records: Sequence[Record], loads: Sequence[LoadHistory], creep: CreepPrior = ANY_SOIL
) -> list[Forecast | NoFit]:
    """Forecast each plate of a zone, or say why not. Records may begin before full load."""
    results: dict[int, Forecast | NoFit] = {}
    posteriors, slowing = {}, {}
    for i, (record, load) in enumerate(zip(records, loads, strict=True)):
        try:
            window = take_window(record, load)
            slowing[i] = check_slowing(window)
            posteriors[i] = posterior_of(window)
        except NoFit as failure:
            results[i] = NoFit(failure.status, failure.reason)  # a copy, with no stack frames
    if posteriors:
        risk = ZONE_RISK if len(posteriors) >= ZONE_PLATES else RISK
        log_evidence = np.array([posterior.log_evidence for posterior in posteriors.values()])
        pooled = shape_probabilities(log_evidence, creep.log_shape_prior())
        for (i, posterior), probability in zip(posteriors.items(), pooled, strict=True):
            # Until a plate is seen to slow, its time constant is little more than the prior's.
            results[i] = _forecast(posterior, probability, creep, risk=risk if slowing[i] else 0.0)
    return [results[i] for i in range(len(records))]


def _forecast(
    posterior: Posterior, shape_probability: Floats, creep: CreepPrior, risk: float
) -> Forecast:
    window, scales = posterior.window, posterior.scales
    risk -= scales.irregularity * max(risk - RISK, 0)
    ensemble = draw_ensemble(posterior, shape_probability, creep)
    finals_mm = ensemble.now_mm + ensemble.remaining_mm
    if not creep.stated:
        finals_mm += ensemble.creep_mm(0.0, math.inf)
    low_mm, final_mm, high_mm = interval(finals_mm)
    measured_mm = float(window.settlement_mm[-1])
    final_mm = max(final_mm, measured_mm)
    return Forecast(
        final_mm=final_mm,
        final_low_mm=min(max(low_mm, measured_mm - 3 * scales.noise_mm), final_mm),
        final_high_mm=max(high_mm, final_mm),
        now_mm=interval(ensemble.now_mm).mid,
        r_squared=posterior.r_squared(shape_probability),
        start_day=window.start_day,
        end_day=window.end_day,
        parameters={
            "likeliest_shape": shapes().family[shape_probability.argmax()],
            "time_constant_days": round(interval(ensemble.tau_days()).mid, 1),
            "creep_chance_pct": round(100 * float(shape_probability @ shapes().creeps)),
            "noise_mm": round(scales.noise_mm, 2),
            "wander_pct": round(100 * scales.rate_error, 1),
            "risk_pct": round(100 * risk, 1),
        },
        full_load_day=window.full_load_day,
        noise_mm=scales.noise_mm,
        risk=risk,
        includes_creep=creep.stated,
        ensemble=ensemble,
    )
