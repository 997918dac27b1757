"""Hold one plate against each criterion."""

import math
from typing import NamedTuple

from settlewatch.criteria import Criteria
from settlewatch.design.consolidation import compare_with_design
from settlewatch.errors import NoFit
from settlewatch.record import Record
from settlewatch.verdict.estimate import Estimate
from settlewatch.zone import Plate, Zone

PRELOAD = "min_preload_days"
CONSOLIDATION = "min_consolidation_pct"
RATE = "max_rate_mm_per_day"
RESIDUAL = "max_residual_mm"
SERVICE_RESIDUAL = "max_service_residual_mm"


class Check(NamedTuple):
    """One plate against one criterion, which is named by its key in project.toml.

    Attributes:
        value: None where it cannot be known; the check then fails.
        slack: How far a zone that is already ready may slip past the limit and stay ready.
        includes_creep: For a residual, whether it holds creep not yet seen in the readings.
    """

    plate: str
    criterion: str
    value: float | None
    limit: float
    method: str | None = None
    slack: float = 0.0
    includes_creep: bool | None = None

    @property
    def margin(self) -> float:
        """How far the value is on the good side of the limit."""
        if self.value is None:
            return -math.inf
        return self._sign * (self.value - self.limit)

    @property
    def passed(self) -> bool:
        return self.margin >= -1e-9

    def eased(self) -> "Check":
        """The check for a zone that is already ready."""
        if self.passed:
            return self
        return self._replace(limit=self.limit - self._sign * self.slack, slack=0.0)

    @property
    def _sign(self) -> int:
        return 1 if self.criterion.startswith("min_") else -1


def rate_mm_per_day(record: Record, window_days: float) -> float | None:
    """(s at the last reading - s one window earlier) / window. None if the record is shorter."""
    if len(record) < 2 or record.days[-1] - record.days[0] < window_days:
        return None
    return float(record.settlement_mm[-1] - record.at(record.days[-1] - window_days)) / window_days


def preload_check(plate: Plate, criteria: Criteria, day: float) -> list[Check]:
    """The one check that moves on between surveys."""
    if criteria.min_preload_days is None:
        return []
    return [Check(plate.name, PRELOAD, plate.load.preload_days(day), criteria.min_preload_days)]


def settlement_checks(plate: Plate, result: Estimate | NoFit, zone: Zone) -> list[Check]:
    """The checks on consolidation, rate and residual that the zone's criteria ask for."""
    criteria, name, checks = zone.criteria, plate.name, []
    known = None if isinstance(result, NoFit) else result
    method = known.method if known else None
    spare_pct, spare_mm = (known.spare_pct, known.spare_mm) if known else (0.0, 0.0)
    if limit := criteria.min_consolidation_pct:
        value = known.consolidation_pct if known else None
        checks.append(Check(name, CONSOLIDATION, value, limit, method, _slack(1.0, spare_pct)))
    if limit := criteria.max_rate_mm_per_day:
        value = rate_mm_per_day(plate.clean.record, criteria.rate_window_days)
        noise = 3 * math.sqrt(2) * plate.clean.noise_mm / criteria.rate_window_days
        checks.append(Check(name, RATE, value, limit, None, max(0.1 * limit, noise)))
    if limit := criteria.max_residual_mm:
        value = known.residual_mm if known else None
        slack = _slack(0.1 * limit, spare_mm)
        checks.append(Check(name, RESIDUAL, value, limit, method, slack, bool(zone.creep)))
    if limit := criteria.max_service_residual_mm:
        value = _service_residual_mm(plate, known, zone) if known else None
        checks.append(
            Check(name, SERVICE_RESIDUAL, value, limit, method, 0.1 * limit, bool(zone.creep))
        )
    return checks


def _slack(usual: float, spare: float) -> float:
    """A cautious figure jumps about, so it may slip further while the central one still passes."""
    return min(max(usual, spare), 3 * usual)


def _service_residual_mm(plate: Plate, known: Estimate, zone: Zone) -> float:
    """The residual under the service load: with creep if given, and at least the design's."""
    design_mm = design_residual_mm(plate, known, zone, known.consolidation_pct)
    if zone.creep is None:
        return design_mm
    # An estimate that a gate only supposes has no `service`, so gets no credit for unloading.
    creep_mm = known.service.cautious_residual_mm() if known.service else known.residual_mm
    return max(design_mm, creep_mm)


def design_residual_mm(plate: Plate, known: Estimate, zone: Zone, degree_pct: float) -> float:
    """The design's primary consolidation in service, were the load to come off at this U."""
    if zone.design is None:
        return 0.0
    comparison = compare_with_design(
        zone.design, plate.load, plate.clean.record, degree_pct, known.final_mm, None
    )
    return comparison.service_residual_mm
