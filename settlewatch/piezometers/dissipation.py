"""How fast the excess is falling, when U will reach a limit, and how it answers a lift."""

import math
from typing import NamedTuple

import numpy as np

from settlewatch.piezometers.pressure import depth_weights
from settlewatch.piezometers.profile import Profile, Tip

_LEAST_READINGS, _LEAST_DAYS = 4, 10.0
# Under this, the logarithm of the excess is mostly noise.
_FLOOR_KPA = 1.0
# Dissipation slows as clay stiffens, so no rate is taken as surer than this: a judgement.
_LEAST_RATE_ERROR = 0.2
_Z_90 = 1.645
_AHEAD_DAYS = np.append(0, np.geomspace(1, 36_525, 400))
# A smaller lift gives a ratio that is mostly noise: this is a quarter of a metre of fill.
_LEAST_LIFT_KPA = 5.0


class Rate(NamedTuple):
    """β in excess = A exp(-β t), and its standard error."""

    per_day: float
    error_per_day: float


class Response(NamedTuple):
    """The rise in pressure since a lift began, and the fill placed since."""

    rise_kpa: float
    added_kpa: float
    since_day: float

    @property
    def ratio(self) -> float:
        return self.rise_kpa / self.added_kpa


def dissipation_rate(tip: Tip) -> Rate | None:
    """Fit ln(excess) to the later half of the time under steady load. None if that is too short.

    Each reading is weighted by its excess, since the noise is in kPa and not in the logarithm.
    """
    if tip.excess is None:
        return None
    steady = (tip.piezometer.days >= tip.loading.steady_from_day) & (tip.excess > _FLOOR_KPA)
    days, kpa = tip.piezometer.days[steady], tip.excess[steady]
    if len(days) < _LEAST_READINGS or days[-1] - days[0] < _LEAST_DAYS:
        return None
    first = min(int(days.searchsorted((days[0] + days[-1]) / 2)), len(days) - _LEAST_READINGS)
    days, kpa = days[first:], kpa[first:]
    line, covariance = np.polyfit(days - days[-1], np.log(kpa), 1, w=kpa, cov=True)
    return Rate(-float(line[0]), math.sqrt(covariance[0, 0]))


def days_to_reach(profile: Profile, limit_pct: float) -> tuple[float, float, float] | None:
    """The earliest, expected and latest day on which `proven_pct` reaches the limit.

    Each working tip goes on at its own rate; a failed one stays where it was. None if no rate is
    known yet, and infinite for never.
    """
    tips = profile.believed + profile.failed
    rates = [None if tip.fault else dissipation_rate(tip) for tip in tips]
    if not any(rates):
        return None
    weights = depth_weights([tip.depth_m for tip in tips])
    allowed_kpa = (1 - limit_pct / 100) * (weights @ [tip.load_kpa for tip in tips])
    now_kpa = weights * [tip.bound_kpa for tip in tips]
    beta, error = np.array([rate or (0.0, 0.0) for rate in rates]).T
    spread = _Z_90 * np.maximum(error, _LEAST_RATE_ERROR * beta)
    newest_day = max(float(tip.piezometer.days[-1]) for tip in profile.believed)

    def day_met(z: int) -> float:
        left_kpa = now_kpa @ np.exp(-np.outer(np.maximum(beta + z * spread, 0), _AHEAD_DAYS))
        return newest_day + float(np.interp(-allowed_kpa, -left_kpa, _AHEAD_DAYS, right=math.inf))

    return day_met(1), day_met(0), day_met(-1)


def response_to_fill(tip: Tip, watch_days: float) -> Response | None:
    """Δu and Δσ of the latest lift, while it goes on and for `watch_days` after it."""
    days = tip.piezometer.days
    if tip.excess is None or not (
        lifts := [x for x in tip.loading.fill if x.start_day <= days[-1]]
    ):
        return None
    # Thin layers count together, back to where they make a lift.
    for lift in reversed(lifts):
        free_day = lift.start_day - (lift.end_day <= lift.start_day)
        before = max(int(days.searchsorted(free_day, "right")) - 1, 0)
        ends = days[[before, -1]]
        added_kpa = float(np.diff(tip.loading.fill_kpa(ends))[0])
        if added_kpa >= _LEAST_LIFT_KPA:
            break
    if added_kpa < _LEAST_LIFT_KPA or days[-1] > lifts[-1].end_day + watch_days:
        return None
    # The excess includes the vacuum, which raises no pressure.
    rise_kpa = float(np.diff(tip.excess[[before, -1]] - tip.loading.vacuum_kpa(ends))[0])
    return Response(rise_kpa, added_kpa, float(days[before]))
