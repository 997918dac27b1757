"""Report: write the page that the engineer reads in the morning."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from config.project import Project
from schemas.tables import EXPECTATIONS
from settlewatch.errors import describe
from settlewatch.language import speaking, tr
from tasks.publish.commit import write_whole
from tasks.publish.nights import Published
from tasks.publish.store import Store
from tasks.report.page import render_page
from tasks.report.plain_page import write_plain_page
from tasks.report.results import Results, stored_results
from tasks.step import log_counts, step

REPORT = "report.html"


@dataclass(frozen=True)
class Reported:
    """The page that was written, or why none was."""

    page: Path | None
    problems: list[str] = field(default_factory=list)


def _not_reported(error: Exception, published: Published) -> Reported:
    """Whatever the error, the run has published and must not say otherwise."""
    path = _path(published)
    write_plain_page(path, published.results, describe(error))
    return _not_written(error, path, published.results.inputs.project)


@step("report", retry=True, large=True, otherwise=_not_reported)
def report(published: Published) -> Reported:
    """Write the report of the night just published."""
    results, project = published.results, published.results.inputs.project
    store = Store(project.folder)
    tables = results.tables | {"alerts": store.read("alerts"), "runs": store.read("runs")}
    expectations = json.loads(results.files[EXPECTATIONS])
    language = project.settings.language
    shown = Results(
        project.name, language, results.night, tables, store, expectations, project.settings
    )
    return _write(_path(published), shown)


def _stored_not_reported(error: Exception, project: Project) -> Reported:
    return _not_written(error, Store(project.folder).folder / REPORT, project)


@step("report", retry=True, otherwise=_stored_not_reported)
def report_stored(project: Project) -> Reported:
    """Write the report of the latest night in the results folder."""
    return _write(Store(project.folder).folder / REPORT, stored_results(project))


def _path(published: Published) -> Path:
    """An earlier night has a file of its own, so that an old "ready" is never in report.html."""
    name = REPORT if published.latest else f"report-{published.results.night}.html"
    return Store(published.results.inputs.project.folder).folder / name


def _write(path: Path, results: Results) -> Reported:
    page = render_page(results)
    write_whole(path, page)
    log_counts(page=path, zones=len(results.table("zones")), kilobytes=len(page) // 1000)
    return Reported(path)


def _not_written(error: Exception, path: Path, project: Project) -> Reported:
    with speaking(project.settings.language):
        problem = tr(
            "The night is published, but {file} is not up to date. {cause}",
            file=path,
            cause=describe(error),
        )
    return Reported(None, [problem])
