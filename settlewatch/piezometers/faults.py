"""Tell a dead, stuck or drifting piezometer from one that reads the ground.

The limits are judgements, set wide of 1 to 2 kPa of noise; benchmarks/piezometers.py counts what
they catch and what they flag in error.
"""

import math
from typing import Literal, NamedTuple

import numpy as np

from settlewatch.days import DAYS_PER_YEAR, Floats, to_date
from settlewatch.language import tr
from settlewatch.piezometers.pressure import Loading, trend

Kind = Literal["dead", "stuck", "drifting", "no_baseline", "no_load"]

_STUCK_READINGS, _STUCK_DAYS = 5, 10.0
# Pressure may go on rising for a while after a lift (the Mandel-Cryer effect).
_SETTLING_DAYS = 14.0
_DRIFT_READINGS, _DRIFT_DAYS = 6, 60.0


class Fault(NamedTuple):
    """Why a piezometer is not believed.

    Attributes:
        sound: How many of its first readings still stand.
        may_be_real: Ground that has stopped draining would read the same.
    """

    kind: Kind
    cause: str
    sound: int = 0
    may_be_real: bool = False


def find_fault(
    days: Floats, read_kpa: Floats, excess_kpa: Floats, loading: Loading, oldest_day: float
) -> Fault | None:
    """The fault that began first, if any. A newest reading before `oldest_day` is too old."""
    load_kpa = float(loading.total_kpa(days).max())
    found = [
        _stuck(days, read_kpa, excess_kpa, loading),
        _jumped(days, excess_kpa, loading, load_kpa) or _below_final(days, excess_kpa, load_kpa),
        _rising(days, excess_kpa, loading, load_kpa),
    ]
    fault = min(filter(None, found), key=lambda fault: fault.sound, default=None)
    if days[-1] >= oldest_day:
        return fault
    cause = tr("it has not been read since {date}", date=to_date(days[-1]))
    return Fault("dead", cause, fault.sound if fault else len(days))


def _noise_kpa(kpa: Floats) -> float:
    """The standard deviation of a reading, from the median second difference."""
    return float(np.median(np.abs(np.diff(kpa, 2)))) / (0.6745 * 6**0.5) if len(kpa) > 4 else 0.0


def _stuck(days: Floats, read_kpa: Floats, excess_kpa: Floats, loading: Loading) -> Fault | None:
    """The same number again and again, where the pressure should have moved."""
    steps_kpa = np.abs(np.diff(read_kpa))
    moved = np.flatnonzero(steps_kpa > 1e-6)
    first = int(moved[-1]) + 1 if len(moved) else 0
    span_days = days[-1] - days[first]
    if len(days) - first < _STUCK_READINGS or span_days < _STUCK_DAYS:
        return None
    added_kpa = abs(float(loading.total_kpa(days[-1]) - loading.total_kpa(days[first])))
    # Even the slowest clay that is worth preloading loses its excess within about a year.
    due_kpa = added_kpa + excess_kpa[-1] * span_days / DAYS_PER_YEAR
    resolution_kpa = min(steps_kpa[moved].min(initial=1.0), 1.0)
    if due_kpa <= 2 * resolution_kpa:
        return None
    cause = tr("its reading has not changed since {date}", date=to_date(days[first]))
    # Under a steady load, a jump to this value would be found as such; in a lift it would not.
    is_steady = bool(days[first] >= loading.steady_from_day)
    return Fault("stuck", cause, first + is_steady, may_be_real=is_steady)


def _jumped(days: Floats, excess_kpa: Floats, loading: Loading, load_kpa: float) -> Fault | None:
    """A lasting fall under a steady load, far faster than before: a cut cable or a lost seal."""
    start = int(days.searchsorted(loading.steady_from_day))
    falls_kpa, gaps_days = -np.diff(excess_kpa), np.diff(days)
    least_kpa = max(0.15 * load_kpa, 8 * _noise_kpa(excess_kpa), 5.0)
    for i in (start + 2 + np.flatnonzero(falls_kpa[start + 2 :] > least_kpa)).tolist():
        before = slice(max(start, i - 5), i + 1)
        slope, level_kpa = trend(days[before], excess_kpa[before])
        if excess_kpa[i + 1 :].max() < level_kpa + 2 * min(slope, 0) * gaps_days[i] - least_kpa:
            cause = tr(
                "its reading fell by {fall:.0f} kPa at once on {date}, with no change of load",
                fall=falls_kpa[i],
                date=to_date(days[i + 1]),
            )
            return Fault("dead", cause, i + 1)
    return None


def _below_final(days: Floats, excess_kpa: Floats, load_kpa: float) -> Fault | None:
    """Consolidation ends at zero excess, so a reading well below that has lost its zero."""
    limit_kpa = -max(0.1 * load_kpa, 5.0, 3 * _noise_kpa(excess_kpa))
    if excess_kpa[-1] >= limit_kpa:
        return None
    cause = tr(
        "it reads {gap:.0f} kPa less than the pressure at the end of consolidation",
        gap=-excess_kpa[-1],
    )
    # When the drift began cannot be told, so no reading stands.
    return Fault("drifting", cause)


def _rising(days: Floats, excess_kpa: Floats, loading: Loading, load_kpa: float) -> Fault | None:
    """Under a steady load the excess can only fall."""
    since_day = max(loading.steady_from_day + _SETTLING_DAYS, days[-1] - _DRIFT_DAYS)
    first = int(days.searchsorted(since_day))
    if len(days) - first < _DRIFT_READINGS:
        return None
    rise_kpa = trend(days[first:], excess_kpa[first:])[0] * (days[-1] - days[first])
    # The standard error of a straight line's rise is noise * sqrt(12 / n).
    error_kpa = _noise_kpa(excess_kpa) * math.sqrt(12 / (len(days) - first))
    if rise_kpa <= max(0.05 * load_kpa, 3.0, 4 * error_kpa):
        return None
    cause = tr(
        "it has risen by {rise:.0f} kPa since {date}, with no change of load",
        rise=rise_kpa,
        date=to_date(days[first]),
    )
    # It errs on the safe side, if it errs, so its newest reading stands as an upper bound.
    return Fault("drifting", cause, len(days), may_be_real=True)
