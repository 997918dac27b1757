"""The commands that run Prefect flows."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, nullcontext
from datetime import date
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from settlewatch.errors import InputError
from settlewatch.language import speaking, tr
from settlewatch_app.cli.outcome import DONE, PUBLISHED_WITH_PROBLEMS, attempt, worst
from settlewatch_app.cli.output import Format, note, print_rows
from settlewatch_app.cli.summary import print_verdicts

if TYPE_CHECKING:
    from config.project import Project

Projects = Annotated[list[Path], Parameter(name="PROJECT", negative=())]
Dask = Annotated[str | None, Parameter(help="Address of a Dask scheduler to do the work on.")]
_SLOW_IMPORTS = ("flows.nightly", "schemas.suites")


def demo(folder: Path = Path("demo"), /) -> int:
    """Write a simulated example project, run a night and print the verdicts."""
    from data.example import write_example

    if write_example(folder):
        note(f"Wrote the simulated example project to {folder}")
    else:
        note(f"The example in {folder} has been edited, so it is run as it stands.")
    return run([folder])


def run(projects: Projects, /, *, as_of: date | None = None, dask: Dask = None) -> int:
    """Read the surveys, judge each zone, write the results and send the alerts.

    Args:
        projects: Project folders.
        as_of: Use the readings dated up to this day. Default: today.
    """

    def run_one(project: "Project") -> int:
        from flows.nightly import nightly

        night = nightly(project.folder, as_of, dask)
        print_verdicts(night.project, night.as_of, night.zones, project.settings.language)
        if not night.live:
            note(tr("A later night has been run, so this one's alerts are recorded but not sent."))
        counts = {"alerts": len(night.alerts), "rows": night.rejected_rows}
        print(tr("New alerts: {alerts}. Rejected rows: {rows}.", **counts))
        if night.report:
            print(tr("Report: {file}", file=night.report))
        return _status(night.problems)

    return _for_each(projects, run_one, "run")


def backfill(
    projects: Projects,
    /,
    *,
    start: Annotated[date | None, Parameter(name="--from")] = None,
    end: Annotated[date | None, Parameter(name="--to")] = None,
    every: int = 1,
    force: bool = False,
    dask: Dask = None,
    format: Format = "table",
) -> int:
    """Work out what each past night would have said. No alert is sent.

    Args:
        projects: Project folders.
        start: The first night. Default: that of the first reading.
        end: The last night. Default: that of the last reading.
        every: Days between nights.
        force: Also redo the nights that are up to date.
    """
    if every < 1 or (start and end and start > end):
        raise InputError("--every must be 1 or more, and --from must not be later than --to.")
    rows = []

    def backfill_one(project: "Project") -> int:
        from flows.backfill import backfill as flow

        done = flow(project.folder, start, end, every, force, dask, progress=True)
        note(
            tr(
                "{site}: {count} of {nights} nights needed working out.",
                site=done.project,
                count=done.computed,
                nights=done.nights,
            )
        )
        for zone, night in done.first_ready.items():
            shown = night or (tr("not yet") if format == "table" else None)
            rows.append({"project": done.project, "zone": zone, "first_ready_date": shown})
        return _status(done.problems)

    status = _for_each(projects, backfill_one, "backfill")
    print_rows(rows, format)
    return status


def serve(
    projects: Projects, /, *, cron: str = "0 2 * * *", port: int = 4200, dask: Dask = None
) -> int:
    """Run projects every night on a Prefect schedule, until stopped with Ctrl-C.

    Args:
        projects: Project folders.
        cron: When to run, in each project's own time zone.
        port: For the local Prefect server, which is started if no server is configured.
    """
    from config.project import load_project
    from flows.runtime.api import prefect_api

    loaded: list[Project] = []
    statuses = [attempt(partial(lambda f: loaded.append(load_project(f)), f)) for f in projects]
    if not loaded:
        return worst(statuses)
    with prefect_api("flows.serve", port=port) as address:
        from flows import serve as schedule

        deployments = [schedule.deployment_of(project, cron, dask) for project in loaded]
        for project in loaded:
            with speaking(project.settings.language):
                when = {"cron": cron, "timezone": project.timezone}
                note(tr('{site} runs at "{cron}", {timezone} time.', site=project.name, **when))
        with speaking(loaded[0].settings.language):
            note(tr("The Prefect UI is at {address}. Stop with Ctrl-C.", address=address))
        schedule.serve(deployments)
    return worst(statuses)


def _for_each(folders: Sequence[Path], work: Callable[["Project"], int], command: str) -> int:
    """Work on each project, whatever became of the others, sharing one Prefect server."""
    from config.project import load_project, project_folder
    from flows.runtime.api import prefect_api
    from flows.runtime.run_log import logging_run
    from tasks.notify.failure import reporting_failure
    from tasks.publish.store import Store

    with ExitStack() as stack:

        @cache
        def start_prefect() -> None:
            note(tr("Starting Prefect. This takes some seconds, and longer the first time."))
            stack.enter_context(prefect_api(*_SLOW_IMPORTS))

        def one(folder: Path) -> int:
            alerting = reporting_failure(folder) if command == "run" else nullcontext()
            with logging_run(folder, command), alerting:
                # Before the slow start, so that these mistakes show at once.
                project = load_project(folder)
                Store(folder).check_format()
                with speaking(project.settings.language):
                    start_prefect()
                    return work(project)

        return worst([attempt(partial(one, project_folder(folder))) for folder in folders])


def _status(problems: Sequence[str]) -> int:
    for problem in problems:
        note(problem)
    return PUBLISHED_WITH_PROBLEMS if problems else DONE
