"""The hand-over: a formatted workbook, or the result tables as CSV."""

import csv
import io
import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, time
from functools import cache
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import xlsxwriter

from schemas.tables import TABLES
from settlewatch.errors import SettlewatchError
from settlewatch.language import speaking, tr
from settlewatch.text import inert
from tasks.publish.commit import write_whole
from tasks.report import quality_grids as quality
from tasks.report import verdict_grids as verdicts
from tasks.report.decisions import decisions_grid
from tasks.report.design_grids import design_grid, riprap_grid, service_grid, staged_grid
from tasks.report.grid import Column, Grid, Row, rows_of
from tasks.report.night import Night, night_rows
from tasks.report.overview import headline, origin, unread_warning
from tasks.report.piezometer_grid import piezometers_grid
from tasks.report.results import Results
from tasks.report.sheet_charts import MOST_PLATE_CHARTS, draw_charts, plan_charts
from tasks.report.sheets import MOST_ROWS, Book, write_text
from tasks.report.trial_grids import horizons_grid, trials_grid

# Streaming saves memory, but leaves charts blank in viewers that do not recalculate.
_STREAM_FROM_READINGS = 50_000
_BATCH_ROWS = 20_000


def write_workbook(results: Results, path: Path) -> None:
    """Verdicts, checks, predictions, charts, readings and data quality, a sheet for each."""
    content, night = io.BytesIO(), night_rows(results)
    options = {"constant_memory": len(results.table("readings")) > _STREAM_FROM_READINGS}
    with speaking(results.language), xlsxwriter.Workbook(content, options) as workbook:
        book = Book(workbook, f"{results.name} · {tr('As of {date}', date=results.night)}")
        workbook.set_properties({"title": book.caption, "comments": origin(results)})
        lines = [headline(night.zones), unread_warning(results)]
        book.add(verdicts.zones_grid(night.zones).filled(), lines)
        _add_filled(book, _figures(night))
        if charts := plan_charts(results, night):
            chart_sheet = book.sheet(tr("Charts"))
            if len(night.plates) > MOST_PLATE_CHARTS:
                note = tr(
                    "Only governing plates have a chart of their own. The report has them all."
                )
                write_text(chart_sheet, 2, 0, note)
        _add_readings(book, results.table("readings"), night)
        _add_filled(book, _quality(results, night))
        if charts:
            draw_charts(book, chart_sheet, charts)
    _save(path, content.getvalue())


def write_csv(results: Results, folder: Path) -> None:
    """A file for each result table, with its own column names and unrounded values."""
    folder.mkdir(parents=True, exist_ok=True)
    # Empty tables too, or a file from an earlier export would pass for this night's.
    for name in TABLES:
        table, text = results.table(name), io.StringIO()
        if name == "runs":  # a large site's hashes overflow an Excel cell, into the rows below
            table = table.drop_columns("input_hashes")
        writer = csv.writer(text)
        writer.writerow(table.column_names)
        writer.writerows(map(_csv_cell, row.values()) for row in _in_batches(table))
        # Without the byte-order mark, Excel reads the file in the system's code page.
        _save(folder / f"{name}.csv", text.getvalue().encode("utf-8-sig"))


def _figures(night: Night) -> list[Grid]:
    # A blocked zone can meet every criterion, so a sheet of passes must not travel alone.
    statuses = {zone["zone"]: zone["status"] for zone in night.zones}
    checks = [check | {"status": statuses.get(check["zone"])} for check in night.checks]
    status = Column("status", tr("Zone status"), convert=cache(verdicts.status_title))
    checked = verdicts.criteria_grid(checks), verdicts.checks_grid(checks)
    return [
        *(replace(grid, columns=[*grid.columns, status]) for grid in checked),
        verdicts.gates_grid(night.gates),
        verdicts.methods_grid(night.plates if night.predictions else [], night.predictions),
        verdicts.predictions_grid(night.predictions),
        piezometers_grid(night.piezometers),
        service_grid(night.service),
        horizons_grid(night.horizons),
        trials_grid(night.trials),
        design_grid(night.design),
        staged_grid(night.staged),
        riprap_grid(night.riprap),
    ]


def _quality(results: Results, night: Night) -> list[Grid]:
    return [
        decisions_grid(results),
        quality.findings_grid(night.findings),
        quality.rejects_grid(rows_of(results.table("rejects")[:MOST_ROWS])),
        quality.unread_grid(rows_of(results.table("unread"))),
        quality.misclosures_grid(rows_of(results.table("misclosures"))),
        quality.expectations_grid(results.expectations),
    ]


def _add_filled(book: Book, grids: list[Grid]) -> None:
    for grid in grids:
        if grid.rows:
            book.add(grid.filled())


def _add_readings(book: Book, readings: pa.Table, night: Night) -> None:
    """In the order of the other sheets, and on several sheets if one cannot hold them."""
    plates = pa.array([plate["plate"] for plate in night.plates], pa.string())
    readings = readings.take(pc.sort_indices(pc.index_in(readings["plate"], plates)))
    unused = [
        name for name in ("level_m", "sheet") if not any(pc.unique(readings[name]).to_pylist())
    ]
    grid = quality.readings_grid([]).without(*unused)
    for first in range(0, len(readings), MOST_ROWS):
        part = readings[first : first + MOST_ROWS]
        opening = replace(grid, rows=rows_of(part[:_BATCH_ROWS]))
        book.add(opening, more=_in_batches(part[_BATCH_ROWS:]))


def _in_batches(table: pa.Table) -> Iterator[Row]:
    for first in range(0, len(table), _BATCH_ROWS):
        yield from rows_of(table[first : first + _BATCH_ROWS])


def _csv_cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:z.12g}" if math.isfinite(value) else None
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d}" if value.time() == time() else f"{value:%Y-%m-%d %H:%M:%S}"
    return inert(value)


def _save(path: Path, content: bytes) -> None:
    try:
        write_whole(path, content)
    except PermissionError:
        raise SettlewatchError(
            f"{path} cannot be written. Close it in Excel, or choose another place with --output."
        ) from None
