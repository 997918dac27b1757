"""Where each plate of a zone stands after a survey. Nights with no new reading share this."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from settlewatch.errors import NoFit
from settlewatch.forecast import Interval
from settlewatch.prediction import Analysis, Fit
from settlewatch.verdict.checks import Check, settlement_checks
from settlewatch.verdict.estimate import Estimate, estimate
from settlewatch.verdict.outlook import days_met
from settlewatch.zone import Plate, Zone


@dataclass(frozen=True)
class Standing:
    """A plate in use, its estimate, and its checks other than preloading time."""

    zone: Zone
    plate: Plate
    fits: Mapping[str, Fit]

    @cached_property
    def estimate(self) -> Estimate | NoFit:
        return estimate(self.plate, self.fits, self.zone.criteria)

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


def standings(zone: Zone, analysis: Analysis) -> list[Standing]:
    return [Standing(zone, plate, fits) for plate, fits in analysis.by_plate() if not plate.retired]
