"""What the papers tabulate beside a fit: other starts and spacings, and the residual over time."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from settlewatch.days import to_date
from settlewatch.errors import NoFit
from settlewatch.methods import Curve, fit_asaoka, fit_hyperbolic
from settlewatch.prediction import Fit, consolidation_pct
from settlewatch.record import Record
from settlewatch.zone import Plate

Row = dict[str, Any]
# No settlement worth listing comes later than this.
_FOR_EVER_DAYS = 1e9


def horizon_rows(fits: Mapping[str, Fit], horizons_days: Sequence[float]) -> Iterator[Row]:
    """By each method's own curve, the settlement within each horizon and what remains after it.

    Horizons count from the last reading, as in the Veracruz paper.
    """
    for method, fit in fits.items():
        if isinstance(fit, NoFit):
            continue
        now_mm, *later_mm, end_mm = fit.settlement_at(
            fit.end_day + np.array([0, *horizons_days, _FOR_EVER_DAYS])
        ).tolist()
        for days, mm in zip(horizons_days, later_mm, strict=True):
            figures = {"within_mm": mm - now_mm, "residual_mm": end_mm - mm}
            yield {"method": method, "horizon_days": days, **figures}


def trial_rows(plate: Plate) -> Iterator[Row]:
    """The fits that the plate's method settings ask to have tried."""
    window, methods, noise_mm = plate.window, plate.methods, plate.clean.noise_mm
    if not len(window) or plate.retired:
        return
    # Guangdong's trial starts, spread over the first half of the period.
    starts = np.linspace(0, len(window) // 2, methods.hyperbolic.trial_starts).round().astype(int)
    for start_day in window.days[np.unique(starts)].tolist():
        fit = partial(fit_hyperbolic, form="reciprocal", start=start_day, noise_mm=noise_mm)
        yield {"method": "hyperbolic", "start": to_date(start_day), **_outcome(fit, window)}
    for days in methods.three_point.trial_intervals_days:
        settings = methods.three_point.model_copy(update={"interval_days": days, "dates": None})
        spaced = partial(settings.fit, noise_mm=noise_mm)
        yield {"method": "three_point", "spacing_days": days, **_outcome(spaced, window)}
    for days in methods.asaoka.trial_steps_days:
        stepped = partial(
            fit_asaoka, step_days=days, start=methods.asaoka.start_day, noise_mm=noise_mm
        )
        yield {"method": "asaoka", "spacing_days": days, **_outcome(stepped, window)}


def _outcome(method: Callable[[Record], Curve], window: Record) -> Row:
    """The residual deviation is √(Σ(s - ŝ)² / (n - 2)), over the readings that the curve spans."""
    try:
        fit = method(window)
    except NoFit as failure:
        return {"status": failure.status, "reason": failure.reason}
    span = window.between(fit.start_day)
    misfit_mm = span.settlement_mm - fit.settlement_at(span.days)
    return {
        "status": "ok",
        "start": to_date(fit.start_day),
        "final_mm": fit.final_mm,
        "consolidation_pct": consolidation_pct(float(window.settlement_mm[-1]), fit.final_mm),
        "r_squared": fit.r_squared,
        "deviation_mm": float(np.sqrt(misfit_mm @ misfit_mm / max(len(span) - 2, 1))),
    }
