"""The three-point method under staged loading, and for a plate installed late (Liu 2012)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from settlewatch.days import Floats
from settlewatch.design import lifts as liu
from settlewatch.design.rows import StagedRow
from settlewatch.errors import NoFit
from settlewatch.language import tr
from settlewatch.loading.history import Lift, LoadHistory
from settlewatch.methods import fit_three_point
from settlewatch.record import Record, as_days

_WAIT_DAYS = 7.0
_LEAST_SPAN_DAYS = 20.0
_ROUNDING_MM = 0.5


@dataclass(frozen=True)
class StagedFit:
    """s(t) = λ1 Σ P_i + λ2 Σ P_i (1 - exp(-β (t - τ_i))), fitted to one plate.

    Attributes:
        zero_day: When the plate was zeroed, if that was after loading began.
        rest_kpa: P_rest, the pore pressure left on that day. It counts as one more stage.
        later_kpa: The load placed while the plate was being read.
        origin_day: The equal-settlement time origin, t0, of the load that the plate saw.
        immediate_mm: As the plate measures it, like `final_mm`. Negative if the estimate failed.
    """

    lifts: tuple[Lift, ...]
    zero_day: float | None
    rest_kpa: float
    later_kpa: float
    beta_per_day: float
    origin_day: float
    midpoint_day: float
    immediate_mm: float
    midpoint_immediate_mm: float
    final_mm: float
    last_day: float
    measured_mm: float

    @property
    def load_kpa(self) -> float:
        return sum(lift.load_kpa for lift in self.lifts)

    @property
    def immediate_mm_per_kpa(self) -> float:
        """λ1, or zero where it cannot be estimated."""
        return max(self.immediate_mm, 0.0) / self.later_kpa if self.later_kpa > 0 else 0.0

    @property
    def consolidation_mm_per_kpa(self) -> float:
        """λ2."""
        immediate_mm = self.immediate_mm_per_kpa * self.later_kpa
        return (self.final_mm - immediate_mm) / (self.rest_kpa + self.later_kpa)

    @property
    def total_final_mm(self) -> float:
        """(λ1 + λ2) P: the final settlement since loading began (equation 20)."""
        return (self.immediate_mm_per_kpa + self.consolidation_mm_per_kpa) * self.load_kpa

    @property
    def missed_mm(self) -> float:
        """The settlement before the plate was zeroed."""
        return 0.0 if self.zero_day is None else self.total_final_mm - self.final_mm

    def total_settlement_at(self, days: Any) -> Floats:
        """Settlement in mm since loading began, on any days (equation 21)."""
        days, settled_mm = as_days(days), []
        for day in days.ravel().tolist():
            placed, _ = liu.split_at(self.lifts, day)
            load_kpa = sum(lift.load_kpa for lift in placed)
            carried_kpa = load_kpa - liu.pore_pressure_kpa(placed, self.beta_per_day, day)
            immediate_mm = self.immediate_mm_per_kpa * load_kpa
            settled_mm.append(immediate_mm + self.consolidation_mm_per_kpa * carried_kpa)
        return np.array(settled_mm).reshape(days.shape)

    def row(self) -> StagedRow:
        """The plate's row of the `staged` table."""
        status, reason = self._status()
        first_day = min(lift.start_day for lift in self.lifts)
        ok, missed_mm = status == "ok", self.missed_mm
        has_total = status != "negative_immediate" or self.zero_day is None
        total_mm, total_final_mm = self.measured_mm + missed_mm, self.final_mm + missed_mm
        return StagedRow(
            status,
            reason,
            beta_per_day=self.beta_per_day,
            time_origin_days=self.origin_day - first_day,
            midpoint_origin_days=self.midpoint_day - first_day,
            immediate_mm=max(self.immediate_mm, 0.0) if ok else None,
            midpoint_immediate_mm=(
                self.midpoint_immediate_mm if ok and self.midpoint_immediate_mm >= 0 else None
            ),
            measured_mm=self.measured_mm,
            final_mm=self.final_mm,
            consolidation_pct=_percent(self.measured_mm, self.final_mm),
            missed_mm=missed_mm if has_total else None,
            total_immediate_mm=self.immediate_mm_per_kpa * self.load_kpa if ok else None,
            total_settlement_mm=total_mm if has_total else None,
            total_final_mm=total_final_mm if has_total else None,
            total_consolidation_pct=_percent(total_mm, total_final_mm) if has_total else None,
        )

    def _status(self) -> tuple[str, str | None]:
        if self.later_kpa <= 0:
            return "immediate_unknown", tr(
                "the plate was zeroed after the last lift, so the totals leave out the "
                "immediate settlement"
            )
        if self.immediate_mm < -_ROUNDING_MM:
            return "negative_immediate", tr(
                "the immediate settlement comes out negative, so that estimate has failed: check "
                "the dates and sizes of the stages"
            )
        return "ok", None


def _percent(part_mm: float, whole_mm: float) -> float:
    return min(100.0, 100 * part_mm / whole_mm)


def staged_plate(
    record: Record,
    load: LoadHistory,
    *,
    points: Sequence[float] | None = None,
    zero_day: float | None = None,
) -> StagedFit:
    """Fit β and s_final by three points, then s_d = s_final - (s_final - s1) exp(β (t1 - t0)).

    It holds for a wide load under about 200 kPa, on ground with one rate of consolidation.

    Args:
        record: All the plate's readings.
        points: Three days under constant load. Default: the first reading a week or more after
            full load, the last, and the one nearest midway, since close points ruin s_d.
        zero_day: When the plate was zeroed. Default: at its first reading, if that is zero.

    Raises:
        NoFit: The load is unknown or still rising, or the three-point method fails.
    """
    if load.start_day is None:
        if load.state == "loading":
            raise NoFit("loading", tr("the full load is not on yet"))
        raise NoFit("no_constant_load", tr("no period of constant load is known"))
    if not (lifts := liu.preload_lifts(load)):
        raise NoFit("no_stages", tr("the size of the load is not known: give its stages"))
    window = record.between(load.start_day, load.end_day)
    if points is None:
        points = _wide_points(window.between(load.start_day + _WAIT_DAYS))
    fit = fit_three_point(window, points=points)
    beta_per_day = fit.beta_per_day
    if zero_day is None:
        zero_day = liu.late_zero_day(record, lifts)
    seen, rest_kpa = lifts, 0.0
    if zero_day is not None:
        before, seen = liu.split_at(lifts, zero_day)
        rest_kpa = liu.pore_pressure_kpa(before, beta_per_day, zero_day)
    later_kpa = sum(lift.load_kpa for lift in seen)
    if zero_day is not None:
        seen = [Lift(zero_day, zero_day, rest_kpa), *seen]
    end_day = max(lift.end_day for lift in seen)
    if min(rest_kpa + later_kpa, liu.pore_pressure_kpa(seen, beta_per_day, end_day)) < 0.01:
        reason = tr("the stages leave no pore pressure to explain the settlement that is measured")
        raise NoFit("no_pore_pressure", reason)
    origin_day = liu.equal_settlement_origin(seen, beta_per_day)
    midpoint_day = liu.midpoint_origin(seen)

    def immediate_mm(t0: float) -> float:
        growth = math.exp(min(beta_per_day * (fit.days[0] - t0), 50))
        return fit.final_mm - (fit.final_mm - fit.points_mm[0]) * growth

    return StagedFit(
        lifts=tuple(lifts),
        zero_day=zero_day,
        rest_kpa=rest_kpa,
        later_kpa=later_kpa,
        beta_per_day=beta_per_day,
        origin_day=origin_day,
        midpoint_day=midpoint_day,
        immediate_mm=immediate_mm(origin_day),
        midpoint_immediate_mm=immediate_mm(midpoint_day),
        final_mm=fit.final_mm,
        last_day=float(window.days[-1]),
        measured_mm=float(window.settlement_mm[-1]),
    )


def _wide_points(window: Record) -> list[float]:
    days = window.days
    if len(days) < 3 or days[-1] - days[0] < _LEAST_SPAN_DAYS:
        reason = tr(
            "the method needs three readings over {days:.0f} days, from a week after full load",
            days=_LEAST_SPAN_DAYS,
        )
        raise NoFit("too_few_readings" if len(days) < 3 else "too_short", reason)
    middle = 1 + np.abs(days[1:-1] - (days[0] + days[-1]) / 2).argmin()
    return [float(days[0]), float(days[middle]), float(days[-1])]
