"""Forecasts for one plate, or for the plates of a zone."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from settlewatch.days import Floats
from settlewatch.errors import NoFit
from settlewatch.forecast import ladder
from settlewatch.forecast.members import COUNT, Members, draw
from settlewatch.forecast.pooling import shape_odds
from settlewatch.forecast.posterior import Posterior, weigh
from settlewatch.forecast.result import Forecast, interval
from settlewatch.forecast.shapes import shapes
from settlewatch.forecast.trend import check_slowing
from settlewatch.forecast.window import Window, take_window
from settlewatch.loading.history import LoadHistory
from settlewatch.record import Record, as_days

# In a zone every plate must pass, so one plate's luck matters less than when it stands alone.
_RISK_BY_PLATES = 0.05, 0.05, 0.075, 0.125
# More than this is known to be safe only on ground that follows the theory.
_MOST_IRREGULAR_RISK = 0.075
_SAMPLE = slice(4, COUNT, 8)


def fit_forecast(readings: Any, settlement_mm: Any = None, *, start: Any = None) -> Forecast:
    """Forecast one plate. `start` is the day of full load; the default is the first reading.

    Raises:
        NoFit: The record is too short, or the plate is rising or is not slowing down.
    """
    load = LoadHistory(start_day=None if start is None else float(as_days(start)))
    (result,) = forecast_zone([Record.of(readings, settlement_mm)], [load])
    if isinstance(result, NoFit):
        raise result
    return result


def forecast_zone(
    records: Sequence[Record], loads: Sequence[LoadHistory]
) -> list[Forecast | NoFit]:
    """Forecast each plate of a zone, or say why not. Records may begin before full load."""
    results: dict[int, Forecast | NoFit] = {}
    posteriors, slowing = {}, {}
    for i, (record, load) in enumerate(zip(records, loads, strict=True)):
        try:
            window = take_window(record, load)
            slowing[i] = check_slowing(window)
            posteriors[i] = weigh(window)
        except NoFit as failure:
            results[i] = NoFit(failure.status, failure.reason)  # a copy, with no stack frames
    if posteriors:
        risk = _RISK_BY_PLATES[: len(posteriors)][-1]
        pooled = shape_odds(np.array([posterior.evidence for posterior in posteriors.values()]))
        for (i, posterior), odds in zip(posteriors.items(), pooled, strict=True):
            # Until a plate is seen to slow, its time constant is little more than the prior's.
            results[i] = _forecast(posterior, odds, risk if slowing[i] else 0.0)
    return [results[i] for i in range(len(records))]


def _forecast(posterior: Posterior, odds: Floats, risk: float) -> Forecast:
    window, sizes = posterior.window, posterior.sizes
    risk -= sizes.irregular * max(risk - _MOST_IRREGULAR_RISK, 0)
    members = draw(posterior, odds)
    low_mm, final_mm, high_mm = interval(members.level_mm + members.left_mm)
    measured_mm = float(window.settlement_mm[-1])
    final_mm = max(final_mm, measured_mm)
    log_tau = ladder.LOG_TAUS[0] - ladder.STEP * interval(members.place).mid
    parameters = {
        "likeliest_shape": shapes().family[odds.argmax()],
        "time_constant_days": round(math.exp(log_tau), 1),
        "noise_mm": round(sizes.noise_mm, 2),
        "wander_pct": round(100 * sizes.wander, 1),
        "risk_pct": round(100 * risk, 1),
    }
    return Forecast(
        final_mm,
        min(max(low_mm, measured_mm - 3 * sizes.noise_mm), final_mm),
        max(high_mm, final_mm),
        interval(members.level_mm).mid,
        _r_squared(window, members),
        window.start_day,
        window.end_day,
        parameters,
        window.origin_day,
        sizes.noise_mm,
        risk,
        members,
    )


def _r_squared(window: Window, members: Members) -> float:
    """Of the mean curve, through the averaged points."""
    mm, modes_mm = window.settlement_mm, members.modes_mm(_SAMPLE)
    misfit_mm = mm + modes_mm.sum(axis=0) @ ladder.decay(window.age_days) / len(modes_mm)
    misfit_mm, centred_mm = misfit_mm - misfit_mm.sum() / len(mm), mm - mm.sum() / len(mm)
    return max(0.0, 1 - float(misfit_mm @ misfit_mm / (centred_mm @ centred_mm + 1e-12)))
