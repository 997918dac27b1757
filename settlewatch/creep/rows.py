"""The `service` table's row for a plate, and the points of its charts."""

from typing import Any

import numpy as np

from settlewatch.creep.follow_up import FollowUp
from settlewatch.creep.service import Service
from settlewatch.design.rows import ServiceRow
from settlewatch.forecast.result import interval

# The waits at which the residual is charted: closer together at first, and up to a year.
_WAIT_DAYS = np.array([0.0, 7, 14, 30, 45, 60, 90, 120, 150, 180, 240, 300, 365])


def service_row(service: Service, seen: FollowUp | None) -> ServiceRow:
    """The prediction and, after unloading, the latest reading beside its range."""
    rebound, residual = service.rebound_mm(), service.residual_mm()
    return ServiceRow(
        preload_kpa=service.preload_kpa,
        service_load_kpa=service.service_kpa,
        years=service.years,
        rebound_mm=rebound.mid,
        rebound_low_mm=rebound.low,
        rebound_high_mm=rebound.high,
        residual_mm=residual.mid,
        residual_low_mm=residual.low,
        residual_high_mm=residual.high,
        movement_mm=float(seen.measured_mm[-1]) if seen else None,
        movement_low_mm=float(seen.low_mm[-1]) if seen else None,
        movement_high_mm=float(seen.high_mm[-1]) if seen else None,
    )


def residual_curve(service: Service) -> dict[str, Any]:
    """The residual in service against the day of unloading."""
    later = map(interval, service.residuals_mm(_WAIT_DAYS[1:]))
    low_mm, mid_mm, high_mm = np.transpose([service.residual_mm(), *later])
    days = service.forecast.end_day + _WAIT_DAYS
    return {
        "curve": "residual",
        "days": days,
        "settlement_mm": mid_mm,
        "low_mm": low_mm,
        "high_mm": high_mm,
    }


def movement_curve(seen: FollowUp) -> dict[str, Any]:
    """The movement measured since unloading, and its predicted range."""
    return {
        "curve": "movement",
        "days": seen.days,
        "settlement_mm": seen.measured_mm,
        "low_mm": seen.low_mm,
        "high_mm": seen.high_mm,
    }
