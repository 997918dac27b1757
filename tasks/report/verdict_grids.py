"""The grids behind a verdict: zones, checks and predictions."""

import json
from collections.abc import Sequence
from functools import cache, partial

from settlewatch.language import tr
from settlewatch.prediction import METHODS
from settlewatch.verdict import checks as criterion
from settlewatch.verdict.checks import Check
from settlewatch.verdict.criteria import CRITERIA
from settlewatch.verdict.gates import gate_name
from settlewatch.verdict.wording import (
    amount,
    cautious,
    criterion_name,
    limit_text,
    method_name,
    status_name,
)
from tasks.report.grid import Column, Grid, Row, capital, grouped

_SYMBOLS = {
    "alpha_days_per_mm": ("α", "d/mm"),
    "beta_per_mm": ("β", "/mm"),
    "beta_per_day": ("β", "/d"),
    "beta0_mm": ("β0", "mm"),
    "noise_mm": ("σ", "mm"),
    "beta1": ("β1", ""),
    "step_days": ("Δt", "d"),
    "dt1_days": ("Δt1", "d"),
    "dt2_days": ("Δt2", "d"),
    **{f"s{n}_mm": (f"s{n}", "mm") for n in range(4)},
}
degree_pct = partial(cautious, criterion.CONSOLIDATION)
residual_mm = partial(cautious, criterion.RESIDUAL)


def names() -> list[Column]:
    return [Column("zone", tr("Zone")), Column("plate", tr("Plate"))]


def outcome(passed: bool) -> str:
    return tr("Met") if passed else tr("Not met")


def method_title(method: str) -> str:
    return capital(method_name(method))


def status_title(status: str) -> str:
    return capital(status_name(status))


def unit(name: str) -> str:
    return tr("days") if CRITERIA[name].unit == "days" else CRITERIA[name].unit


def creep_note(checks: Sequence[Row], *before: str) -> str:
    """A grid's note, which goes on to say if a residual among these checks leaves out creep."""
    residuals = (
        c for c in checks if c["criterion"] in (criterion.RESIDUAL, criterion.SERVICE_RESIDUAL)
    )
    left_out = any(not check["includes_creep"] for check in residuals)
    return " ".join([*before, _creep_left_out()] if left_out else before)


def _creep_left_out() -> str:
    return tr(
        "A residual leaves out creep not yet seen in the readings, unless its zone gives creep "
        "in project.toml."
    )


def zones_grid(zones: Sequence[Row]) -> Grid:
    columns = [
        Column("zone", tr("Zone")),
        Column(
            "status",
            tr("Status"),
            convert=status_title,
            verdict="go",
        ),
        Column("reason", tr("Reason"), prose=True),
        Column("expected_ready_date", tr("Expected ready")),
        Column("earliest_ready_date", tr("Earliest")),
        Column("latest_ready_date", tr("Latest")),
        Column("consolidation_pct", tr("Lowest U, as judged (%)"), 1, degree_pct),
        Column("governing_plate", tr("Governing plate")),
        Column("judge_by", tr("Judged by"), convert=method_title),
        Column("plates", tr("Plates"), 0),
        Column("data_date", tr("Newest reading")),
    ]
    rows = [zone | {"go": {"ready": True, "blocked": False}.get(zone["status"])} for zone in zones]
    return Grid(tr("Verdicts"), columns, rows, tr("The verdict advises; the engineer decides."))


def criteria_grid(checks: Sequence[Row]) -> Grid:
    """Each criterion at the plate that does worst."""
    rows = []
    for (_, name), own in grouped(checks, "zone", "criterion").items():
        worst = min(own, key=lambda row: (row["passed"], _margin(row)))
        passing = sum(row["passed"] for row in own)
        shown = {
            "limit": limit_text(name, worst["limit"]),
            "value": amount(name, worst["value"]),
            "count": f"{passing} / {len(own)}",
        }
        rows.append(worst | shown)
    columns = [
        Column("zone", tr("Zone")),
        Column("criterion", tr("Criterion"), convert=criterion_name),
        Column("clause", tr("Clause"), prose=True),
        Column("passed", tr("Result"), convert=outcome, verdict="passed"),
        Column("value", tr("Worst value"), align_right=True),
        Column("limit", tr("Limit")),
        Column("plate", tr("At plate")),
        Column("method", tr("Method"), convert=method_title),
        Column("count", tr("Plates that meet it"), align_right=True),
    ]
    return Grid(tr("Criteria"), columns, rows, creep_note(checks))


def gates_grid(gates: Sequence[Row]) -> Grid:
    columns = [
        Column("zone", tr("Zone")),
        Column("gate", tr("Gate"), convert=cache(gate_name)),
        Column("passed", tr("Result"), convert=outcome, verdict="passed"),
        Column("plate", tr("At plate")),
        Column("reason", tr("Reason"), prose=True),
    ]
    note = tr("The gates ask whether the figures can be believed. A ready zone passes them all.")
    return Grid(tr("Gates"), columns, gates, note)


def checks_grid(checks: Sequence[Row]) -> Grid:
    """A row for each plate and criterion."""
    rows = [
        check
        | {
            "value": None if check["value"] is None else cautious(name, check["value"]),
            "bound": "≤" if name.startswith("max_") else "≥",
            "unit": unit(name),
        }
        for check in checks
        for name in [check["criterion"]]
    ]
    decimals = max([2, *(CRITERIA[name].digits for name in grouped(checks, "criterion"))])
    columns = [
        *names(),
        Column("criterion", tr("Criterion"), convert=cache(criterion_name)),
        Column("value", tr("Value"), decimals),
        Column("bound", tr("Must be"), align_right=True),
        Column("limit", tr("Limit"), decimals),
        Column("unit", tr("Unit")),
        Column("passed", tr("Result"), convert=outcome, verdict="passed"),
        Column("method", tr("Method"), convert=cache(method_title)),
    ]
    note = creep_note(checks, tr("Values are rounded to the cautious side."))
    return Grid(tr("Checks"), columns, rows, note)


def plate_checks_grid(checks: Sequence[Row]) -> Grid:
    """A row for each plate, and a column for each criterion."""
    rows = [
        {"zone": zone, "plate": plate}
        | {check["criterion"]: check["value"] for check in own}
        | {f"{check['criterion']}_met": check["passed"] for check in own}
        for (zone, plate), own in grouped(checks, "zone", "plate").items()
    ]
    columns = [
        Column(
            name,
            f"{criterion_name(name)} ({unit(name)})".removesuffix(" ()"),
            CRITERIA[name].digits,
            partial(cautious, name),
            verdict=f"{name}_met",
        )
        for name in grouped(checks, "criterion")
    ]
    note = creep_note(checks, tr("Values are rounded to the cautious side."))
    return Grid(tr("Each plate against the criteria"), [*names(), *columns], rows, note)


def methods_grid(
    plates: Sequence[Row], predictions: Sequence[Row], judge_by: str | None = None
) -> Grid:
    """A row for each plate with the methods side by side, as in Table 2 of Zhang (2025)."""
    by_plate, rows = grouped(predictions, "zone", "plate"), []
    for plate in plates:
        row = plate | {"remark": tr("Retired") if plate["retired"] else None}
        for fit in by_plate[plate["zone"], plate["plate"]]:
            method = fit["method"]
            row |= {f"{method}_mm": fit["final_mm"], f"{method}_pct": fit["consolidation_pct"]}
            row["measured_mm"] = fit["measured_mm"]
            if method == "forecast":
                row["interval_mm"] = _interval(fit)
                row["low_pct"] = fit["consolidation_cautious_pct"]
        rows.append(row)
    columns = [*names(), Column("measured_mm", tr("Measured (mm)"), 1)]
    for method in METHODS:
        group = method_title(method)
        columns.append(Column(f"{method}_mm", tr("Final (mm)"), 0, group=group))
        judged = method != "forecast" and judge_by in (method, "most_conservative")
        columns.append(Column(f"{method}_pct", "U (%)", 1, degree_pct, group, strong=judged))
    columns += [
        Column("interval_mm", tr("90% interval (mm)"), group=group, align_right=True),
        Column(
            "low_pct", tr("U, cautious (%)"), 1, degree_pct, group, strong=judge_by == "forecast"
        ),
        Column("remark", tr("Remark")),
    ]
    note = tr(
        "U, the degree of consolidation, is the measured settlement over the final settlement. "
        "The forecast's U is of primary consolidation only. "
        "Where a method has no figure, the plate's predictions say why."
    )
    if judge_by:
        note += " " + tr("The verdict goes by the figures in bold.")
    return Grid(tr("Plates by method"), columns, rows, note)


def predictions_grid(predictions: Sequence[Row]) -> Grid:
    rows = [row | {"interval_mm": _interval(row), "window": _window(row)} for row in predictions]
    columns = [
        *names(),
        Column("method", tr("Method"), convert=cache(method_title)),
        Column("measured_mm", tr("Measured (mm)"), 1),
        Column("final_mm", tr("Final (mm)"), 1),
        Column("interval_mm", tr("90% interval (mm)"), align_right=True),
        Column("consolidation_pct", "U (%)", 1, degree_pct),
        Column("consolidation_cautious_pct", tr("U, cautious (%)"), 1, degree_pct),
        Column("residual_mm", tr("Residual (mm)"), 1, residual_mm),
        Column("life_residual_mm", tr("Residual in the design life (mm)"), 1, residual_mm),
        Column("life_residual_high_mm", tr("Residual, upper bound (mm)"), 1, residual_mm),
        Column("creep_mm", tr("Of which creep (mm)"), 1, residual_mm),
        Column("r_squared", "R²", 4),
        Column("window", tr("Readings fitted")),
        Column("parameters", tr("Parameters"), convert=_parameters, prose=True),
        Column("reason", tr("Why there is no fit"), convert=capital, prose=True),
    ]
    notes, unused = [], []
    if any(row["life_residual_mm"] != row["residual_mm"] for row in rows):
        notes.append(tr("The upper bound is of the residual in the design life."))
    else:
        unused.append("life_residual_mm")
    if any(row["creep_mm"] is None and row["status"] == "ok" for row in rows):
        notes.append(_creep_left_out())
    if all(row["creep_mm"] is None for row in rows):
        unused.append("creep_mm")
    return Grid(tr("Predictions"), columns, rows, " ".join(notes)).without(*unused)


def _margin(row: Row) -> float:
    return Check(row["plate"], row["criterion"], row["value"], row["limit"]).margin


def _interval(fit: Row) -> str | None:
    low_mm, high_mm = fit["final_low_mm"], fit["final_high_mm"]
    return None if low_mm is None or high_mm is None else f"{low_mm:.0f}–{high_mm:.0f}"


def _window(fit: Row) -> str | None:
    if fit["window_start"] is None:
        return None
    return tr("{start} to {end}", start=fit["window_start"], end=fit["window_end"])


def _parameters(stored: str) -> str:
    """In the papers' symbols, with enough digits to repeat the fit by hand."""
    parts = []
    for key, value in json.loads(stored).items():
        symbol, units = _SYMBOLS.get(key, (key, ""))
        shown = f"{value:.6g}" if isinstance(value, float) else value
        parts.append(f"{symbol} = {shown} {units}".strip().replace(" ", "\N{NO-BREAK SPACE}"))
    return "; ".join(parts)
