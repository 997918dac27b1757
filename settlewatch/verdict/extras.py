"""The staged-loading and design calculations for a zone's plates."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from settlewatch.days import DAYS_PER_YEAR, to_date, to_day
from settlewatch.design.consolidation import compare_with_design
from settlewatch.design.rows import StagedRow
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


def surcharge_rows(plates: Sequence[Standing], extra_kpa: float, start: date) -> list[Row]:
    """When each plate would be ready without and with an extra load, then the zone as a whole."""
    rows: list[Row] = []
    days = []
    limits = {"min_consolidation_pct", "max_residual_mm", "max_rate_mm_per_day", "min_preload_days"}
    for standing in plates:
        plate, known = standing.plate, standing.estimate
        try:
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
            days.append((effect.ready_day, effect.ready_day_with_extra))
            rows.append({"plate": plate.name} | _dates(*days[-1], start))
    if days and len(days) == len(plates):
        without_days, with_days = zip(*days, strict=True)
        rows.append({"plate": None} | _dates(max(without_days), max(with_days), start))
    return rows


def _dates(without_day: float, with_day: float, start: date) -> Row:
    horizon_day = to_day(start) + 100 * DAYS_PER_YEAR
    without, with_extra = (to_date(d) if d < horizon_day else None for d in (without_day, with_day))
    saved = (without - with_extra).days if without and with_extra else None
    return {"ready_date": without, "ready_date_with_extra": with_extra, "days_saved": saved}
