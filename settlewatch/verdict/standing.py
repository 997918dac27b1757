"""Where each plate of a zone stands after a survey. Nights with no new reading share this."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from settlewatch.creep.follow_up import FollowUp, follow_up
from settlewatch.creep.service import Service, in_service
from settlewatch.departures import LEAST_READINGS
from settlewatch.errors import NoFit
from settlewatch.forecast import Forecast, Interval
from settlewatch.prediction import Analysis, Fit
from settlewatch.verdict.checks import Check, settlement_checks
from settlewatch.verdict.estimate import Estimate, estimate
from settlewatch.verdict.misses import Miss, find_misses
from settlewatch.verdict.outlook import days_met
from settlewatch.zone import CleanedZone, Plate, Zone


@dataclass(frozen=True)
class Standing:
    """A plate in use, its estimate, and its checks other than preloading time."""

    zone: Zone
    plate: Plate
    fits: Mapping[str, Fit]

    @cached_property
    def estimate(self) -> Estimate | NoFit:
        return estimate(self.plate, self.fits, self.zone.criteria, self.service)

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

    @cached_property
    def checks(self) -> list[Check]:
        return settlement_checks(self.plate, self.estimate, self.zone)

    @cached_property
    def days_met(self) -> dict[str, Interval]:
        return days_met(self.plate, self.fits, self.estimate, self.checks, self.zone)

    @cached_property
    def by_forecast(self) -> "Standing":
        """The second opinion, where a contract names another method."""
        criteria = self.zone.criteria.model_copy(update={"judge_by": "forecast"})
        return replace(self, zone=replace(self.zone, criteria=criteria))


@dataclass(frozen=True)
class Evidence:
    """What a zone is judged on: its settings, its cleaned readings and its plates in use."""

    zone: Zone
    cleaned: CleanedZone
    plates: list[Standing]

    @cached_property
    def newest_day(self) -> float:
        """The date of the newest reading, or minus infinity."""
        return max((math.floor(s.plate.clean.days[-1]) for s in self.plates), default=-math.inf)

    @cached_property
    def misses(self) -> list[Miss]:
        """Of the plates with enough readings under constant load, and no jump still in doubt."""
        in_doubt = {finding.plate for finding in self.cleaned.findings if finding.blocks}
        testable = [
            (s.plate, None if isinstance(s.estimate, NoFit) else s.estimate)
            for s in self.plates
            if s.plate.load.state == "constant"
            and len(s.plate.window) >= LEAST_READINGS
            and not in_doubt & {"", s.plate.name}
        ]
        return find_misses(self.zone, testable)


def standings(zone: Zone, analysis: Analysis) -> list[Standing]:
    return [Standing(zone, plate, fits) for plate, fits in analysis.by_plate() if not plate.retired]
