"""Criteria of the prediction itself: how well it fits, and how steady it has been."""

import math
from collections.abc import Iterator

import numpy as np

from settlewatch.errors import NoFit
from settlewatch.forecast import Interval
from settlewatch.language import tr
from settlewatch.methods import TEXTBOOK, Curve, HyperbolicFit
from settlewatch.verdict.checks import Check
from settlewatch.verdict.criteria.criterion import Criterion, PlateCriterion
from settlewatch.verdict.outlook import NEVER
from settlewatch.verdict.standing import Evidence, Standing


class Correlation(PlateCriterion):
    """R = √R² of the judged method's fit; for `most_conservative`, the lowest of the three."""

    key, unit, digits = "min_correlation", "", 4

    def title(self) -> str:
        return tr("Correlation of the fit")

    def shortfall(self, check: Check) -> str:
        return tr(
            "the fit of plate {plate} has a correlation of {value} and needs {limit}",
            **self.words(check),
        )

    def check(self, standing: Standing, limit: float) -> Check:
        if not (worst := _worst_fit(standing)):
            return Check(standing.plate.name, self.key, None, limit)
        method, _, r_squared = worst
        value = math.sqrt(max(r_squared, 0))
        return Check(standing.plate.name, self.key, value, limit, method, 0.1 * (1 - limit))

    def expected(self, standing: Standing, limit: float) -> Interval | None:
        """1 - R² is the misfit over the spread of the points, and only the spread will change."""
        if not (worst := _worst_fit(standing)):
            return None
        _, curve, r_squared = worst
        days = np.linspace(curve.start_day, 10 * curve.end_day - 9 * curve.start_day, 201)
        # The hyperbolic line is against time, and the other fits are of the settlement.
        values = days if isinstance(curve, HyperbolicFit) else curve.settlement_at(days)
        counts = np.arange(1, len(days) + 1)
        spreads = (values**2).cumsum() / counts - (values.cumsum() / counts) ** 2
        met = ((1 - r_squared) * spreads[20] <= (1 - limit**2) * spreads) & (days > curve.end_day)
        return (
            Interval(*[float(days[met.argmax()])] * 3)
            if met.any()
            else NEVER._replace(low=curve.end_day)
        )


def _worst_fit(standing: Standing) -> tuple[str, Curve, float] | None:
    """The method, its fit and its R²."""
    judge_by = standing.zone.criteria.judge_by
    fits = (
        (m, standing.fits[m]) for m in (TEXTBOOK if judge_by == "most_conservative" else [judge_by])
    )
    scored = [
        (m, f, f.r_squared) for m, f in fits if not isinstance(f, NoFit) and f.r_squared is not None
    ]
    return min(scored, key=lambda one: one[2], default=None)


class PredictionChange(Criterion):
    """How far the predicted final settlement has moved in `prediction_change_days`, either way."""

    key = "max_prediction_change_mm"

    def title(self) -> str:
        return tr("Change in the prediction")

    def shortfall(self, check: Check) -> str:
        if check.value is None:
            return tr("plate {plate} has no earlier prediction to compare with", plate=check.plate)
        return tr(
            "the prediction for plate {plate} has changed by {value} and the limit is {limit}",
            **self.words(check),
        )

    def measure(self, evidence: Evidence, day: float, limit: float) -> Iterator[Check]:
        before = evidence.on(day - evidence.zone.criteria.prediction_change_days).by_name
        for name, standing in evidence.by_name.items():
            now, then = standing.known, before[name].known if name in before else None
            change_mm = abs(now.central_final_mm - then.central_final_mm) if now and then else None
            yield Check(name, self.key, change_mm, limit, now.method if now else None, 0.1 * limit)

    def day_met(self, evidence: Evidence, day: float, check: Check) -> Interval | None:
        """If the prediction moved steadily, and now stays where it is."""
        if not evidence.by_name[check.plate].known:
            return None
        days = evidence.zone.criteria.prediction_change_days
        return Interval(
            day + 1, day + days * (1 - check.limit / (check.value or math.inf)), day + days
        )
