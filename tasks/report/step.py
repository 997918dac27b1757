"""Report: write the page that the engineer reads in the morning."""

import json
from datetime import date
from pathlib import Path

from config.project import Project
from schemas.tables import Tables
from settlewatch.errors import describe
from tasks.publish.commit import write_whole
from tasks.publish.store import Store
from tasks.report.page import render_page
from tasks.report.results import Results, stored_results
from tasks.step import step


@step("report")
def report(
    project: Project, tables: Tables | None, expectations: bytes, night: date, latest: bool
) -> tuple[Path | None, list[str]]:
    """Write the report of these tables, or else of the stored ones. Returns it, or why not.

    An earlier night gets a file of its own, so that an old "ready" never stands in report.html.
    """
    store = Store(project.folder)
    if tables is None:
        results = stored_results(project)
    else:
        tables = tables | {"alerts": store.read("alerts"), "runs": store.read("runs")}
        language = project.settings.language
        results = Results(project.name, language, night, tables, store, json.loads(expectations))
    path = store.folder / ("report.html" if latest else f"report-{night}.html")
    try:
        write_whole(path, render_page(results))
    except Exception as error:  # whatever it is, the run has published and must not say otherwise
        return None, [f"The night is published, but {path} is not up to date. {describe(error)}"]
    return path, []
