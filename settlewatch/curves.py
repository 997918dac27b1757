"""Points along a plate's fitted curves, for charts."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

import numpy as np

from settlewatch.days import to_day
from settlewatch.design.consolidation import (
    ConsolidationDesign,
    compare_with_design,
    design_settlement_mm,
)
from settlewatch.errors import NoFit
from settlewatch.forecast import Forecast
from settlewatch.prediction import Fit
from settlewatch.zone import Plate

# Closer together at the start, where a curve bends most.
_SHARES = np.linspace(0, 1, 20) ** 1.5


def plate_curves(
    plate: Plate,
    fits: Mapping[str, Fit],
    design: ConsolidationDesign | None = None,
    reach: date | None = None,
) -> Iterator[dict[str, Any]]:
    """`method`, `days` and `settlement_mm` for each curve; the forecast adds `low_mm`, `high_mm`.

    The curves run on past the readings by half the record, or up to twice it to show `reach`.
    """
    days = plate.clean.days
    span_days = max(days[-1] - days[0], 30.0)
    ahead_days = np.clip(
        to_day(reach) + 14 - days[-1] if reach else 0, span_days / 2, 2 * span_days
    )
    end_day = np.ceil(days[-1] + ahead_days)
    for method, fit in fits.items():
        if isinstance(fit, NoFit):
            continue
        at = fit.start_day + (end_day - fit.start_day) * _SHARES
        curve = {"method": method, "days": at, "settlement_mm": fit.settlement_at(at)}
        if isinstance(fit, Forecast):
            curve["low_mm"], curve["high_mm"] = fit.band_at(at)
        yield curve
    if design:
        at = np.linspace(days[0], end_day, 60)
        against = compare_with_design(design, plate.load, plate.clean.record, None, None, None)
        settled_mm = design_settlement_mm(design, plate.load, at) - against.missed_mm
        yield {"method": "design", "days": at, "settlement_mm": settled_mm}
