"""When a plate can be expected to meet a limit, by the curve that it is judged on."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from settlewatch.days import DAYS_PER_YEAR, Floats
from settlewatch.forecast import Forecast, Interval
from settlewatch.methods import Curve
from settlewatch.verdict.standing import Standing

Met = NDArray[np.bool_]
NEVER = Interval(math.inf, math.inf, math.inf)
AHEAD_DAYS = np.concatenate([np.arange(400.0), np.geomspace(400, 100 * DAYS_PER_YEAR, 300)])


def first_day(
    standing: Standing,
    by_forecast: Callable[[Forecast], Interval],
    by_curve: Callable[[Curve, Floats], Met],
) -> Interval | None:
    """The earliest, expected and latest day, or None for a plate with no curve.

    `by_curve` says on which of some days a textbook curve meets the limit. Such a curve has no
    interval of its own, so the forecast's is stretched to reach its day.
    """
    if not standing.known or (curve := standing.known.curve) is None:
        return None
    if isinstance(curve, Forecast):
        return by_forecast(curve)
    days = curve.end_day + AHEAD_DAYS
    met = by_curve(curve, days)
    day = float(days[met.argmax()]) if met.any() else math.inf
    forecast = standing.fits.get("forecast")
    spread = by_forecast(forecast) if isinstance(forecast, Forecast) else [day]
    return Interval(min(day, *spread), day, max(day, *spread))
