"""A zone's design settlement against what its plates measure (Zhang 2025, section 1)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from settlewatch.days import Floats
from settlewatch.design import theory
from settlewatch.design.ground import ConsolidationDesign
from settlewatch.design.lifts import late_zero_day, preload_lifts
from settlewatch.design.rows import DesignRow
from settlewatch.loading.history import Lift, LoadHistory
from settlewatch.record import Record, as_days

__all__ = [
    "ConsolidationDesign",
    "DesignComparison",
    "compare_with_design",
    "design_settlement_mm",
]

_NODES = (np.arange(24) + 0.5) / 24


def design_settlement_mm(design: ConsolidationDesign, load: LoadHistory, days: Any) -> Floats:
    """The design curve: s(t) = s_construction Σ (P_i / P) U(t - τ_i), with ramps integrated.

    The lifts give the timing, and the design's construction load the size, unless less was placed.
    The curve is zero while no load is known, and level after unloading.
    """
    days = as_days(days)
    if load.state == "unloaded" and load.end_day is not None:
        days = np.minimum(days, load.end_day)
    lifts = _lifts(design, load)
    total_kpa = sum(lift.load_kpa for lift in lifts)
    degree, solved = np.zeros(days.shape), theory.consolidate(design)
    for lift in lifts:
        share = lift.load_kpa / total_kpa
        if ramp_days := lift.end_day - lift.start_day:
            placed_days = np.clip(days - lift.start_day, 0, ramp_days)
            ages = (days - lift.start_day)[..., None] - placed_days[..., None] * _NODES
            degree += share * placed_days / ramp_days * solved.degree(ages).mean(axis=-1)
        else:
            degree += share * solved.degree(days - lift.start_day)
    return np.asarray(degree * _construction(design, load)[1])


def _lifts(design: ConsolidationDesign, load: LoadHistory) -> list[Lift]:
    if (lifts := preload_lifts(load)) or load.start_day is None:
        return lifts
    return [Lift(load.start_day, load.start_day, design.construction_load_kpa)]


def _construction(design: ConsolidationDesign, load: LoadHistory) -> tuple[float, float]:
    """The preload in kPa and its design settlement in mm. Load not placed earns no credit."""
    placed_kpa = sum(lift.load_kpa for lift in preload_lifts(load))
    if 0 < placed_kpa < design.construction_load_kpa:
        return placed_kpa, float(theory.layer_settlements_mm(design, placed_kpa).sum())
    return design.construction_load_kpa, float(theory.consolidate(design).construction_mm.sum())


@dataclass(frozen=True)
class DesignComparison:
    """One plate against the design.

    Attributes:
        missed_mm: The design settlement before the plate was zeroed.
    """

    design: ConsolidationDesign
    load: LoadHistory
    record: Record
    consolidation_pct: float | None
    final_mm: float | None
    beta_per_day: float | None
    construction_kpa: float
    construction_mm: float
    missed_mm: float

    @property
    def final_ratio(self) -> float | None:
        """The plate's final settlement over the design's, both from the plate's zero."""
        if self.final_mm is None:
            return None
        # At least 1 mm, for a plate zeroed after the design says that all is over.
        return self.final_mm / max(self.construction_mm - self.missed_mm, 1.0)

    @property
    def service_residual_mm(self) -> float:
        """k (s_service - U s_construction), not below zero. An unknown U counts as zero.

        Ground that settles k times more than designed will do so in service too. Ground that
        settles less gets no credit for it: k is at least 1.
        """
        degree = min(max((self.consolidation_pct or 0.0) / 100, 0.0), 1.0)
        residual_mm = theory.service_residual_mm(self._service_mm, self.construction_mm, degree)
        return max(1.0, self.final_ratio or 1.0) * residual_mm

    @property
    def ch_cm2_s(self) -> float | None:
        """The ch that the plate's β implies. None without drains."""
        if self.beta_per_day is None or self.design.drains is None:
            return None
        return theory.back_calculated_ch_cm2_s(self.beta_per_day, self.design.drains)

    @property
    def _service_mm(self) -> float:
        return float(theory.consolidate(self.design).service_mm.sum())

    def row(self) -> DesignRow:
        """The plate's row of the `design` table."""
        measured_mm = design_mm = design_pct = design_ch = None
        final_mm = self.construction_mm - self.missed_mm
        if len(self.record):
            measured_mm = float(self.record.settlement_mm[-1])
        if len(self.record) and _lifts(self.design, self.load):
            curve_mm = design_settlement_mm(self.design, self.load, self.record.days[-1:])
            design_mm = float(curve_mm[0]) - self.missed_mm
            design_pct = 100 * design_mm / final_mm if final_mm > 0 else None
        if drains := self.design.drains:
            solved = theory.consolidate(self.design)
            beta_per_day = float(solved.radial_beta_per_day @ solved.shares)
            design_ch = theory.back_calculated_ch_cm2_s(beta_per_day, drains)
        known = self.consolidation_pct is not None
        return DesignRow(
            measured_mm=measured_mm,
            design_mm=design_mm,
            consolidation_pct=self.consolidation_pct,
            design_consolidation_pct=design_pct,
            final_mm=self.final_mm,
            design_final_mm=final_mm,
            final_ratio=self.final_ratio,
            construction_kpa=self.construction_kpa,
            design_service_mm=self._service_mm,
            service_residual_mm=self.service_residual_mm if known else None,
            ch_cm2_s=self.ch_cm2_s,
            design_ch_cm2_s=design_ch,
        )


def compare_with_design(
    design: ConsolidationDesign,
    load: LoadHistory,
    record: Record,
    consolidation_pct: float | None,
    final_mm: float | None,
    beta_per_day: float | None,
) -> DesignComparison:
    """Hold a plate's fitted U, final settlement and β against the design. Each may be None."""
    zero_day = late_zero_day(record, _lifts(design, load))
    missed_mm = 0.0 if zero_day is None else design_settlement_mm(design, load, [zero_day])[0]
    fitted = consolidation_pct, final_mm, beta_per_day
    construction = _construction(design, load)
    return DesignComparison(design, load, record, *fitted, *construction, float(missed_mm))
