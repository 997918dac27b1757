"""A plate's readings after unloading, against what was predicted on the day of unloading."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from settlewatch.creep.service import Service
from settlewatch.days import Floats
from settlewatch.forecast.ensemble import SIZE
from settlewatch.loading.history import LoadHistory
from settlewatch.record import Record

# Standard deviations of survey noise allowed on the difference between two readings.
_NOISE_SDS = 3 * 2**0.5
# One reading outside the range may be a slip of the survey.
_READINGS_OUTSIDE = 2
_TAIL = SIZE // 40


class FollowUp(NamedTuple):
    """Movement since the last reading under the preload, positive downward, at each later reading.

    Attributes:
        low_mm, high_mm: The predicted range. It runs from the whole rebound with no settlement to
            the settlement with no rebound, since the pace of swelling is not known.
    """

    days: Floats
    measured_mm: Floats
    low_mm: Floats
    high_mm: Floats

    @property
    def sinks(self) -> bool:
        """Whether the latest readings have settled more than was predicted."""
        return _ends_true(self.measured_mm > self.high_mm)

    @property
    def rises(self) -> bool:
        """Whether the latest readings have risen more than was predicted."""
        return _ends_true(self.measured_mm < self.low_mm)


def _ends_true(outside: np.typing.NDArray[np.bool_]) -> bool:
    return int(outside[-_READINGS_OUTSIDE:].sum()) == _READINGS_OUTSIDE


def follow_up(service: Service, record: Record, load: LoadHistory) -> FollowUp | None:
    """Set the readings after unloading beside their range. None if there are none yet."""
    forecast = service.forecast
    if load.state != "unloaded" or load.end_day is None:
        return None
    later = record.between(np.nextafter(max(load.end_day, forecast.end_day), np.inf))
    if not len(later):
        return None
    _, settlement_mm = service.movements_mm(np.zeros(1), later.days - load.end_day)
    # The plate went on settling between its last reading under load and the unloading.
    gap_mm = forecast.band_at(load.end_day)[1] - forecast.band_at(forecast.end_day)[1]
    high_mm = np.sort(settlement_mm)[:, -_TAIL] + gap_mm
    if (service.service_kpa or 0) <= (service.preload_kpa or 0):
        # Nor can it settle faster than it would have with the load left on.
        high_mm = np.minimum(high_mm, forecast.band_at(later.days)[1] - forecast.now_mm)
    rebound_mm, _ = _lightest(service, load).movements_mm(np.zeros(1), 1.0)
    noise_mm = _NOISE_SDS * forecast.noise_mm
    return FollowUp(
        days=later.days,
        measured_mm=later.settlement_mm - forecast.now_mm,
        low_mm=np.full(len(later), -np.sort(rebound_mm[0])[-_TAIL] - noise_mm),
        high_mm=high_mm + noise_mm,
    )


def _lightest(service: Service, load: LoadHistory) -> Service:
    """The plate under the least load that may be on, since the service load may come later.

    That is what the surveys show to be left, or else what `creep` says stays on, or else nothing.
    """
    if service.preload_kpa is None or service.service_kpa is None:
        return replace(service, preload_kpa=1.0, service_kpa=0.0)
    left_kpa = sum(lift.load_kpa for lift in load.lifts)
    if left_kpa < 1:
        left_kpa = service.creep.service_load_kpa or 0.0
    return replace(service, service_kpa=min(left_kpa, service.service_kpa))
