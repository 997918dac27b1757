"""What an unloading request says, in order. Its tables are the report's own."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

from settlewatch.language import tr
from tasks.report import quality_grids as quality
from tasks.report.decisions import decisions_grid
from tasks.report.grid import Column, Grid, rows_of
from tasks.report.history import read_history
from tasks.report.night import Night, night_rows
from tasks.report.overview import capped, unread_warning
from tasks.report.results import Results
from tasks.report.verdict_grids import predictions_grid
from tasks.report.zone_view import zone_views
from tasks.request.charts import WIDTH_CM, charts
from tasks.request.register import Request
from tasks.request.word import GREEN, INK, RED, Word


def write_document(
    path: Path,
    request: Request,
    results: Results,
    hashes: Mapping[str, str],
    objection: str,
    caveats: Sequence[str],
) -> None:
    """`results` holds the one zone. `objection` says why it is not ready, if it is not."""
    night = night_rows(results)
    (zone,) = zone_views(night, read_history(results))
    title = tr("Request to unload zone {zone}", zone=request.zone)
    word = Word(title, request.engineer, f"{results.name} · {request.name}", results.language)
    if objection:
        word.box(tr("This zone is NOT ready to unload."), objection, RED)
    else:
        word.box(tr("This zone is ready to unload."), zone.verdict["reason"], GREEN)
    if request.reason:
        word.box(tr("The engineer's reason"), request.reason, RED if objection else INK)
    for caveat in filter(None, [*caveats, unread_warning(results)]):
        word.text(caveat)
    word.heading(tr("Particulars"))
    facts = [
        (tr("Project"), results.name),
        (tr("Request"), request.name),
        (tr("Engineer"), f"{request.engineer}, {request.requested}"),
        (tr("Verdict"), f"{zone.badge}, {request.as_of}"),
        *zone.facts,
    ]
    word.plain_table(facts, (1, 3))
    _add(word, [zone.criteria, zone.gates])
    word.heading(tr("Signatures"))
    lines = [
        ("", tr("Full name"), tr("Signature"), tr("Date")),
        (tr("Requested by"), request.engineer, "", ""),
        (tr("Checked by"), "", "", ""),
        (tr("Approved by the supervisor"), "", "", ""),
    ]
    word.plain_table(lines, (3, 3, 4, 2), height_cm=0.95)
    word.text(tr("The verdict advises; the engineer decides."), 8)
    word.new_page(wide=True)
    _add(word, [*zone.grids, _residuals(night)])
    _add(word, [decisions_grid(results), quality.findings_grid(night.findings)], even_empty=True)
    _add(word, _left_out(results))
    word.new_page(wide=False)
    word.heading(tr("Charts"))
    for caption, png in charts(results, night):
        word.picture(caption, png, WIDTH_CM)
    word.grid(_inputs(request, hashes))
    word.save(path)


def _add(word: Word, grids: Sequence[Grid], even_empty: bool = False) -> None:
    for grid in grids:
        if grid.rows:
            word.grid(grid.without("zone").filled())
        elif even_empty:
            word.heading(grid.title)
            word.text(tr("None."))


def _residuals(night: Night) -> Grid:
    grid = predictions_grid(night.predictions)
    return replace(grid.without("parameters"), title=tr("Predictions and residual settlement"))


def _left_out(results: Results) -> list[Grid]:
    flagged = [row for row in rows_of(results.table("readings")) if row["flag"]]
    readings = quality.readings_grid(flagged).without("level_m", "offset_mm")
    return [
        capped(replace(readings, title=tr("Readings left out"))),
        capped(quality.rejects_grid(rows_of(results.table("rejects")))),
    ]


def _inputs(request: Request, hashes: Mapping[str, str]) -> Grid:
    note = tr(
        "These files are kept in the folder inputs, beside this document. To reproduce the figures "
        "with Settlewatch {version}, copy that folder and run: settlewatch run COPY --as-of {date}",
        version=version("settlewatch"),
        date=request.as_of,
    )
    columns = [Column("file", tr("File"), prose=True), Column("hash", "SHA-256")]
    rows = [{"file": file, "hash": digest} for file, digest in hashes.items()]
    return Grid(tr("Input files"), columns, rows, note)
