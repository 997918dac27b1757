"""Excess pore pressure and the degree of consolidation, under fill, vacuum or both.

    excess = u - u_final,   u_final = baseline + γw (tip's settlement + rise of the water) - vacuum
    U = 1 - ∫ excess dz / ∫ (fill + vacuum) dz

after Chu and Yan (2005). Pressures are in kPa.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from settlewatch.days import Floats
from settlewatch.loading.history import Lift
from settlewatch.piezometers.settings import Piezometer
from settlewatch.record import Record

WATER_KN_M3 = 9.81


@dataclass(frozen=True)
class Loading:
    """The load over a piezometer.

    Attributes:
        vacuum: The vacuum as it is meant to be held. A pump that stops does not lower it, or the
            pressure that then comes back would pass for consolidation.
        lapses: (first day, last day) of each spell without that vacuum.
    """

    fill: tuple[Lift, ...] = ()
    vacuum: tuple[Lift, ...] = ()
    lapses: tuple[tuple[float, float], ...] = ()

    def fill_kpa(self, days: Floats | float) -> Floats:
        return _applied_kpa(self.fill, days)

    def vacuum_kpa(self, days: Floats | float) -> Floats:
        return _applied_kpa(self.vacuum, days)

    def total_kpa(self, days: Floats | float) -> Floats:
        return self.fill_kpa(days) + self.vacuum_kpa(days)

    @property
    def last_unloaded_day(self) -> float:
        """A reading up to this day is free of load. One on the day of a sudden lift may not be."""
        lifts = (*self.fill, *self.vacuum)
        return min((x.start_day - (x.end_day <= x.start_day) for x in lifts), default=math.inf)

    @property
    def steady_from_day(self) -> float:
        """The end of the last lift, or of the last lapse in the vacuum."""
        ends = [lift.end_day for lift in (*self.fill, *self.vacuum)]
        return max([*ends, *(last for _, last in self.lapses)], default=math.inf)


def _applied_kpa(lifts: Iterable[Lift], days: Floats | float) -> Floats:
    total = np.zeros(np.shape(days))
    for lift in lifts:
        since, length = np.asarray(days) - math.floor(lift.start_day), lift.end_day - lift.start_day
        total += lift.load_kpa * (np.clip(since / length, 0, 1) if length > 0 else since >= 0)
    return total


def excess_kpa(
    piezometer: Piezometer, loading: Loading, settled: Record | None, share: float
) -> Floats | None:
    """The excess on each of its days, or None if it has no baseline.

    Args:
        settled: The plate above it. The tip sinks by `share` of that settlement.
    """
    days, given_kpa = piezometer.days, piezometer.settings.baseline_kpa
    if piezometer.quantity == "excess_kpa":
        given_kpa = 0.0
    if given_kpa is None and days[0] > loading.last_unloaded_day:
        return None
    # A baseline that is given holds before the load, even if the tip was first read after it.
    zero_day = min(days[0], loading.last_unloaded_day)
    rest_kpa = np.full(len(days), piezometer.kpa[0] if given_kpa is None else given_kpa)
    # A water level is measured from the datum, so it does not depend on where the tip is.
    if settled is not None and len(settled) and piezometer.quantity == "pore_pressure_kpa":
        sunk_mm = np.interp(days, settled.days, settled.settlement_mm) - settled.at(zero_day)
        rest_kpa += WATER_KN_M3 * share * sunk_mm / 1000
    if (pipe := piezometer.standpipe) and len(pipe.days) and piezometer.quantity != "excess_kpa":
        rest_kpa += np.interp(days, pipe.days, pipe.kpa) - np.interp(zero_day, pipe.days, pipe.kpa)
    return np.asarray(piezometer.kpa - rest_kpa + loading.vacuum_kpa(days))


def depth_weights(depths_m: Sequence[float | None]) -> Floats:
    """Each tip's share of the integral over depth, by trapezoids from the top tip to the lowest.

    Tips at one depth share its weight. Unless every depth is known, all count alike.
    """
    if None in depths_m or len(set(depths_m)) == 1:
        return np.full(len(depths_m), 1 / len(depths_m))
    levels_m, which, counts = np.unique(
        np.array(depths_m, float), return_inverse=True, return_counts=True
    )
    edges_m = np.concatenate([levels_m[:1], (levels_m[1:] + levels_m[:-1]) / 2, levels_m[-1:]])
    return np.asarray((np.diff(edges_m) / counts)[which] / np.ptp(levels_m))


def consolidation_pct(excess: float, load_kpa: float) -> float:
    """U = 1 - excess / load, kept between 0 and 100%."""
    return min(100.0, max(0.0, 100 * (1 - excess / load_kpa)))


def trend(days: Floats, kpa: Floats) -> tuple[float, float]:
    """The Theil-Sen line, which a wild reading does not move: its kPa a day, and its last value."""
    first, second = np.triu_indices(len(days), 1)
    slope = float(np.median((kpa[second] - kpa[first]) / (days[second] - days[first])))
    return slope, float(np.median(kpa - slope * (days - days[-1])))
