"""The grids on data quality: what was rejected, corrected, left out and checked."""

from collections.abc import Sequence
from typing import Any

from settlewatch.cleaning import flag_meanings
from settlewatch.language import tr
from tasks.report.grid import Column, Grid, Row, capital, grouped
from tasks.report.verdict_grids import names, outcome


def flag_reasons() -> dict[str, str]:
    return {flag: capital(meaning) for flag, meaning in flag_meanings().items()}


def first_line(message: str) -> str:
    """A message without the lines to paste into project.toml, which are not for the client."""
    return message.partition("\n")[0]


def _source() -> list[Column]:
    return [Column("file", tr("File")), Column("sheet", tr("Sheet")), Column("row", tr("Row"), 0)]


def rejects_grid(rejects: Sequence[Row]) -> Grid:
    """Whole files first, since each stands for many rows."""
    rows = sorted(rejects, key=lambda row: row["check"] != "file")
    columns = [*_source(), Column("plate", tr("Plate")), Column("reason", tr("Reason"), prose=True)]
    return Grid(tr("Rejected files and rows"), columns, rows)


def unread_grid(unread: Sequence[Row]) -> Grid:
    """A row for each heading of a file, however many of its sheets have it."""
    rows = [
        alike[0] | {"sheet": ", ".join(row["sheet"] for row in alike if row["sheet"])}
        for alike in grouped(unread, "file", "heading", "reason").values()
    ]
    columns = [
        Column("file", tr("File")),
        Column("sheet", tr("Sheet"), prose=True),
        Column("heading", tr("Column")),
        Column("reason", tr("Reason"), prose=True),
    ]
    return Grid(tr("Columns and sheets not read"), columns, rows)


def findings_grid(findings: Sequence[Row]) -> Grid:
    """Those that block a zone first, then the newest."""
    rows = sorted(findings, key=lambda row: (bool(row["blocks"]), str(row["date"])), reverse=True)
    columns = [
        *names(),
        Column("date", tr("Date")),
        Column("size_mm", tr("Size (mm)"), 1),
        Column("message", tr("What was found"), convert=first_line, prose=True),
        Column("effect", tr("Effect")),
    ]
    rows = [row | {"effect": tr("Blocks the zone") if row["blocks"] else None} for row in rows]
    return Grid(tr("Corrections and findings"), columns, rows)


def misclosures_grid(lines: Sequence[Row]) -> Grid:
    columns = [
        Column("file", tr("File")),
        Column("line", tr("Levelling line")),
        Column("row", tr("Row"), 0),
        Column("setups", tr("Set-ups"), 0),
        Column("length_m", tr("Length (m)"), 0),
        Column("misclosure_mm", tr("Misclosure (mm)"), 2),
        Column("limit_mm", tr("Limit (mm)"), 2),
        Column("passed", tr("Result"), convert=outcome, verdict="passed"),
    ]
    return Grid(tr("Misclosures"), columns, sorted(lines, key=lambda row: bool(row["passed"])))


def readings_grid(readings: Sequence[Row]) -> Grid:
    reasons = flag_reasons()
    columns = [
        *names(),
        Column("date", tr("Date")),
        Column("settlement_mm", tr("Settlement (mm)"), 1),
        Column("flag", tr("Why it is left out"), convert=lambda f: reasons.get(f, f), prose=True),
        Column("value_read", tr("As read"), align_right=True),
        Column("level_m", tr("Level (m)"), 4),
        Column("offset_mm", tr("Correction (mm)"), 1),
        *_source(),
    ]
    return Grid(tr("Readings"), columns, readings)


def expectations_grid(validation: dict[str, Any] | None) -> Grid:
    """The Great Expectations result: a row for each rule and column, failures first."""
    rules = {
        "columns": tr("The required columns are there"),
        "types": tr("Values are of the right type"),
        "no_date": tr("Every row has a date"),
        "future": tr("No date is in the future"),
        "too_old": tr("No date is implausibly old"),
        "range": tr("Values are in a plausible range"),
        "unknown_plate": tr("Every plate is in a zone"),
        "duplicate": tr("No two readings conflict"),
    }
    rows = []
    for entry in (validation or {}).get("results", []):
        config = entry["expectation_config"]
        check = config["meta"]["check"]
        rule = {"rule": rules.get(check, check), "column": config["kwargs"].get("column")}
        rows.append(entry["result"] | rule | {"passed": entry["success"]})
    columns = [
        Column("rule", tr("Rule")),
        Column("column", tr("Column")),
        Column("element_count", tr("Rows checked"), 0),
        Column("unexpected_count", tr("Rows failing"), 0),
        Column("passed", tr("Result"), convert=outcome, verdict="passed"),
    ]
    rows.sort(key=lambda row: (row["passed"], row["rule"], row["column"] or ""))
    return Grid(tr("Great Expectations results"), columns, rows)
