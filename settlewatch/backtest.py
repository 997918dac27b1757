"""How well each method would have predicted a zone's own later readings."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from statistics import fmean
from typing import Any

from settlewatch.days import to_date
from settlewatch.errors import NoFit
from settlewatch.forecast import Forecast
from settlewatch.methods.rivals import RIVALS
from settlewatch.names import name_key
from settlewatch.prediction import Fit, analyse_zone
from settlewatch.zone import Plate, Zone, clean

SHARES_PCT = (40, 60, 80)
_LEAST_READINGS = 6


@dataclass(frozen=True)
class Trial:
    """One method's prediction of a plate's last reading, from what was known on `fitted_to`."""

    zone: str
    plate: str
    method: str
    share_pct: int
    fitted_to: date
    target_date: date
    measured_mm: float
    status: str
    predicted_mm: float | None = None
    low_mm: float | None = None
    high_mm: float | None = None

    @property
    def error_mm(self) -> float | None:
        return None if self.predicted_mm is None else self.predicted_mm - self.measured_mm

    def row(self) -> dict[str, Any]:
        return asdict(self) | {"error_mm": self.error_mm}


def backtest_zone(zone: Zone, night: date) -> Iterator[Trial]:
    """Clean and fit afresh at each share of the last constant-load period, as that night would.

    The product's methods are joined by two rivals, which serve as yardsticks.
    """
    plates = [
        p for p in clean(zone, night).plates if not p.retired and len(p.window) >= _LEAST_READINGS
    ]
    if zone.riprap or not plates:
        return
    start_day = max(plate.window.days[0] for plate in plates)
    end_day = max(plate.window.days[-1] for plate in plates)
    targets = {name_key(plate.name): plate for plate in plates}
    for share_pct in SHARES_PCT:
        cut = to_date(start_day + (end_day - start_day) * share_pct / 100)
        for plate, fits in analyse_zone(zone, cut).by_plate():
            target = targets.get(name_key(plate.name))
            if target and to_date(target.window.days[-1]) > cut:
                day, measured_mm = target.window.days[-1], float(target.window.settlement_mm[-1])
                blank = Trial(
                    zone=zone.name,
                    plate=target.name,
                    method="",
                    share_pct=share_pct,
                    fitted_to=cut,
                    target_date=to_date(day),
                    measured_mm=measured_mm,
                    status="ok",
                )
                for method, outcome in _predictions(plate, fits, day):
                    yield replace(blank, method=method, **outcome)


def _predictions(
    plate: Plate, fits: Mapping[str, Fit], day: float
) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each method, and the fields of a `Trial` that hold its prediction for `day`."""
    for method, fit in fits.items():
        if isinstance(fit, NoFit):
            yield method, {"status": fit.status}
            continue
        outcome = {"predicted_mm": fit.settlement_at(day).item()}
        if isinstance(fit, Forecast):
            outcome["low_mm"], outcome["high_mm"] = (edge.item() for edge in fit.band_at(day))
        yield method, outcome
    for method, rival in RIVALS.items():
        try:
            yield method, {"predicted_mm": rival(plate.window, day)}
        except NoFit as failure:
            yield method, {"status": failure.status}


def summary(trials: Sequence[Trial]) -> list[dict[str, Any]]:
    """A row for each zone and method. The errors are over the fits that gave a number."""
    groups = defaultdict(list)
    for trial in trials:
        groups[trial.zone, trial.method].append(trial)
    rows = []
    for (zone, method), group in groups.items():
        errors = [(t.error_mm, abs(t.measured_mm) or 1.0) for t in group if t.error_mm is not None]
        covered = [
            t.low_mm <= t.measured_mm <= t.high_mm
            for t in group
            if t.low_mm is not None and t.high_mm is not None
        ]
        rows.append(
            {
                "zone": zone,
                "method": method,
                "predictions": len(errors),
                "failed_fits": len(group) - len(errors),
                "mean_error_mm": _mean([abs(error) for error, _ in errors]),
                "mean_error_pct": _mean([100 * abs(error) / size for error, size in errors]),
                "bias_mm": _mean([error for error, _ in errors]),
                "covered_pct": _mean([100.0 * inside for inside in covered]),
            }
        )
    return rows


def _mean(values: list[float]) -> float | None:
    return fmean(values) if values else None
