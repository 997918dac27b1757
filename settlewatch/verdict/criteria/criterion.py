"""What the definition of a criterion must say."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar

from settlewatch.criteria import Criteria
from settlewatch.forecast import Interval
from settlewatch.language import tr
from settlewatch.verdict.checks import Check
from settlewatch.verdict.standing import Evidence, Standing


class Criterion(ABC):
    """One criterion: how it is measured, when it will be met, and how it is worded.

    Attributes:
        key: Its limit in `Criteria`, and its name in `checks`. `max_` makes it an upper limit.
        unit, digits: How its values are shown.
    """

    key: ClassVar[str]
    unit: ClassVar[str] = "mm"
    digits: ClassVar[int] = 1

    @abstractmethod
    def title(self) -> str: ...

    @abstractmethod
    def shortfall(self, check: Check) -> str:
        """Why the check fails, as a clause."""

    @abstractmethod
    def measure(self, evidence: Evidence, day: float, limit: float) -> Iterable[Check]: ...

    @abstractmethod
    def day_met(self, evidence: Evidence, day: float, check: Check) -> Interval | None:
        """The earliest, expected and latest day for a failed check. None if it cannot be told."""

    def limit(self, criteria: Criteria) -> float | None:
        """None where the criterion does not apply."""
        limit: float | None = getattr(criteria, self.key)
        return limit

    def checks(self, evidence: Evidence, day: float) -> list[Check]:
        limit = self.limit(evidence.zone.criteria)
        return [] if limit is None else list(self.measure(evidence, day, limit))

    def rounded(self, value: float) -> float:
        """A value, rounded to the side on which a miss never reads as a pass."""
        if not math.isfinite(value):
            return value
        towards = math.ceil if self.key.startswith("max_") else math.floor
        return float(towards(round(value * 10**self.digits, 6)) / 10**self.digits)

    def amount(self, value: float | None) -> str:
        """A value with its unit."""
        if value is None:
            return tr("unknown")
        number = f"{self.rounded(value):g}"
        if self.unit == "days":
            return tr("{number} days", number=number)
        return f"{number}{self.unit}" if self.unit in ("%", "") else f"{number} {self.unit}"

    def words(self, check: Check) -> dict[str, str]:
        """The placeholders of a shortfall."""
        value, limit = self.amount(check.value), self.amount(check.limit)
        return {"plate": check.plate, "value": value, "limit": limit}


class PlateCriterion(Criterion):
    """A criterion of one plate's own figures, which change only with a new survey.

    Attributes:
        predicted: It rests on the predicted final settlement, so a gate that doubts the
            prediction tries it again.
    """

    predicted: ClassVar[bool] = False

    @abstractmethod
    def check(self, standing: Standing, limit: float) -> Check: ...

    @abstractmethod
    def expected(self, standing: Standing, limit: float) -> Interval | None: ...

    def measure(self, evidence: Evidence, day: float, limit: float) -> Iterable[Check]:
        return evidence.once(self.key, lambda: [self.check(s, limit) for s in evidence.plates])

    def day_met(self, evidence: Evidence, day: float, check: Check) -> Interval | None:
        standing = evidence.by_name[check.plate]
        return evidence.once((self.key, check.plate), lambda: self.expected(standing, check.limit))


def widened_slack(usual: float, spare: float) -> float:
    """A cautious figure jumps about, so it may slip further while the central one still passes."""
    return min(max(usual, spare), 3 * usual)
