"""Where each plate of a zone stands after a survey. Nights with no new reading share this."""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar, cast

from settlewatch.creep.follow_up import FollowUp, follow_up
from settlewatch.creep.service import Service, in_service
from settlewatch.errors import NoFit
from settlewatch.forecast import Forecast
from settlewatch.piezometers.ground import zone_profile
from settlewatch.piezometers.profile import Profile
from settlewatch.prediction import Analysis, Fit
from settlewatch.verdict.estimate import Estimate, estimate
from settlewatch.zone import CleanedZone, Plate, Zone

T = TypeVar("T")


@dataclass(frozen=True)
class Standing:
    """A plate in use and its estimate.

    Attributes:
        supposed: An estimate to use instead, when a gate asks what a departure would mean.
    """

    zone: Zone
    plate: Plate
    fits: Mapping[str, Fit]
    supposed: Estimate | None = None

    @cached_property
    def estimate(self) -> Estimate | NoFit:
        return self.supposed or estimate(self.plate, self.fits, self.zone.criteria, self.service)

    @cached_property
    def service(self) -> Service | NoFit | None:
        """Its life after unloading, or why that is unknown. None unless the zone gives `creep`."""
        zone = self.zone
        if zone.creep is None:
            return None
        if isinstance(forecast := self.fits["forecast"], NoFit):
            return forecast
        assert isinstance(forecast, Forecast)
        years = zone.criteria.residual_years
        try:
            return in_service(forecast, self.plate.load, zone.creep, zone.design, years)
        except NoFit as failure:
            return NoFit(failure.status, failure.reason)  # a copy, which holds no stack frames

    @cached_property
    def follow_up(self) -> FollowUp | None:
        """Its readings since unloading, against the prediction."""
        if not isinstance(self.service, Service):
            return None
        return follow_up(self.service, self.plate.clean.record, self.plate.load)

    @property
    def known(self) -> Estimate | None:
        """The estimate, if there is one."""
        return None if isinstance(self.estimate, NoFit) else self.estimate


@dataclass(frozen=True)
class Evidence:
    """What a zone is judged on after a survey: its settings, cleaned readings and plates in use.

    Attributes:
        since_day: The day of that survey, or of a later change to the plan or the corrections.
        on: Gives the evidence as it stood on another day.
    """

    zone: Zone
    cleaned: CleanedZone
    plates: list[Standing]
    since_day: float
    on: Callable[[float], "Evidence"]
    _worked_out: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def once(self, key: Hashable, work_out: Callable[[], T]) -> T:
        """What depends on the survey alone is worked out once, for every night until the next."""
        if key not in self._worked_out:
            self._worked_out[key] = work_out()
        return cast(T, self._worked_out[key])

    def pore_pressures(self, day: float) -> Profile:
        """The zone's piezometers, which are read on other days than its plates."""
        if not self.zone.piezometers:
            return Profile()
        return self.once(("piezometers", day), lambda: zone_profile(self.zone, self.cleaned, day))

    @cached_property
    def by_name(self) -> dict[str, Standing]:
        return {standing.plate.name: standing for standing in self.plates}

    @cached_property
    def newest_day(self) -> float:
        """The date of the newest reading, or minus infinity."""
        return max((math.floor(s.plate.clean.days[-1]) for s in self.plates), default=-math.inf)

    @cached_property
    def by_forecast(self) -> "Evidence":
        """The second opinion, where a contract names another method."""
        criteria = self.zone.criteria.model_copy(update={"judge_by": "forecast"})
        zone = replace(self.zone, criteria=criteria)
        return replace(self, zone=zone, plates=[replace(s, zone=zone) for s in self.plates])


def standings(zone: Zone, analysis: Analysis) -> list[Standing]:
    return [Standing(zone, plate, fits) for plate, fits in analysis.by_plate() if not plate.retired]
