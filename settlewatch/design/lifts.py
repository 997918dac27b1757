"""The lifts that make up a preload, and the single day that stands for them (Liu 2012)."""

import math
from collections.abc import Sequence

from settlewatch.loading.history import Lift, LoadHistory
from settlewatch.record import Record

# A record that begins further from zero than this was zeroed before its first reading.
_ZERO_MM = 5.0


def preload_lifts(load: LoadHistory) -> list[Lift]:
    """The lifts up to the last one that adds load. None ends after a given day of full load."""
    lifts = list(load.lifts)
    if load.end_day is not None:
        lifts = [lift for lift in lifts if lift.start_day < load.end_day]
    while lifts and lifts[-1].load_kpa <= 0:
        lifts.pop()
    if (full_day := load.start_day) is not None:
        lifts = [
            x if x.end_day <= full_day else Lift(min(x.start_day, full_day), full_day, x.load_kpa)
            for x in lifts
        ]
    return lifts if sum(lift.load_kpa for lift in lifts) > 0 else []


def late_zero_day(record: Record, lifts: Sequence[Lift]) -> float | None:
    """The day on which the plate was zeroed, if loading had begun by then."""
    if not len(record) or not lifts or abs(record.settlement_mm[0]) > _ZERO_MM:
        return None
    zero_day = float(record.days[0])
    return zero_day if math.floor(zero_day) > min(lift.start_day for lift in lifts) else None


def split_at(lifts: Sequence[Lift], day: float) -> tuple[list[Lift], list[Lift]]:
    """The load placed by `day`, and after it. A ramp is cut in two."""
    before, after = [], []
    for lift in lifts:
        if lift.end_day <= day:
            before.append(lift)
        elif lift.start_day >= day:
            after.append(lift)
        else:
            placed_kpa = lift.load_kpa * (day - lift.start_day) / (lift.end_day - lift.start_day)
            before.append(Lift(lift.start_day, day, placed_kpa))
            after.append(Lift(day, lift.end_day, lift.load_kpa - placed_kpa))
    return before, after


def equivalent_day(lift: Lift, beta_per_day: float) -> float:
    """τ = T1 + ln((exp(β ΔT) - 1) / (β ΔT)) / β for a steady ramp (Liu, equation 7)."""
    x = beta_per_day * (lift.end_day - lift.start_day)
    # Counted back from the end, which cannot overflow.
    return lift.end_day + math.log(-math.expm1(-x) / x) / beta_per_day if x else lift.end_day


def pore_pressure_kpa(lifts: Sequence[Lift], beta_per_day: float, day: float) -> float:
    """P_rest = Σ P_i exp(-β (t - τ_i)), for lifts that are complete by `day` (equation 14)."""
    return sum(
        lift.load_kpa * math.exp(-beta_per_day * (day - equivalent_day(lift, beta_per_day)))
        for lift in lifts
    )


def equal_settlement_origin(lifts: Sequence[Lift], beta_per_day: float) -> float:
    """t0 = ln(Σ (P_i / P) exp(β τ_i)) / β (equation 5).

    The whole load placed at once on this day gives the same curve under constant load. It holds
    for a wide load under about 200 kPa, where settlement is in proportion to load.
    """
    end_day = max(lift.end_day for lift in lifts)
    share = pore_pressure_kpa(lifts, beta_per_day, end_day) / sum(x.load_kpa for x in lifts)
    return end_day + math.log(share) / beta_per_day


def midpoint_origin(lifts: Sequence[Lift]) -> float:
    """t0 = Σ P_i τ_i / P with τ at each lift's middle: the older rule, for comparison only."""
    moment = sum(lift.load_kpa * (lift.start_day + lift.end_day) / 2 for lift in lifts)
    return moment / sum(lift.load_kpa for lift in lifts)
