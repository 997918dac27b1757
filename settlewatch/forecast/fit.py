"""Forecasts for one plate, or for the plates of a zone."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from settlewatch.errors import NoFit
from settlewatch.forecast.posterior import draw
from settlewatch.forecast.result import Forecast
from settlewatch.forecast.window import Window, take_window
from settlewatch.loading.history import LoadHistory
from settlewatch.record import Record, as_days


def fit_forecast(readings: Any, settlement_mm: Any = None, *, start: Any = None) -> Forecast:
    """Forecast one plate from its readings under constant load."""
    start_day = None if start is None else float(as_days(start))
    return _fit(take_window(Record.of(readings, settlement_mm), start_day, None))


def forecast_zone(
    records: Sequence[Record], loads: Sequence[LoadHistory]
) -> list[Forecast | NoFit]:
    """Forecast each plate of a zone, or say why not."""
    results: list[Forecast | NoFit] = []
    for record, load in zip(records, loads, strict=True):
        try:
            results.append(_fit(take_window(record, load.start_day, load.end_day)))
        except NoFit as failure:
            results.append(failure)
    return results


def _fit(window: Window) -> Forecast:
    m = draw(window)
    low, mid, high = np.sort(m.level_mm + m.left_mm)[[8, 80, 151]].tolist()
    days = window.record.days
    parameters = {"noise_mm": m.noise_mm, "wander_pct": 100 * m.wander}
    return Forecast(
        mid, low, high, float(m.level_mm.mean()), 1.0, float(days[0]), float(days[-1]),
        parameters, window.origin_day, m.shape, m.log_rate, m.level_mm, m.left_mm,
    )  # fmt: skip
