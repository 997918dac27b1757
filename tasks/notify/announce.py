"""Notify: send the alerts that are due, and leave the verdicts in the Prefect UI."""

import hashlib
import re
from datetime import date

import pyarrow as pa
from prefect.artifacts import create_table_artifact

from config.project import Project
from tasks.notify.failure import audience_of
from tasks.notify.outbox import deliver
from tasks.publish.store import Store
from tasks.step import step

_SHOWN = ["zone", "status", "expected_ready_date", "governing_plate", "reason"]


@step("notify")
def notify(project: Project, night: date) -> list[str]:
    """Returns a sentence for each channel that has alerts undelivered."""
    return deliver(Store(project.folder), audience_of(project), night)


def leave_artifact(project: Project, zones: pa.Table, night: date) -> None:
    rows = zones.select(_SHOWN).to_pylist()
    table = [{name: str(value or "") for name, value in row.items()} for row in rows]
    create_table_artifact(
        table, key=f"verdicts-{slug(project)}", description=f"Verdicts of {night}"
    )


def slug(project: Project) -> str:
    """A name that Prefect accepts, and that differs between projects with like names."""
    words = re.findall(r"[a-z0-9]+", project.name.lower())
    folder = hashlib.sha256(bytes(project.folder.resolve())).hexdigest()[:6]
    return "-".join([*words[:6], folder])
