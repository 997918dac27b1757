"""The staged-loading, design and creep calculations for a zone's plates."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from settlewatch.creep.rows import movement_curve, residual_curve, service_row
from settlewatch.creep.service import ExtraLoad, Service
from settlewatch.days import DAYS_PER_YEAR, to_date, to_day
from settlewatch.design.consolidation import compare_with_design
from settlewatch.design.rows import ServiceRow, StagedRow
from settlewatch.design.staged import staged_plate
from settlewatch.design.surcharge import extra_surcharge
from settlewatch.errors import NoFit
from settlewatch.methods import AsaokaFit, ThreePointFit
from settlewatch.verdict.standing import Standing

Row = dict[str, Any]


def staged_rows(plates: Sequence[Standing]) -> list[Row]:
    """A row of `staged` for each plate with a load history."""
    rows = []
    for plate in (standing.plate for standing in plates if standing.plate.load.lifts):
        try:
            row = staged_plate(plate.clean.record, plate.load).row()
        except NoFit as failure:
            row = StagedRow(failure.status, failure.reason)
        rows.append(vars(row) | {"plate": plate.name})
    return rows


def design_rows(plates: Sequence[Standing]) -> list[Row]:
    """A row of `design` for each plate of a zone with design data."""
    rows = []
    for standing in plates:
        if not (design := standing.zone.design):
            continue
        plate, known = standing.plate, standing.estimate
        judged = None if isinstance(known, NoFit) else known
        degree_pct, final_mm = (
            (judged.consolidation_pct, judged.final_mm) if judged else (None, None)
        )
        # Asaoka's rate first, since it rests on every reading.
        fits = standing.fits["asaoka"], standing.fits["three_point"]
        rates = (fit.beta_per_day for fit in fits if isinstance(fit, AsaokaFit | ThreePointFit))
        comparison = compare_with_design(
            design, plate.load, plate.clean.record, degree_pct, final_mm, next(rates, None)
        )
        rows.append(vars(comparison.row()) | {"plate": plate.name})
    return rows


def service_rows(plates: Sequence[Standing]) -> list[Row]:
    """A row of `service` for each plate of a zone that gives `creep`."""
    rows = []
    for standing in plates:
        if isinstance(service := standing.service, NoFit):
            rows.append(vars(ServiceRow(service.reason)) | {"plate": standing.plate.name})
        elif service:
            row = service_row(service, standing.follow_up)
            rows.append(vars(row) | {"plate": standing.plate.name})
    return rows


def service_curves(plates: Sequence[Standing]) -> list[Row]:
    """Each plate's movement since unloading; or before then, the worst plate's residual by date."""
    if any(standing.plate.load.state == "unloaded" for standing in plates):
        followed = [(s.plate.name, s.follow_up) for s in plates if s.follow_up]
        return [movement_curve(seen) | {"plate": name} for name, seen in followed]
    known = [(s.plate.name, s.service) for s in plates if isinstance(s.service, Service)]
    if not known:
        return []
    name, service = max(known, key=lambda pair: pair[1].cautious_residual_mm())
    return [residual_curve(service) | {"plate": name}]


def surcharge_rows(plates: Sequence[Standing], extra_kpa: float, start: date) -> list[Row]:
    """When each plate would be ready without and with an extra load, then the zone as a whole."""
    rows: list[Row] = []
    days = []
    limits = {"min_consolidation_pct", "max_residual_mm", "max_rate_mm_per_day", "min_preload_days"}
    for standing in plates:
        plate, known = standing.plate, standing.estimate
        try:
            with_creep = _creep_days(standing, ExtraLoad(extra_kpa, to_day(start)))
            effect = extra_surcharge(
                plate.clean.record,
                plate.load,
                extra_kpa,
                to_day(start),
                final_mm=None if isinstance(known, NoFit) else known.final_mm,
                **standing.zone.criteria.model_dump(include=limits),
            )
        except NoFit as failure:
            rows.append({"plate": plate.name, "reason": failure.reason})
        else:
            without, with_extra = zip(
                (effect.ready_day, effect.ready_day_with_extra), *with_creep, strict=True
            )
            days.append((max(without), max(with_extra)))
            rows.append({"plate": plate.name} | _dates(*days[-1], start))
    if days and len(days) == len(plates):
        without_days, with_days = zip(*days, strict=True)
        rows.append({"plate": None} | _dates(max(without_days), max(with_days), start))
    return rows


def _creep_days(standing: Standing, extra: ExtraLoad) -> list[tuple[float, float]]:
    """For each residual that includes creep, the day it is met without and with the extra load.

    Raises:
        NoFit: The plate has no forecast, or the size of its load is not known.
    """
    service, criteria = standing.service, standing.zone.criteria
    if service is None or not (criteria.max_residual_mm or criteria.max_service_residual_mm):
        return []
    if isinstance(service, NoFit):
        raise service
    cases = (
        (replace(service, service_kpa=service.preload_kpa), criteria.max_residual_mm),
        (service, criteria.max_service_residual_mm),
    )
    return [(case.day_met(mm).mid, case.day_met(mm, extra).mid) for case, mm in cases if mm]


def _dates(without_day: float, with_day: float, start: date) -> Row:
    horizon_day = to_day(start) + 100 * DAYS_PER_YEAR
    without, with_extra = (to_date(d) if d < horizon_day else None for d in (without_day, with_day))
    saved = (without - with_extra).days if without and with_extra else None
    return {"ready_date": without, "ready_date_with_extra": with_extra, "days_saved": saved}
