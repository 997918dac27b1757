"""The stretches of work that the nightly flow and the backfill share."""

from datetime import date
from pathlib import Path
from typing import Any, TypeVar, cast

from prefect.runtime import flow_run
from prefect.utilities.annotations import quote

from config.project import Project, project_folder
from schemas.tables import Tables
from tasks.assess import analyse_and_assess, assess
from tasks.clean import clean
from tasks.ingest import ingest
from tasks.memory import release_memory
from tasks.predict import predict
from tasks.site import Site, site_of
from tasks.validate import validate
from tasks.workers import Workers

T = TypeVar("T")
# Beyond this, passing the fits between tasks takes as long as making them, and more memory.
LARGE_SITE_PLATES = 2500


def read_site(project: Project) -> Site:
    """Ingest and validate the surveys, and sort them into zones."""
    today = project.today()
    ingested = ingest(project)
    release_memory()
    site = site_of(project, validate(whole(ingested), project, today), today)
    release_memory()
    return site


def read_site_without_flow(project: Project) -> Site:
    """The same, for a command that only answers a question and needs no Prefect server."""
    today = project.today()
    return site_of(project, validate.fn(ingest.fn(project), project, today), today)


def work_out(site: Site, night: date, workers: Workers) -> Tables:
    """Clean, predict and assess one night. `with_site_tables` completes the result."""
    if site.plate_count > LARGE_SITE_PLATES:
        return analyse_and_assess(site, night, workers)
    return assess(site, predict(site, clean(site, night, workers), workers), night, workers)


def whole(value: T) -> T:
    """Pass a large value to a task without Prefect searching it for futures."""
    return cast(T, quote(value))


def run_name() -> str:
    """Such as "nightly container-yard 2024-07-01"."""
    parameters: dict[str, Any] = flow_run.parameters
    folder = project_folder(Path(parameters["folder"])).resolve().name
    night = parameters.get("as_of") or ("" if "every_days" in parameters else date.today())
    return f"{flow_run.flow_name} {folder} {night}".strip()


def rejected_files(site: Site) -> list[str]:
    rejects = site.surveys.rejects
    return list(rejects.loc[rejects["check"] == "file", "reason"])
