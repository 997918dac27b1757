"""One plate held against one criterion."""

import math
from typing import NamedTuple

from settlewatch.record import Record

# The criteria that other code needs by name. `settlewatch.verdict.criteria` defines them all.
PRELOAD = "min_preload_days"
CONSOLIDATION = "min_consolidation_pct"
PORE_CONSOLIDATION = "min_pore_consolidation_pct"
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
    other_plate: str | None = None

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
        return -1 if self.criterion.startswith("max_") else 1


def rate_mm_per_day(record: Record, window_days: float, windows_back: int = 0) -> float | None:
    """(s at the last reading - s one window earlier) / window, or the same so many windows back.

    None if the record is shorter than that.
    """
    if len(record) < 2 or record.days[-1] - record.days[0] < (windows_back + 1) * window_days:
        return None
    end_day = record.days[-1] - windows_back * window_days
    return (record.at(end_day) - record.at(end_day - window_days)) / window_days
