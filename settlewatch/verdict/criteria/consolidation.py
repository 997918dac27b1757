"""The degree of consolidation."""

from settlewatch.forecast import Interval
from settlewatch.language import tr
from settlewatch.verdict.checks import CONSOLIDATION, Check
from settlewatch.verdict.criteria.criterion import PlateCriterion, widened_slack
from settlewatch.verdict.outlook import first_day
from settlewatch.verdict.standing import Standing


class Consolidation(PlateCriterion):
    """U = settlement now / final settlement. A ready zone may slip by one point."""

    key, unit, predicted = CONSOLIDATION, "%", True

    def title(self) -> str:
        return tr("Degree of consolidation")

    def shortfall(self, check: Check) -> str:
        return tr(
            "plate {plate} is at {value} consolidation and needs {limit}", **self.words(check)
        )

    def check(self, standing: Standing, limit: float) -> Check:
        if not (known := standing.known):
            return Check(standing.plate.name, self.key, None, limit)
        slack = widened_slack(1.0, known.spare_pct)
        return Check(
            standing.plate.name, self.key, known.consolidation_pct, limit, known.method, slack
        )

    def expected(self, standing: Standing, limit: float) -> Interval | None:
        return first_day(
            standing,
            lambda forecast: forecast.day_met(consolidation_pct=limit)["consolidation"],
            lambda curve, days: curve.settlement_at(days) > limit / 100 * curve.final_mm,
        )
