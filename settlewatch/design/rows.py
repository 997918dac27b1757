"""The columns of `staged`, `design`, `riprap` and `service`. None where a value is not known."""

from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class StagedRow:
    """Liu's calculation for one plate. Origins are in days from the start of the first stage.

    The `total_` columns add back `missed_mm`, the settlement before the plate was zeroed. The
    others are as the plate measures them, which is the more cautious basis and the verdict's.
    """

    status: str
    reason: str | None = None
    beta_per_day: float | None = None
    time_origin_days: float | None = None
    midpoint_origin_days: float | None = None
    immediate_mm: float | None = None
    midpoint_immediate_mm: float | None = None
    measured_mm: float | None = None
    final_mm: float | None = None
    consolidation_pct: float | None = None
    missed_mm: float | None = None
    total_immediate_mm: float | None = None
    total_settlement_mm: float | None = None
    total_final_mm: float | None = None
    total_consolidation_pct: float | None = None
    verdict_basis: str = "measured"


@dataclass(frozen=True)
class DesignRow:
    """One plate against the design, at its last reading.

    Attributes:
        design_mm: The design settlement since the plate was zeroed.
        construction_kpa: The design's construction load, or the load placed if that is less.
        final_ratio: The plate's predicted final settlement over the design's.
    """

    measured_mm: float | None
    design_mm: float | None
    consolidation_pct: float | None
    design_consolidation_pct: float | None
    final_mm: float | None
    design_final_mm: float
    final_ratio: float | None
    construction_kpa: float
    design_service_mm: float
    service_residual_mm: float | None
    ch_cm2_s: float | None
    design_ch_cm2_s: float | None


@dataclass(frozen=True)
class RiprapRow:
    """One stage of a riprap bed.

    Attributes:
        settlement_mm: Predicted for this stage alone.
        basis: Whether `compaction_kpa` and `e1_mpa` are `given` or `calibrated`.
    """

    stage: str
    finished: date | None
    settlement_mm: float | None
    observed_mm: float | None
    cumulative_mm: float | None
    to_come_mm: float | None
    compaction_kpa: float | None
    e1_mpa: float | None
    basis: str | None
    allowance_mm: float | None


@dataclass(frozen=True)
class ServiceRow:
    """One plate after unloading, were the load to come off at its last reading under load.

    Attributes:
        reason: Why there are no figures.
        preload_kpa, service_load_kpa: The load now and in service, where they are known.
        years: The design life that the residual covers.
        rebound_mm: The rise on unloading. `low` and `high` bound a 90% interval, here and below.
        residual_mm: The settlement after that rise, with creep.
        movement_mm: Once unloaded, the movement measured since, positive downward.
        movement_low_mm, movement_high_mm: The range predicted for it.
    """

    reason: str | None = None
    preload_kpa: float | None = None
    service_load_kpa: float | None = None
    years: float | None = None
    rebound_mm: float | None = None
    rebound_low_mm: float | None = None
    rebound_high_mm: float | None = None
    residual_mm: float | None = None
    residual_low_mm: float | None = None
    residual_high_mm: float | None = None
    movement_mm: float | None = None
    movement_low_mm: float | None = None
    movement_high_mm: float | None = None
