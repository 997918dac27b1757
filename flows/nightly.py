"""The nightly flow."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from prefect import flow

from config.project import load_project, project_folder
from flows.steps import read_site, rejected_files, run_name, whole, work_out
from tasks.memory import release_memory
from tasks.notify.announce import leave_artifact, notify
from tasks.notify.failure import reporting_failure
from tasks.publish.nights import Run, publish
from tasks.publish.store import Store
from tasks.report.step import report
from tasks.rows.site import with_site_tables
from tasks.workers import workers_for


@dataclass(frozen=True)
class Night:
    """What a run published.

    Attributes:
        zones: Its rows of the `zones` table.
        alerts: The rows of the `alerts` table that it raised.
        live: False for a night before the last one run, whose alerts are not sent.
        problems: What went wrong without stopping it: rejected files and undelivered alerts.
    """

    project: str
    as_of: date
    zones: list[dict[str, Any]]
    alerts: list[dict[str, Any]]
    live: bool
    rejected_rows: int
    problems: list[str]
    report: Path | None


@flow(flow_run_name=run_name, persist_result=False)
def nightly(folder: Path, as_of: date | None = None, dask_address: str | None = None) -> Night:
    """Read the surveys, predict each plate's final settlement and judge each zone."""
    run = Run("run")
    with reporting_failure(project_folder(folder)):
        project = load_project(folder)
        night = as_of or project.today()
        with Store(project.folder).locked():
            site = read_site(project)
            with workers_for(site.plate_count, dask_address) as workers:
                tables = work_out(site, night, workers)
            tables = with_site_tables(site, tables, night)
            published = publish(whole(site), whole(tables), night, run)
            undelivered = notify(project, night) if published.live else []
            unread, expectations = rejected_files(site), site.surveys.expectations
            del site  # a large site's rows need not stay in memory beside its report
            release_memory()
            page, unwritten = report(project, whole(tables), expectations, night, published.latest)
        leave_artifact(project, tables["zones"], night)
    return Night(
        project=project.name,
        as_of=night,
        zones=tables["zones"].to_pylist(),
        alerts=published.alerts,
        live=published.live,
        rejected_rows=sum(check != "file" for check in tables["rejects"]["check"].to_pylist()),
        problems=[*unread, *undelivered, *unwritten],
        report=page,
    )
