"""The empirical rule that settlement grows as the cube root of time, averaged into the forecast.

Real plates keep to this rule better than to the curve that fits their past best, and the mean of
the two beats either. The rule has no end, so it corrects only the next few ages of the load. What
it adds counts as secondary compression, and leaves U alone.
"""

import math

import numpy as np

from settlewatch.days import Floats
from settlewatch.forecast import constants as c
from settlewatch.forecast.window import Window


def doubling_gain_mm(window: Window) -> float:
    """The settlement by twice the present age, if s = a + b t^p goes on through the last point."""
    age_days, mm = window.age_days, window.settlement_mm
    first_days = max(c.POWER_LAW_FROM * age_days[-1], age_days[0])
    gained_mm = mm[-1] - np.interp(first_days, age_days, mm)
    return float(gained_mm * (2**c.POWER - 1) / (1 - (first_days / age_days[-1]) ** c.POWER))


def corrections_mm(window: Window, curves_mm: Floats, model_sd: float) -> Floats:
    """How much each curve's settlement is moved towards the rule's, in the end.

    The curves furthest from the rule stay as they are, so that the interval spans both.

    Args:
        curves_mm: Each curve's own settlement by twice the present age.
        model_sd: The plate's model error. Readings that keep exactly to a curve need no rule.
    """
    rank = (curves_mm.argsort().argsort() + 0.5) / len(curves_mm)
    median_mm = np.sort(curves_mm)[len(curves_mm) // 2] + 1e-9
    ratio = max(doubling_gain_mm(window) / median_mm, 1e-3)
    weight = c.POWER_LAW_WEIGHT * min(model_sd / c.POWER_LAW_MODEL_SD, 1) ** 2
    weight *= math.exp(-((math.log(ratio) / c.POWER_LAW_RANGE) ** 4))
    nearness = np.interp(rank if ratio > 1 else 1 - rank, *c.POWER_LAW_BY_RANK)
    by_doubling_mm = weight * nearness * (ratio - 1) * np.minimum(curves_mm, median_mm)
    return np.asarray(by_doubling_mm / share_by(1.0))


def share_by(wait_ages: Floats | float) -> Floats:
    """The share of a correction that has come after a wait, in multiples of the present age."""
    return np.asarray(np.tanh(wait_ages / c.POWER_LAW_AGES))
