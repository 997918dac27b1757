"""The degree of consolidation by pore pressure."""

from collections.abc import Iterator

from settlewatch.forecast import Interval
from settlewatch.language import tr
from settlewatch.piezometers.dissipation import days_to_reach
from settlewatch.verdict.checks import PORE_CONSOLIDATION, Check
from settlewatch.verdict.criteria.criterion import Criterion
from settlewatch.verdict.standing import Evidence

# A ready zone may slip this far, which is about the scatter of 1.5 kPa under 80 kPa.
_SLACK_PCT = 2.0


class PoreConsolidation(Criterion):
    """U over the depth of the zone's piezometers, with a failed one at its last sound value."""

    key, unit = PORE_CONSOLIDATION, "%"

    def title(self) -> str:
        return tr("Consolidation by pore pressure")

    def shortfall(self, check: Check) -> str:
        if check.value is None:
            return tr("no working piezometer shows the {limit} required", **self.words(check))
        return tr(
            "the piezometers show {value} consolidation and need {limit}", **self.words(check)
        )

    def measure(self, evidence: Evidence, day: float, limit: float) -> Iterator[Check]:
        value = evidence.pore_pressures(day).proven_pct
        yield Check(tr("Piezometers"), self.key, value, limit, slack=_SLACK_PCT)

    def day_met(self, evidence: Evidence, day: float, check: Check) -> Interval | None:
        days = days_to_reach(evidence.pore_pressures(day), check.limit)
        return Interval(*days) if days else None
