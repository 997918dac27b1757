"""What is known of the load on one plate."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from settlewatch.days import Floats

LoadState = Literal["unknown", "loading", "constant", "unconfirmed", "vacuum_lost", "unloaded"]


@dataclass(frozen=True)
class LoadReadings:
    """Load as surveyed, in time order. NaN where a quantity was not read."""

    days: Floats
    fill_m: Floats
    ground_m: Floats
    vacuum_kpa: Floats

    def only(self, which: slice | NDArray[np.bool_]) -> "LoadReadings":
        return LoadReadings(*(column[which] for column in vars(self).values()))

    def before(self, day: float) -> "LoadReadings":
        return self.only(slice(self.days.searchsorted(day)))


NO_LOAD = LoadReadings(*[np.empty(0)] * 4)


@dataclass(frozen=True)
class Lift:
    """One change of load, placed between two days. Negative where load came off."""

    start_day: float
    end_day: float
    load_kpa: float


@dataclass(frozen=True)
class LoadHistory:
    """The lifts so far, and the constant-load period that the fits may use.

    Attributes:
        start_day: Start of the last constant-load period. None if unknown or still loading.
        end_day: Its last day, if unloading or a lost vacuum ended it.
        lapses: (first day, last day) of each spell without the required vacuum.
        known_until_day: For vacuum, the last reading: later days are not counted as preloading.
        reason: For any state but `constant`, a sentence on what was seen and what to do.
        counted_from_day: Where preloading began before `start_day`: a long loss of vacuum
            restarts the fits, but the days before it still count.
    """

    state: LoadState = "unknown"
    lifts: tuple[Lift, ...] = ()
    start_day: float | None = None
    end_day: float | None = None
    lapses: tuple[tuple[float, float], ...] = ()
    known_until_day: float = math.inf
    reason: str = ""
    counted_from_day: float | None = None

    def restarted(self, day: float) -> "LoadHistory":
        """The same load, with the fits starting afresh on `day`. Earlier days still count."""
        if self.start_day is None or day <= self.start_day:
            return self
        since = self.start_day if self.counted_from_day is None else self.counted_from_day
        return replace(self, start_day=day, counted_from_day=since)

    def preload_days(self, day: float) -> float:
        """Days under the full load by `day`, without the lapses."""
        if self.start_day is None:
            return 0.0
        since = self.start_day if self.counted_from_day is None else self.counted_from_day
        until = min(day, self.known_until_day, math.inf if self.end_day is None else self.end_day)
        lost = sum(max(0.0, min(b, until) - max(a, since)) for a, b in self.lapses)
        return max(0.0, until - since - lost)
