"""What the page says about the site as a whole."""

from collections import Counter
from dataclasses import dataclass, replace

import pyarrow.compute as pc

from settlewatch.language import tr
from tasks.report import quality_grids as quality
from tasks.report.decisions import decisions_grid
from tasks.report.grid import Grid, Row, rows_of
from tasks.report.history import History
from tasks.report.night import Night
from tasks.report.results import Results, run_of
from tasks.report.verdict_grids import status_title

_MOST_ROWS = 200
_MOST_NAMES = 12
_MOST_NOTICES = 5


@dataclass(frozen=True)
class Overview:
    """The first screen, apart from the zones' own lines.

    Attributes:
        counts: Status, its name, and how many zones have it.
        notices: Every standing problem. `first_notices` are the few that fit the first screen.
    """

    headline: str
    counts: list[tuple[str, str, int]]
    since: str
    warning: str
    notices: list[Row]
    first_notices: list[Row]
    more_notices: str
    tallies: list[tuple[str, int]]
    quality: list[Grid]
    plan_title: str
    dates_title: str


def headline(zones: list[Row]) -> str:
    ready = [zone["zone"] for zone in zones if zone["status"] == "ready"]
    if not ready:
        return tr("No zone is ready to unload")
    if len(ready) > _MOST_NAMES:
        return tr("{count} zones are ready to unload", count=len(ready))
    return tr("Ready to unload: {zones}", zones=", ".join(ready))


def unread_warning(results: Results) -> str:
    """It stands beside the verdicts, since the missing file may be the newest survey."""
    count = len(results.table("rejects").filter(pc.field("check") == "file"))
    text = tr(
        "Survey files that could not be read: {count}. The verdicts do not use them.", count=count
    )
    return text if count else ""


def overview(results: Results, night: Night, history: History) -> Overview:
    counts = Counter(zone["status"] for zone in night.zones)
    notices = _notices(night, history)
    # What blocks a zone is already on the first screen, as its reason.
    told = {z["zone"]: z["reason"][:50] for z in night.zones if z["status"] == "blocked"}
    fresh = [
        row for row in notices if row["zone"] not in told or told[row["zone"]] not in row["message"]
    ]
    more = len(fresh) - _MOST_NOTICES
    previous = history.previous_night
    readings, rejects = results.table("readings"), results.table("rejects")
    unread = len(rejects.filter(pc.field("check") == "file"))
    return Overview(
        headline=headline(night.zones),
        counts=[(status, status_title(status), count) for status, count in counts.items()],
        since=tr("Since {date}", date=previous) if previous else "",
        warning=unread_warning(results),
        notices=notices,
        first_notices=fresh[:_MOST_NOTICES],
        more_notices=tr("And {count} more", count=more) if more > 0 else "",
        tallies=[
            (tr("Readings used"), readings["flag"].null_count),
            (tr("Readings left out"), len(readings) - readings["flag"].null_count),
            (tr("Corrections and findings"), len(night.findings)),
            (tr("Rows rejected"), len(rejects) - unread),
            (tr("Files rejected"), unread),
        ],
        quality=_quality(results, night),
        plan_title=tr("The site, by status"),
        dates_title=tr("Expected dates, with their ranges"),
    )


def _notices(night: Night, history: History) -> list[Row]:
    """Problems that still hold. One that is only ever told once is shown on its first night."""
    known = {(row["zone"], row["key"]) for row in history.previous_notices}
    notices = [
        row | {"message": quality.first_line(row["message"])}
        for row in night.notices
        if row["kind"] in ("fill_rate_exceeded", "data_problem")
        and not (row["once"] and (row["zone"], row["key"]) in known)
    ]
    return sorted(notices, key=lambda row: row["kind"] != "fill_rate_exceeded")


def _quality(results: Results, night: Night) -> list[Grid]:
    readings, rejects = results.table("readings"), results.table("rejects")
    flagged = readings.filter(pc.field("flag").is_valid()).sort_by([("date", "descending")])
    whole = pc.field("check") == "file"
    rejected = rows_of(rejects.filter(whole)) + rows_of(rejects.filter(~whole)[:_MOST_ROWS])
    left_out = quality.readings_grid(rows_of(flagged[:_MOST_ROWS])).without("level_m", "offset_mm")
    grids = [
        capped(quality.rejects_grid(rejected), len(rejects)),
        capped(quality.unread_grid(rows_of(results.table("unread")))),
        capped(decisions_grid(results)),
        capped(quality.findings_grid(night.findings)),
        capped(replace(left_out, title=tr("Readings left out")), len(flagged)),
        capped(quality.misclosures_grid(rows_of(results.table("misclosures")))),
        quality.expectations_grid(results.expectations),
    ]
    return [grid.filled() for grid in grids]


def capped(grid: Grid, count: int | None = None) -> Grid:
    """The first rows of a long grid, with a note. `count` is of all, if it holds only some."""
    count = count or len(grid.rows)
    if count <= _MOST_ROWS:
        return grid
    note = tr(
        "{shown} of {count} are shown. The workbook has them all.", shown=_MOST_ROWS, count=count
    )
    return replace(grid, rows=grid.rows[:_MOST_ROWS], note=note)


def origin(results: Results) -> str:
    """The release and settings behind these figures, as the `runs` table knows them."""
    if run := run_of(results.table("runs"), results.night):
        digest = (run["settings_hash"] or "")[:8]
        return tr("Settlewatch {version}, settings {digest}", version=run["version"], digest=digest)
    return "Settlewatch"
