"""Run the methods on cleaned plates, and state what each predicts."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple, Self

from settlewatch.days import DAYS_PER_YEAR, to_date
from settlewatch.errors import NoFit
from settlewatch.forecast import Forecast, forecast_zone
from settlewatch.forecast.creep import ANY_SOIL, CreepPrior
from settlewatch.language import tr
from settlewatch.methods import TEXTBOOK, Curve
from settlewatch.zone import CleanedZone, Plate, Zone, clean

METHODS = (*TEXTBOOK, "forecast")
Fit = Curve | NoFit


class Fitted(NamedTuple):
    """The outcome of a `Fitting`: a fit for each of its plates."""

    zone: str
    method: str
    fits: list[Fit]


class Fitting(NamedTuple):
    """One method on some plates of a zone. It needs no other fitting, so it can run anywhere."""

    zone: str
    method: str
    plates: Sequence[Plate]
    creep: CreepPrior = ANY_SOIL

    def run(self) -> Fitted:
        return Fitted(self.zone, self.method, predict(self.method, self.plates, self.creep))


@dataclass(frozen=True)
class Analysis:
    """A cleaned zone and, for each method, a fit for each of its plates."""

    cleaned: CleanedZone
    fits: Mapping[str, Sequence[Fit]]

    @classmethod
    def of(cls, cleaned: CleanedZone, done: Iterable[Fitted]) -> Self:
        """Gather the outcomes of a zone's `fittings`, in their order."""
        fits: dict[str, list[Fit]] = {}
        for fitted in done:
            fits.setdefault(fitted.method, []).extend(fitted.fits)
        return cls(cleaned, fits)

    def by_plate(self) -> list[tuple[Plate, dict[str, Fit]]]:
        return [
            (plate, {method: fits[i] for method, fits in self.fits.items()})
            for i, plate in enumerate(self.cleaned.plates)
        ]


def analyse_zone(zone: Zone, night: date, methods: Sequence[str] = METHODS) -> Analysis:
    """Clean a zone and fit its plates, in this process."""
    cleaned = clean(zone, night)
    due = (fitting for method in methods for fitting in fittings(zone, cleaned, method))
    return Analysis.of(cleaned, (fitting.run() for fitting in due))


def fittings(zone: Zone, cleaned: CleanedZone, method: str) -> list[Fitting]:
    """A method's work on a zone, in its smallest parts. No curve is fitted to a riprap bed."""
    if zone.riprap:
        return []
    if method == "forecast" or not cleaned.plates:
        return [Fitting(zone.name, method, cleaned.plates, zone.creep_prior)]
    return [Fitting(zone.name, method, [plate]) for plate in cleaned.plates]


def predict(method: str, plates: Sequence[Plate], creep: CreepPrior = ANY_SOIL) -> list[Fit]:
    """One method's fits. The forecast takes a whole zone, since plates inform each other."""
    refusals = [_refusal(plate) for plate in plates]
    usable = [plate for plate, refusal in zip(plates, refusals, strict=True) if not refusal]
    fits: Sequence[Fit]
    if method != "forecast":
        fits = [_fit(method, plate) for plate in usable]
    elif usable:
        fits = forecast_zone([p.clean.record for p in usable], [p.load for p in usable], creep)
    else:
        fits = []
    results = iter(fits)
    return [refusal or next(results) for refusal in refusals]


def _refusal(plate: Plate) -> NoFit | None:
    if plate.retired:
        return NoFit("retired", tr("the plate is retired"))
    if plate.load.start_day is not None:
        return None
    if plate.load.state == "loading":
        return NoFit("loading", tr("the full load is not on yet"))
    return NoFit("no_constant_load", tr("no period of constant load is known"))


def _fit(method: str, plate: Plate) -> Fit:
    try:
        fit: Curve = getattr(plate.methods, method).fit(plate.window, plate.clean.noise_mm)
    except NoFit as failure:
        return NoFit(failure.status, failure.reason)  # a copy, which holds no stack frames
    return fit


def consolidation_pct(measured_mm: float, final_mm: float) -> float:
    """U = s_now / s_final."""
    return min(100.0, max(0.0, 100 * measured_mm / final_mm)) if final_mm > 0 else 0.0


def residual_mm(fit: Curve, measured_mm: float, years: float | None) -> float:
    """Settlement still to come on the method's own curve, in all or within so many years."""
    if years is None:
        return max(0.0, fit.final_mm - measured_mm)
    return max(0.0, float(fit.settlement_at(fit.end_day + years * DAYS_PER_YEAR)) - measured_mm)


def creep_mm(fits: Mapping[str, Fit], years: float | None) -> float | None:
    """The creep to come by a plate's forecast. None if its zone does not give `creep`."""
    forecast = fits.get("forecast")
    if isinstance(forecast, Forecast) and forecast.includes_creep:
        return forecast.creep_mm(years).mid
    return None


def prediction_rows(
    plate: Plate, fits: Mapping[str, Fit], years: float | None
) -> list[dict[str, Any]]:
    """A plate's rows of `predictions`. The textbook methods take their creep from the forecast."""
    rows = [prediction_row(plate, method, fit, years) for method, fit in fits.items()]
    life_mm, whole_mm = creep_mm(fits, years), creep_mm(fits, None)
    for row in rows:
        if life_mm is not None and row["status"] == "ok":
            row["creep_mm"] = life_mm
            if row["method"] != "forecast":
                row["residual_mm"] += whole_mm
                row["life_residual_mm"] += life_mm
    return rows


def prediction_row(plate: Plate, method: str, fit: Fit, years: float | None) -> dict[str, Any]:
    """One method's row of the `predictions` table, without its night and zone."""
    record = plate.window if len(plate.window) else plate.clean.record
    row: dict[str, Any] = {"plate": plate.name, "method": method, "status": "ok"}
    if len(record):
        row["measured_mm"] = float(record.settlement_mm[-1])
    if isinstance(fit, NoFit):
        return row | {"status": fit.status, "reason": fit.reason}
    row |= {
        "final_mm": fit.final_mm,
        "r_squared": fit.r_squared,
        "window_start": to_date(fit.start_day),
        "window_end": to_date(fit.end_day),
        "parameters": json.dumps(fit.parameters),
    }
    if isinstance(fit, Forecast):
        return row | _forecast_columns(fit, years)
    measured_mm = row["measured_mm"]
    return row | {
        "consolidation_pct": consolidation_pct(measured_mm, fit.final_mm),
        "residual_mm": residual_mm(fit, measured_mm, None),
        "life_residual_mm": residual_mm(fit, measured_mm, years),
    }


def _forecast_columns(fit: Forecast, years: float | None) -> dict[str, float]:
    degree, life = fit.consolidation_pct(), fit.residual_mm(years)
    return {
        "final_low_mm": fit.final_low_mm,
        "final_high_mm": fit.final_high_mm,
        "consolidation_pct": degree.mid,
        "consolidation_low_pct": degree.low,
        "consolidation_high_pct": degree.high,
        "consolidation_cautious_pct": fit.cautious_consolidation_pct(),
        "residual_mm": life.mid if years is None else fit.residual_mm(None).mid,
        "life_residual_mm": life.mid,
        "life_residual_low_mm": life.low,
        "life_residual_high_mm": life.high,
    }
