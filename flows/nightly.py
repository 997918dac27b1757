"""The nightly flow: ingest, validate, clean, predict, assess, publish, notify and report."""

from datetime import date
from pathlib import Path

from prefect import flow

from config.project import Project, load_project, project_folder
from flows.night import Night, sum_up
from flows.runtime.batches import batches
from flows.runtime.options import FLOW_OPTIONS, alert_on_failure
from flows.runtime.run_log import logging_run
from flows.runtime.workers import read_on_every_core, workers_for
from schemas.tables import Tables
from settlewatch.prediction import METHODS
from tasks.alerts import raise_alerts
from tasks.assess import assess
from tasks.clean import Batch, clean
from tasks.ingest import ingest
from tasks.notify.announce import notify
from tasks.predict import predict, shares
from tasks.publish.nights import Run, publish
from tasks.publish.store import Store
from tasks.report.step import report
from tasks.site import Site, site_of
from tasks.tabulate import Tabulated, tabulate
from tasks.validate import validate
from tasks.warn import warning_regardless


@flow(on_failure=[alert_on_failure], on_crashed=[alert_on_failure], **FLOW_OPTIONS)
def nightly(folder: Path, as_of: date | None = None, dask_address: str | None = None) -> Night:
    """Read the surveys, predict each plate's final settlement and judge each zone."""
    with logging_run(project_folder(folder)):
        run, project = Run("run"), load_project(folder)
        with Store(project.folder).locked():
            results = judge_site(read_site(project), as_of, dask_address)
            with warning_regardless(results):
                alerts = raise_alerts(results)
                published = publish(results, alerts, run)
            undelivered = notify(published)
            reported = report(published)
        return sum_up(published, undelivered, reported)


def read_site(project: Project) -> Site:
    """Ingest and validate the surveys, and sort their plates into zones."""
    today = project.today()
    surveys = validate(ingest(project, read_on_every_core), project, today)
    return site_of(project, surveys, today)


def judge_site(site: Site, as_of: date | None, dask_address: str | None = None) -> Tabulated:
    """Judge every zone, a batch at a time, and gather the night's tables."""
    night = as_of or site.today
    with workers_for(site.plate_count, dask_address) as workers:
        verdicts = list(workers.map(judge_zones, batches(site), night))
    return tabulate(site, verdicts, night)


def judge_zones(batch: Batch, night: date) -> Tables:
    """Clean the readings, fit each method to each plate in parallel, and give the verdicts."""
    cleaned = clean(batch, night)
    fits = [
        predict.submit(cleaned, share)
        for method in METHODS  # hyperbolic, three-point, Asaoka and the forecast
        for share in shares(cleaned, method)
    ]
    return assess(cleaned, fits)
