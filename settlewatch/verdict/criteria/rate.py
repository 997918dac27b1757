"""The rate of settlement, over one window or several in a row."""

import math
from itertools import takewhile

from settlewatch.criteria import Criteria
from settlewatch.forecast import Interval
from settlewatch.language import tr
from settlewatch.verdict.checks import Check, rate_mm_per_day
from settlewatch.verdict.criteria.criterion import PlateCriterion
from settlewatch.verdict.outlook import first_day
from settlewatch.verdict.standing import Standing


class Rate(PlateCriterion):
    """The highest mean rate in the last `rate_periods` windows, from the readings themselves."""

    key, unit, digits = "max_rate_mm_per_day", "mm/d", 2

    def title(self) -> str:
        return tr("Settlement rate")

    def shortfall(self, check: Check) -> str:
        if check.value is None:
            return tr("plate {plate} has too short a record to give a rate", plate=check.plate)
        return tr(
            "plate {plate} is settling at {value} and the limit is {limit}", **self.words(check)
        )

    def check(self, standing: Standing, limit: float) -> Check:
        rates = _rates_mm_per_day(standing)
        value = max(rates) if len(rates) == standing.zone.criteria.rate_periods else None
        return Check(standing.plate.name, self.key, value, limit, slack=_slack(standing, limit))

    def expected(self, standing: Standing, limit: float) -> Interval | None:
        criteria = standing.zone.criteria
        window_days = criteria.rate_window_days
        if met := _periods_met(standing, limit):
            day = standing.plate.clean.record.days[-1] + (criteria.rate_periods - met) * window_days
            return Interval(day - window_days, day - window_days / 2, day)
        first = first_day(
            standing,
            lambda forecast: forecast.day_met(rate_mm_per_day=limit)["rate"],
            lambda curve, days: (
                curve.settlement_at(days) - curve.settlement_at(days - window_days)
                <= limit * window_days
            ),
        )
        return first and Interval(*(d + (criteria.rate_periods - 1) * window_days for d in first))


class RatePeriods(PlateCriterion):
    """In how many consecutive windows, back from the last reading, the rate limit has held."""

    key, unit, digits = "rate_periods", "", 0

    def title(self) -> str:
        return tr("Periods within the rate limit")

    def shortfall(self, check: Check) -> str:
        return tr(
            "plate {plate} has met the rate limit in {value} consecutive periods and needs {limit}",
            **self.words(check),
        )

    def limit(self, criteria: Criteria) -> float | None:
        applies = criteria.max_rate_mm_per_day and criteria.rate_periods > 1
        return criteria.rate_periods if applies else None

    def check(self, standing: Standing, limit: float) -> Check:
        most = standing.zone.criteria.max_rate_mm_per_day or math.inf
        met, eased = (_periods_met(standing, most + extra) for extra in (0, _slack(standing, most)))
        return Check(standing.plate.name, self.key, met, limit, slack=eased - met)

    def expected(self, standing: Standing, limit: float) -> Interval | None:
        return Rate().expected(standing, standing.zone.criteria.max_rate_mm_per_day or math.inf)


def _rates_mm_per_day(standing: Standing) -> list[float]:
    """In each window that the record covers, newest first."""
    record, criteria = standing.plate.clean.record, standing.zone.criteria
    rates = (
        rate_mm_per_day(record, criteria.rate_window_days, back)
        for back in range(criteria.rate_periods)
    )
    return [rate for rate in rates if rate is not None]


def _periods_met(standing: Standing, limit: float) -> int:
    return len(list(takewhile(lambda rate: rate <= limit + 1e-9, _rates_mm_per_day(standing))))


def _slack(standing: Standing, limit: float) -> float:
    """A tenth of the limit, or three times the rate's survey noise if that is more."""
    noise = math.sqrt(2) * standing.plate.clean.noise_mm / standing.zone.criteria.rate_window_days
    return max(0.1 * limit, 3 * noise)
