"""A zone's piezometers on one night: each tip's excess, and U over their depth."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from settlewatch.days import Floats
from settlewatch.language import tr
from settlewatch.piezometers.faults import Fault, find_fault
from settlewatch.piezometers.pressure import (
    Loading,
    consolidation_pct,
    depth_weights,
    excess_kpa,
    trend,
)
from settlewatch.piezometers.settings import Piezometer
from settlewatch.record import Record

# Tonight's excess is read from a line through this many days, if they hold enough readings.
_SMOOTHING_DAYS, _SMOOTHING_READINGS = 7.0, 4
# Under less, U is mostly the instrument's noise.
_LEAST_LOAD_KPA = 5.0
# A working tip this near a failed one's depth stands in for it.
_SAME_DEPTH_M = 1.0


@dataclass(frozen=True)
class Tip:
    """One piezometer on one night.

    Attributes:
        excess: In kPa, on each of the piezometer's days. None without readings or a baseline.
        load_kpa: Fill and vacuum together, tonight.
    """

    piezometer: Piezometer
    loading: Loading
    excess: Floats | None
    load_kpa: float
    fault: Fault | None

    @property
    def name(self) -> str:
        return self.piezometer.name

    @property
    def depth_m(self) -> float | None:
        return self.piezometer.settings.depth_m

    @cached_property
    def excess_kpa(self) -> float | None:
        """At its newest reading, believed or not."""
        return self._smoothed_kpa(len(self.piezometer.days))

    @property
    def consolidation_pct(self) -> float | None:
        """At its newest reading, believed or not."""
        if self.excess_kpa is None:
            return None
        load_kpa = float(self.loading.total_kpa(self.piezometer.days[-1]))
        return consolidation_pct(self.excess_kpa, load_kpa) if load_kpa >= _LEAST_LOAD_KPA else None

    @cached_property
    def bound_kpa(self) -> float:
        """The most that the excess can be: its last sound value, and any load placed since."""
        count = self.fault.sound if self.fault else len(self.piezometer.days)
        if (last_kpa := self._smoothed_kpa(count)) is None:
            return self.load_kpa
        added_kpa = self.load_kpa - float(self.loading.total_kpa(self.piezometer.days[count - 1]))
        # An excess below zero is an error, and must not make up for another tip's.
        return max(last_kpa, 0.0) + max(added_kpa, 0.0)

    def _smoothed_kpa(self, count: int) -> float | None:
        if self.excess is None or not count:
            return None
        days, kpa = self.piezometer.days[:count], self.excess[:count]
        recent = days >= max(days[-1] - _SMOOTHING_DAYS, self.loading.steady_from_day)
        if recent.sum() < _SMOOTHING_READINGS:
            return float(kpa[-1])
        return trend(days[recent], kpa[recent])[1]


def read_tip(
    piezometer: Piezometer,
    loading: Loading,
    day: float,
    max_age_days: float,
    settled: Record | None = None,
    share: float = 1.0,
) -> Tip:
    """A piezometer at the end of `day`. It sinks by `share` of the plate's record, `settled`."""
    known, load_kpa = piezometer.until(day), float(loading.total_kpa(day))
    if not len(known.days):
        return Tip(known, loading, None, load_kpa, Fault("dead", tr("it has no readings")))
    excess = excess_kpa(known, loading, settled, share)
    if excess is None:
        cause = tr("it was first read after the load began, and has no baseline_kpa")
        return Tip(known, loading, None, load_kpa, Fault("no_baseline", cause))
    if not (loading.fill or loading.vacuum):
        cause = tr("no load in kPa is known from stages, fill heights or vacuum readings")
        return Tip(known, loading, excess, load_kpa, Fault("no_load", cause))
    fault = find_fault(known.days, known.kpa, excess, loading, day - max_age_days)
    return Tip(known, loading, excess, load_kpa, fault)


@dataclass(frozen=True)
class Profile:
    """The tips of a zone that are in use."""

    tips: tuple[Tip, ...] = ()

    @cached_property
    def believed(self) -> list[Tip]:
        """The working tips. Where most of several stall or rise together, it is the ground."""
        working = [tip for tip in self.tips if not tip.fault]
        stalled = [tip for tip in self.tips if tip.fault and tip.fault.may_be_real]
        return working + stalled if len(stalled) > max(len(working), 1) else working

    @cached_property
    def failed(self) -> list[Tip]:
        """The other tips, but for those that a believed one at the same depth stands in for."""
        names = {tip.name for tip in self.believed}
        depths_m = [tip.depth_m for tip in self.believed if tip.depth_m is not None]
        return [
            tip
            for tip in self.tips
            if tip.name not in names
            and (tip.depth_m is None or all(abs(tip.depth_m - z) > _SAME_DEPTH_M for z in depths_m))
        ]

    @property
    def consolidation_pct(self) -> float | None:
        """U from the believed tips. None if there are none, or there is no load yet."""
        return _over_depth_pct(self.believed)

    @property
    def proven_pct(self) -> float | None:
        """U with each failed tip at its last sound value, so that no failure can raise it."""
        return _over_depth_pct(self.believed + self.failed) if self.believed else None


def _over_depth_pct(tips: Sequence[Tip]) -> float | None:
    if not tips:
        return None
    weights = depth_weights([tip.depth_m for tip in tips])
    excess, load_kpa = weights @ np.array([(tip.bound_kpa, tip.load_kpa) for tip in tips])
    return (
        consolidation_pct(float(excess), float(load_kpa)) if load_kpa >= _LEAST_LOAD_KPA else None
    )
