"""The criteria that a contract may set. Each is one `Criterion`, listed in `CRITERIA`."""

from settlewatch.verdict.checks import Check
from settlewatch.verdict.criteria.consolidation import Consolidation
from settlewatch.verdict.criteria.criterion import Criterion, PlateCriterion
from settlewatch.verdict.criteria.differential import Differential
from settlewatch.verdict.criteria.fit import Correlation, PredictionChange
from settlewatch.verdict.criteria.pore_pressure import PoreConsolidation
from settlewatch.verdict.criteria.rate import Rate, RatePeriods
from settlewatch.verdict.criteria.residual import Residual, ServiceResidual
from settlewatch.verdict.criteria.time import DaysMet, PreloadTime
from settlewatch.verdict.standing import Evidence

__all__ = ["CRITERIA", "PREDICTED", "Criterion", "checks_of"]

_ON_THE_GROUND = (
    PreloadTime(),
    Consolidation(),
    Rate(),
    RatePeriods(),
    Residual(),
    ServiceResidual(),
    Correlation(),
    PredictionChange(),
    Differential(),
    PoreConsolidation(),
)
CRITERIA = {criterion.key: criterion for criterion in (*_ON_THE_GROUND, DaysMet(_ON_THE_GROUND))}
PREDICTED = [c for c in _ON_THE_GROUND if isinstance(c, PlateCriterion) and c.predicted]


def checks_of(evidence: Evidence, day: float) -> list[Check]:
    """The checks of every criterion that the zone sets, plate by plate."""
    checks = [check for each in CRITERIA.values() for check in each.checks(evidence, day)]
    order = {standing.plate.name: at for at, standing in enumerate(evidence.plates)}
    return sorted(checks, key=lambda check: order.get(check.plate, len(order)))
