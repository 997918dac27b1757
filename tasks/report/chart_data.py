"""Everything that the page's script draws from: plate pages, plans and histories."""

import json
import math
from typing import Any

import pyarrow.compute as pc

from settlewatch.days import to_day
from settlewatch.language import tr
from settlewatch.prediction import METHODS
from settlewatch.verdict.checks import CONSOLIDATION, SERVICE_RESIDUAL
from settlewatch.verdict.wording import amount, criterion_name, limit_text
from tasks.report.design_grids import design_grid, staged_grid
from tasks.report.grid import Column, Grid, Row, grouped
from tasks.report.history import History
from tasks.report.night import STATUS_ORDER, Night
from tasks.report.quality_grids import findings_grid, flag_reasons
from tasks.report.results import Results
from tasks.report.series import pack
from tasks.report.trial_grids import horizons_grid, trials_grid
from tasks.report.verdict_grids import (
    creep_note,
    method_title,
    outcome,
    predictions_grid,
    status_title,
)
from tasks.report.words import chart_words

_OF_A_TIP = ("piezometer", "depth_m", "plate", "status", "excess_kpa", "load_kpa")


def chart_data(results: Results, night: Night, history: History) -> dict[str, Any]:
    zone_place = {name: i for i, name in enumerate(night.zone_names)}
    checks = grouped(night.checks, "zone", "plate")
    fits = grouped(night.predictions, "zone", "plate")
    plates = [
        {"name": plate["plate"], "zone": zone_place[plate["zone"]]}
        | _standing(plate, checks[key], fits[key])
        for plate in night.plates
        for key in [(plate["zone"], plate["plate"])]
    ]
    governing = {row["zone"]: row["governing_plate"] for row in night.zones}
    limits = {c["zone"]: c["limit"] for c in night.checks if c["criterion"] == CONSOLIDATION}
    service = {c["zone"]: c["limit"] for c in night.checks if c["criterion"] == SERVICE_RESIDUAL}
    tips = grouped(night.piezometers, "zone")
    return {
        "words": chart_words(),
        "methods": {method: method_title(method) for method in METHODS} | {"design": tr("Design")},
        "statuses": {status: status_title(status) for status in STATUS_ORDER},
        "flags": flag_reasons(),
        "zones": [
            {
                "name": name,
                "governing": governing.get(name),
                "limit_pct": limits.get(name),
                "service_limit_mm": service.get(name),
                "piezometers": [{key: tip[key] for key in _OF_A_TIP} for tip in tips[name]],
            }
            for name in night.zone_names
        ],
        "plates": plates,
        "grids": {name: _by_plate(grid, night) for name, grid in _plate_grids(night).items()},
        "series": _series(results, history),
    }


def _series(results: Results, history: History) -> dict[str, Any]:
    table, own = results.table, ["zone", "plate"]
    source = {"file": 1, "sheet": 1, "row": 1}
    band = {"low_mm": 10, "high_mm": 10}
    dates = {f"{which}_ready_date": 1 for which in ("expected", "earliest", "latest")}
    finals = {"as_of": 1, "final_mm": 1, "final_low_mm": 1, "final_high_mm": 1}
    # Floored, as everywhere else, so that 87.96 is not shown as 88.0.
    tenths = pc.floor(pc.round(pc.multiply(history.zones["consolidation_pct"], 10), 6))
    nights = history.zones.append_column("degree_pct", pc.divide(tenths, 10))
    return {
        # A plate in two zones has its readings stored under only one of them.
        "readings": pack(
            table("readings"),
            ["plate"],
            {"date": 1, "settlement_mm": 10, "offset_mm": 10, "flag": 1, **source},
        ),
        "loads": pack(table("loads"), own, {"date": 1, "fill_m": 100, "vacuum_kpa": 10}),
        "lifts": pack(table("lifts"), own, {"start": 1, "end": 1, "load_kpa": 10}),
        "curves": pack(table("curves"), [*own, "method"], {"date": 1, "settlement_mm": 10, **band}),
        "service": pack(
            table("service_curves"), [*own, "curve"], {"date": 1, "settlement_mm": 10, **band}
        ),
        "pore": pack(
            table("pore_pressures"), ["zone", "piezometer"], {"date": 1, "excess_kpa": 10}
        ),
        "nights": pack(nights, ["zone"], {"as_of": 1, "status": 1, "degree_pct": 10, **dates}),
        "finals": pack(history.predictions, [*own, "method"], finals),
    }


def _standing(plate: Row, checks: list[Row], fits: list[Row]) -> Row:
    """A plate's place on the plan, and what its straight-line plots need."""
    degrees = [check["value"] for check in checks if check["criterion"] == CONSOLIDATION]
    degrees += [fit["consolidation_cautious_pct"] for fit in fits if fit["method"] == "forecast"]
    degree_pct = _finite(degrees[0]) if degrees else None
    start, end = plate["constant_load_start"], plate["constant_load_end"]
    return {
        "x_m": _finite(plate["x_m"]),
        "y_m": _finite(plate["y_m"]),
        "retired": plate["retired"],
        "met": all(check["passed"] for check in checks) if checks else None,
        "degree_pct": degree_pct and round(degree_pct, 1),
        "degree": "" if degree_pct is None else amount(CONSOLIDATION, degree_pct),
        "constant_days": [start and to_day(start), end and to_day(end)],
        "lines": {
            fit["method"]: _line(fit)
            for fit in fits
            if fit["status"] == "ok" and fit["method"] in ("asaoka", "hyperbolic")
        },
    }


def _line(fit: Row) -> Row:
    stored = json.loads(fit["parameters"]).items()
    parameters = {k: float(f"{v:.7g}") if isinstance(v, float) else v for k, v in stored}
    return parameters | {"days": [to_day(fit["window_start"]), to_day(fit["window_end"])]}


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def _plate_grids(night: Night) -> dict[str, Grid]:
    predictions = predictions_grid(night.predictions)
    fitting = ("r_squared", "window", "parameters")
    figures = [c.key for c in predictions.columns if c.key not in ("method", *fitting)]
    parameters = predictions.without(*figures).columns
    fitted = [row for row in predictions.rows if row["status"] == "ok"]
    return {
        "checks": _checks_grid(night.checks),
        "predictions": predictions.without(*fitting),
        "parameters": Grid(tr("Parameters"), parameters, fitted),
        "horizons": horizons_grid(night.horizons),
        "trials": trials_grid(night.trials),
        "design": design_grid(night.design),
        "staged": staged_grid(night.staged),
        "findings": findings_grid(night.findings),
    }


def _checks_grid(checks: list[Row]) -> Grid:
    limits = {key: limit_text(*key) for key in grouped(checks, "criterion", "limit")}
    titles = {name: criterion_name(name) for name, _ in limits}
    rows = [
        row
        | {"value": amount(row["criterion"], row["value"])}
        | {"limit": limits[row["criterion"], row["limit"]]}
        for row in checks
    ]
    columns = [
        Column("criterion", tr("Criterion"), convert=titles.get),
        Column("passed", tr("Result"), convert=outcome, verdict="passed"),
        Column("value", tr("Value"), align_right=True),
        Column("limit", tr("Limit")),
    ]
    return Grid(tr("Criteria"), columns, rows, creep_note(checks))


def _by_plate(grid: Grid, night: Night) -> dict[str, Any]:
    """A grid's headings once, and for each plate its rows as text."""
    columns, rows = grid.without("zone", "plate").columns, grouped(grid.rows, "zone", "plate")

    def cells(row: Row) -> list[Any]:
        return [[c.text(row), row[c.verdict]] if c.verdict else c.text(row) for c in columns]

    return {
        "title": grid.title,
        "note": grid.note,
        "columns": [{"heading": c.heading, "group": c.group, "style": c.style} for c in columns],
        "rows": [list(map(cells, rows[plate["zone"], plate["plate"]])) for plate in night.plates],
    }
