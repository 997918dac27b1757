"""The settlement still to come, under the present load and under the service load."""

import numpy as np
from scipy.optimize import brentq

from settlewatch.days import DAYS_PER_YEAR, Floats
from settlewatch.design.consolidation import compare_with_design
from settlewatch.forecast import Forecast, Interval
from settlewatch.language import tr
from settlewatch.methods import Curve
from settlewatch.verdict.checks import RESIDUAL, SERVICE_RESIDUAL, Check
from settlewatch.verdict.criteria.consolidation import Consolidation
from settlewatch.verdict.criteria.criterion import PlateCriterion, widened_slack
from settlewatch.verdict.outlook import AHEAD_DAYS, NEVER, Met, first_day
from settlewatch.verdict.standing import Standing


class Residual(PlateCriterion):
    """Under the present load, in all or within `residual_years`. A ready zone may slip a tenth."""

    key, predicted = RESIDUAL, True

    def title(self) -> str:
        return tr("Residual settlement")

    def shortfall(self, check: Check) -> str:
        return tr(
            "plate {plate} has {value} still to settle and the limit is {limit}",
            **self.words(check),
        )

    def check(self, standing: Standing, limit: float) -> Check:
        check = Check(
            standing.plate.name, self.key, None, limit, includes_creep=bool(standing.zone.creep)
        )
        if not (known := standing.known):
            return check
        slack = widened_slack(0.1 * limit, known.spare_mm)
        return check._replace(value=known.residual_mm, method=known.method, slack=slack)

    def expected(self, standing: Standing, limit: float) -> Interval | None:
        years, forecast = standing.zone.criteria.residual_years, standing.fits.get("forecast")

        def by_curve(curve: Curve, days: Floats) -> Met:
            end_mm = curve.settlement_at(days + years * DAYS_PER_YEAR) if years else curve.final_mm
            if isinstance(forecast, Forecast) and forecast.includes_creep:
                end_mm = end_mm + np.median(forecast.creeps_mm(AHEAD_DAYS, years), axis=1)
            return end_mm - curve.settlement_at(days) <= limit

        return first_day(
            standing,
            lambda fit: fit.day_met(residual_mm=limit, residual_years=years)["residual"],
            by_curve,
        )


class ServiceResidual(PlateCriterion):
    """Under the service load: with creep where the zone gives it, and at least the design's."""

    key, predicted = SERVICE_RESIDUAL, True

    def title(self) -> str:
        return tr("Residual under the service load")

    def shortfall(self, check: Check) -> str:
        return tr(
            "plate {plate} would settle {value} in service and the limit is {limit}",
            **self.words(check),
        )

    def check(self, standing: Standing, limit: float) -> Check:
        check = Check(
            standing.plate.name, self.key, None, limit, includes_creep=bool(standing.zone.creep)
        )
        if not (known := standing.known):
            return check
        value_mm = _by_design_mm(standing, known.consolidation_pct)
        if standing.zone.creep:
            # An estimate that a gate only supposes has no `service`, so no credit for unloading.
            creep_mm = known.service.cautious_residual_mm() if known.service else known.residual_mm
            value_mm = max(value_mm, creep_mm)
        return check._replace(value=value_mm, method=known.method, slack=0.1 * limit)

    def expected(self, standing: Standing, limit: float) -> Interval | None:
        if not (known := standing.known) or known.curve is None:
            return None
        days = [known.service.day_met(limit)] if known.service else []
        if _by_design_mm(standing, 100.0) > limit:
            return NEVER
        if _by_design_mm(standing, known.consolidation_pct) > limit:
            needed_pct = brentq(
                lambda pct: _by_design_mm(standing, pct) - limit,
                known.consolidation_pct,
                100.0,
                xtol=0.01,
            )
            days.append(Consolidation().expected(standing, needed_pct) or NEVER)
        return Interval(*map(max, zip(*days, strict=True)))


def _by_design_mm(standing: Standing, degree_pct: float) -> float:
    """The design's primary consolidation in service, were the load to come off at this U."""
    plate, design, known = standing.plate, standing.zone.design, standing.known
    if design is None or known is None:
        return 0.0
    compared = compare_with_design(
        design, plate.load, plate.clean.record, degree_pct, known.final_mm, None
    )
    return compared.service_residual_mm
