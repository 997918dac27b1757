"""How much sooner a plate would be ready with more load, by Liu's staged model."""

import math
from dataclasses import dataclass

from settlewatch.design.staged import StagedFit, staged_plate
from settlewatch.errors import InputError
from settlewatch.loading.history import LoadHistory
from settlewatch.record import Record


@dataclass(frozen=True)
class SurchargeEffect:
    """The day on which a plate is ready, without and with the extra load. Infinite for never."""

    ready_day: float
    ready_day_with_extra: float

    @property
    def days_saved(self) -> float:
        if self.ready_day == self.ready_day_with_extra:
            return 0.0
        return self.ready_day - self.ready_day_with_extra


def extra_surcharge(
    record: Record,
    load: LoadHistory,
    extra_kpa: float,
    from_day: float,
    *,
    min_consolidation_pct: float | None = None,
    max_residual_mm: float | None = None,
    max_rate_mm_per_day: float | None = None,
    min_preload_days: float | None = None,
    final_mm: float | None = None,
    fit: StagedFit | None = None,
) -> SurchargeEffect:
    """Add λ2 ΔP (1 - exp(-β (t - from_day))) to the plate's curve, and find when it is ready.

    The extra load is temporary, so "ready" means that the plate has settled as far as the criteria
    demand under the present load: U and the residual are taken against the present final
    settlement, and the rate is the one that the present load would give at that settlement. The
    extra load's immediate settlement does not consolidate the ground and earns no credit. Days of
    preloading still count from the present full load. No day is before the last reading.

    Stability under the extra load is not checked.

    Args:
        final_mm: A final settlement to use instead of the three-point method's, such as the one
            that the verdict uses. β is changed to keep the present rate.
        fit: The plate's fit, if it is at hand or was made with chosen points.

    Raises:
        InputError: The extra load is not above zero, or is placed before the last reading.
        NoFit: As for `staged_plate`.
    """
    if not 0 < extra_kpa < math.inf:
        raise InputError("The extra load must be above 0 kPa.")
    fit = fit or staged_plate(record, load)
    if from_day < math.floor(fit.last_day):
        raise InputError("The extra load cannot start before the last reading. Give a later date.")
    beta_per_day, left_mm = fit.beta_per_day, max(fit.final_mm - fit.measured_mm, 1e-9)
    extra_mm = fit.consolidation_mm_per_kpa * extra_kpa
    if final_mm is None:
        final_mm = fit.final_mm
    else:
        rate_mm_per_day, left_mm = beta_per_day * left_mm, max(final_mm - fit.measured_mm, 1e-9)
        beta_per_day = rate_mm_per_day / left_mm
    limits_mm = [left_mm]
    if min_consolidation_pct is not None:
        limits_mm.append(final_mm * (1 - min_consolidation_pct / 100))
    if max_residual_mm is not None:
        limits_mm.append(max_residual_mm)
    if max_rate_mm_per_day is not None:
        limits_mm.append(max_rate_mm_per_day / beta_per_day)
    allowed_mm = min(limits_mm)
    without = math.inf
    if allowed_mm > 0:
        without = fit.last_day + math.log(left_mm / allowed_mm) / beta_per_day
    with_extra, from_day = without, max(from_day, fit.last_day)
    if from_day < without:
        then_mm = left_mm * math.exp(-beta_per_day * (from_day - fit.last_day))
        ratio = (then_mm + extra_mm) / (allowed_mm + extra_mm)
        with_extra = from_day + math.log(ratio) / beta_per_day
    served_day = fit.last_day + (min_preload_days or 0.0) - load.preload_days(fit.last_day)
    return SurchargeEffect(max(without, served_day), max(with_extra, served_day))
