"""A plate's load records, its own and its zone's, and which of them are still in force."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from settlewatch.days import Floats
from settlewatch.loading.fill import fill_history
from settlewatch.loading.history import Lift, LoadHistory, LoadReadings
from settlewatch.loading.plan import LoadPlan
from settlewatch.loading.vacuum import vacuum_history
from settlewatch.record import Record

Quantity = Literal["fill_m", "ground_m", "vacuum_kpa"]
# Two records date one lift this far apart, when one is kept weekly and written up late.
_SAME_LIFT_DAYS = 10.0
# A vacuum column that stopped this long before the gauges did has been given up.
_GIVEN_UP_DAYS = 30.0


@dataclass(frozen=True)
class LoadRecord:
    """One quantity as read at the plate or for the zone, and the history that it alone gives.

    Attributes:
        history: None if the readings show no load.
    """

    quantity: Quantity
    of_zone: bool
    days: Floats
    values: Floats
    history: LoadHistory | None

    @property
    def is_vacuum(self) -> bool:
        return self.quantity == "vacuum_kpa"

    @property
    def lifts(self) -> tuple[Lift, ...]:
        return self.history.lifts if self.history else ()

    @property
    def reached(self) -> float:
        """The highest value, or the second highest where the highest may be a typo."""
        return float(np.sort(self.values)[-2:][0])


def load_records(
    own: LoadReadings,
    zone: LoadReadings,
    plan: LoadPlan,
    full_day: float | None,
    settled: Record | None,
) -> Iterator[LoadRecord]:
    """Each quantity that was read, the plate's own first.

    `full_day` is the day of full load that the plan gives, if it has passed.
    """
    quantities: tuple[Quantity, ...] = "fill_m", "ground_m", "vacuum_kpa"
    for of_zone, readings in ((False, own), (True, zone)):
        for quantity in quantities if len(readings.days) else ():
            known = np.isfinite(values := getattr(readings, quantity))
            if not known.any():
                continue
            days, values = readings.days[known], values[known]
            if quantity == "vacuum_kpa":
                history = vacuum_history(days, np.abs(values), plan.min_vacuum_kpa, full_day)
            else:
                is_ground = quantity == "ground_m"
                history = fill_history(days, values, is_ground, plan, full_day, settled)
            yield LoadRecord(quantity, of_zone, days, values, history)


def in_force(records: Sequence[LoadRecord], plan: LoadPlan) -> list[LoadRecord]:
    """The records that no other has superseded. The newest evidence of a change always stays."""
    kept = list(records)
    for record in reversed(records):
        others = [other for other in kept if other is not record]
        if any(_supersedes(other, record, plan) for other in others):
            kept = others
    return kept


def _supersedes(other: LoadRecord, record: LoadRecord, plan: LoadPlan) -> bool:
    """Whether `other` carried on after `record` was given up, or says all that it says."""
    if other.history is None or other.is_vacuum != record.is_vacuum:
        return False
    last_day = record.days[-1]
    if record.is_vacuum:
        return bool(other.days[-1] > last_day + _GIVEN_UP_DAYS)
    if other.days[-1] > last_day and any(
        lift.load_kpa > 0 and lift.end_day > last_day - _SAME_LIFT_DAYS for lift in other.lifts
    ):
        return True
    # A log that is written up rarely shows the same height of fill, only later.
    return bool(
        other.quantity == record.quantity == "fill_m"
        and other.history.state == "constant"
        and record.history is not None
        and record.history.end_day is None
        and abs(other.values[-1] - record.values[-1]) <= plan.height_tolerance_m
        and all(lift.load_kpa > 0 for lift in record.lifts)
        and other.lifts[-1].end_day <= record.lifts[-1].end_day
    )


def joint_lifts(records: Sequence[LoadRecord]) -> list[Lift]:
    """Each change of load once: the first record's, then what another shows after those."""
    lifts = []
    for is_vacuum in (False, True):
        known: list[Lift] = []
        for record in (record for record in records if record.is_vacuum == is_vacuum):
            if not known:
                known = list(record.lifts)
                continue
            until_day = known[-1].end_day
            for lift in record.lifts:
                if lift.end_day > max(until_day + _SAME_LIFT_DAYS, lift.start_day):
                    start_day = max(lift.start_day, until_day)
                    share = (lift.end_day - start_day) / (lift.end_day - lift.start_day)
                    known.append(Lift(start_day, lift.end_day, share * lift.load_kpa))
        lifts += known
    return lifts
