"""Criteria of time: how long the load has been on, and how long the others have been met."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from settlewatch.forecast import Interval
from settlewatch.language import tr
from settlewatch.verdict.checks import PRELOAD, Check
from settlewatch.verdict.criteria.criterion import Criterion
from settlewatch.verdict.standing import Evidence


class PreloadTime(Criterion):
    """Days under the full load, without those on which the vacuum was short."""

    key, unit, digits = PRELOAD, "days", 0

    def title(self) -> str:
        return tr("Preloading time")

    def shortfall(self, check: Check) -> str:
        return tr(
            "plate {plate} has had {value} of preloading and needs {limit}", **self.words(check)
        )

    def measure(self, evidence: Evidence, day: float, limit: float) -> Iterator[Check]:
        for plate in (standing.plate for standing in evidence.plates):
            yield Check(plate.name, self.key, plate.load.preload_days(day), limit)

    def day_met(self, evidence: Evidence, day: float, check: Check) -> Interval | None:
        return Interval(*[day - check.margin] * 3)


class DaysMet(Criterion):
    """Days since a plate met every other criterion, if it has stayed within their slack since.

    Earlier surveys are judged again only as far back as the limit, so the value stops there.
    """

    key, unit, digits = "min_days_met", "days", 0

    def __init__(self, others: Sequence[Criterion]) -> None:
        self._others = {other.key: other for other in others}

    def title(self) -> str:
        return tr("Time since the criteria were met")

    def shortfall(self, check: Check) -> str:
        return tr(
            "plate {plate} has met the other criteria for {value} and needs {limit}",
            **self.words(check),
        )

    def measure(self, evidence: Evidence, day: float, limit: float) -> Iterator[Check]:
        met_days = dict.fromkeys(self._by_plate(evidence, day), 0.0)
        unbroken, eve, then = set(met_days), day, evidence
        while unbroken:
            checks = self._by_plate(then, eve)
            for plate in list(unbroken):
                own = checks.get(plate)
                eased = [c.eased() for c in own or ()] if evidence.zone.criteria.hold_ready else own
                if not eased or not all(check.passed for check in eased):
                    unbroken.remove(plate)
                elif all(check.passed for check in checks[plate]):
                    # Preloading time is the one criterion that comes to be met between surveys.
                    served = [eve - c.margin for c in checks[plate] if c.criterion == PRELOAD]
                    met_days[plate] = day - max([then.since_day, *served])
            unbroken = {plate for plate in unbroken if met_days[plate] < limit}
            if unbroken:
                eve = then.since_day - 1
                then = evidence.on(eve)
        yield from (Check(name, self.key, min(met, limit), limit) for name, met in met_days.items())

    def day_met(self, evidence: Evidence, day: float, check: Check) -> Interval | None:
        own = evidence.once((self.key, day), lambda: self._by_plate(evidence, day))[check.plate]
        waits = [self._others[c.criterion].day_met(evidence, day, c) for c in own if not c.passed]
        if check.value or not waits:
            return Interval(*[day - check.margin] * 3)
        if dated := [wait for wait in waits if wait]:
            latest = Interval(*(max(day, *days) + check.limit for days in zip(*dated, strict=True)))
            return latest if len(dated) == len(waits) else None
        return None

    def _by_plate(self, evidence: Evidence, day: float) -> dict[str, list[Check]]:
        checks = defaultdict(list)
        for other in self._others.values():
            for check in other.checks(evidence, day):
                checks[check.plate].append(check)
        return checks
