"""What the page says about each zone."""

from dataclasses import dataclass, replace

from settlewatch.language import tr
from settlewatch.verdict import checks as criterion
from settlewatch.verdict.wording import amount, status_name
from tasks.report.design_grids import design_grid, riprap_grid, service_grid, staged_grid
from tasks.report.grid import Grid, Row, grouped
from tasks.report.history import History
from tasks.report.night import Night
from tasks.report.piezometer_grid import piezometers_grid
from tasks.report.verdict_grids import (
    criteria_grid,
    gates_grid,
    method_title,
    methods_grid,
    plate_checks_grid,
    status_title,
)

# A sign beside each colour, for print and for readers who cannot tell the colours apart.
SIGNS = {
    "ready": "✓",
    "blocked": "!",
    "preloading": "◐",
    "loading": "▲",
    "monitoring": "◇",
    "unloaded": "○",
}


@dataclass(frozen=True)
class ZoneView:
    """One zone's part of the page. `verdict` is its row of `zones`, and empty for `analyse`."""

    name: str
    verdict: Row
    when: tuple[str, str]
    changes: list[str]
    new_status: bool
    facts: list[tuple[str, str]]
    criteria: Grid
    gates: Grid
    grids: list[Grid]

    @property
    def status(self) -> str:
        return str(self.verdict["status"])

    @property
    def badge(self) -> str:
        return status_title(self.status)


def zone_views(night: Night, history: History) -> list[ZoneView]:
    before = {row["zone"]: row for row in history.previous_zones}
    verdicts = {row["zone"]: row for row in night.zones}
    tables = ("plates", "checks", "gates", "predictions", "staged", "design", "service", "riprap")
    by_zone = {name: grouped(getattr(night, name), "zone") for name in (*tables, "piezometers")}
    views = []
    for name in night.zone_names:
        verdict, rows = verdicts.get(name, {}), {t: by_zone[t][name] for t in by_zone}
        methods = methods_grid(rows["plates"], rows["predictions"], verdict.get("judge_by"))
        fitted = any(row["status"] == "ok" for row in rows["predictions"])
        of_plates = [c for c in rows["checks"] if c["criterion"] != criterion.PORE_CONSOLIDATION]
        grids = [
            riprap_grid(rows["riprap"]).filled(),
            methods.filled() if fitted else _plain_list(methods),
            plate_checks_grid(of_plates),
            piezometers_grid(rows["piezometers"]).filled(),
            service_grid(rows["service"]).filled(),
            design_grid(rows["design"]).filled(),
            staged_grid([row for row in rows["staged"] if row["status"] == "ok"]).filled(),
        ]
        if not verdict:  # `analyse` goes straight on to the plates' own pages
            grids = grids[:2]
        compared = verdict and history.previous_night
        views.append(
            ZoneView(
                name,
                verdict,
                _when(verdict) if verdict else ("", ""),
                changes(verdict, before.get(name)) if compared else [],
                name in before and before[name]["status"] != verdict["status"],
                _facts(verdict) if verdict else [],
                criteria_grid(rows["checks"]).without("zone").filled(),
                gates_grid(rows["gates"]).without("zone").filled(),
                [grid.without("zone") for grid in grids if grid.rows],
            )
        )
    return views


def changes(now: Row, before: Row | None) -> list[str]:
    """How a zone differs from the night before, the weightiest first."""
    if before is None:
        return [tr("New zone.")]
    found = []
    if now["status"] != before["status"]:
        if before["status"] == "ready" and now["status"] != "unloaded":
            found.append(tr("No longer ready. Do not unload."))
        else:
            found.append(tr("Was: {status}.", status=status_name(before["status"])))
    expected, was_expected = now["expected_ready_date"], before["expected_ready_date"]
    if expected and was_expected and expected != was_expected:
        days = (expected - was_expected).days
        found.append(
            tr("Expected date {days} d later.", days=days)
            if days > 0
            else tr("Expected date {days} d earlier.", days=-days)
        )
    degrees = [row["consolidation_pct"] for row in (before, now)]
    old, new = (amount(criterion.CONSOLIDATION, degree) for degree in degrees)
    if old != new:
        found.append(tr("Lowest U {old} → {new}.", old=old, new=new))
    if now["data_date"] != before["data_date"] and not found:
        found.append(tr("New readings; the verdict stands."))
    return found or [tr("No change.")]


def _plain_list(methods: Grid) -> Grid:
    return replace(methods, title=tr("Plates"), note="").filled()


def _when(verdict: Row) -> tuple[str, str]:
    """The expected date, and a line on how far to trust it."""
    status = verdict["status"]
    expected, earliest, latest = (
        verdict[f"{which}_ready_date"] for which in ("expected", "earliest", "latest")
    )
    if status == "ready":
        return tr("Now"), ""
    if status in ("unloaded", "monitoring"):
        return "–", ""
    if status == "blocked":
        hope = tr("About {date}, if the problem is put right", date=expected) if expected else ""
        return tr("No verdict"), hope
    if expected and earliest and latest:
        span = tr("{start} to {end}", start=earliest, end=latest)
        return str(expected), span if earliest != latest else ""
    bound = tr("Not before {date}", date=earliest) if earliest else ""
    return str(expected or tr("No date yet")), bound


def _facts(verdict: Row) -> list[tuple[str, str]]:
    judge_by = verdict["judge_by"]
    judged = tr("Forecast, cautious bound") if judge_by == "forecast" else None
    facts = [
        (tr("Judged by"), judged or (judge_by and method_title(judge_by))),
        (tr("Plates in use"), verdict["plates"]),
        (tr("Newest reading"), verdict["data_date"]),
    ]
    return [(label, str(value)) for label, value in facts if value is not None]
