"""What the nightly flow returns, and the traces that it leaves for whoever runs it."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from flows.runtime.run_log import log_night
from tasks.notify.announce import leave_artifact
from tasks.notify.heartbeat import heartbeat
from tasks.publish.nights import Published
from tasks.report.step import Reported


@dataclass(frozen=True)
class Night:
    """What a run published.

    Attributes:
        zones: Its rows of the `zones` table.
        alerts: The rows of the `alerts` table that it raised.
        live: False for a night before the last one run, whose alerts are not sent.
        problems: What went wrong without stopping it, such as a rejected file or an unsent alert.
    """

    project: str
    as_of: date
    zones: list[dict[str, Any]]
    alerts: list[dict[str, Any]]
    live: bool
    rejected_rows: int
    problems: list[str]
    report: Path | None


def sum_up(published: Published, undelivered: list[str], reported: Reported) -> Night:
    """Sum the night up for the caller, the heartbeat, the Prefect UI and the project's log."""
    results, project = published.results, published.results.inputs.project
    zones, checks = results.tables["zones"].to_pylist(), results.tables["rejects"]["check"]
    faults = [*published.problems, *undelivered, *reported.problems]
    # A refused survey file has its own alert, and is no fault of the run.
    if published.alerts.live and not faults:
        faults = heartbeat(project)
    problems = [*results.inputs.refusals, *faults]
    leave_artifact(project, zones, results.night)
    log_night(project.folder, results.night, zones, problems)
    return Night(
        project=project.name,
        as_of=results.night,
        zones=zones,
        alerts=published.alerts.raised,
        live=published.alerts.live,
        rejected_rows=sum(check != "file" for check in checks.to_pylist()),
        problems=problems,
        report=reported.page,
    )
